from pathlib import Path

import pytest

from fstgrammar.rules import thrax


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes files into an empty current folder."""
    monkeypatch.chdir(tmp_path)

    def write(files):
        for name, text in files.items():
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_text(text)

    return write


@pytest.fixture
def compiled(write):
    """Returns the exports of a grammar's text."""

    def compiled(text, files=None):
        write({"g.grm": text, **(files or {})})
        return thrax("g.grm")

    return compiled
