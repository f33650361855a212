"""The calculus of weighted relations over an open alphabet, as in XFST.

A machine names few symbols, and has two labels for all the others: IDENTITY copies one, and UNKNOWN
reads or writes one. Before two machines meet, each gets arcs for the symbols that only the other
names.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, zip_longest

import numpy as np
from numpy.typing import NDArray

from fstgrammar._native import algorithms as kernels
from fstgrammar._native.core import Graph
from fstgrammar.errors import LimitError
from fstgrammar.fst.algorithms import budgets
from fstgrammar.fst.algorithms.operands import is_acceptor
from fstgrammar.fst.arrays import assemble, linear, relabeled, reweighted
from fstgrammar.fst.automata import avoiding, optimized, sequence, too_large
from fstgrammar.fst.symbolic.alphabet import IDENTITY, UNKNOWN
from fstgrammar.fst.symbolic.numbering import BOUNDARY, FIRST_FLAG, MARK

Labels = NDArray[np.integer]

_DENSE = 6
"""From this many arcs for each state on, most symbols fare alike."""


@dataclass(frozen=True, eq=False)
class Relation:
    """A tropical machine without useless states, and the symbols that it names."""

    graph: Graph
    sigma: frozenset[int]

    @cached_property
    def is_open(self) -> bool:
        """Whether it has an arc for symbols that it does not name."""
        inputs, outputs = self.graph.inputs, self.graph.outputs
        return bool(((inputs == IDENTITY) | (inputs == UNKNOWN) | (outputs == UNKNOWN)).any())

    @property
    def is_empty(self) -> bool:
        return self.graph.start < 0

    @cached_property
    def is_language(self) -> bool:
        return is_acceptor(self.graph) and not (self.graph.inputs == UNKNOWN).any()


def check_size(arcs: int) -> None:
    """Raise `LimitError` for a machine that is too large to go on with."""
    if arcs > budgets.MAX_ARCS:
        raise too_large()


def reduced(graph: Graph, sigma: Iterable[int]) -> Relation:
    """Return the relation of a graph, optimized."""
    check_size(graph.num_arcs)
    graph = optimized(graph)
    return Relation(graph, frozenset(sigma if graph.start >= 0 else ()))


def string(labels: Sequence[int]) -> Relation:
    """Return the relation of one string of symbols."""
    labels = [label for label in labels if label]
    return Relation(linear(labels), frozenset(x for x in labels if x > UNKNOWN))


def aligned(upper: Iterable[int], lower: Iterable[int]) -> tuple[tuple[int, int], ...]:
    """Return two strings of labels as one of pairs, with epsilons after the shorter."""
    return tuple(zip_longest(upper, lower, fillvalue=0))


def paths(strings: Sequence[Sequence[tuple[int, int]]]) -> Relation:
    """Return the relation of some strings of pairs of labels."""
    ends = np.cumsum([len(pairs) + 1 for pairs in strings], dtype=np.int64)
    flat = chain.from_iterable(chain.from_iterable((*pairs, (0, 0)) for pairs in strings))
    rows = np.fromiter(flat, np.int32).reshape(-1, 2)
    inputs, outputs = rows.T
    # Each string leads from state 0 to state 1, and ends with an epsilon.
    sources = np.arange(len(rows)) + 2
    targets = sources + 1
    sources[ends[:-1]], sources[:1], targets[ends - 1] = 0, 0, 1
    finals = np.where(np.arange(len(rows) + 2) == 1, 0.0, np.inf)
    graph = assemble(0, finals, [(sources, inputs, outputs, 0.0, targets)])
    return reduced(graph, {*graph.labels(False), *graph.labels(True)} - {IDENTITY, UNKNOWN})


NOTHING = paths([])
EPSILON = string([])
ANY = string([IDENTITY])
ANYTHING = reduced(kernels.closure(ANY.graph), ())
_EDGE = linear([MARK])


def widened(
    relation: Relation,
    sigma: frozenset[int],
    *,
    with_flags: bool = True,
    with_boundary: bool = False,
) -> Relation:
    """Return the same relation, naming all of `sigma`. The keywords say what else `?` matches."""
    if sigma <= relation.sigma:
        return relation
    new = sorted(sigma - relation.sigma) if relation.is_open else []
    new = new if with_flags else new[: bisect_left(new, FIRST_FLAG)]
    new = new[new[:1] == [BOUNDARY] and not with_boundary :]
    if not new:
        return Relation(relation.graph, sigma | relation.sigma)
    try:
        graph = kernels.widened(relation.graph, new, budgets.MAX_ARCS)
    except LimitError:
        raise too_large() from None
    return Relation(graph, sigma | relation.sigma)


def harmonized(relations: Sequence[Relation], *, with_flags: bool = True) -> list[Relation]:
    """Return the relations over one alphabet."""
    sigma = sigma_of(relations)
    return [widened(r, sigma, with_flags=with_flags) if r.is_open else r for r in relations]


def sigma_of(relations: Iterable[Relation]) -> frozenset[int]:
    """Return the symbols that any of the relations names."""
    return frozenset[int]().union(*(relation.sigma for relation in relations))


def _by_classes(operate: Callable[[list[Graph]], Graph], parts: Sequence[Relation]) -> Relation:
    """Return what an operation makes of harmonized relations. Symbols that fare alike go as one."""
    graphs, sigma = [part.graph for part in parts], sigma_of(parts)
    arcs = sum(graph.num_arcs for graph in graphs)
    check_size(arcs)
    if arcs < _DENSE * (20 + sum(graph.num_states for graph in graphs)):
        return reduced(operate(graphs), sigma)
    classes = kernels.LabelClasses(graphs, [*sigma])
    small = reduced(operate([*map(classes.shrink, graphs)]), sigma)
    return Relation(expanded(small.graph, classes), small.sigma)


def expanded(graph: Graph, classes: kernels.LabelClasses) -> Graph:
    """Return a graph over the leaders of some classes with the arcs of all their labels."""
    try:
        return classes.expand(graph, budgets.MAX_ARCS)
    except LimitError:
        raise too_large() from None


def union(*parts: Relation) -> Relation:
    return _by_classes(kernels.union_of, harmonized(parts, with_flags=False))


def concatenate(*parts: Relation) -> Relation:
    return _by_classes(lambda graphs: sequence(*graphs), harmonized(parts, with_flags=False))


def repeat(relation: Relation, least: int, most: int | None) -> Relation:
    """Return from `least` to `most` copies in a row; None is no bound."""
    check_size(4 * relation.graph.num_arcs * (most or least))
    if most == 0 or (relation.is_empty and least == 0):
        return Relation(EPSILON.graph, relation.sigma)
    if most is None:
        graph = sequence(*[relation.graph] * least, kernels.closure(relation.graph))
    else:
        graph = kernels.concatenation([relation.graph] * most, least)
    return reduced(graph, relation.sigma)


def weighted(relation: Relation, weight: float) -> Relation:
    ending = reweighted(EPSILON.graph, lambda zeros: zeros + float(np.float32(weight)))
    return reduced(sequence(relation.graph, ending), relation.sigma)


def invert(relation: Relation) -> Relation:
    return Relation(relation.graph.inverted(), relation.sigma)


def substitute(relation: Relation, old: int, new: int) -> Relation:
    """Return the relation with one symbol in place of another, on both sides."""
    if old not in relation.sigma:
        return relation
    g = relation.graph
    sides = (np.where(labels == old, new, labels) for labels in (g.inputs, g.outputs))
    return reduced(relabeled(g, *sides), (relation.sigma - {old} | {new}) - {0})


def reverse(relation: Relation) -> Relation:
    return reduced(kernels.reversal(relation.graph), relation.sigma)


def upper(relation: Relation) -> Relation:
    labels = np.where(relation.graph.inputs == UNKNOWN, IDENTITY, relation.graph.inputs)
    return reduced(relabeled(relation.graph, labels, labels), relation.sigma)


def lower(relation: Relation) -> Relation:
    return upper(invert(relation))


def compose(first: Relation, second: Relation, most_arcs: int = 0) -> Relation:
    """Return the composition. `most_arcs` sets a lower budget than the usual one."""
    on_left = second.is_open
    closed, rule = (first, second) if on_left else (second, first)
    if rule.is_open and not closed.is_open and UNKNOWN not in rule.graph.labels(on_left)[:2]:
        unnamed = [*closed.sigma - rule.sigma - {BOUNDARY}]
        most_arcs = most_arcs or budgets.MAX_ARCS
        try:
            graph = kernels.product_with_unnamed(
                first.graph, second.graph, on_left, unnamed, most_arcs
            )
        except LimitError:
            raise too_large() from None
        return reduced(graph, first.sigma | second.sigma)
    return _by_classes(lambda graphs: _product(graphs, most_arcs), harmonized([first, second]))


def _product(graphs: Sequence[Graph], most_arcs: int = 0) -> Graph:
    try:
        return kernels.product(graphs[0], graphs[1], True, most_arcs or budgets.MAX_ARCS)
    except LimitError:
        raise too_large() from None


def cross(first: Relation, second: Relation) -> Relation:
    """Return each string of one language paired with each of another, aligned from the left."""
    first, second = harmonized([first, second], with_flags=False)
    check_size(first.graph.num_arcs * second.graph.num_arcs)
    pairs = kernels.cross_product(first.graph, second.graph)
    inputs, outputs = (np.where(x == IDENTITY, UNKNOWN, x) for x in (pairs.inputs, pairs.outputs))
    crossed = Relation(relabeled(pairs, inputs, outputs), sigma_of([first, second]))
    # Composition restores the copy beside each arc from one unknown symbol to another.
    return compose(crossed, ANYTHING) if crossed.is_open else reduced(crossed.graph, crossed.sigma)


def intersect(first: Relation, second: Relation) -> Relation:
    """Return the paths that both have. As in XFST, transducers must agree in alignment too."""
    return _on_pairs(_product, first, second)


def subtract(first: Relation, second: Relation) -> Relation:
    """Return the paths of one that the other lacks, whatever the other's weights."""

    def difference(graphs: Sequence[Graph]) -> Graph:
        kept, dropped = (sequence(_EDGE, graph, _EDGE) for graph in graphs)
        return avoiding(kept, [dropped]).renumbered([MARK], [0])

    return _on_pairs(difference, first, second)


