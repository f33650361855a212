import gc
import io
import os
import signal
import sys
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path
from typing import NamedTuple

import pytest

from fstgrammar.cli import main

# A shell's background job ignores Ctrl-C, and so would the commands that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)
# No test loses power, and together they write tens of thousands of small files.
os.fsync = lambda _: None
gc.set_threshold(100_000)  # As in `fstc`.


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """One more than the cores, since some tests mostly wait for servers."""
    return (os.cpu_count() or 1) + 1


def pytest_collection_finish():
    """Spare the garbage collector the tests and their modules, which all stay."""
    gc.freeze()


def pytest_unconfigure():
    """Or nanobind would report what the frozen modules hold as leaked."""
    gc.unfreeze()


@pytest.fixture(scope="session")
def data():
    """The folder of public data sets."""
    if not os.environ.get("FSTGRAMMAR_DATA"):
        pytest.skip("FSTGRAMMAR_DATA does not name the folder of public data")
    return Path(os.environ["FSTGRAMMAR_DATA"])


@pytest.fixture(scope="session")
def normalizers():
    """The folder of WeTextProcessing's compiled text normalizers."""
    try:
        return Path(distribution("WeTextProcessing").locate_file("tn"))
    except PackageNotFoundError:
        pytest.skip("WeTextProcessing is not installed")


class Run(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def fstc(tmp_path, monkeypatch, capfdbinary):
    """Runs the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more, stdin=b""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(stdin))))
        with pytest.raises(SystemExit) as stop:
            main([*line.split(), *more])
        return Run(stop.value.code, *(s.decode(errors="replace") for s in capfdbinary.readouterr()))

    return run
