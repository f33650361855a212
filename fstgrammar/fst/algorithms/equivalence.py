"""Equivalence of weighted relations.

No algorithm decides it for all machines, so several are tried in turn, cheapest first. Each either
proves equivalence or suggests pairs of strings, and a pair counts only once its cost has been
worked out in both machines.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real

import numpy as np

from fstgrammar._native import algorithms as kernels
from fstgrammar._native.algorithms import Budget, Letter, NoisyGraph
from fstgrammar.errors import DivergenceError, InputError, LimitError, NegativeCycleError
from fstgrammar.fst.algorithms.budgets import budget_for, state_limit
from fstgrammar.fst.algorithms.epsilon_removal import without_epsilons
from fstgrammar.fst.algorithms.linear_equivalence import Pair, compare_linearly
from fstgrammar.fst.algorithms.operands import (
    accepting_part,
    check_same_symbols,
    in_one_semiring,
    is_acceptor,
)
from fstgrammar.fst.algorithms.optimization import optimized
from fstgrammar.fst.bridge import FstLike
from fstgrammar.fst.labels import alphabets
from fstgrammar.fst.machine import Machine

TOLERANCE = 1e-6

_PROOF = None
_Evidence = Iterator[Pair | None]
_NO_ANSWER = (LimitError, NegativeCycleError, DivergenceError)
_RANDOM_WALKS = 1000
_LAGS = (0, 0.25, 1, 4, 16)  # In multiples of the largest weight.
_DELAYS = (2, 8, 32)  # In labels.
_SLIGHT = 1e-4


@dataclass(frozen=True)
class Difference:
    """A pair of strings, and its cost in each of two machines: infinity where it has no path."""

    input: str
    output: str
    costs: tuple[float, float]
    input_labels: tuple[int, ...]
    output_labels: tuple[int, ...]


def equivalent(
    a: FstLike | Machine,
    b: FstLike | Machine,
    *,
    tolerance: float = TOLERANCE,
    max_states: int | None = None,
) -> bool:
    """Return whether two machines give each pair of strings the same cost, however they align it.

    False means that a pair was found whose costs differ by more than `tolerance` and the rounding
    of its weights. True is a proof, which allows that much for each arc of a path.

    Args:
        max_states: the budget of each construction that is tried, as in `determinize`.

    Raises:
        LimitError: neither a proof nor a difference was found.
        InputError: the semirings or the symbol tables differ.
        NegativeCycleError, DivergenceError: epsilon cycles have no sum, so some pairs have no cost,
            and the machines do not have the same paths.
    """
    return find_difference(a, b, tolerance=tolerance, max_states=max_states) is None


def find_difference(
    a: FstLike | Machine,
    b: FstLike | Machine,
    *,
    tolerance: float = TOLERANCE,
    max_states: int | None = None,
) -> Difference | None:
    """Return a pair of strings on which two machines differ, or None if they are `equivalent`.

    Between acceptors it is a shortest one, unless the search for that passes its budget.
    """
    if not isinstance(tolerance, Real) or not 0 <= tolerance < math.inf:
        raise InputError(f"the tolerance must be a finite number of 0 or more, not {tolerance!r}")
    one, other = in_one_semiring((a, b))
    check_same_symbols(one.input_symbols, other.input_symbols, "the inputs of the machines")
    check_same_symbols(one.output_symbols, other.output_symbols, "the outputs of the machines")
    first, second = accepting_part(one), accepting_part(other)
    search = _Search(float(tolerance), state_limit(max_states, first, second))
    if kernels.have_same_paths(first, second, search.tolerance):
        return None
    try:
        graphs = without_epsilons(first, max_states), without_epsilons(second, max_states)
    except _NO_ANSWER:
        if search.optimize_alike(first, second):
            return None
        raise
    for pair in search.as_relations(*graphs):
        if pair is _PROOF:
            return None
        if costs := search.differing_costs(*graphs, pair):
            slight = abs(costs[0] - costs[1]) < _SLIGHT * (1 + len(pair[0]) + len(pair[1]))
            if slight and search.one_is_a_reduction(*graphs):
                return None
            sides = alphabets([one, other])[costs[0] == math.inf]
            texts = (side.spell(labels) for side, labels in zip(sides, pair, strict=True))
            return Difference(next(texts), next(texts), costs, tuple(pair[0]), tuple(pair[1]))
    raise LimitError(
        "cannot decide whether the machines are equivalent: no pair of strings was found on which "
        f"they differ, and no proof within {search.states:,} states. No method decides this for "
        "all ambiguous machines; raise max_states, or compare them on a finite set of inputs by "
        "composing it with both"
    )


@dataclass(frozen=True)
class _Search:
    """The methods. Their graphs have no arc that neither reads nor writes, unless they say so."""

    tolerance: float
    states: int

    def differing_costs(
        self, first: NoisyGraph, second: NoisyGraph, pair: Pair
    ) -> tuple[float, float] | None:
        with suppress(LimitError):
            budget = budget_for(self.states, first, second)
            return kernels.differing_costs(first, second, pair, self.tolerance, budget)
        return None

    def as_relations(self, first: NoisyGraph, second: NoisyGraph) -> _Evidence:
        if min(first.start, second.start) < 0:
            yield kernels.shortest_pair(first if second.start < 0 else second)
            return
        yield from self.as_acceptors(first, second)
        if is_acceptor(first) and is_acceptor(second):
            return
        yield from self.as_functions(first, second)
        inverses = (graph.with_sides(True, True) for graph in (first, second))
        for pair in self.as_functions(*inverses):
            yield pair and (pair[1], pair[0])
        with suppress(LimitError):
            budget = budget_for(self.states, first, second)
            aligned = (without_epsilons(kernels.synchronize(g, budget)) for g in (first, second))
            yield from self.as_acceptors(*aligned)
        for delay in () if first.log else _DELAYS:
            yield from self.by_dominance(first, second, delay)

    def as_acceptors(self, first: NoisyGraph, second: NoisyGraph) -> _Evidence:
        """Compare strings of label pairs. A proof holds for the relations, a suspect may not."""
        if kernels.have_same_paths(first, second, self.tolerance):
            yield _PROOF
        states = min(self.states, 2_000 + first.num_states + second.num_states)
        quick = Budget(states, 100_000 + 4 * (first.num_arcs + second.num_arcs))
        found = self.in_step(first, second, Letter.PAIR, quick)
        yield from found
        for graph, other in ((first, second), (second, first)):
            if pair := kernels.sampled_difference(
                graph, other, self.tolerance, _RANDOM_WALKS, quick
            ):
                yield pair
        if found:
            return  # The alignments differ, so no proof can come from here.
        if self.optimize_alike(first, second):
            yield _PROOF
        if first.log:
            verdict = compare_linearly(first, second, self.tolerance)
            yield from [_PROOF] if verdict.proved else verdict.suspects
        else:
            yield from self.by_dominance(first, second, delay=0)
        budget = budget_for(self.states, first, second)
        yield from self.in_step(first, second, Letter.PAIR_AND_WEIGHT, budget)
        pushed = kernels.push_by_suffixes(first), kernels.push_by_suffixes(second)
        yield from self.in_step(*pushed, Letter.PAIR_AND_WEIGHT, budget)
        yield from self.in_step(first, second, Letter.PAIR, budget)

    def as_functions(self, first: NoisyGraph, second: NoisyGraph) -> _Evidence:
        """If the machines never disagree on an output, it remains to compare their inputs."""
        with suppress(*_NO_ANSWER):
            budget = budget_for(self.states, first, second)
            if conflicts := kernels.conflicting_outputs(first, second, budget):
                yield from conflicts
                return
            domains = (without_epsilons(g.with_sides(False, True)) for g in (first, second))
            for pair in self.as_acceptors(*domains):
                if pair is _PROOF:
                    yield _PROOF
                else:
                    yield from _pairs_with_input(first, pair[0])
                    yield from _pairs_with_input(second, pair[0])

    def by_dominance(self, first: NoisyGraph, second: NoisyGraph, delay: int) -> _Evidence:
        """Tropical machines are equivalent if neither has a path that the other cannot match."""
        weights = np.concatenate([first.weights, first.finals, second.weights, second.finals])
        heaviest = np.abs(weights[weights < math.inf]).max()
        budget = budget_for(self.states, first, second)
        matched = 0
        for leader, follower in ((first, second), (second, first)):
            with suppress(LimitError):
                for lag in heaviest * np.array(_LAGS):
                    pair = kernels.unmatched_path(
                        leader, follower, lag, delay, self.tolerance, budget
                    )
                    if pair is None:
                        matched += 1
                        break
                    yield pair
        if matched == 2:
            yield _PROOF

    def in_step(
        self, first: NoisyGraph, second: NoisyGraph, letter: Letter, budget: Budget
    ) -> list[Pair | None]:
        with suppress(LimitError):
            return [kernels.first_difference(first, second, letter, self.tolerance, budget)]
        return []

    def optimize_alike(self, first: NoisyGraph, second: NoisyGraph) -> bool:
        """Return whether one optimizes to the other, or both to the same. Epsilons are allowed."""
        one, other = optimized(first), optimized(second)
        pairs = (one, second), (first, other), (one, other)
        return any(kernels.have_same_paths(*pair, self.tolerance) for pair in pairs)

    def one_is_a_reduction(self, first: NoisyGraph, second: NoisyGraph) -> bool:
        """Return whether one is the other as `optimize` or `minimize` leaves it.

        Those merge states that rounding cannot tell apart, which a long enough string may.
        """
        budget = budget_for(self.states, first, second)
        for graph, other in ((first, second), (second, first)):
            # The noise that a form has gathered must not excuse a difference a second time.
            form = kernels.accepting_part(optimized(graph), graph.log)
            if kernels.have_same_paths(form, other, self.tolerance):
                return True
            with suppress(LimitError):
                form = kernels.merge_states(kernels.determinize(graph, Letter.PAIR, budget))
                form = kernels.accepting_part(form, graph.log)
                if self.in_step(form, other, Letter.PAIR, budget) == [_PROOF]:
                    return True
        return False


def _pairs_with_input(graph: NoisyGraph, labels: list[int]) -> Iterator[Pair]:
    """Yield `labels` with one of its outputs, if it has any."""
    written: dict[tuple[int, int], tuple[int, ...]] = {(0, graph.start): ()}
    pending = list(written)
    for read, state in pending:
        if read == len(labels) and graph.finals[state] < math.inf:
            yield labels, [label for label in written[read, state] if label]
            return
        for arc in range(graph.offsets[state], graph.offsets[state + 1]):
            label = int(graph.inputs[arc])
            place = read + (label > 0), int(graph.targets[arc])
            if label in (0, *labels[read : read + 1]) and place not in written:
                written[place] = (*written[read, state], int(graph.outputs[arc]))
                pending.append(place)
