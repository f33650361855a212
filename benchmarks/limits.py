"""Gives input past each limit to a child process, under caps on memory and time.

Usage: limits.py [PART OF A CASE'S NAME...]. The status is 1 unless every case ends as it should.
Children are forked with the libraries loaded, so the times leave out start-up. A case that is
marked "lowered" has a smaller budget than the default, which takes as many times longer to spend.
"""

import os
import resource
import sys
import tempfile
import traceback
from importlib import import_module
from pathlib import Path

from harness import in_child, print_table
from limit_calls import CALLS
from limit_cases import COMMANDS

CASES = COMMANDS | CALLS
GIGABYTES, SECONDS = 4, 20
LIBRARIES = "pynini", "scipy.sparse.linalg", "openpyxl", "httpx", "fstgrammar.service.app"


def prepare(case, folder):
    os.chdir(folder)
    case.write_files(folder)


def run_capped(case, folder):
    """Be the child. Its errors go to a file."""
    status = 0
    try:
        os.chdir(folder)
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        os.dup2(os.open("errors", os.O_WRONLY | os.O_CREAT), 2)
        resource.setrlimit(resource.RLIMIT_AS, (GIGABYTES << 30,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (SECONDS,) * 2)
        case.run()
    except SystemExit as stop:
        status = stop.code
    except BaseException:
        status = 3
        traceback.print_exc()
    finally:
        sys.stderr.flush()
        os._exit(status)


def row_of(name):
    case = CASES[name]
    with tempfile.TemporaryDirectory() as folder:
        in_child(prepare, case, Path(folder))
        _, ending, usage = os.wait4(os.fork() or run_capped(case, folder), 0)
        errors = Path(folder, "errors").read_text()
    status = os.waitstatus_to_exitcode(ending)
    if case.ended_well(status, errors):
        outcome = "refused" if status else "goes on"
    else:
        outcome = f"FAILED with status {status}: {errors[-200:]!r}"
    name += ", lowered" * bool(case.budget)
    return name, f"{usage.ru_utime + usage.ru_stime:.1f}", usage.ru_maxrss // 1024, outcome


def main(parts):
    failures = []

    def rows():
        for name in CASES:
            if not parts or any(part in name for part in parts):
                yield (row := row_of(name))
                failures.extend([name] * row[-1].startswith("FAILED"))

    for library in LIBRARIES:
        import_module(library)
    title = f"Input past each limit, with {GIGABYTES} GiB of address space and {SECONDS} s"
    print_table(title, ["case", "CPU s", "peak MB", "outcome"], rows())
    sys.exit(f"These failed: {'; '.join(failures)}" if failures else 0)


if __name__ == "__main__":
    main(sys.argv[1:])
