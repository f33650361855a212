"""Models of each kind, and the real server on loopback."""

import os
import re
import subprocess
import sys
import time
import warnings
from contextlib import contextmanager
from pathlib import Path

import httpx
import pytest

import fstgrammar
from fstgrammar import ngram, paradigms, spelling
from fstgrammar.rules import lexicon, regex, rule

VERBS = Path(__file__).parents[2] / "paradigms/spanish_verbs/verbs.tsv"
ARABIC = [("كتب", "كتبت", "V;1;SG"), ("كتب", "كتبنا", "V;1;PL")]


@pytest.fixture(scope="session")
def models(tmp_path_factory):
    folder = tmp_path_factory.mktemp("models")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        made = {
            "es.fst": paradigms.train(VERBS),
            "ar.fst": paradigms.train(ARABIC),
            "en.fst": regex('{walk} ["+V":0 "+Past":{ed} | "+V":0]'),
            "fix.far": spelling.train(lexicon=["open", "daily"]),
            "rules.far": {"a": rule("x", "<b>y"), "b": lexicon([("k", "1"), ("k", "2", 0.5)])},
        }
    for name, machines in made.items():
        fstgrammar.save(machines, folder / name)
    ngram.train(["a b", "a c"], smoothing="witten-bell").save(folder / "lm.arpa")
    return folder


class Server:
    def __init__(self, process, log):
        self.process, self._log = process, log
        self.url = self.wait_for(r"serving at (http://127\.0\.0\.1:\d+)/")[1]
        self.client = httpx.Client(base_url=self.url, timeout=60, trust_env=False)

    @property
    def log(self):
        return self._log.read_text()

    def wait_for(self, pattern):
        deadline = time.monotonic() + 60
        while not (found := re.search(pattern, self.log)):
            assert self.process.poll() is None, self.log
            assert time.monotonic() < deadline, self.log
            time.sleep(0.05)
        return found

    def post(self, route, **body):
        return self.client.post(f"/v1/models/{route}", json=body)


@pytest.fixture(scope="session")
def serving(tmp_path_factory):
    @contextmanager
    def start(*arguments, token=""):
        log = tmp_path_factory.mktemp("server") / "log"
        command = [sys.executable, "-m", "fstgrammar", "serve", "--port", "0", *arguments]
        with log.open("w") as stream:
            environment = os.environ | {"FSTGRAMMAR_TOKEN": token}
            process = subprocess.Popen(command, stderr=stream, env=environment)
        try:
            server = Server(process, log)
            with server.client:
                yield server
        finally:
            process.terminate()
            process.wait(60)

    return start


@pytest.fixture(scope="session")
def server(serving, models):
    with serving(*sorted(models.iterdir())) as running:
        yield running
