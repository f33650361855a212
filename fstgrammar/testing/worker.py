"""Builds and tests the project in the current folder, for `fstc serve --watch`.

It prints a line of JSON for each thing that happens: `target`, `error`, `built` and `tests`.
"""

from __future__ import annotations

import json
import signal
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from fstgrammar.build import BuildError, Outcome, build_project
from fstgrammar.build.incremental.worker import private_output
from fstgrammar.errors import FstGrammarError, explaining_imports
from fstgrammar.testing.subjects import Subjects
from fstgrammar.testing.suite import files_under, report_on
from fstgrammar.testing.verdicts import Verdict

MOST_FAILURES = 200
_MOST_PRINTED = 4000


def _build_and_test(tell: Callable[[str, Any], None]) -> None:
    outcomes: dict[str, Outcome] = {}

    def progress(outcome: Outcome) -> None:
        outcomes[outcome.name] = outcome
        tell("target", _target(outcome))

    with suppress(BuildError):
        build_project(".", progress=progress)
    tell("built", None)
    subjects = Subjects(progress=progress)
    subjects.take(Path(), outcomes)
    report = report_on(subjects, files_under(Path(), None), is_told=True)
    for error in report.errors:
        tell("error", _fault(error))
    failed = [verdict for verdict in report.verdicts if not verdict.passed]
    counts = {"passed": len(report.verdicts) - len(failed), "failed": len(failed)}
    failures = [_failure(verdict, subjects) for verdict in failed[:MOST_FAILURES]]
    tell("tests", counts | {"not_run": report.not_run, "failures": failures})


def _target(outcome: Outcome) -> dict[str, Any]:
    fields = {name: getattr(outcome, name) for name in ("name", "status", "reason", "warnings")}
    error = outcome.error and _fault(outcome.error)
    return fields | {"printed": outcome.printed[-_MOST_PRINTED:], "error": error}


def _fault(error: FstGrammarError) -> dict[str, Any]:
    return {name: getattr(error, name) for name in ("message", "path", "line", "column")}


def _failure(verdict: Verdict, subjects: Subjects) -> dict[str, Any]:
    case, (target, inverse) = verdict.case, subjects.target_of(verdict.case)
    place = {"path": case.path, "line": case.line, "key": case.subject.key}
    asked = {"target": target, "inverse": inverse, "input": case.input}
    return place | asked | {"difference": verdict.difference}


def main() -> None:
    """Build and test once."""
    warnings.simplefilter("ignore")  # Those of a build come with its target.
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # The build then ends its workers.
    with private_output() as answers, suppress(KeyboardInterrupt):

        def tell(event: str, content: Any) -> None:
            print(json.dumps([event, content]), file=answers, flush=True)

        try:
            with explaining_imports():
                _build_and_test(tell)
        except FstGrammarError as error:
            tell("error", _fault(error))


if __name__ == "__main__":
    main()
