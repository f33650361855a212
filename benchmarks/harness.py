"""What the benchmarks share: the data folder, timing and the table that they print."""

import multiprocessing
import os
import platform
import statistics
import subprocess
import sys
import time
from pathlib import Path


def data_file(name):
    if not os.environ.get("FSTGRAMMAR_DATA"):
        sys.exit("Set FSTGRAMMAR_DATA to the folder of public data; see docs/performance.md.")
    return Path(os.environ["FSTGRAMMAR_DATA"], name)


def timed(job):
    """Return the seconds that a call takes, and its result."""
    start = time.perf_counter()
    result = job()
    return time.perf_counter() - start, result


def run_measured(command):
    """Return the seconds and peak megabytes of a command.

    A child's peak memory is at least its parent's, so call this while the parent is small.
    """
    start = lambda: subprocess.Popen(command, stderr=subprocess.DEVNULL).pid  # noqa: E731
    seconds, (_, status, usage) = timed(lambda: os.wait4(start(), 0))
    if status:
        sys.exit(f"This failed: {' '.join(map(str, command))}")
    return seconds, usage.ru_maxrss / 1024


def training_cost(arguments, model):
    """Return the seconds, peak megabytes and file size of an `fstc` command that writes a model."""
    seconds, peak = run_measured([sys.executable, "-m", "fstgrammar", *arguments, "-o", model])
    return f"{seconds:.1f}", f"{peak:.0f}", f"{model.stat().st_size / 1e6:.0f}"


def in_child(job, *arguments):
    """Call a function in a process of its own, so that this one stays small."""
    child = multiprocessing.Process(target=job, args=arguments)
    child.start()
    child.join()
    if child.exitcode:
        sys.exit(child.exitcode)


def medians(jobs, rounds):
    """Return each job's median time. They take turns, so that noise falls on all alike."""
    times = {name: [] for name in jobs}
    for _ in range(rounds):
        for name, job in jobs.items():
            times[name].append(job())
    return {name: statistics.median(some) for name, some in times.items()}


def print_table(title, header, rows):
    print(f"\n{title} ({os.cpu_count()} cores, {platform.machine()})\n")
    for row in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(map(str, row))} |", flush=True)
