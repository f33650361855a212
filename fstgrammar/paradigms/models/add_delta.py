"""The weighted analyzer of Forsberg and Hulden (2016), section 6."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from fstgrammar.paradigms.models.variables import END, START, Exit, Group, cost_of, rounded
from fstgrammar.paradigms.paradigm import Paradigm


class AddDelta:
    """An add-delta n-gram model for each variable of each paradigm, as a layer."""

    shares_first = False

    def __init__(
        self, paradigms: Sequence[Paradigm], order: int, delta: float, prior_weight: float
    ) -> None:
        self._paradigms, self._order, self._delta = paradigms, order, delta
        self._priors = [rounded(prior_weight * cost) for cost in prior_costs(paradigms)]
        self._outcomes = count_outcomes(paradigms)
        self._variables: dict[tuple[int, int], _Ngrams] = {}

    def prior(self, paradigm: int) -> float:
        return self._priors[paradigm]

    def variable(self, group: Group, index: int) -> _Ngrams:
        if (key := (group[0], index)) not in self._variables:
            counts = NgramCounts([w[index] for w in self._paradigms[group[0]].words], self._order)
            self._variables[key] = _Ngrams(counts, self._delta, self._outcomes, group[0])
        return self._variables[key]


def prior_costs(paradigms: Sequence[Paradigm]) -> list[float]:
    """Return the cost of each paradigm's share of the words."""
    sizes = [len(paradigm.words) for paradigm in paradigms]
    return [math.log(sum(sizes) / size) for size in sizes]


def count_outcomes(paradigms: Sequence[Paradigm]) -> int:
    """Return how many things can come next in a value: a known letter, another, or its end."""
    return len({c for p in paradigms for word in p.words for value in word for c in value}) + 2


class NgramCounts:
    """How often each n-gram and each history stands in the values of a variable."""

    def __init__(self, values: Sequence[str], order: int) -> None:
        self.order = order
        self.ngrams = Counter(ngram for value in values for ngram in ngrams(value, order))
        self.histories = Counter(ngram[:-1] for ngram in self.ngrams.elements())


def ngrams(value: str, order: int) -> Iterator[str]:
    """Yield each letter of a value, and then its end, after its history."""
    padded = START * (order - 1) + value + END
    return (padded[i : i + order] for i in range(len(value) + 1))


class _Ngrams:
    """A state is the longest end of the history that a seen history starts with.

    All unseen histories predict alike, so nothing else of the past can matter. The start is None,
    since a value may not be empty.
    """

    start = None

    def __init__(self, counts: NgramCounts, delta: float, outcomes: int, paradigm: int) -> None:
        self._counts, self._delta, self._outcomes = counts, delta, outcomes
        self._paradigm = paradigm
        self._states = {h[:size] for h in counts.histories for size in range(counts.order)}
        self.letters = frozenset("".join(counts.ngrams)) - {START, END}

    def step(self, state: str | None, letter: str) -> tuple[str, float]:
        history = START * (self._counts.order - 1) if state is None else state
        following = history + letter
        while following not in self._states:
            following = following[1:]
        return following, self._cost(history, letter)

    def exit(self, state: str | None) -> Exit:
        return Exit({} if state is None else {self._paradigm: self._cost(state, END)})

    def _cost(self, history: str, letter: str) -> float:
        seen, total = self._counts.ngrams.get(history + letter, 0), self._counts.histories[history]
        return cost_of((seen + self._delta) / (total + self._delta * self._outcomes))
