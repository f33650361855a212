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
FLAGS = {
    "scheduler": "--port 0 --idle-timeout 120",
    "worker": "--no-nanny --nthreads 1 --death-timeout 60",
}
WITHOUT = "import sys; sys.modules['fstgrammar'] = None"
OTHER = "import fstgrammar._version as v; v.__version__ = '0.0.7'"


@pytest.fixture
def corpus(tmp_path):
    (path := tmp_path / "text").write_text("\n".join(sentences(random.Random(0), 3000, 200)))
    return path


@pytest.fixture
def start(tmp_path):
    """Starts a scheduler, or a worker of it, after some code. Returns its address and process."""
    file, processes = tmp_path / "scheduler.json", []

    def start(kind, code="", folder=tmp_path):
        import distributed

        command = [sys.executable, "-c", f"{code}\nfrom dask.__main__ import main; main()", kind]
        command += ["--host", HOST, "--scheduler-file", file, "--no-dashboard"]
        command += ["--dashboard-address", f"{HOST}:0", *FLAGS[kind].split()]
        processes.append(subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))
        deadline = time.monotonic() + 90
        while (
            not (file.exists() and file.read_text().endswith("}")) and time.monotonic() < deadline
        ):
            time.sleep(0.1)
        address = json.loads(file.read_text())["address"]
        if kind == "worker":
            with distributed.Client(address) as client:
                client.wait_for_workers(sum(p.poll() is None for p in processes[1:]), timeout=90)
        return address, processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.wait()


def assert_one_line(pattern, corpus, **options):
    with pytest.raises(FstGrammarError, match=pattern) as caught:
        ngram.train_file(corpus, corpus.with_name("lm.fst"), shards=3, **options)
    assert "\n" not in str(caught.value)
    assert not corpus.with_name("lm.fst").exists()


def test_a_worker_is_killed(corpus, start, tmp_path):
    address, workers = start("scheduler")[0], [start("worker")[1] for _ in range(2)]

    def kill_one(stage, done, total):
        if (stage, done) == ("transfer-request", 2):
            workers[0].kill()

    output, work = tmp_path / "lm.fst", tmp_path / "work"
    ngram.train_file(
        corpus, output, scheduler=address, work_dir=work, shards=5, progress=kill_one, **OPTIONS
    )
    assert (workers[0].wait(10), workers[1].poll()) == (-signal.SIGKILL, None)
    assert_same(ngram.read(output), ngram.train(corpus, **OPTIONS))
    assert not list(work.iterdir())


def test_the_last_worker_dies_and_the_run_goes_on_later(corpus, start, tmp_path, monkeypatch):
    monkeypatch.setattr(engines, "RETURN_SECONDS", 0.2)
    (address, scheduler), (_, worker) = start("scheduler"), start("worker")

    def killing(process, at):
        return lambda stage, done, _: (stage, done) == (at, 0) and (process.kill(), process.wait())

    options = {"scheduler": address}
    assert_one_line("no worker is left", corpus, progress=killing(worker, "merge"), **options)
    start("worker")
    assert_one_line(
        "scheduler .* was lost", corpus, progress=killing(scheduler, "smooth"), **options
    )
    first = {}
    note = lambda stage, done, total: first.setdefault(stage, done)  # noqa: E731
    ngram.train_file(corpus, tmp_path / "lm.fst", shards=3, progress=note)
    assert (first["merge"], first["smooth"]) == (3, 0)
    assert_same(ngram.read(tmp_path / "lm.fst"), ngram.train(corpus))


@pytest.mark.parametrize(("code", "has"), [(WITHOUT, "no fstgrammar"), (OTHER, "fstgrammar 0.0.7")])
def test_a_scheduler_without_this_version(code, has, corpus, start):
    address, _ = start("scheduler", code)
    assert_one_line(f"the scheduler at {address} has {has}.*; install", corpus, scheduler=address)


def test_workers_without_this_version(corpus, start):
    address, _ = start("scheduler")
    _, worker = start("worker", WITHOUT)
    assert_one_line("the worker at .* has no fstgrammar", corpus, scheduler=address)
    worker.kill(), worker.wait()
    _, worker = start("worker")

    def swap(stage, done, total):
        if (stage, done) == ("merge", 0):
            worker.kill(), worker.wait(), start("worker", OTHER)

    assert_one_line("worker.* has fstgrammar 0.0.7", corpus, scheduler=address, progress=swap)
    assert_one_line("the worker at .* has fstgrammar 0.0.7", corpus, scheduler=address)


def test_a_worker_that_sees_another_work_folder(corpus, start):
    address, _ = start("scheduler")
    start("worker")
    # Each process has a file system of its own under this name.
    assert_one_line("must see the same", corpus, scheduler=address, work_dir="memory://apart")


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
