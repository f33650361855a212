"""Finds what may be changed in texts, and decides."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from fstgrammar.runtime.results import Result
from fstgrammar.spelling.applying.candidates import DEPTH, Candidates, Options
from fstgrammar.spelling.applying.checker import Checker
from fstgrammar.spelling.applying.choices import Choice, Join, chosen, corrections
from fstgrammar.spelling.applying.policy import Caution
from fstgrammar.spelling.applying.results import Correction
from fstgrammar.spelling.applying.spaces import Spaces

if TYPE_CHECKING:
    from fstgrammar.spelling.applying.context import Context

_MOST_SLIP = 7.5
"""The most that the edits from one known word to another may cost."""
_KNOWN_JOIN_SLIP = 3.0

_Limited = Callable[..., list[list[Result]]]
"""A `Lookup` that also takes the limits of `Search.results`."""
_Spans = Sequence[tuple[int, int]]


@dataclass(frozen=True)
class RunningText:
    """The parts that correct running text, and the settings of one corrector."""

    checker: Checker
    candidates: Candidates
    spaces: Spaces | None
    caution: Caution
    context: Context | None = None
    real_words: bool = False

    def corrections(
        self, texts: Sequence[str], nbest: int, lookup: _Limited
    ) -> list[list[Correction]]:
        """Return each text's corrections."""
        spans = [self._spans(text) for text in texts]
        words = {text[i:j]: None for text, some in zip(texts, spans, strict=True) for i, j in some}
        unchanged = partial(lookup, edits=0) if self.caution.matters or self.spaces else None
        depth = max(nbest, DEPTH) if self.context else nbest
        options = self.candidates.options(self.candidates.doubtful(words), depth, lookup, unchanged)
        rivals = self._rivals([word for word in words if word not in options], lookup)
        joins = self._joins(texts, spans, options)
        decide = self.context.chosen if self.context else chosen
        found = []
        for text, some, joinable in zip(texts, spans, joins, strict=True):
            choices = []
            for i, j in some:
                if (word := text[i:j]) in options and (changes := options[word].changes[:depth]):
                    stay = Result(word, self._stay(text, i, j, options[word]))
                    choices.append(Choice(i, j, [*changes, *[stay] * (stay.cost < math.inf)]))
                elif word in rivals:
                    cost = partial(self.caution.for_known, text, i, j)
                    others = (Result(output, cost(slip)) for output, slip in rivals[word])
                    choices.append(Choice(i, j, [Result(word, 0), *others], is_known=True))
            found.append(corrections(text, decide(text, choices, joinable), nbest))
        return found

    def _spans(self, text: str) -> _Spans:
        spans = list(self.checker.prose.spans(text))
        if self.real_words:  # The `'s` of a known word may be the slip.
            for number, (i, j) in enumerate(spans):
                if text[j : j + 2] in ("'s", "’s") and self.checker.knows(text[i : j + 2]):
                    spans[number] = i, j + 2
        return spans

    def _stay(self, text: str, start: int, end: int, options: Options) -> float:
        return options.stay - self.caution.for_unknown(text, start, end, options.signs)

    def _rivals(self, known: list[str], lookup: _Limited) -> dict[str, list[Result]]:
        if not (self.real_words and self.context):
            return {}
        near = self.candidates.neighbours(
            [*filter(self.context.has, known)], partial(lookup, slip=_MOST_SLIP)
        )
        return {w: rivals for w, some in near.items() if (rivals := self.context.rivals(w, some))}

    def _joins(
        self, texts: Sequence[str], spans: Sequence[_Spans], options: Mapping[str, Options]
    ) -> list[list[Join]]:
        """Two known words are joined only where real words may be changed."""
        found: list[list[Join]] = [[] for _ in texts]
        if not (spaces := self.spaces):
            return found
        unknown = {word for word in options if not self.checker.knows(word)}
        places = {
            (number, *place): text[place[0] : place[1]] + text[place[1] + 1 : place[2]]
            for number, (text, some) in enumerate(zip(texts, spans, strict=True))
            for index, (i, j) in enumerate(some)
            if self.real_words or text[i:j] in unknown
            for place in spaces.pairs(text, some, index)
        }
        distinct = list(set(places.values()))
        costs = dict(zip(distinct, spaces.joined(distinct), strict=True))
        for (number, start, space, end), whole in places.items():
            if (cost := costs[whole]) == math.inf:
                continue
            text, parts = texts[number], []
            halves = (start, space), (space + 1, end)
            for (i, j), listed in zip(
                halves, spaces.costs([text[i:j] for i, j in halves]), strict=True
            ):
                option = options.get(text[i:j])
                parts.append(self._stay(text, i, j, option) if option else listed)
            if unknown.isdisjoint(text[i:j] for i, j in halves):
                if not (self.context and self.context.has(whole)):
                    continue
                cost += self.caution.for_known(text, start, space, _KNOWN_JOIN_SLIP)
            first, second = (
                min(part, spaces.stray_letter) if j - i == 1 else part
                for part, (i, j) in zip(parts, halves, strict=True)
            )
            if first + second < math.inf:
                found[number].append(Join(start, space, end, Result(whole, cost), (first, second)))
        return found