def pair_keys(graph: Graph) -> NDArray[np.int64]:
    """Return the two labels of each arc as one number."""
    return graph.inputs.astype(np.int64) << 32 | graph.outputs


def _on_pairs(operate: Callable[[Sequence[Graph]], Graph], *operands: Relation) -> Relation:
    """Apply an operation on acceptors to two machines, with each pair of labels as one label."""

    def on_codes(graphs: Sequence[Graph]) -> Graph:
        keys = [*map(pair_keys, graphs)]
        pairs = np.unique(np.concatenate([[0], *keys]))
        codes = (np.where(key, np.searchsorted(pairs, key) + MARK, 0) for key in keys)
        result = operate([relabeled(g, code, code) for g, code in zip(graphs, codes, strict=True)])
        decoded = pairs[np.maximum(result.inputs - MARK, 0)]
        return relabeled(result, decoded >> 32, decoded & 0xFFFFFFFF)

    are_languages = all(operand.is_language for operand in operands)
    return _by_classes(operate if are_languages else on_codes, harmonized(operands))


def complement(relation: Relation) -> Relation:
    return subtract(ANYTHING, relation)


def contains(relation: Relation) -> Relation:
    anything = widened(ANYTHING, relation.sigma)
    return concatenate(anything, relation, anything)


def priority_union(first: Relation, second: Relation) -> Relation:
    return union(first, compose(complement(upper(first)), second))
