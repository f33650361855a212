"""Finds test files and runs them."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

from fstgrammar.build import BuildError, Outcome
from fstgrammar.build.kinds import source_suffix
from fstgrammar.build.project import find_project
from fstgrammar.errors import FstGrammarError, InputError
from fstgrammar.files.streams import StrPath
from fstgrammar.testing.cases import Case, read_cases
from fstgrammar.testing.plugin import SUFFIX
from fstgrammar.testing.rule_tables import is_rule_table, read_rule_table, tests_a_grammar
from fstgrammar.testing.subjects import Subjects
from fstgrammar.testing.verdicts import Verdict, check

_YAML = (".yaml", ".yml")


@dataclass(frozen=True)
class Report:
    """The verdicts of a run, and the errors that kept files or cases from running."""

    verdicts: list[Verdict]
    errors: list[FstGrammarError]
    not_run: int

    @property
    def passed(self) -> bool:
        """Whether every case ran and passed."""
        return not (self.errors or self.not_run) and all(v.passed for v in self.verdicts)


def run_tests(
    paths: StrPath | Sequence[StrPath] = (),
    *,
    model: StrPath | None = None,
    key: str | None = None,
    encoding: str | None = None,
    jobs: int | None = None,
    progress: Callable[[Outcome], object] | None = None,
    strict: bool = False,
    indir: StrPath | None = None,
) -> Report:
    """Run test files, and those under folders; by default, those of the project around here.

    The cases are about `model`, or else about targets of the project around each file, which are
    built first as by `build_project`. If `progress` is given, it alone is told of failed builds.

    A `.yaml` file is a paradigm test of GiellaLT or Apertium. With `strict`, its forms may have no
    other analyses than it lists.

    A table of rule, input and output tests a Thrax grammar: `model`, which may be a `.grm` file, or
    else the grammar of the table's name. `indir` is where the paths in that grammar start.

    Raises:
        InputError: a folder has no test file.
    """
    paths = [paths] if isinstance(paths, str | os.PathLike) else paths or [find_project() or "."]
    files = dict.fromkeys(file for path in paths for file in _files(Path(path), encoding))
    subjects = Subjects(model, key, encoding, jobs, progress, indir)
    return report_on(subjects, files, encoding, strict, is_told=progress is not None)


def report_on(
    subjects: Subjects,
    files: Iterable[Path],
    encoding: str | None = None,
    strict: bool = False,
    *,
    is_told: bool,
) -> Report:
    """Run test files. `is_told` says that failed builds are reported otherwise."""
    cases: list[Case] = []
    errors: dict[str, FstGrammarError] = {}
    for file in files:
        try:
            cases += _cases(file, encoding, strict)
        except FstGrammarError as error:
            errors[str(error)] = error
    with closing(subjects):
        verdicts = _verdicts(cases, subjects, errors, is_told=is_told)
    return Report(verdicts, list(errors.values()), len(cases) - len(verdicts))


def _verdicts(
    cases: list[Case], subjects: Subjects, errors: dict[str, FstGrammarError], *, is_told: bool
) -> list[Verdict]:
    subjects.build(cases)
    verdicts: list[Verdict] = []
    for _, group in groupby(cases, lambda case: (case.path, case.subject)):
        section = list(group)
        try:
            # A rule with parentheses has a machine for each input.
            is_rule = section[0].subject.is_rule
            shared = None if is_rule else subjects.runner(section[0])
            verdicts += [check(case, shared or subjects.transducer(case)) for case in section]
        except FstGrammarError as error:
            if not is_told or not isinstance(error, BuildError):
                errors[str(error)] = error
    return verdicts


def _cases(file: Path, encoding: str | None, strict: bool) -> list[Case]:
    if source_suffix(file) not in _YAML:
        if file.suffix != SUFFIX and is_rule_table(file, encoding):
            return read_rule_table(file, encoding)
        return read_cases(file, encoding)
    from fstgrammar.testing.paradigms import read_paradigms

    return read_paradigms(file, encoding, strict)


def _is_test(file: Path, encoding: str | None) -> bool:
    if file.suffix not in _YAML:
        return file.suffix == SUFFIX or tests_a_grammar(file, encoding)
    from fstgrammar.testing.paradigms import has_paradigms

    return has_paradigms(file, encoding)


def files_under(folder: Path, encoding: str | None) -> list[Path]:
    """Return the test files in a folder and below it."""
    return sorted(file for file in _walk(folder) if _is_test(file, encoding))


def _files(path: Path, encoding: str | None) -> list[Path]:
    if not path.is_dir():
        return [path]
    if files := files_under(path, encoding):
        return files
    raise InputError(f"there is no {SUFFIX} file, paradigm test or Thrax test in {path.resolve()}")


def _walk(root: Path) -> Iterator[Path]:
    for folder, folders, names in os.walk(root):
        folders[:] = [name for name in folders if not name.startswith(".")]
        yield from (Path(folder, n) for n in names if not n.startswith("."))
