"""Models of each kind, and the real server on loopback."""

import shutil
import warnings
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

import fstgrammar
from fstgrammar import ngram, normalization, paradigms, pronunciation, spelling, tagging
from fstgrammar.rules import lexicon, regex, rule
from tests.servers import served

VERBS = Path(__file__).parents[2] / "paradigms/spanish_verbs/verbs.tsv"
TAGGED = {"$2": 'money { sign: "$" amount: "2" }'}
SPOKEN = {'money { amount: "2" sign: "$" }': "two dollars"}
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
            "tags.far": tagging.train(Path(__file__).parents[1] / "samples/english.conllu"),
            "say.fst": pronunciation.train(
                Path(__file__).parents[1] / "samples/pronunciations.txt"
            ),
            "tn.far": normalization.pack(lexicon(TAGGED), lexicon(SPOKEN)),
            "rules.far": {"a": rule("x", "<b>y"), "b": lexicon([("k", "1"), ("k", "2", 0.5)])},
        }
    for name, machines in made.items():
        fstgrammar.save(machines, folder / name)
    ngram.train(["a b", "a c"], smoothing="witten-bell").save(folder / "lm.arpa")
    return folder


@pytest.fixture(scope="session")
def serving(tmp_path_factory):
    return lambda *arguments, **options: served(
        tmp_path_factory.mktemp("server"), *arguments, **options
    )


@pytest.fixture(scope="session")
def server(serving, models):
    with serving(*sorted(models.iterdir())) as running:
        yield running


@pytest.fixture(scope="module")
def browser():
    if not (path := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    expect.set_options(timeout=20_000)
    with sync_playwright() as playwright:
        only_loopback = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        yield playwright.chromium.launch(executable_path=path, args=[only_loopback])
