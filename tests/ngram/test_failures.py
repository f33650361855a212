"""Workers and drivers that die, and disks that fill. All servers are our own, on loopback."""

import json
import random
import resource
import signal
import socket
import subprocess
import sys
import time

import pytest

from fstgrammar import FstGrammarError, ngram
from fstgrammar.ngram.sharding import engines
from tests.ngram.samples import assert_same, sentences, small_text

pytestmark = small_text
OPTIONS = {"order": 4, "prune_to": 3000}
HOST = "127.0.0.1"


@pytest.fixture
def corpus(tmp_path):
    (path := tmp_path / "text").write_text("\n".join(sentences(random.Random(0), 3000, 200)))
    return path


@pytest.fixture
def cluster(tmp_path):
    """A scheduler's address, and the processes of its two workers."""
    file, processes = tmp_path / "scheduler.json", []

    def start(*arguments):
        common = ["--host", HOST, "--scheduler-file", file, "--no-dashboard"]
        command = [sys.executable, "-m", "dask", *arguments, *common]
        command += ["--dashboard-address", f"{HOST}:0"]
        processes.append(subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL))

    try:
        start("scheduler", "--port", "0", "--idle-timeout", "120")
        for _ in range(2):
            start("worker", "--no-nanny", "--nthreads", "1", "--death-timeout", "60")
        deadline = time.monotonic() + 90
        while (
            not (file.exists() and file.read_text().endswith("}")) and time.monotonic() < deadline
        ):
            time.sleep(0.1)
        address = json.loads(file.read_text())["address"]
        import distributed

        with distributed.Client(address) as client:
            client.wait_for_workers(2, timeout=90)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_worker_is_killed(corpus, cluster, tmp_path):
    address, workers = cluster

    def kill_one(stage, done, total):
        if (stage, done) == ("transfer-request", 2):
            workers[0].kill()

    output, work = tmp_path / "lm.fst", tmp_path / "work"
    ngram.train_file(
        corpus, output, scheduler=address, work_dir=work, shards=12, progress=kill_one, **OPTIONS
    )
    assert (workers[0].wait(10), workers[1].poll()) == (-signal.SIGKILL, None)
    assert_same(ngram.read(output), ngram.train(corpus, **OPTIONS))
    assert not list(work.iterdir())


@pytest.mark.parametrize("stage", ["count", "merge", "smooth", "prune-answer", "join", "write"])
def test_the_driver_is_killed_and_goes_on(corpus, stage, tmp_path):
    output = tmp_path / "lm.arpa"
    script = f"""
import os, warnings
from fstgrammar import ngram
warnings.simplefilter("ignore")
die = lambda stage, done, _: (stage, done) == ({stage!r}, 3) and os.kill(os.getpid(), 9)
ngram.train_file({str(corpus)!r}, {str(output)!r}, shards=6, progress=die, threads=1, **{OPTIONS})
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == -signal.SIGKILL
    assert not output.exists()
    first = {}
    note = lambda stage, done, total: first.setdefault(stage, (done, total))  # noqa: E731
    ngram.train_file(corpus, output, shards=6, progress=note, **OPTIONS)
    stages = list(first)[1 : list(first).index(stage)]
    assert all(first[name][0] == first[name][1] for name in stages)
    assert first[stage][0] == (1 if stage == "write" else 3)
    assert_same(ngram.read(output), ngram.train(corpus, **OPTIONS))
    assert not list(tmp_path.glob(".fstc-work*"))


def test_a_changed_corpus_starts_afresh(corpus, tmp_path):
    def stop(stage, done, total):
        if stage == "smooth":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        ngram.train_file(corpus, tmp_path / "lm.fst", shards=3, progress=stop)
    corpus.write_text("other text")
    ngram.train_file(corpus, tmp_path / "lm.fst", shards=3)
    assert_same(ngram.read(tmp_path / "lm.fst"), ngram.train(["other text"]))


@pytest.mark.parametrize("more", [[], ["--shards", "3"]])
def test_a_full_disk_leaves_nothing(corpus, more, tmp_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, 30_000))

    command = [sys.executable, "-m", "fstgrammar", "ngram", "train", "-q", "text", "-o", "lm.arpa"]
    command += ["--smoothing", "witten-bell", *more]
    done = subprocess.run(command, cwd=tmp_path, preexec_fn=limit, capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "File too large" in done.stderr
    assert list(tmp_path.iterdir()) == [corpus]


def test_an_unreachable_scheduler(corpus, tmp_path, monkeypatch):
    monkeypatch.setattr(engines, "CONNECT_SECONDS", 1)
    with socket.socket() as closed:
        closed.bind((HOST, 0))
        address = f"tcp://{HOST}:{closed.getsockname()[1]}"
        with pytest.raises(FstGrammarError, match=f"no scheduler answers at {address}"):
            ngram.train_file(corpus, tmp_path / "lm.fst", scheduler=address)
    assert list(tmp_path.iterdir()) == [corpus]
