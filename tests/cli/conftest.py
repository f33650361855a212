import io
import sys
from typing import NamedTuple

import pytest

from fstgrammar.cli import main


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
