"""What becomes of the targets of a build."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from fstgrammar.errors import FstGrammarError


@dataclass(frozen=True)
class Outcome:
    """The state of one target. Only a report of progress has the status "started"."""

    name: str
    output: Path
    status: Literal["fresh", "started", "built", "failed", "skipped"]
    reason: str = ""
    """Why it was built or skipped."""
    seconds: float = 0.0
    states: int = 0
    arcs: int = 0
    printed: str = ""
    warnings: tuple[str, ...] = ()
    error: FstGrammarError | None = None


class BuildError(FstGrammarError):
    """Some targets failed. It reads as the first one's error, and `outcomes` has every target."""

    def __init__(self, outcomes: Mapping[str, Outcome]) -> None:
        self.outcomes = dict(outcomes)
        first = next(outcome.error for outcome in outcomes.values() if outcome.error)
        super().__init__(first.message, path=first.path, line=first.line, column=first.column)
