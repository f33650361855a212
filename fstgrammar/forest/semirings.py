"""The usual semirings. Each has its operations, and a kernel that spares a forest most of them."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fstgrammar.errors import DivergenceError, InputError, check_count
from fstgrammar.forest.forest import Derivation, Floats, Forest, costs_of
from fstgrammar.forest.semiring import Semiring, T


@dataclass(frozen=True, eq=False, kw_only=True)
class _WithTotal(Semiring[T]):
    goal_value: Callable[[Forest], T]

    def total(self, forest: Forest) -> T:
        return self.goal_value(forest)


@dataclass(frozen=True, eq=False, kw_only=True)
class _Numeric(Semiring[float]):
    """Its values are costs or probabilities, and in both cases the kernel works on costs."""

    is_sum: bool

    def total(self, forest: Forest) -> float:
        return self._shown(self._costs(forest)[-1:])[0]

    def inside(self, forest: Forest) -> list[float]:
        return self._shown(self._costs(forest))

    def solve(self, forest: Forest, axioms: Sequence[float]) -> list[float]:
        costs = np.array(axioms) if self.one == 0 else costs_of(axioms)
        return self.inside(forest.reweighted(costs))

    def _costs(self, forest: Forest) -> Floats:
        return (forest.sums() if self.is_sum else forest.ranking()).costs()

    def _shown(self, costs: Floats) -> list[float]:
        with np.errstate(over="ignore"):
            return list((costs if self.one == 0 else np.exp(-costs)).tolist())


def _log_plus(a: float, b: float) -> float:
    return min(a, b) - (math.log1p(math.exp(-abs(a - b))) if max(a, b) < math.inf else 0)


def _log_star(cost: float) -> float:
    if cost <= 1e-13:
        raise DivergenceError((), "the forest's loops")
    return math.log(-math.expm1(-cost))


def _cost(_: int, cost: float) -> float:
    return cost


def _probability(_: int, cost: float) -> float:
    return math.exp(-cost)


LOG: Semiring[float] = _Numeric(math.inf, 0.0, _log_plus, operator.add, _cost, is_sum=True)
"""The cost of all derivations together. Unlike `INSIDE`, its result never underflows."""
INSIDE: Semiring[float] = _Numeric(0.0, 1.0, operator.add, operator.mul, _probability, is_sum=True)
"""Their probability."""
TROPICAL: Semiring[float] = _Numeric(math.inf, 0.0, min, operator.add, _cost, is_sum=False)
"""The cost of the best derivation."""
VITERBI: Semiring[float] = _Numeric(0.0, 1.0, max, operator.mul, _probability, is_sum=False)
"""Its probability."""

BOOLEAN: Semiring[bool] = _WithTotal(
    False, True, operator.or_, operator.and_, lambda *_: True, lambda _: True, goal_value=bool
)
"""Whether there is a derivation."""


def _count(forest: Forest) -> float:
    if (digits := forest.graph.count()) is None:
        return math.inf
    return int.from_bytes(np.array(digits, "<u4").tobytes(), "little")


COUNTING: Semiring[float] = _WithTotal(
    0,
    1,
    lambda a, b: math.inf if math.inf in (a, b) else a + b,
    lambda a, b: a and b and (math.inf if math.inf in (a, b) else a * b),
    lambda *_: 1,
    lambda a: math.inf if a else 1,
    goal_value=_count,
)
"""The number of derivations: an exact `int`, or `math.inf`."""


def _order(derivation: Derivation) -> tuple[float, int, tuple[int, ...]]:
    """Of equal costs the shorter is first, so that a loop which costs nothing is left out."""
    return round(derivation.cost, 10), len(derivation.axioms), derivation.axioms


def _joined(a: Derivation, b: Derivation) -> Derivation:
    cost = a.cost + b.cost
    return Derivation(cost, a.axioms + b.axioms if cost < math.inf else ())


_NONE = Derivation(math.inf, ())

BEST_DERIVATION: Semiring[Derivation] = _WithTotal(
    _NONE,
    Derivation(0.0, ()),
    lambda a, b: min(a, b, key=_order),
    _joined,
    lambda axiom, cost: Derivation(cost, (axiom,)),
    goal_value=lambda forest: next(forest.derivations(), _NONE),
)
"""The cheapest derivation. Where there is none, its cost is infinite."""


def nbest(n: int) -> Semiring[tuple[Derivation, ...]]:
    """Return the semiring of the n cheapest derivations. `Forest.derivations` needs no n."""
    check_count("n", n, 1)

    def top(found: Sequence[Derivation]) -> tuple[Derivation, ...]:
        return tuple(sorted((d for d in found if d.cost < math.inf), key=_order)[:n])

    return _WithTotal(
        (),
        (Derivation(0.0, ()),),
        lambda a, b: top(a + b),
        lambda a, b: top([_joined(x, y) for i, x in enumerate(a, 1) for y in b[: n // i]]),
        lambda axiom, cost: top([Derivation(cost, (axiom,))]),
        goal_value=lambda forest: tuple(islice(forest.derivations(), n)),
    )


class Expectation(NamedTuple):
    """The cost of some derivations together, and the mean of a quantity over them."""

    cost: float
    mean: float


def expectation(quantities: ArrayLike) -> Semiring[Expectation]:
    """Return the semiring for the mean of a sum over a derivation's axioms.

    `quantities` has a number for each rule, and may go on with the constants. It is Eisner's
    semiring with the second part divided by the first, so that neither underflows.
    """
    numbers = np.asarray(quantities, dtype=np.float64)

    def plus(a: Expectation, b: Expectation) -> Expectation:
        if (cost := _log_plus(a.cost, b.cost)) == math.inf:
            return a
        return Expectation(cost, sum(math.exp(cost - x.cost) * x.mean for x in (a, b)))

    def times(a: Expectation, b: Expectation) -> Expectation:
        cost = a.cost + b.cost
        return Expectation(cost, a.mean + b.mean if cost < math.inf else 0.0)

    def total(forest: Forest) -> Expectation:
        counts, sums = np.zeros(len(forest.costs)), forest.sums()
        if not forest.graph.rule_count <= len(numbers) <= len(counts):
            raise InputError(f"give a quantity for each of the {forest.graph.rule_count} rules")
        sums.add_counts(counts, 1.0)
        return Expectation(sums.cost, float(counts[: len(numbers)] @ numbers))

    return _WithTotal(
        Expectation(math.inf, 0.0),
        Expectation(0.0, 0.0),
        plus,
        times,
        lambda k, cost: Expectation(cost, float(numbers[k]) if k < len(numbers) else 0.0),
        lambda a: Expectation(_log_star(a.cost), a.mean / math.expm1(min(a.cost, 700))),
        goal_value=total,
    )


class _Forests(Semiring[Forest]):
    """A forest is already the packed set of its derivations, loops and all."""

    def total(self, forest: Forest) -> Forest:
        return forest

    def inside(self, forest: Forest) -> list[Forest]:
        return [forest.rooted(item) for item in range(len(forest))]

    def reverse(self, forest: Forest) -> tuple[list[Forest], list[Forest]]:
        raise InputError("derivation forests have no reverse values, since their order matters")


def _combined(a: Forest, b: Forest, edges: Sequence[Sequence[int]]) -> Forest:
    """Return two forests under a new goal. In its edges, 0 is one's goal and 1 the other's."""
    goal = len(a) + len(b)
    goals = [len(a) - 1 if a else goal + 1, goal - 1 if b else goal + 1]
    costs = np.full(max(len(a.costs), len(b.costs)), math.inf)
    heads, sizes, tails = [], [], []
    for forest, shift in ((a, 0), (b, len(a))):
        own = forest.graph.tails
        costs[~own[own < 0]] = forest.costs[~own[own < 0]]
        heads.append(forest.heads() + shift)
        sizes.append(np.diff(forest.graph.first_tails))
        tails.append(np.where(own < 0, own, own + shift))
    offsets = np.cumsum(np.concatenate([[0], *sizes, list(map(len, edges))]))
    added = [goals[i] for edge in edges for i in edge]
    all_heads = np.concatenate([*heads, [goal] * len(edges)])
    return Forest.from_arrays(all_heads, offsets, np.concatenate([*tails, added]), goal, costs)


DERIVATION_FOREST: Semiring[Forest] = _Forests(
    Forest.from_edges([], 0, []),
    Forest.from_edges([(0,)], 0, []),
    lambda a, b: _combined(a, b, [[0], [1]]),
    lambda a, b: _combined(a, b, [[0, 1]]),
    lambda k, cost: Forest.from_arrays([0], [0, 1], [~k], 0, np.full(k + 1, cost)),
)
"""All derivations, as a `Forest`."""
