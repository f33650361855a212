"""The calculus of weighted relations over an open alphabet, as in XFST.

A machine names few symbols, and has two labels for all the others: IDENTITY copies one, and UNKNOWN
reads or writes one. Before two machines meet, each gets arcs for the symbols that only the other
names.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from fstgrammar._native import algorithms as kernels
from fstgrammar._native.core import Graph
from fstgrammar._native.rules import avoid
from fstgrammar.errors import LimitError
from fstgrammar.fst.algorithms import budgets
from fstgrammar.fst.algorithms.epsilon_removal import without_epsilons
from fstgrammar.fst.algorithms.operands import accepting_part, is_acceptor
from fstgrammar.fst.algorithms.optimization import optimized_graph
from fstgrammar.fst.arrays import assemble, linear, relabeled, reweighted
from fstgrammar.fst.bridge import to_machine, to_pynini
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.symbolic.alphabet import IDENTITY, UNKNOWN
from fstgrammar.fst.symbolic.numbering import BOUNDARY, MARK, is_flag

if TYPE_CHECKING:
    import pynini

Labels = NDArray[np.integer]


@dataclass(frozen=True)
class Relation:
    """A tropical machine without useless states, and the symbols that it names."""

    graph: Graph
    sigma: frozenset[int]

    @cached_property
    def fst(self) -> pynini.Fst:
        """The machine as a Pynini object, which must not be changed."""
        return to_pynini(Machine(self.graph))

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


def too_large() -> LimitError:
    return LimitError(f"it needs more than {budgets.MAX_ARCS:,} arcs")


def reduced(machine: Graph | pynini.Fst, sigma: Iterable[int]) -> Relation:
    """Return the relation of a machine, optimized."""
    graph = machine if isinstance(machine, Graph) else to_machine(machine).graph
    check_size(graph.num_arcs)
    graph = optimized_graph(Machine(graph))
    return Relation(graph, frozenset(sigma if graph.start >= 0 else ()))


def string(labels: Sequence[int]) -> Relation:
    """Return the relation of one string of symbols."""
    labels = [label for label in labels if label]
    return Relation(linear(labels), frozenset(x for x in labels if x > UNKNOWN))


EPSILON = string([])
ANY = string([IDENTITY])
ANYTHING = reduced(kernels.closure(ANY.graph), ())


def widened(
    relation: Relation,
    sigma: frozenset[int],
    *,
    with_flags: bool = True,
    with_boundary: bool = False,
) -> Relation:
    """Return the same relation, naming all of `sigma`. The keywords say what else `?` matches."""
    new = sorted(x for x in sigma - relation.sigma if with_flags or not is_flag(x))
    new = new if with_boundary else [x for x in new if x != BOUNDARY]
    if not new or not relation.is_open:
        return Relation(relation.graph, sigma | relation.sigma)
    g, symbols = relation.graph, np.array(new)
    reads, writes = g.inputs == UNKNOWN, g.outputs == UNKNOWN
    copies, both = g.inputs == IDENTITY, reads & writes
    check_size(int((copies | reads | writes).sum() + both.sum() * len(new)) * len(new))
    arcs, inputs, outputs = [np.arange(g.num_arcs)], [g.inputs], [g.outputs]

    def add(chosen: NDArray[np.bool_], read: Labels | None, written: Labels | None) -> None:
        indices = np.flatnonzero(chosen)
        arcs.append(np.repeat(indices, len(symbols if read is None else read)))
        inputs.append(g.inputs[arcs[-1]] if read is None else np.tile(read, len(indices)))
        outputs.append(g.outputs[arcs[-1]] if written is None else np.tile(written, len(indices)))

    add(copies, symbols, symbols)
    add(reads, symbols, None)
    add(writes, None, symbols)
    if both.any():
        first, second = np.nonzero(~np.eye(len(new), dtype=bool))
        add(both, symbols[first], symbols[second])
    arc, read, written = np.concatenate(arcs), np.concatenate(inputs), np.concatenate(outputs)
    graph = Graph.from_arrays(
        g.start, g.finals, g.sources[arc], read, written, g.weights[arc], g.targets[arc]
    )
    return Relation(graph, sigma | relation.sigma)


def harmonized(relations: Sequence[Relation], *, with_flags: bool = True) -> list[Relation]:
    """Return the relations over one alphabet."""
    sigma = sigma_of(relations)
    return [widened(r, sigma, with_flags=with_flags) if r.is_open else r for r in relations]


def sigma_of(relations: Iterable[Relation]) -> frozenset[int]:
    """Return the symbols that any of the relations names."""
    return frozenset[int]().union(*(relation.sigma for relation in relations))


def _joined(join: Callable[[list[Graph]], Graph], parts: Sequence[Relation]) -> Relation:
    parts = harmonized(parts, with_flags=False)
    check_size(sum(part.graph.num_arcs for part in parts))
    return reduced(join([part.graph for part in parts]), sigma_of(parts))


def union(*parts: Relation) -> Relation:
    return _joined(kernels.union_of, parts)


def concatenate(*parts: Relation) -> Relation:
    return _joined(_in_a_row, parts)


def _in_a_row(graphs: list[Graph]) -> Graph:
    return kernels.concatenation(graphs, len(graphs))


def repeat(relation: Relation, least: int, most: int | None) -> Relation:
    """Return from `least` to `most` copies in a row; None is no bound."""
    check_size(4 * relation.graph.num_arcs * (most or least))
    if most == 0 or (relation.is_empty and least == 0):
        return Relation(EPSILON.graph, relation.sigma)
    if most is None:
        graph = _in_a_row([*[relation.graph] * least, kernels.closure(relation.graph)])
    else:
        graph = kernels.concatenation([relation.graph] * most, least)
    return reduced(graph, relation.sigma)


def weighted(relation: Relation, weight: float) -> Relation:
    ending = reweighted(EPSILON.graph, lambda zeros: zeros + float(np.float32(weight)))
    return reduced(_in_a_row([relation.graph, ending]), relation.sigma)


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


def compose(first: Relation, second: Relation) -> Relation:
    first, second = harmonized([first, second])
    return reduced(_product(first.graph, second.graph), sigma_of([first, second]))


def _product(first: Graph, second: Graph) -> Graph:
    try:
        return kernels.compose(first, second, True, budgets.MAX_ARCS)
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

    def difference(kept: Graph, dropped: Graph) -> Graph:
        edge = linear([MARK])
        g = avoiding(*(_in_a_row([edge, graph, edge]) for graph in (kept, dropped)))
        labels = np.where(g.inputs == MARK, 0, g.inputs)
        return relabeled(g, labels, labels)

    return _on_pairs(difference, first, second)


def avoiding(graph: Graph, pattern: Graph) -> Graph:
    """Return the paths whose input has no stretch that an acceptor accepts. It must lack ""."""
    unweighted = accepting_part(Machine(reweighted(pattern, np.zeros_like)))
    try:
        return avoid(graph, without_epsilons(unweighted), budgets.MAX_ARCS)
    except LimitError:
        raise too_large() from None


def _on_pairs(operate: Callable[[Graph, Graph], Graph], *operands: Relation) -> Relation:
    """Apply an operation on acceptors to two machines, with each pair of labels as one label."""
    graphs = [relation.graph for relation in harmonized(operands)]
    keys = [g.inputs.astype(np.int64) << 32 | g.outputs for g in graphs]
    pairs = np.unique(np.concatenate([[0], *keys]))
    codes = (np.where(key, np.searchsorted(pairs, key) + MARK, 0) for key in keys)
    result = operate(*(relabeled(g, code, code) for g, code in zip(graphs, codes, strict=True)))
    decoded = pairs[np.maximum(result.inputs - MARK, 0)]
    return reduced(relabeled(result, decoded >> 32, decoded & 0xFFFFFFFF), sigma_of(operands))


def complement(relation: Relation) -> Relation:
    return subtract(ANYTHING, relation)


def contains(relation: Relation) -> Relation:
    return concatenate(ANYTHING, relation, ANYTHING)


def contains_at_most_one(relation: Relation) -> Relation:
    something = concatenate(ANY, ANYTHING)
    starts = concatenate(relation, ANYTHING)
    one_later = intersect(starts, concatenate(something, starts))
    one_longer = intersect(relation, concatenate(relation, something))
    return complement(contains(union(one_later, one_longer)))


def priority_union(first: Relation, second: Relation) -> Relation:
    return union(first, compose(complement(upper(first)), second))


def ignore(relation: Relation, noise: Relation) -> Relation:
    """Return the relation with any number of strings of `noise` between its symbols."""
    relation, noise = harmonized([relation, noise], with_flags=False)
    g, n = relation.graph, noise.graph
    if relation.is_empty or noise.is_empty:
        return Relation(g, sigma_of([relation, noise]))
    check_size(g.num_states * (n.num_arcs + n.num_states))
    # Each state gets a copy of the noise, with epsilons there and back.
    homes, ends = np.arange(g.num_states), np.flatnonzero(np.isfinite(n.finals))
    firsts = (g.num_states + homes * n.num_states)[:, None]
    blocks = [
        (g.sources, g.inputs, g.outputs, g.weights, g.targets),
        (firsts + n.sources, n.inputs, n.outputs, n.weights, firsts + n.targets),
        (homes, 0, 0, 0.0, firsts[:, 0] + n.start),
        (firsts + ends, 0, 0, n.finals[ends], homes[:, None]),
    ]
    finals = np.append(g.finals, np.full(g.num_states * n.num_states, np.inf))
    return reduced(assemble(g.start, finals, blocks), sigma_of([relation, noise]))
