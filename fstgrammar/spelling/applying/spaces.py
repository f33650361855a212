"""Mends words that were run together or split by a space, or that lost an apostrophe."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence

from fstgrammar.runtime.results import Result
from fstgrammar.spelling.applying.checker import Checker
from fstgrammar.text.capitals import capitalized, small_letters
from fstgrammar.text.words import LONGEST_WORD

LOST_SPACE_COST = 3.0
STRAY_SPACE_COST = 6.0
COMMON = 6.2
"""A word that costs less is about one in 500, or commoner. Such words lose their space,
while two rarer ones more likely make a compound or a name."""
_SHORTEST_PART = 3
_LONGEST_COMMON = 2
_PHRASE_COST = 2.0
"""What a phrase that a dictionary names for a misspelling costs more than its rarer word."""
_STRAY_LETTER_COST = 12.0
_SPLITS = 2

_LETTER_BEFORE = re.compile(r"(?<!\S)[^\W\d_] \Z")
_LETTER_AFTER = re.compile(r" [^\W\d_](?![^\s,;!?])")


class Spaces:
    """Prices the loss or gain of a space on the scale of the default model's costs.

    A word's cost there is `offset` plus `scale` times its cost in the lexicon, which is `least`
    or more.
    """

    def __init__(self, checker: Checker, offset: float, scale: float, least: float) -> None:
        self._checker, self._offset, self._scale = checker, offset, scale
        self.stray_letter = offset + scale * _STRAY_LETTER_COST
        """The most that a single letter costs, whether or not the lexicon has it."""
        self._common = offset + scale * COMMON
        self._lacks_counts = least > COMMON
        rules = checker.dictionary.rules if checker.dictionary else None
        self._may_split = not (rules and "NOSPLITSUGS" in rules.switches)
        self._phrases = {
            right for wrong, right in (rules.replacements if rules else ()) if " " in right
        }

    def splits(self, words: Sequence[str]) -> list[tuple[list[Result], bool]]:
        """Return the best ways to write each word as two, and whether it may be a compound."""
        heads = self._checker.costs({w[:at] for w in words for at in range(1, len(w))})
        cuts = [[(w[:at], w[at:]) for at in range(1, len(w)) if w[:at] in heads] for w in words]
        costs = heads | self._checker.costs({tail for some in cuts for _, tail in some})
        found = []
        for some in ([cut for cut in some if cut[1] in costs] for some in cuts):
            results = sorted(
                filter(None, (self._split(*c, costs) for c in some)), key=lambda r: r.cost
            )
            is_compound = any(min(map(len, cut)) >= _SHORTEST_PART for cut in some)
            found.append((results[:_SPLITS], is_compound and not results))
        return found

    def apostrophes(self, words: Sequence[str]) -> list[list[str]]:
        """Return the known words that are each word with an apostrophe in it."""
        ways = [[f"{word[:at]}'{word[at:]}" for at in range(1, len(word))] for word in words]
        known = self._checker.costs(way for some in ways for way in some)
        # A Hunspell dictionary has `'s` after any noun, which makes such a word no likelier.
        if self._checker.dictionary:
            known = {word: cost for word, cost in known.items() if not word.endswith("'s")}
        return [[way for way in some if way in known] for some in ways]

    def pairs(
        self, text: str, spans: Sequence[tuple[int, int]], index: int
    ) -> Iterator[tuple[int, int, int]]:
        """Yield the start, the space and the end of a word with the one before, or the one after.

        That other may be a single letter, which `spans` lacks.
        """
        start, end = spans[index]
        if text[start - 1 : start] == " ":
            if index and spans[index - 1][1] == start - 1:
                yield spans[index - 1][0], start - 1, end
            elif _LETTER_BEFORE.search(text, max(start - 2, 0), start):
                yield start - 2, start - 1, end
        if text[end : end + 1] == " ":
            if index + 1 < len(spans) and spans[index + 1][0] == end + 1:
                yield start, end, spans[index + 1][1]
            elif _LETTER_AFTER.match(text, end):
                yield start, end, end + 2

    def costs(self, words: Sequence[str]) -> list[float]:
        """Return each word's cost in the capitals that it is likeliest in, or else infinity."""
        dotless = bool(self._checker.letters.dotless)
        smalls = [w if w[1:].islower() or w.isupper() or len(w) < 2 else "" for w in words]
        smalls = [small_letters(word, dotless) for word in smalls]
        ways = [(w, s, s if w == s else capitalized(s)) for w, s in zip(words, smalls, strict=True)]
        costs = self._checker.costs({way for some in ways for way in some if way})
        return [min(costs.get(way, math.inf) for way in some) for some in ways]

    def joined(self, words: Sequence[str]) -> list[float]:
        """Return the cost of each word, were it written with a space in it.

        It counts as two words, as the words that it replaces do.
        """
        return [
            cost + self._offset + STRAY_SPACE_COST
            if cost < math.inf and len(word) <= LONGEST_WORD and self._checker.suggests(word)
            else math.inf
            for word, cost in zip(words, self.costs(words), strict=True)
        ]

    def _split(self, head: str, tail: str, costs: dict[str, float]) -> Result | None:
        phrase, parts = f"{head} {tail}", (costs[head], costs[tail])
        if phrase in self._phrases:
            return Result(phrase, max(parts) + _PHRASE_COST)
        is_word = not self._checker.dictionary or all(map(self._checker.suggests, (head, tail)))
        if not (self._may_split and is_word and head[-1].isalpha() and tail[0].isalpha()):
            return None
        common = self._common
        if self._lacks_counts:  # Then the shortest words are taken for the commonest.
            size = min(len(head), len(tail))
            cost = max(parts) + common - self._offset + LOST_SPACE_COST
            return Result(phrase, cost) if 1 < size <= _LONGEST_COMMON else None
        if min(parts) > common or any(len(p) == 1 and costs[p] > common for p in (head, tail)):
            return None
        return Result(phrase, sum(parts) - self._offset + LOST_SPACE_COST)
