"""Flag diacritics: keeps the paths that obey them, and erases them."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

import numpy as np

from fstgrammar._native.algorithms import FlagProduct
from fstgrammar._native.core import Graph
from fstgrammar.errors import LimitError
from fstgrammar.fst.algorithms import budgets
from fstgrammar.fst.arrays import assemble, relabeled
from fstgrammar.fst.labels import used_labels
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.symbolic import relations
from fstgrammar.fst.symbolic.alphabet import Flag, flag_rows
from fstgrammar.fst.symbolic.numbering import FIRST_FLAG, Symbols, is_flag
from fstgrammar.fst.symbolic.packing import packed, unpacked
from fstgrammar.fst.symbolic.relations import Relation
from fstgrammar.progress import tell

_MANY_STATES = 1 << 18


def without_flags(machine: Machine, features: Collection[str] | None = None) -> Machine:
    """Return a symbol machine without the flags of some features, or of all; see `eliminate`."""
    symbols = Symbols()
    return packed(eliminate(unpacked(machine, symbols), symbols, features), symbols)


def eliminate(
    relation: Relation, symbols: Symbols, features: Collection[str] | None = None
) -> Relation:
    """Return the relation without the flags of some features, or of all.

    A path stays if the flags on its upper side hold, and those on its lower side too. So it is one
    that foma and HFST take in both directions.

    Raises:
        LimitError: the machine would be too large.
    """
    flags = symbols.flags(relation.sigma)
    if features is not None:
        chosen = _with_compared(features, flags.values())
        flags = {label: flag for label, flag in flags.items() if flag.feature in chosen}
    sigma = relation.sigma.difference(flags)
    if relation.is_empty or flags.keys().isdisjoint(used_labels(relation.graph)):
        return Relation(relation.graph, sigma)
    try:
        graph = obeying(relation.graph, flags).whole(lambda states: tell("removing flags", states))
    except LimitError:
        raise LimitError(
            f"without its flags it needs more than {budgets.MAX_ARCS:,} states and arcs; a file "
            "named .hfst keeps the flags, and they are obeyed when it is applied"
        ) from None
    if graph.num_states > _MANY_STATES:
        tell("minimizing", graph.num_states)
    return relations.reduced(graph, sigma)


def obeying(graph: Graph, flags: Mapping[int, Flag]) -> FlagProduct:
    """Return the paths of a graph, which has a start, that obey some flags on both sides."""
    differ = graph.inputs != graph.outputs
    alone = np.union1d(graph.inputs[differ], graph.outputs[differ]).tolist()
    # Where a feature's flags are on both sides of each arc, one side speaks for both.
    uneven = _with_compared({flags[x].feature for x in alone if x in flags}, flags.values())
    on_input = flag_rows(flags)
    first = 1 + max(max(row[2], row[3] * (row[1] == "E")) for row in on_input)
    on_output = flag_rows({x: flag for x, flag in flags.items() if flag.feature in uneven}, first)
    return FlagProduct(graph, on_input, on_output, budgets.MAX_ARCS)


def _with_compared(features: Collection[str], flags: Iterable[Flag]) -> set[str]:
    """Return some features, and those that `E` flags tie to them."""
    found, pairs = set(features), [set(flag[1:]) for flag in flags if flag.operator == "E"]
    while more := [pair for pair in pairs if pair & found and pair - found]:
        found.update(*more)
    return found


def on_both_sides(relation: Relation) -> Relation:
    """Return the relation with each flag that is on one side of an arc on an arc of its own."""
    g = apart(relation).graph
    flagged = np.maximum(g.inputs, g.outputs)
    sides = (np.where(flagged >= FIRST_FLAG, flagged, labels) for labels in (g.inputs, g.outputs))
    return relations.reduced(relabeled(g, *sides), relation.sigma)


def apart(relation: Relation) -> Relation:
    """Return the relation with no flag opposite another symbol: one arc reads, the next writes."""
    g = relation.graph
    lower, higher = np.minimum(g.inputs, g.outputs), np.maximum(g.inputs, g.outputs)
    split = (higher >= FIRST_FLAG) & (lower != higher) & (lower != 0)
    between = g.num_states + np.cumsum(split) - 1
    blocks = [
        (g.sources, g.inputs, g.outputs * ~split, g.weights, np.where(split, between, g.targets)),
        (between[split], 0, g.outputs[split], 0.0, g.targets[split]),
    ]
    finals = np.append(g.finals, np.full(split.sum(), np.inf))
    return Relation(assemble(g.start, finals, blocks), relation.sigma)


def doubts(relation: Relation, symbols: Symbols) -> Iterator[str]:
    """Yield a warning for each flag whose removal changes what the machine does downward."""
    read, written = (set(relation.graph.labels(output)) for output in (False, True))
    for label in sorted(filter(is_flag, written - read)):
        yield (
            f"{symbols.name(label)} is on the lower side alone, so foma and HFST obey it only "
            "upward; a byte machine obeys it in both directions, and an .hfst does as they do"
        )


def shown(relation: Relation, symbols: Symbols) -> Relation:
    """Return the relation with the flags that it writes as plain symbols."""
    g = relation.graph
    outputs = g.outputs.copy()
    for label in filter(is_flag, g.labels(output=True)):
        outputs[g.outputs == label] = symbols.plain(label)
    return Relation(
        relabeled(g, g.inputs, outputs),
        relation.sigma.union(outputs[outputs != g.outputs].tolist()),
    )


def let_pass(relation: Relation, other: Relation) -> Relation:
    """Return a relation that lets through, anywhere, the flags that only `other` names."""
    g, flags = relation.graph, sorted(filter(is_flag, other.sigma - relation.sigma))
    if not flags or relation.is_empty:
        return relation
    relations.check_size(g.num_states * len(flags))
    states = np.arange(g.num_states)[:, None]
    blocks = [
        (g.sources, g.inputs, g.outputs, g.weights, g.targets),
        (states, flags, flags, 0.0, states),
    ]
    return Relation(assemble(g.start, g.finals, blocks), relation.sigma.union(flags))


def compose_around(first: Relation, second: Relation, most_arcs: int = 0) -> Relation:
    """Return the composition in which the flags that only one side names pass through the other."""
    return relations.compose(let_pass(first, second), let_pass(second, first), most_arcs)


def matching_flags(parts: Sequence[Relation]) -> list[Relation]:
    """Return some relations with wildcards that match the flags of each other, as foma's do."""
    named = frozenset(x for part in parts for x in part.sigma if x >= FIRST_FLAG)
    return [relations.widened(part, named) if part.is_open else part for part in parts]
