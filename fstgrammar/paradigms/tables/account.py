"""Tells how a file was read, and warns of what may not be meant."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from fstgrammar.errors import FstGrammarWarning

Report = Callable[[str], object]

MOST_WARNINGS = 20
_MOST_NAMES = 24


@dataclass
class Account:
    """The account of one file or sheet."""

    name: str
    report: Report | None = None
    _doubts: int = 0

    def tell(self, layout: str, **parts: Iterable[str]) -> None:
        """Report a layout, and under it each part that has anything."""
        lines = [f"{self.name}: {layout}"]
        for title, some in parts.items():
            if names := list(some):
                more = f" and {len(names) - _MOST_NAMES} more" * (len(names) > _MOST_NAMES)
                lines.append(f"  {title + ':':9}{', '.join(names[:_MOST_NAMES])}{more}")
        if self.report:
            self.report("\n".join(lines))

    def warn(self, message: str, line: int | None = None) -> None:
        """Warn of the file, or of one of its lines."""
        place = self.name if line is None else f"{self.name}:{line}"
        warnings.warn(f"{place}: {message}", FstGrammarWarning, stacklevel=2)

    def doubt(self, line: int, message: str) -> None:
        """Warn of a row or a cell, unless there have been too many."""
        self._doubts += 1
        if self._doubts <= MOST_WARNINGS:
            self.warn(message, line)

    def close(self) -> None:
        """Count the doubts that had no warning of their own."""
        if self._doubts > MOST_WARNINGS:
            self.warn(f"{self._doubts - MOST_WARNINGS:,} more cells are skipped or read in part")


def label(name: str, index: int) -> str:
    """Return what a report calls a column."""
    return " ".join(name.split())[:60] or f"column {index + 1}"
