"""What a corrector returns."""

from __future__ import annotations

from typing import NamedTuple

from fstgrammar.runtime.results import Result


class Correction(NamedTuple):
    """A word of running text, `text[start:end]`, and what it may stand for, best first."""

    word: str
    start: int
    end: int
    suggestions: tuple[Result, ...]

    @property
    def output(self) -> str:
        """The best suggestion, which may be the word itself."""
        return self.suggestions[0].output
