from pathlib import Path

import pytest

from fstgrammar.build import build_project


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes files into an empty current folder."""
    monkeypatch.chdir(tmp_path)

    def write(files):
        for name, text in files.items():
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_text(f"version = 1\n{text}" if name == "fstc.toml" else text)

    return write


@pytest.fixture
def built():
    """Builds the project, and returns the targets that were not up to date."""

    def built(*targets, **options):
        outcomes = build_project(None, targets, **options)
        return {name for name, outcome in outcomes.items() if outcome.status == "built"}

    return built
