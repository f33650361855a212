"""Composes saved machines that see each other's symbols and flags."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

import numpy as np

from fstgrammar.fst.arrays import assemble
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.symbolic import flags, relations
from fstgrammar.fst.symbolic.alphabet import is_symbolic
from fstgrammar.fst.symbolic.lifting import lift
from fstgrammar.fst.symbolic.numbering import FIRST_FLAG, FIRST_LONG_SYMBOL, Symbols
from fstgrammar.fst.symbolic.packing import packed
from fstgrammar.fst.symbolic.relations import Relation


def meet_as_symbols(machines: Sequence[Machine], keeps_symbols: bool) -> bool:
    """Return whether to compose over symbols: all have them, or some do and the result will."""
    return (any if keeps_symbols else all)(map(is_symbolic, machines))


def compose_symbols(machines: Sequence[Machine]) -> Machine:
    """Return the symbol machine that applies some machines in order.

    A flag passes through a machine that does not name it. A plain machine knows only characters,
    so the long symbols that meet one are spelled out.
    """
    symbols, parts = Symbols(), []
    is_plain = [False, *(not is_symbolic(machine) for machine in machines), False]
    for before, machine, after in zip(is_plain, machines, is_plain[2:], strict=False):
        part = lift(machine, symbols)
        if before:
            part = relations.invert(_with_spelled_outputs(relations.invert(part), symbols))
        parts.append(_with_spelled_outputs(part, symbols) if after else part)
    return packed(reduce(flags.compose_around, parts), symbols)


def _with_spelled_outputs(relation: Relation, symbols: Symbols) -> Relation:
    g = relation.graph
    is_long = (g.outputs >= FIRST_LONG_SYMBOL) & (g.outputs < FIRST_FLAG)
    columns = g.sources, g.inputs, g.outputs, g.weights, g.targets
    blocks: list[Sequence[object]] = [[column[~is_long] for column in columns]]
    size, letters = g.num_states, set[int]()
    for label in np.unique(g.outputs[is_long]).tolist():
        sources, inputs, _, weights, targets = (column[g.outputs == label] for column in columns)
        letters.update(spelling := [symbols.label(c) for c in symbols.name(label)])
        states = size + np.arange(len(sources) * len(spelling)).reshape(len(sources), -1)
        size += states.size
        following = np.column_stack([states[:, 1:], targets])
        blocks += [
            (sources, inputs, 0, weights, states[:, 0]),
            (states, 0, spelling, 0.0, following),
        ]
    finals = np.append(g.finals, np.full(size - g.num_states, np.inf))
    if relation.is_open and not letters <= relation.sigma:
        wider = relations.widened(relation, frozenset(letters))
        return _with_spelled_outputs(wider, symbols)
    return relations.reduced(assemble(g.start, finals, blocks), relation.sigma | letters)
