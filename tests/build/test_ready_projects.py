"""Every project of the library builds and passes its own test files."""

import shutil
from pathlib import Path

import pytest

from fstgrammar.build import build_project
from fstgrammar.testing import run_tests

ROOT = Path(__file__).parents[2]
PROJECTS = sorted(
    str(file.parent.relative_to(ROOT))
    for folder in ("rules", "paradigms", "ngram")
    for file in (ROOT / folder).glob("*/fstc.toml")
)


@pytest.mark.parametrize("name", PROJECTS)
def test_a_ready_project(name, tmp_path):
    shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("build"))
    build_project(tmp_path / name)
    report = run_tests(tmp_path / name)
    assert [*map(str, report.errors), *(str(v) for v in report.verdicts if not v.passed)] == []
    assert {outcome.status for outcome in build_project(tmp_path / name).values()} == {"fresh"}
