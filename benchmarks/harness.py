"""What the benchmarks share: the data folder, timing and the table that they print."""

import json
import multiprocessing
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial
from itertools import chain
from pathlib import Path
from typing import NamedTuple

OUT = Path(__file__).parents[1] / "out"
FSTC = [sys.executable, "-m", "fstgrammar"]
ENOUGH_SECONDS = 15


def data_file(name):
    if not os.environ.get("FSTGRAMMAR_DATA"):
        sys.exit("Set FSTGRAMMAR_DATA to the folder of public data; see docs/performance.md.")
    return Path(os.environ["FSTGRAMMAR_DATA"], name)


def timed(job):
    """Return the seconds that a call takes, and its result."""
    start = time.perf_counter()
    result = job()
    return time.perf_counter() - start, result


class Measured(NamedTuple):
    status: int
    seconds: float
    cpu_seconds: float
    megabytes: float
    errors: str


def measure(command, **options):
    """Run a command with some options of `Popen`, and drop its output.

    A child's peak memory is at least its parent's, so call this while the parent is small.
    """
    with tempfile.TemporaryFile() as errors:
        start = time.perf_counter()
        child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=errors, **options)
        _, status, usage = os.wait4(child.pid, 0)
        seconds, child.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
        errors.seek(0)
        said = errors.read().decode(errors="replace")
    cpu_seconds = usage.ru_utime + usage.ru_stime
    return Measured(child.returncode, seconds, cpu_seconds, usage.ru_maxrss / 1024, said)


def run_measured(command):
    """Return the seconds and peak megabytes of a command that must succeed."""
    if (done := measure(command)).status:
        sys.exit(f"This failed: {' '.join(map(str, command))}\n{done.errors}")
    return done.seconds, done.megabytes


def training_cost(arguments, model):
    """Return the seconds, peak megabytes and file size of an `fstc` command that writes a model."""
    seconds, peak = run_measured([*FSTC, *arguments, "-o", model])
    return f"{seconds:.1f}", f"{peak:.0f}", f"{model.stat().st_size / 1e6:.0f}"


def in_child(job, *arguments):
    """Call a function in a process of its own, so that this one stays small."""
    child = multiprocessing.Process(target=job, args=arguments)
    child.start()
    child.join()
    if child.exitcode:
        sys.exit(child.exitcode)


def peer_model(name, train):
    """Return the file that a peer's `train(path)` writes, and the processor seconds that it took.

    That is many minutes and gives the same model each time, so it is kept in out/peers.
    """
    path, note = OUT / "peers" / name, OUT / "peers" / f"{name}.seconds"
    if not note.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        before = sum(os.times()[:4])
        in_child(train, path)
        note.write_text(str(sum(os.times()[:4]) - before))
    return path, float(note.read_text())


def medians(jobs, rounds):
    """Return each job's median time. They take turns, so that noise falls on all alike.

    A job that has run for `ENOUGH_SECONDS` is not repeated, since that evens out the noise too.
    """
    times = {name: [] for name in jobs}
    for _ in range(rounds):
        for name, job in jobs.items():
            if sum(times[name]) < ENOUGH_SECONDS:
                times[name].append(job())
    return {name: statistics.median(some) for name, some in times.items()}


def whole_processes(commands, rounds, folder, stdin=os.devnull, **options):
    """Return the median seconds of some commands, from start to end, and what each printed."""

    def run(number, command):
        with Path(stdin).open("rb") as source, (folder / f"out{number}").open("wb") as output:
            streams = {"stdin": source, "stdout": output, "stderr": subprocess.PIPE}
            seconds, done = timed(lambda: subprocess.run(command, **streams, **options))
        if done.returncode:
            sys.exit(f"This failed: {' '.join(map(str, command))}\n{done.stderr.decode()}")
        return seconds

    jobs = {name: partial(run, n, command) for n, (name, command) in enumerate(commands.items())}
    return medians(jobs, rounds), {name: folder / f"out{n}" for n, name in enumerate(commands)}


def python(code, *arguments):
    """Return the command for a peer that is a library."""
    return [sys.executable, "-c", f"import sys\n{code}", *arguments]


def recorded():
    path = OUT / "jobs.json"
    return json.loads(path.read_text()) if path.exists() else {}


def record(job, ours, peers):
    """Keep, for the chart, our seconds and the fastest peer's. Only whole processes belong here."""
    OUT.mkdir(exist_ok=True)
    peer = min(peers, key=peers.get)
    (OUT / "jobs.json").write_text(json.dumps(recorded() | {job: [ours, peer, peers[peer]]}))


def print_table(title, header, rows):
    print(f"\n{title} ({os.cpu_count()} cores, {platform.machine()})\n")
    for row in chain([header, ["---"] * len(header)], rows):
        print(f"| {' | '.join(map(str, row))} |", flush=True)
