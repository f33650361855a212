"""Capitals as Hunspell sees them: one character for one, so that `ß` has no capital."""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum


class Case(Enum):
    """How a word is written."""

    SMALL = "word"
    CAPITALIZED = "Word"
    CAPITALS = "WORD"
    MIXED = "iWord"


class _Table(dict[int, str]):
    def __init__(self, change: Callable[[str], str], special: dict[str, str]) -> None:
        super().__init__({ord(letter): other for letter, other in special.items()})
        self._change = change

    def __missing__(self, code: int) -> str:
        changed = self._change(chr(code))
        self[code] = changed if len(changed) == 1 else chr(code)
        return self[code]


class Capitals:
    """The case of a language's letters. With `dotless`, `I` is the capital of `ı`."""

    def __init__(self, dotless: bool) -> None:
        self._small = _Table(str.lower, {"İ": "i", "I": "ı" if dotless else "i"})
        self._capital = _Table(str.upper, {"i": "İ" if dotless else "I"})

    def small(self, word: str) -> str:
        """Return a word in small letters."""
        # `lower` is faster, but knows nothing of Turkish, and writes a last sigma as such.
        if "I" in word or "İ" in word or "Σ" in word:
            return word.translate(self._small)
        return word.lower()

    def capitals(self, word: str) -> str:
        """Return a word in capitals."""
        return word.translate(self._capital)

    def capitalized(self, word: str) -> str:
        """Return a word with a capital first, and the rest as it is."""
        return self.capitals(word[:1]) + word[1:]

    def case_of(self, word: str) -> Case:
        """Return how a word is written."""
        if word.islower() or (small := self.small(word)) == word:
            return Case.SMALL
        if small[1:] == word[1:]:
            return Case.CAPITALIZED
        return Case.CAPITALS if self.capitals(word) == word else Case.MIXED
