"""Expectation maximization for any grammar whose parser makes forests (Saers and Wu 2011)."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fstgrammar._native.parsing import Weights
from fstgrammar.errors import FstGrammarError, InputError, check_count
from fstgrammar.forest.forest import Floats, Forest, as_weights, costs_of
from fstgrammar.threads import thread_count

X = TypeVar("X")

# Fixed, so that counts are added in the same order on any number of cores.
_CHUNKS = 64


class Corpus(Generic[X]):
    """Examples, and how to parse one under the weights of the rules.

    Args:
        counts: how often each example occurs.
        keep_bytes: forests are kept for later iterations until they fill this. Give 0 if a forest
            depends on the weights, as it does with a beam; the cost may then rise.
        threads: by default, one for each core. They help where `parse` runs in a kernel.
    """

    def __init__(
        self,
        examples: Sequence[X],
        parse: Callable[[X, Weights], Forest],
        counts: ArrayLike | None = None,
        *,
        keep_bytes: int = 2 << 30,
        threads: int | None = None,
    ) -> None:
        self.examples, self._parse = examples, parse
        self.counts = np.ones(len(examples)) if counts is None else np.asarray(counts, np.float64)
        self._room, self._threads = keep_bytes, thread_count(threads or 0)
        self._kept: dict[int, Forest] = {}

    def expect(self, weights: Weights, *, count: bool = True) -> tuple[Floats, Floats]:
        """The E-step. Return the cost of each example, and the expected count of each rule.

        An error has its example's number, from 1, as its `line`.
        """
        costs, size = np.empty(len(self.examples)), len(weights.costs)

        def work(chunk: int) -> Floats:
            counts = np.zeros(size)
            for n in range(chunk, len(costs), _CHUNKS):
                try:
                    sums = self.forest(n, weights).sums()
                except FstGrammarError as error:
                    error.line = error.line or n + 1
                    raise
                costs[n] = sums.cost
                if count:
                    sums.add_counts(counts, self.counts[n])
            return counts

        pool = ThreadPoolExecutor(self._threads)
        try:
            return costs, sum(pool.map(work, range(min(_CHUNKS, len(costs)))), np.zeros(size))
        finally:
            pool.shutdown(cancel_futures=True)

    def forest(self, n: int, weights: Weights) -> Forest:
        """Return the forest of example n, which is parsed only if it was not kept."""
        if n in self._kept:
            return Forest(self._kept[n].graph, weights, self._kept[n].name_of)
        forest = self._parse(self.examples[n], weights).reweighted(weights)
        size = 1000 + 4 * len(forest.graph.tails) + 4 * len(forest.graph.first_tails)
        if (size := size + 20 * len(forest)) <= self._room:
            self._room -= size
            self._kept[n] = forest
        return forest


class Iteration(NamedTuple):
    """The costs of the data under the probabilities after `number` iterations of a `run`.

    `cost` includes that of any fixed counts, and leaves out the `unparsed` examples.
    """

    run: int
    number: int
    cost: float
    unparsed: int
    held_out_cost: float | None


@dataclass(frozen=True)
class Trained:
    """The probabilities of the best run, and its iterations up to the one that gave them."""

    probabilities: Floats
    history: list[Iteration]


def normalized(counts: ArrayLike, groups: ArrayLike, otherwise: ArrayLike = 0.0) -> Floats:
    """The M-step. Return each count's share of its group, or `otherwise` where a group has none."""
    values, numbers = np.asarray(counts, np.float64), np.asarray(groups, np.intp)
    totals = np.bincount(numbers, values)[numbers]
    return np.where(totals > 0, values / np.where(totals > 0, totals, 1), otherwise)


def train(
    corpus: Corpus[X],
    probabilities: ArrayLike,
    groups: ArrayLike,
    *,
    iterations: int = 20,
    fixed_counts: ArrayLike = 0.0,
    held_out: Corpus[X] | None = None,
    restarts: int = 0,
    seed: int = 0,
    tolerance: float = 0.0,
    report: Callable[[Iteration], None] = lambda _: None,
) -> Trained:
    """Return the probabilities of rules that EM reaches. The cost never rises on the way.

    Args:
        probabilities: where to begin. They are first made to sum to 1 in each group.
        groups: for each rule, the number of its left side.
        fixed_counts: added in each M-step, as from a treebank (Jobst 2013, section 6.2) or a prior.
        held_out: a run stops before the first iteration that makes these examples less likely.
        restarts: further runs, from random probabilities. The one that does best on the held-out
            examples, or else on the corpus, is returned.
        tolerance: a run stops once the cost falls by less than this share.

    Raises:
        InputError: no example has a derivation.
    """
    check_count("iterations", iterations, 0)
    check_count("restarts", restarts, 0)
    numbers, first = np.asarray(groups, np.intp), normalized(probabilities, groups)
    fixed = np.broadcast_to(np.asarray(fixed_counts, np.float64), first.shape)
    random, runs = np.random.default_rng(seed % 2**64), []
    for run in range(restarts + 1):
        start = normalized(first * random.exponential(size=len(first)), numbers) if run else first
        history: list[Iteration] = []
        best, best_held = start, np.zeros(0)
        for number, state in enumerate(_states(corpus, start, numbers, fixed, iterations)):
            current, weights, cost, unparsed = state
            held = held_out.expect(weights, count=False)[0] * held_out.counts if held_out else None
            held_cost = None if held is None else float(held[held < math.inf].sum())
            report(iteration := Iteration(run, number, cost, unparsed, held_cost))
            if held is not None and history and _is_worse(held, best_held):
                break
            history.append(iteration)
            best, best_held = current, np.zeros(0) if held is None else held
            if number and tolerance and history[-2].cost - cost < tolerance * abs(cost):
                break
        score = (np.isinf(best_held).sum(), history[-1].held_out_cost or 0, history[-1].cost)
        runs.append((score, Trained(best, history)))
    return min(runs, key=lambda pair: pair[0])[1]


def _states(
    corpus: Corpus[X], current: Floats, groups: NDArray[np.intp], fixed: Floats, iterations: int
) -> Iterator[tuple[Floats, Weights, float, int]]:
    """Yield probabilities, their weights, their cost and the number of unparsed examples."""
    is_possible = current > 0
    fixed = fixed * is_possible
    for number in range(iterations + 1):
        weights = as_weights(costs_of(current))
        costs, counts = corpus.expect(weights, count=number < iterations)
        if not (is_parsed := costs < math.inf).any():
            raise InputError("the grammar derives none of the examples, so it cannot be trained")
        cost = (
            costs[is_parsed] @ corpus.counts[is_parsed]
            + weights.costs[fixed > 0] @ fixed[fixed > 0]
        )
        yield current, weights, float(cost), int((~is_parsed).sum())
        current = normalized(counts + fixed, groups, current)


def _is_worse(costs: Floats, before: Floats) -> bool:
    """An example that needs a rule which the corpus never uses says nothing of when to stop."""
    both = (costs < math.inf) & (before < math.inf)
    return bool(costs[both].sum() > before[both].sum())
