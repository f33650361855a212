"""The distribution after one history."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache

import numpy as np

from fstgrammar.errors import FormatError
from fstgrammar.ngram.arrays import Column, Ids

UNKNOWN_COST = 100 * math.log(10)
"""That of an unknown word in a model that gives it no probability, as in KenLM."""

_TRIES = 30
_LEAST_COST = -680  # The chances of all words can still be added up.


def _chances(costs: Column) -> Column:
    if not (costs >= _LEAST_COST).all():
        raise FormatError("the model is damaged: a probability is far above 1, or is no number")
    return np.exp(-costs)


class Following:
    """The words that a history has n-grams for, in rising order, and its back-off cost."""

    def __init__(self, words: Ids, costs: Column, backoff: float) -> None:
        self.words, self.costs, self.backoff = words, costs, backoff

    @cached_property
    def sums(self) -> Column:
        """The chances of its words, added up from 0."""
        return np.cumsum(_chances(np.append(np.inf, self.costs.astype(float))))

    def cost(self, word: int) -> float | None:
        """Return the cost of a word, if it is one of these."""
        at = self.words.searchsorted(np.int32(word))
        return float(self.costs[at]) if at < len(self.words) and self.words[at] == word else None


class Followers:
    """Looks up histories, and remembers the latest."""

    def __init__(self, find: Callable[[Sequence[int]], Following | None], order: int) -> None:
        self._order, self._state = order, lru_cache(maxsize=1 << 15)(find)

    def shortest(self, history: Sequence[int]) -> tuple[int, ...]:
        """Return as much of a history as the model can tell from others."""
        recent = tuple(history[max(len(history) - self._order + 1, 0) :])
        while not self._state(recent):
            recent = recent[1:]
        return recent

    def cost(self, history: Sequence[int], word: int) -> float:
        """Return the cost of one token."""
        total = 0.0
        for state in reversed(self._states(history)):
            if (cost := state.cost(word)) is not None and cost < math.inf:
                return total + cost
            total += state.backoff
        return total + UNKNOWN_COST

    def all_costs(self, history: Sequence[int]) -> Column:
        """Return the cost of every token."""
        first, *longer = self._states(history)
        costs = first.costs.astype(float)
        for state in longer:
            costs += state.backoff
            costs[state.words] = state.costs
        return costs

    def draw(self, history: Sequence[int], rng: random.Random) -> int:
        """Return a random token. One that a longer history has is not taken by backing off."""
        states, tries = self._states(history), iter(range(_TRIES))

        def draw_at(depth: int) -> int:
            state = states[depth]
            point = rng.random() * (1 if depth else state.sums[-1])
            if point < state.sums[-1]:
                return int(state.words[state.sums.searchsorted(point, "right") - 1])
            for _ in tries:
                if state.cost(word := draw_at(depth - 1)) is None:
                    return word
            # What is left is rare, so it is drawn directly.
            chances = _chances(self.all_costs(history[len(history) - depth :]))
            chances[state.words] = 0
            sums = np.cumsum(chances)
            if sums[-1] == 0:
                return int(state.words[state.costs.argmin()])
            return int(sums.searchsorted(rng.random() * sums[-1], "right"))

        return draw_at(len(states) - 1)

    def _states(self, history: Sequence[int]) -> list[Following]:
        """Return the state of each suffix of a history, from the empty one on."""
        recent, states = tuple(history[max(len(history) - self._order + 1, 0) :]), []
        for start in range(len(recent), -1, -1):
            if (state := self._state(recent[start:])) is None:
                break
            states.append(state)
        return states
