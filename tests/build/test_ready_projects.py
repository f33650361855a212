"""Every project under rules/ builds and passes its own test files."""

import shutil
from pathlib import Path

import pytest

from fstgrammar.build import build_project
from fstgrammar.testing import run_tests

RULES = Path(__file__).parents[2] / "rules"


@pytest.mark.parametrize("name", sorted(file.parent.name for file in RULES.glob("*/fstc.toml")))
def test_a_ready_project(name, tmp_path):
    shutil.copytree(RULES / name, tmp_path / name, ignore=shutil.ignore_patterns("build"))
    build_project(tmp_path / name)
    report = run_tests(tmp_path / name)
    assert [*map(str, report.errors), *(str(v) for v in report.verdicts if not v.passed)] == []
    assert {outcome.status for outcome in build_project(tmp_path / name).values()} == {"fresh"}
