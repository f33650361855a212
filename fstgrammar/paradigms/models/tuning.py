"""The grid search of Forsberg and Hulden (2016), section 6.

The derivations of the development forms do not depend on the settings. They are listed once, and
each point of the grid only scores them, so no machine is compiled.
"""

from __future__ import annotations

import random
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fstgrammar.errors import InputError, LimitError
from fstgrammar.paradigms.models.add_delta import NgramCounts, count_outcomes, ngrams, prior_costs
from fstgrammar.paradigms.models.derivations import PatternIndex
from fstgrammar.paradigms.models.model import Settings
from fstgrammar.paradigms.paradigm import Paradigm, fill
from fstgrammar.paradigms.tables.table import Table

GRID: dict[str, tuple[Any, ...]] = {
    "order": (1, 2, 3, 4, 5),
    "delta": (0.01, 0.03, 0.1, 0.3, 1.0, 3.0),
    "prior_weight": (1.0, 0.0, 0.5, 2.0, 3.0),
}
MAX_DERIVATIONS = 400_000
"""Forms are drawn at random, with a fixed seed, until they have this many."""


def grid_search(
    paradigms: Sequence[Paradigm], dev: Sequence[Table], fixed: Mapping[str, Any]
) -> Settings:
    """Return the settings with the best lemma accuracy, the earliest of `GRID` among equals."""
    grid = GRID | {name: (value,) for name, value in fixed.items()}
    sample = _Sample(paradigms, dev)
    priors = np.array(prior_costs(paradigms))[sample.paradigms]
    outcomes = count_outcomes(paradigms)
    scores = {}
    for order in grid["order"]:
        seen, totals, owners = sample.counts(order)
        for delta, weight in product(grid["delta"], grid["prior_weight"]):
            if weight == grid["prior_weight"][0]:
                costs = np.log((totals + delta * outcomes) / (seen + delta))
                spelling = sample.sum_values(np.bincount(owners, costs))
            scores[Settings("paper", order, delta, weight)] = sample.right(
                spelling + weight * priors
            )
    return max(scores, key=scores.__getitem__)


class _Sample:
    """The derivations of some forms, those of one form together."""

    def __init__(self, paradigms: Sequence[Paradigm], dev: Sequence[Table]) -> None:
        lemmas: dict[str, set[str]] = {}
        for table in dev:
            for form, _ in table.forms:
                lemmas.setdefault(form, set()).add(table.lemma)
        forms = sorted(lemmas)
        random.Random(0).shuffle(forms)
        index = PatternIndex.of_forms(paradigms)
        self._paradigms = paradigms
        self._values: dict[tuple[int, int, str], int] = {}
        starts, uses, numbers, correct = (
            list[int](),
            list[tuple[int, int]](),
            list[int](),
            list[bool](),
        )
        for form in forms:
            found = []
            with suppress(LimitError):
                found = index.matches(form)
            starts += [len(numbers)] * bool(found)
            for number, _, values in found:
                for place, value in enumerate(values):
                    key = self._values.setdefault((number, place, value), len(self._values))
                    uses.append((len(numbers), key))
                numbers.append(number)
                correct.append(fill(paradigms[number].lemma, values) in lemmas[form])
            if len(numbers) > MAX_DERIVATIONS:
                break
        if not uses:
            raise InputError("no form of the development tables fits a paradigm with variables")
        self.paradigms = np.array(numbers)
        self._starts, self._correct, self._uses = (
            np.array(starts),
            np.array(correct),
            np.array(uses),
        )

    def counts(self, order: int) -> tuple[NDArray[Any], ...]:
        """Return each n-gram's count in training, that of its history, and the value it is in."""
        models = {
            (number, place): NgramCounts([word[place] for word in paradigm.words], order)
            for number, paradigm in enumerate(self._paradigms)
            for place in range(paradigm.arity)
        }
        grams = {v: [(g, g[:-1]) for g in ngrams(v, order)] for v in {v for *_, v in self._values}}
        seen, totals, sizes = list[int](), list[int](), list[int]()
        for number, place, value in self._values:
            model = models[number, place]
            seen += [model.ngrams.get(gram, 0) for gram, _ in grams[value]]
            totals += [model.histories.get(history, 0) for _, history in grams[value]]
            sizes.append(len(value) + 1)
        return np.array(seen), np.array(totals), np.repeat(np.arange(len(sizes)), sizes)

    def sum_values(self, costs: NDArray[Any]) -> NDArray[Any]:
        """Return each derivation's cost, from that of each value."""
        return np.bincount(self._uses[:, 0], costs[self._uses[:, 1]], len(self.paradigms))

    def right(self, costs: NDArray[Any]) -> float:
        """Return how many forms get a right lemma. Derivations that tie share their form."""
        sizes = np.diff(self._starts, append=len(costs))
        is_best = costs <= np.repeat(np.minimum.reduceat(costs, self._starts), sizes) + 1e-9
        hits = np.add.reduceat(is_best & self._correct, self._starts, dtype=float)
        return float((hits / np.add.reduceat(is_best, self._starts, dtype=float)).sum())
