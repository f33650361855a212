"""A packed set of derivations, held as arrays, with its rules as nodes (Saers and Wu 2011)."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count, pairwise
from typing import NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fstgrammar._native.parsing import Best, Hypergraph, Sums, Weights
from fstgrammar.errors import DivergenceError, NegativeCycleError, check_count

T = TypeVar("T")
Floats = NDArray[np.float64]


class Summation(Protocol[T]):
    """What a forest asks of a `Semiring`."""

    @property
    def zero(self) -> T: ...
    def total(self, forest: Forest) -> T: ...
    def inside(self, forest: Forest) -> list[T]: ...
    def reverse(self, forest: Forest) -> tuple[list[T], list[T]]: ...


@dataclass(frozen=True, slots=True)
class Axiom:
    """A tail that has a weight and no derivation: a rule, or after the rules a constant."""

    number: int


class Derivation(NamedTuple):
    """Its cost, and the numbers of its axioms in the order of the tails, depth first."""

    cost: float
    axioms: tuple[int, ...]


def as_weights(costs: ArrayLike | Weights) -> Weights:
    """Return the costs of rules in the form that many forests can share."""
    if isinstance(costs, Weights):
        return costs
    return Weights(np.ascontiguousarray(costs, dtype=np.float64))


def costs_of(probabilities: ArrayLike) -> Floats:
    """Return negative logarithms, with infinity for 0."""
    with np.errstate(divide="ignore"):
        return 0.0 - np.log(np.asarray(probabilities, dtype=np.float64))


@dataclass(frozen=True, eq=False)
class Forest:
    """The items that the goal's derivations use, and the edges that derive them.

    Items are numbered from 0, tails before heads but within a loop, and the goal is last. A forest
    with no derivation has no items, and is false.
    """

    graph: Hypergraph
    weights: Weights
    name_of: Callable[[int], Hashable] = int
    """An item as its parser knows it, from its number in the edges that were given."""

    @classmethod
    def from_arrays(
        cls,
        heads: ArrayLike,
        offsets: ArrayLike,
        tails: ArrayLike,
        goal: int,
        costs: ArrayLike | Weights,
        constants: ArrayLike = (),
    ) -> Forest:
        """Edge e derives `heads[e]` from `tails[offsets[e]:offsets[e + 1]]`, where ~k is axiom k.

        Args:
            costs: those of the rules, which are the first axioms and the ones that are trained.
            constants: the costs of further axioms, such as the arcs of a lattice.
        """
        weights = as_weights(costs)
        graph = Hypergraph(
            np.ascontiguousarray(heads, np.int32),
            np.ascontiguousarray(offsets, np.uint32),
            np.ascontiguousarray(tails, np.int32),
            goal,
            len(weights.costs),
            np.ascontiguousarray(constants, np.float64),
        )
        return cls(graph, weights)

    @classmethod
    def from_edges(
        cls,
        edges: Iterable[Sequence[Hashable]],
        goal: Hashable,
        costs: ArrayLike | Weights,
        constants: ArrayLike = (),
    ) -> Forest:
        """Each edge is a head and then its tails. All that is not an `Axiom` is an item."""
        numbers = {goal: 0}
        heads, offsets, tails = [], [0], []
        for head, *some in edges:
            heads.append(numbers.setdefault(head, len(numbers)))
            tails += [
                ~t.number if isinstance(t, Axiom) else numbers.setdefault(t, len(numbers))
                for t in some
            ]
            offsets.append(len(tails))
        forest = cls.from_arrays(heads, offsets, tails, 0, costs, constants)
        return replace(forest, name_of=list(numbers).__getitem__)

    def __len__(self) -> int:
        return self.graph.size

    def __repr__(self) -> str:
        return f"<Forest of {len(self):,} items and {len(self.graph.first_tails) - 1:,} edges>"

    @property
    def items(self) -> list[Hashable]:
        """The items, in the order of their values."""
        return list(map(self.name_of, self.graph.origins.tolist()))

    @property
    def costs(self) -> Floats:
        """The cost of each axiom."""
        return np.concatenate([self.weights.costs, self.graph.constants.costs])

    def edges(self) -> list[list[list[int]]]:
        """Return the tails of each edge of each item, with ~k for axiom k."""
        tails = self.graph.tails.tolist()
        edges = [tails[i:j] for i, j in pairwise(self.graph.first_tails.tolist())]
        return [edges[i:j] for i, j in pairwise(self.graph.first_edges.tolist())]

    def heads(self) -> NDArray[np.int64]:
        """Return the item that each edge derives."""
        return np.repeat(np.arange(len(self)), np.diff(self.graph.first_edges))

    def reweighted(self, costs: ArrayLike | Weights) -> Forest:
        """Return the same derivations under other costs of the rules."""
        return replace(self, weights=as_weights(costs))

    def rooted(self, item: int) -> Forest:
        """Return the derivations of one item."""
        graph = self.graph
        forest = Forest.from_arrays(
            self.heads(), graph.first_tails, graph.tails, item, self.weights, graph.constants.costs
        )
        return replace(forest, name_of=lambda n: self.name_of(int(graph.origins[n])))

    def value(self, semiring: Summation[T]) -> T:
        """Return the sum over all derivations of the product of their axioms.

        Raises:
            DivergenceError: a loop's probabilities have no finite sum.
            NegativeCycleError: a loop makes derivations ever better.
        """
        return semiring.total(self) if self else semiring.zero

    def inside(self, semiring: Summation[T]) -> list[T]:
        """Return that sum for each item."""
        return semiring.inside(self)

    def reverse(self, semiring: Summation[T]) -> tuple[list[T], list[T]]:
        """Return the reverse (outside) value of each item, and of each axiom.

        It sums the goal's derivations with one use of the item or axiom left out. That is only
        meaningful where the order of a product does not matter.
        """
        return semiring.reverse(self)

    def sums(self) -> Sums:
        """Return the inside pass, from which counts and samples can be had."""
        try:
            return Sums(self.graph, self.weights)
        except DivergenceError as error:
            raise DivergenceError((), self.describe(error.states)) from None

    def ranking(self) -> Best:
        """Return the Viterbi pass, from which any item's derivations can be had in order."""
        try:
            return Best(self.graph, self.weights)
        except DivergenceError as error:
            raise NegativeCycleError((), (), math.nan, where=self.describe(error.states)) from None

    def describe(self, items: Sequence[int]) -> str:
        """Return the first few of some items, for a message."""
        names = [str(self.name_of(int(self.graph.origins[item]))) for item in items[:4]]
        return ", ".join(names) + ", …" * (len(items) > len(names))

    def expected_counts(self) -> Floats:
        """Return how often each axiom is used, on average over derivations by their weights."""
        counts = np.zeros(self.graph.rule_count + len(self.graph.constants.costs))
        self.sums().add_counts(counts, 1.0)
        return counts

    def posteriors(self) -> Floats:
        """Return the same for each item. Outside loops it is the probability that it is used."""
        return self.sums().add_counts(np.zeros(self.graph.rule_count), 1.0)

    def derivations(self) -> Iterator[Derivation]:
        """Yield the derivations of finite cost, cheapest first, each found when asked for."""
        ranking = self.ranking()
        for rank in count():
            if not self or (found := ranking.derivation(len(self) - 1, rank)) is None:
                return
            yield Derivation(found[0], tuple(found[1]))

    def sample(
        self, count: int = 1, *, seed: int = 0, max_axioms: int = 1_000_000
    ) -> list[Derivation]:
        """Return derivations drawn in proportion to their weights; none if there are none.

        One with more than `max_axioms` is drawn again, and 10,000 in a row raise `LimitError`.
        """
        check_count("max_axioms", max_axioms, 0)
        check_count("count", count, 0)
        costs = self.costs
        drawn = self.sums().sample(count, seed % 2**64, min(max_axioms, 1 << 62))
        return [Derivation(float(costs[axioms].sum()), tuple(axioms)) for axioms in drawn]
