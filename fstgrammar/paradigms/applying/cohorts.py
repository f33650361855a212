"""Cuts running text where an analyzer's own forms end, the longest first."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple, Protocol
from unicodedata import normalize

from fstgrammar.paradigms.results import Reading
from fstgrammar.text.capitals import lowered, rare_spellings, spellings
from fstgrammar.text.characters import HYPHENS, Kinds
from fstgrammar.text.letters import Letters
from fstgrammar.text.tokens import Span, spans

MAX_SPELLINGS = 64
"""Of one stretch of text, with its capitals kept or not."""

_KINDS = Kinds({})
_PIECE = re.compile(r"[a9]+|.", re.DOTALL)
_MOST_REMEMBERED = 500_000
_LONGEST_PIECE = 1000
_PROBE = "\U0010fffd"  # Only a wildcard reads it.


class Forms(Protocol):
    """What an analyzer knows of its forms."""

    @property
    def has_wildcards(self) -> bool:
        """Whether a form that it lists may have any character."""

    @property
    def letters(self) -> Letters:
        """The signs that its words have."""

    def knows(self, form: str) -> bool:
        """Return whether it lists a form."""

    def may_begin(self, text: str) -> bool:
        """Return whether a form may begin with a text. It is never wrongly false."""

    def readings(self, form: str) -> Sequence[Reading]:
        """Return all readings of a form that it lists, best first."""

    def guesses(self, word: str) -> Sequence[Reading]:
        """Return the best readings of a word that it does not list, if it can guess."""


class Cohort(NamedTuple):
    """The characters `text[start:end]`, and their readings: none if the analyzer lacks them."""

    start: int
    end: int
    readings: Sequence[Reading]
    is_word: bool
    """Whether it has a letter or a digit."""
    is_guess: bool = False


class _Stretch:
    """Pieces of text that some form may begin with."""

    __slots__ = ("followers", "is_open", "readings", "spellings")

    def __init__(self, spellings: Sequence[str]) -> None:
        self.spellings = spellings
        self.readings: Sequence[Reading] | None = None
        self.followers: dict[str, _Stretch | None] = {}
        self.is_open: bool | None = None


class Cutter:
    """A form ends where a word does, and a capital in the text also matches a small letter.

    What one of the analyzers lists comes before what any of them guesses.
    """

    def __init__(self, analyzers: Sequence[Forms]) -> None:
        self._analyzers = analyzers
        # The last is the one that guesses, and so must know where an unknown word ends.
        signs = "".join(sorted({c for analyzer in analyzers for c in analyzer.letters.signs}))
        self.letters = replace(analyzers[-1].letters, signs=signs)
        # A form that is listed is found whatever its signs, so only the usual ones join pieces.
        usual = {*self.letters.first, *self.letters.inner, *self.letters.last}
        self._usual = replace(self.letters, signs="".join(sorted(usual - set(HYPHENS))))
        self._knows = lru_cache(maxsize=1 << 16)(self._is_known)
        self._forget()

    def spans(self, text: str) -> Iterator[Span]:
        """Yield the tokens of a text, by the analyzers' own letters."""
        return spans(text, self.letters, self._knows)

    def spellings(self, word: str, may_have_capital: bool) -> list[str]:
        """Return a word, and then what it might be without its capitals."""
        dotless = self.letters.dotless
        rare = filter(self._is_listed, rare_spellings(word, dotless))
        return [*spellings(word, may_have_capital, dotless), *rare]

    def cohorts(self, text: str) -> Iterator[Cohort]:
        """Yield all of a text but its spaces."""
        kinds = self._usual.marked(text, text.translate(_KINDS), self._knows)
        ends = [match.end() for match in _PIECE.finditer(kinds)]
        starts = [0, *ends]
        pieces = [text[start:end] for start, end in zip(starts, ends, strict=False)]
        token_ends: dict[int, int] = {}

        def token_end(start: int) -> int:
            if not token_ends:
                found = self.spans(text)
                token_ends.update((at, s.end) for s in found for at in range(s.start, s.end))
            return token_ends.get(start, start + 1)

        first = 0
        while first < len(pieces):
            start, last = starts[first], first
            readings: Sequence[Reading] = ()
            if kinds[start] == " ":
                first += 1
                continue
            if self._remembered > _MOST_REMEMBERED:
                self._forget()
            stretch = self._root
            for at in range(first, len(pieces)):
                if not (
                    longer := stretch.followers.get(pieces[at]) or self._after(stretch, pieces[at])
                ):
                    break
                stretch = longer
                # A wildcard would go on to the end of the line, so it gets one token.
                if at > first and self._is_open(stretch) and ends[at] > token_end(start):
                    break
                if stretch.readings is None:
                    stretch.readings = self._readings(stretch.spellings)
                if stretch.readings:
                    last, readings = at, stretch.readings
            is_word, is_guess = kinds[start] in "a9", False
            if not readings and is_word and self._guesses(pieces[first]):
                while last + 1 < len(ends) and ends[last + 1] <= token_end(start):
                    last += 1
                readings, is_guess = self._guesses(text[start : ends[last]]), True
            shape = kinds[start : ends[last]]
            yield Cohort(start, ends[last], readings, "a" in shape or "9" in shape, is_guess)
            first = last + 1

    def _is_known(self, word: str) -> bool:
        return any(map(self._is_listed, self.spellings(word, may_have_capital=True)))

    def _is_listed(self, form: str) -> bool:
        return any(analyzer.knows(normalize("NFC", form)) for analyzer in self._analyzers)

    def _forget(self) -> None:
        self._root, self._remembered = _Stretch([""]), 0
        self._guessed: dict[str, Sequence[Reading]] = {}

    def _after(self, stretch: _Stretch, piece: str) -> _Stretch | None:
        if piece not in stretch.followers:
            # Few forms go on after a space, and the next letter tells which.
            is_hopeless = (
                stretch is not self._root and piece[1:] and not self._after(stretch, piece[0])
            )
            begun = () if is_hopeless else self._spelled(stretch.spellings, piece)
            stretch.followers[piece] = _Stretch(begun) if begun else None
            self._remembered += 1
        return stretch.followers[piece]

    def _spelled(self, begun: Sequence[str], piece: str) -> Sequence[str]:
        """Return the ways that some form may begin, each with one more piece."""
        if len(piece) > _LONGEST_PIECE:
            return ()
        found: list[str] = []
        for written in dict.fromkeys([piece, normalize("NFC", piece), normalize("NFD", piece)]):
            some, done = list(begun), 0
            capitals = (
                () if written.islower() else (i for i, c in enumerate(written) if c.isupper())
            )
            for at in capitals:
                letters = dict.fromkeys([written[at], *lowered(written[at], self.letters.dotless)])
                some = [s + written[done:at] + letter for s in some for letter in letters]
                some, done = self._begun(some) if len(some) > 2 else some, at + 1
            if found := self._begun([s + written[done:] for s in some]):
                break
        rare = rare_spellings(piece, self.letters.dotless)
        return found + self._begun([s + written for s in begun for written in rare])

    def _begun(self, texts: Sequence[str]) -> list[str]:
        first, *rest = self._analyzers
        some = [
            t for t in texts if first.may_begin(t) or (rest and any(a.may_begin(t) for a in rest))
        ]
        # Past the limit, the one as it is written stays, and those with the fewest capitals.
        return some if len(some) <= MAX_SPELLINGS else [some[0], *some[1 - MAX_SPELLINGS :]]

    def _readings(self, spellings: Sequence[str]) -> Sequence[Reading]:
        for analyzer in self._analyzers:
            if found := [reading for text in spellings for reading in analyzer.readings(text)]:
                return found if len(spellings) == 1 else _best_of_each(found)
        return ()

    def _guesses(self, word: str) -> Sequence[Reading]:
        if word not in self._guessed:
            some = (analyzer.guesses(word) for analyzer in self._analyzers)
            self._guessed[word] = next(filter(None, some), ())
            self._remembered += 1
        return self._guessed[word]

    def _is_open(self, stretch: _Stretch) -> bool:
        if stretch.is_open is None:
            text = stretch.spellings[0] + _PROBE
            stretch.is_open = any(a.has_wildcards and a.may_begin(text) for a in self._analyzers)
        return stretch.is_open


def _best_of_each(readings: Sequence[Reading]) -> list[Reading]:
    best: dict[object, Reading] = {}
    for reading in sorted(readings, key=lambda reading: reading.cost):
        best.setdefault(reading.parts, reading)
    return list(best.values())
