"""Work folders on S3, against a mock of our own on loopback."""

import os
import random
import socket
import subprocess
import sys
import time

import pytest

from fstgrammar import ngram
from tests.ngram.samples import assert_same, sentences, small_text

s3fs = pytest.importorskip("s3fs")
pytest.importorskip("moto")
pytestmark = small_text
HOST = "127.0.0.1"
# The run stops, or the store goes away, as a stage begins.
SCRIPT = """
import os, sys
from fstgrammar.cli import main, progress
def show(self, stage, done, total):
    if (stage, done) == (os.environ.get("STAGE"), 0):
        os.kill(int(os.environ.get("VICTIM") or os.getpid()), 9)
progress.Stages.__call__ = show
import s3fs
s3fs.S3FileSystem.retries = 1
main()
"""


def free_port():
    with socket.socket() as probe:
        probe.bind((HOST, 0))
        return probe.getsockname()[1]


@pytest.fixture
def mock(tmp_path, monkeypatch):
    """The mock's process, and a client. It has one bucket, `work`."""
    for name in [name for name in os.environ if name.startswith(("AWS_", "FSSPEC_"))]:
        monkeypatch.delenv(name)
    endpoint = f"http://{HOST}:{(port := free_port())}"
    for name, value in {
        "AWS_ACCESS_KEY_ID": "dummy",
        "AWS_SECRET_ACCESS_KEY": "dummy",
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_CONFIG_FILE": os.devnull,
        "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_MAX_ATTEMPTS": "1",
        "AWS_ENDPOINT_URL": endpoint,
        "FSSPEC_S3_ENDPOINT_URL": endpoint,
        "no_proxy": HOST,
    }.items():
        monkeypatch.setenv(name, value)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "text").write_text("\n".join(sentences(random.Random(0))))
    command = [sys.executable, "-m", "moto.server", "-H", HOST, "-p", str(port)]
    server = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        for _ in range(600):
            with socket.socket() as probe:
                if probe.connect_ex((HOST, port)) == 0:
                    break
            time.sleep(0.1)
        client = s3fs.S3FileSystem(endpoint_url=endpoint, use_listings_cache=False)
        client.mkdir("work")
        yield server, client
    finally:
        server.kill()
        server.wait()


def train(work_dir, **environment):
    command = [sys.executable, "-c", SCRIPT, "ngram", "train", "-q", "text", "-o", "lm.arpa"]
    command += ["--shards", "2", "--smoothing", "witten-bell", "--work-dir", work_dir]
    options = {"env": os.environ | environment, "capture_output": True, "text": True}
    done = subprocess.run(command, timeout=120, **options)
    return done.returncode, done.stderr.splitlines()


def test_a_run_on_s3_is_killed_damaged_and_resumed(mock, tmp_path):
    _, client = mock
    assert train("s3://work/run", STAGE="smooth") == (-9, [])
    (victim,) = client.glob("work/run/*/merge/1")
    client.pipe(victim, bytes(512) + client.cat(victim)[512:])
    client.pipe("work/run/fstc-work-0123456789abcdef/read/0", b"old")
    status, (stale, damaged) = train("s3://work/run")
    assert status == 0
    assert stale.endswith("delete s3://work/run/fstc-work-0123456789abcdef")
    assert "merge/1: this work file was damaged" in damaged
    assert_same(ngram.read("lm.arpa"), ngram.train(tmp_path / "text", smoothing="witten-bell"))
    assert client.find("work") == ["work/run/fstc-work-0123456789abcdef/read/0"]


def test_each_failure_of_the_store_is_one_line(mock):
    server, client = mock
    status, (line,) = train("s3://wrok/run")
    assert (status, client.ls("")) == (1, ["work"])
    assert "there is no bucket 'wrok'" in line
    # The store goes away during a run; and then it is not there from the start.
    for environment in ({"STAGE": "merge", "VICTIM": str(server.pid)}, {}):
        status, (line,) = train("s3://work", **environment)
        assert status == 1
        assert "s3://work" in line
        assert "cannot be used" in line
