"""Puts other symbols, or whole relations, in the place of some arcs."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import product

import numpy as np

from fstgrammar._native.core import Graph
from fstgrammar.fst.arrays import assemble
from fstgrammar.fst.automata import one_pair
from fstgrammar.fst.symbolic import relations as r
from fstgrammar.fst.symbolic.alphabet import IDENTITY, UNKNOWN
from fstgrammar.fst.symbolic.numbering import FIRST_LONG_SYMBOL, Symbols, is_flag
from fstgrammar.fst.symbolic.relations import Relation

Pair = tuple[int, int]


def pairs_of(graph: Graph) -> list[Pair]:
    """Return the distinct pairs of labels on a graph's arcs."""
    return [divmod(key, 1 << 32) for key in np.unique(r.pair_keys(graph)).tolist()]


def any_pair(pairs: Sequence[Pair]) -> Relation:
    """Return the relation of any one of some pairs of labels."""
    return r.reduced(one_pair(pairs), (x for pair in pairs for x in pair if x > UNKNOWN))


def spliced(graph: Graph, parts: Mapping[Pair, Graph]) -> Graph:
    """Return a graph with a copy of a part in the place of each arc that has its pair of labels."""
    g, sources, keys = graph, graph.sources, r.pair_keys(graph)
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    kept, size = np.ones(g.num_arcs, dtype=bool), g.num_states
    blocks: list[Sequence[object]] = []
    total = 0
    for (read, written), part in parts.items():
        key = read << 32 | written
        arcs = order[slice(*np.searchsorted(keys, [key, key + 1]))]
        kept[arcs] = False
        if part.start < 0:
            continue
        targets, copies = np.unique(g.targets[arcs], return_inverse=True)
        r.check_size(total := total + len(targets) * (part.num_arcs + part.num_states))
        firsts = (size + np.arange(len(targets)) * part.num_states)[:, None]
        ends = np.flatnonzero(np.isfinite(part.finals))
        blocks += [
            (sources[arcs], 0, 0, g.weights[arcs], firsts[copies, 0] + part.start),
            (firsts + part.sources, part.inputs, part.outputs, part.weights, firsts + part.targets),
            (firsts + ends, 0, 0, part.finals[ends], targets[:, None]),
        ]
        size += len(targets) * part.num_states
    blocks.append([column[kept] for column in (sources, g.inputs, g.outputs, g.weights, g.targets)])
    return assemble(g.start, np.append(g.finals, np.full(size - g.num_states, np.inf)), blocks)


def with_symbols(relation: Relation, old: int, new: Sequence[int]) -> Relation:
    """Return the relation with any of some symbols in the place of one, on either side."""
    if old not in relation.sigma:
        return relation
    if len(new) == 1:
        return r.substitute(relation, old, new[0])
    parts = {}
    for pair in (pair for pair in pairs_of(relation.graph) if old in pair):
        sides = [new if label == old else [label] for label in pair]
        choices = zip(new, new, strict=True) if pair[0] == pair[1] else product(*sides)
        parts[pair] = one_pair([(x, y) for x, y in choices])
    return r.reduced(spliced(relation.graph, parts), (relation.sigma - {old} | {*new}) - {0})


def with_pairs(relation: Relation, old: Pair, new: Sequence[Pair]) -> Relation:
    """Return the relation with any of some pairs of labels in the place of one pair."""
    if old not in pairs_of(relation.graph):
        return relation
    part = any_pair(new)
    whole = r.reduced(spliced(relation.graph, {old: part.graph}), relation.sigma | part.sigma)
    return forgetting(forgetting(whole, old[0]), old[1])


def one_sided(relation: Relation, label: int) -> list[Pair]:
    """Return the pairs of a relation that have a label on just one side."""
    return [pair for pair in pairs_of(relation.graph) if pair.count(label) == 1]


def with_relation(relation: Relation, old: int, new: Relation) -> Relation:
    """Return the relation with another in the place of a symbol.

    Where the symbol is on one side of an arc, the upper side of `new` takes that side.
    """
    if not any(old in pair for pair in pairs_of(relation.graph)):
        return relation
    if old != IDENTITY:
        relation, new = r.harmonized([relation, new], with_flags=False)
    sigma = r.sigma_of([relation, new])
    parts = {(old, old): new.graph}
    for pair in one_sided(relation, old):
        sides = (
            r.upper(new)
            if x == old
            else Relation(r.string([IDENTITY if x == UNKNOWN else x]).graph, sigma)
            for x in pair
        )
        parts[pair] = r.cross(*sides).graph
    return r.reduced(spliced(relation.graph, parts), sigma)


def forgetting(relation: Relation, label: int) -> Relation:
    """Return the relation with wildcards that match a symbol again, if it is on no arc."""
    is_used = any(label in relation.graph.labels(output) for output in (False, True))
    return relation if is_used else Relation(relation.graph, relation.sigma - {label})


def in_letters(relation: Relation, symbols: Symbols) -> Relation:
    """Return the relation with each long symbol spelled out. Flags stay."""

    def spelling(label: int) -> Iterable[int]:
        return map(symbols.label, symbols.name(label)) if label in long else [label]

    long = {x for x in relation.sigma if x >= FIRST_LONG_SYMBOL and not is_flag(x)}
    letters = frozenset(x for label in long for x in spelling(label))
    relation = r.widened(relation, letters)
    parts = {
        pair: r.paths([r.aligned(*map(spelling, pair))]).graph
        for pair in pairs_of(relation.graph)
        if not long.isdisjoint(pair)
    }
    return r.reduced(spliced(relation.graph, parts), relation.sigma - long)
