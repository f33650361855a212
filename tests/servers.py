"""The real server, on a free port of loopback."""

import os
import re
import subprocess
import sys
import time
from contextlib import contextmanager

import httpx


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


def wait_until(condition):
    """Return the first true value of a function."""
    deadline = time.monotonic() + 60
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


@contextmanager
def served(folder, *arguments, token=""):
    log = folder / "log"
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
