"""Test files and their cases, as pytest sees them."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest

from fstgrammar.errors import FstGrammarError
from fstgrammar.testing.cases import Case, read_cases
from fstgrammar.testing.subjects import Subjects
from fstgrammar.testing.verdicts import check

_SUBJECTS = pytest.StashKey[Subjects]()


class CaseFile(pytest.File):
    """A test file. Collecting it builds nothing."""

    def collect(self) -> Iterator[CaseItem]:
        try:
            cases = read_cases(self.path)
        except FstGrammarError as error:
            raise self.CollectError(str(error)) from None
        for case in cases:
            text = "".join(filter(str.isprintable, case.input[:40])).replace("::", ":")
            yield CaseItem.from_parent(self, name=f"{case.line}-{text}", case=case)


class CaseItem(pytest.Item):
    """One case. The first to need a target builds it."""

    def __init__(self, *, case: Case, **keywords: Any) -> None:
        super().__init__(**keywords)
        self.case = case

    def runtest(self) -> None:
        subjects = self.session.stash.setdefault(_SUBJECTS, Subjects())
        try:
            verdict = check(self.case, subjects.runner(self.case))
        except FstGrammarError as error:
            raise pytest.fail.Exception(str(error), pytrace=False) from None
        if not verdict.passed:
            pytest.fail(str(verdict), pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, self.case.line - 1, self.name
