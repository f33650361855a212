"""Finds the ways in which paradigms make a word, apart from any compiled machine."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from fstgrammar.errors import LimitError
from fstgrammar.paradigms.models.model import Model
from fstgrammar.paradigms.models.variables import derivation_cost, prefix_groups, prefixes
from fstgrammar.paradigms.paradigm import Paradigm, Pattern, Values, fill, matches
from fstgrammar.paradigms.results import Derivation
from fstgrammar.runtime.deadlines import check_deadline

MAX_MATCHES = 100_000
MAX_LETTERS = 200


class Match(NamedTuple):
    """A paradigm by its number, a pattern of it, and the values that make it a word."""

    paradigm: int
    pattern: Pattern
    values: Values


class PatternIndex:
    """Patterns of numbered paradigms, by how they end."""

    def __init__(self, patterns: Iterable[tuple[int, Pattern]]) -> None:
        self._by_ending: dict[str, list[tuple[int, Pattern]]] = {}
        for number, pattern in dict.fromkeys(patterns):
            self._by_ending.setdefault(pattern[-1], []).append((number, pattern))

    @classmethod
    def of_forms(cls, paradigms: Sequence[Paradigm]) -> PatternIndex:
        """Return the index of all forms."""
        return cls((n, pattern) for n, p in enumerate(paradigms) for pattern, _ in p.forms)

    def matches(self, word: str) -> list[Match]:
        """Return all matches, or raise `LimitError` if they are too many to list."""
        found = [] if len(word) > MAX_LETTERS else list(islice(self._all(word), MAX_MATCHES + 1))
        if len(word) > MAX_LETTERS or len(found) > MAX_MATCHES:
            raise LimitError(f"{word[:60]!r} is too long for all its ways to fit to be listed")
        return found

    def _all(self, word: str) -> Iterator[Match]:
        for start in range(len(word) + 1):
            for number, pattern in self._by_ending.get(word[start:], ()):
                for values in matches(pattern, word):
                    check_deadline()
                    yield Match(number, pattern, values)


class Explainer:
    """Lists derivations at the costs that the compiled model has for them."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._index = PatternIndex.of_forms(model.paradigms)
        self._groups = prefix_groups(model.paradigms)
        self._attested = [
            frozenset(p.words if model.lists_attested else ()) for p in model.paradigms
        ]

    def derivations(self, word: str, nbest: int | None) -> list[Derivation]:
        """Return the `nbest` cheapest, or all that tie for best."""
        scored = ((self._cost(match), match) for match in self._index.matches(word))
        ranked = sorted(pair for pair in scored if pair[0] < math.inf)
        kept = ranked[:nbest] if nbest else [pair for pair in ranked if pair[0] == ranked[0][0]]
        return [self._derivation(*pair) for pair in kept]

    def _cost(self, match: Match) -> float:
        check_deadline()
        number, pattern, values = match
        if values in self._attested[number]:
            return 0
        group = self._groups.get(prefixes(pattern, self._model.paradigms[number]), ())
        return min(derivation_cost(layer, number, values, group) for layer in self._model.layers)

    def _derivation(self, cost: float, match: Match) -> Derivation:
        paradigm = self._model.paradigms[match.paradigm]
        tags = tuple(tags for pattern, tags in paradigm.forms if pattern == match.pattern)
        lemma, tier = fill(paradigm.lemma, match.values), self._model.settings.tier(cost)
        return Derivation(
            lemma, tags, float(cost), tier, paradigm.name, match.values, match.pattern
        )
