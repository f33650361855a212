"""The conditions of affixes, and an index that finds all those that a word meets."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import zip_longest

Test = tuple[bool, frozenset[str]]
"""Whether a character must be among some, or else must not be; and those."""
Pattern = tuple[Test, ...]
"""A test for each character, from the edge of a word inward."""

_ANY: Test = (False, frozenset())
_ITEM = re.compile(r"\[(\^?)([^]]*)\]?|(.)")


@lru_cache(maxsize=4096)
def pattern_of(strip: str, condition: str, is_suffix: bool, may_strip_all: bool) -> Pattern | None:
    """Return what a word must be like to take an affix, or None if none can."""
    step = -1 if is_suffix else 1
    tests = [
        _ANY if single == "." else (not negated, frozenset(single or members))
        for negated, members, single in _ITEM.findall("" if condition == "." else condition)
    ]
    stripped = [(True, frozenset(letter)) for letter in strip[::step]]
    return both(tuple(tests[::step]), (*stripped, *[_ANY] * (not may_strip_all)))


def both(first: Pattern, second: Pattern, offset: int = 0) -> Pattern | None:
    """Return the pattern of the words that meet two, the second `offset` characters further in."""
    tests = []
    for a, b in zip_longest(first, (_ANY,) * offset + second, fillvalue=_ANY):
        if a[0]:
            test = True, a[1] & b[1] if b[0] else a[1] - b[1]
        else:
            test = b[0], b[1] - a[1] if b[0] else a[1] | b[1]
        if test[0] and not test[1]:
            return None
        tests.append(test)
    return tuple(tests)


class Match:
    """The numbers of the patterns that some characters meet, and of those that need more."""

    def __init__(self, met: tuple[int, ...], pending: list[int], depth: int) -> None:
        self.met, self.pending, self.depth = met, pending, depth
        self.following: dict[str, Match] = {}


class PatternIndex:
    """An automaton for many patterns, built only as far as the words go."""

    def __init__(self, patterns: Iterable[Pattern]) -> None:
        self.numbers = {pattern: n for n, pattern in enumerate(dict.fromkeys(patterns))}
        self.patterns = list(self.numbers)
        self._known: dict[tuple[tuple[int, ...], tuple[int, ...], int], Match] = {}
        self._start = self._match((), list(self.numbers.values()), 0)

    def match(self, letters: Iterable[str]) -> Match:
        """Return the match after some characters, from the edge inward."""
        match = self._start
        for letter in letters:
            if not match.pending:
                break
            match = match.following.get(letter) or self._step(match, letter)
        return match

    def _step(self, match: Match, letter: str) -> Match:
        tests = ((number, self.patterns[number][match.depth]) for number in match.pending)
        passed = [number for number, (wanted, members) in tests if (letter in members) == wanted]
        match.following[letter] = self._match(match.met, passed, match.depth + 1)
        return match.following[letter]

    def _match(self, met: tuple[int, ...], passed: list[int], depth: int) -> Match:
        met += tuple(number for number in passed if len(self.patterns[number]) == depth)
        pending = [number for number in passed if len(self.patterns[number]) > depth]
        key = met, tuple(pending), depth if pending else 0
        return self._known.setdefault(key, Match(met, pending, depth))
