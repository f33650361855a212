"""The stretches of one text that may be changed, and the choice among those that overlap."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from fstgrammar.runtime.results import Result
from fstgrammar.spelling.applying.candidates import ranked
from fstgrammar.spelling.applying.results import Correction


class Choice(NamedTuple):
    """What may stand for `text[start:end]`, which as a rule includes the stretch itself."""

    start: int
    end: int
    results: Sequence[Result]
    is_known: bool = False
    """Whether the costs are those of slips alone, without how common the words are."""


class Join(NamedTuple):
    """Two words that may be one, and what each of them costs as it stands."""

    start: int
    space: int
    end: int
    result: Result
    parts: tuple[float, float]


def chosen(text: str, choices: Sequence[Choice], joins: Sequence[Join]) -> list[Choice]:
    """Return the choices, with each join that costs less than the best for its two words."""
    best = {choice.start: min(r.cost for r in choice.results) for choice in choices}

    def apart(join: Join) -> float:
        return best.get(join.start, join.parts[0]) + best.get(join.space + 1, join.parts[1])

    gaining = [join for join in joins if join.result.cost < apart(join)]
    taken: set[int] = set()
    made = []
    for join in sorted(gaining, key=lambda join: join.result.cost - apart(join)):
        if taken.isdisjoint(starts := (join.start, join.space + 1)):
            taken.update(starts)
            stay = Result(text[join.start : join.end], sum(join.parts))
            made.append(Choice(join.start, join.end, [join.result, stay]))
    return sorted([*made, *(choice for choice in choices if choice.start not in taken)])


def corrections(text: str, choices: Sequence[Choice], nbest: int) -> list[Correction]:
    """Return the choices that have another word among their `nbest` best."""
    found = []
    for start, end, results, _ in choices:
        best = tuple(ranked(result for result in results if result.cost < math.inf)[:nbest])
        if any(result.output != text[start:end] for result in best):
            found.append(Correction(text[start:end], start, end, best))
    return found
