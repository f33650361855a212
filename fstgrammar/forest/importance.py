"""Expectations under scores that no forest can sum (Teichmann, Wansing and Koller 2016)."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from itertools import pairwise
from random import Random
from typing import Any, NamedTuple

import numpy as np

from fstgrammar.errors import InputError, check_count
from fstgrammar.forest.forest import Derivation, Floats, Forest
from fstgrammar.forest.proposals import Draw, Proposal, Rules


class Node(NamedTuple):
    """A tree of a `LazyAutomaton`."""

    label: Hashable
    children: tuple[Node, ...]


class LazyAutomaton(NamedTuple):
    """A tree automaton. `rules(state)` gives pairs of a label and the states of its children.

    Unless it `is_unambiguous`, that is checked wherever two rules have one label and one length.
    """

    start: Hashable
    rules: Rules
    is_unambiguous: bool = False


@dataclass(frozen=True)
class Estimate:
    """What some samples show.

    Attributes:
        mean: the self-normalized estimate of the quantity: a number, or an array of them.
        cost: that of all trees together, which is minus the logarithm of the normalizer.
        effective_size: about how many samples from the target itself they are worth.
        rounds: the same for each round alone.
    """

    mean: Any
    cost: float
    effective_size: float
    rounds: tuple[Estimate, ...] = ()


def estimate(
    trees: Forest | LazyAutomaton,
    cost: Callable[[Any], float],
    quantity: Callable[[Any], Any] = lambda _: 1.0,
    *,
    rounds: int = 40,
    samples: int = 500,
    seed: int = 0,
    rate: float = 0.5,
    regularization: float = 10_000.0,
) -> Estimate:
    """Estimate the mean of a quantity over trees that are weighted by `exp(-cost(tree))`.

    Both functions get a forest's `Derivation`s, or an automaton's `Node`s. The proposal begins as
    the forest's own distribution, or with even odds, and adapts after each round. Round n counts
    n squared times in the result, since later proposals are better.

    Args:
        rate: AdaGrad's.
        regularization: the paper's lambda, there 100. A larger one lets the proposal move further.

    Raises:
        InputError: the trees are cyclic or ambiguous, or no sample had a finite cost.
    """
    check_count("rounds", rounds, 1)
    check_count("samples", samples, 1)
    if not (0 <= rate < math.inf and regularization > 0):
        raise InputError("the rate must be 0 or more, and the regularization more than 0")
    shown: Callable[[Draw], Any]
    if isinstance(trees, Forest):
        automaton, centre, shown = _of_forest(trees)
    else:
        automaton, centre, shown = trees, None, _node
    proposal = Proposal(automaton.rules, centre, rate, regularization, automaton.is_unambiguous)
    random, found = Random(seed), []
    for _ in range(rounds):
        draws = [proposal.draw(automaton.start, random) for _ in range(samples)]
        proposal.refuse_cycles()
        drawn = list(map(shown, draws))
        logs = np.array([draw.cost - cost(tree) for draw, tree in zip(draws, drawn, strict=True)])
        if not (logs < math.inf).all():
            raise InputError("a tree's cost must be a number or infinity")
        if (total := np.logaddexp.reduce(logs)) == -math.inf:
            found.append(Estimate(math.nan, math.inf, 0.0))
            continue
        shares = np.exp(logs - total)
        mean = sum(
            s * np.asarray(quantity(tree)) for s, tree in zip(shares, drawn, strict=True) if s
        )
        found.append(Estimate(mean, math.log(samples) - float(total), 1 / float(shares @ shares)))
        proposal.adapt(draws, shares.tolist())
    return _pooled(found)


def _pooled(rounds: list[Estimate]) -> Estimate:
    times = np.arange(1, len(rounds) + 1) ** 2.0
    logs = np.log(times / times.sum()) - [one.cost for one in rounds]
    if (total := np.logaddexp.reduce(logs)) == -math.inf:
        raise InputError("every sample had an infinite cost; draw more, or from fewer trees")
    pairs = [(s, one) for s, one in zip(np.exp(logs - total), rounds, strict=True) if s]
    size = 1 / sum(share**2 / one.effective_size for share, one in pairs)
    return Estimate(
        sum(s * one.mean for s, one in pairs), -float(total), float(size), tuple(rounds)
    )


def _node(draw: Draw) -> Node:
    made: list[Node] = []
    for choices, number in reversed(draw.steps):
        label, children = choices.rules[number]
        made.append(Node(label, tuple([made.pop() for _ in children])))
    return made[0]


def _of_forest(
    forest: Forest,
) -> tuple[LazyAutomaton, Callable[[int], Floats], Callable[[Draw], Derivation]]:
    """Items are states, and so are axioms. Each edge of some weight is a rule."""
    graph, axioms = forest.graph, forest.costs
    for begin, end in graph.loops:
        raise InputError(
            f"the proposal is cyclic: the forest loops through {forest.describe(range(begin, end))}"
        )
    costs = np.concatenate([forest.sums().costs(), axioms[::-1]])
    if not forest or costs[len(forest) - 1] == math.inf:
        raise InputError("the forest has no derivation to sample")

    def edges(item: int) -> list[list[int]]:
        bounds = graph.first_tails[graph.first_edges[item] : graph.first_edges[item + 1] + 1]
        some = (graph.tails[i:j].tolist() for i, j in pairwise(bounds))
        return [tails for tails in some if costs[tails].sum() < math.inf]

    def rules(state: int) -> list[tuple[int | None, list[int]]]:
        return [(~state, [])] if state < 0 else [(None, tails) for tails in edges(state)]

    def centre(state: int) -> Floats:
        return -np.array([costs[tails].sum() for _, tails in rules(state)])

    def shown(draw: Draw) -> Derivation:
        used: list[Any] = [k for choices, n in draw.steps if (k := choices.rules[n][0]) is not None]
        return Derivation(float(axioms[used].sum()), tuple(used))

    return LazyAutomaton(len(forest) - 1, rules, is_unambiguous=True), centre, shown
