"""Between symbol machines, which are saved and applied, and relations, which are combined."""

from __future__ import annotations

import numpy as np

from fstgrammar._native.core import Graph
from fstgrammar.errors import GrammarError
from fstgrammar.fst.arrays import relabeled
from fstgrammar.fst.labels import used_labels
from fstgrammar.fst.machine import Machine, SymbolTable
from fstgrammar.fst.symbolic.alphabet import (
    FIRST_SYMBOL,
    IDENTITY,
    SPECIAL_NAMES,
    UNKNOWN,
    is_symbolic,
    symbol_machine,
)
from fstgrammar.fst.symbolic.numbering import BOUNDARY, Symbols
from fstgrammar.fst.symbolic.relations import Relation

_SPECIAL = {"<eps>": 0, **{name: label for label, name in enumerate(SPECIAL_NAMES)}}


def unpacked(machine: Machine, symbols: Symbols) -> Relation:
    """Return the relation of a machine with symbol tables, foma's special symbols included."""

    def label_of(name: str) -> int:
        return _SPECIAL[name] if name in _SPECIAL else symbols.label(name)

    def side(graph: Graph, table: SymbolTable | None, output: bool) -> np.ndarray:
        used, names = graph.labels(output), table.symbols if table else {}
        if not names.keys() >= set(used):
            raise GrammarError("the machine has a label that is not in its symbol table")
        new = np.array([0, *(label_of(names[label]) for label in used)])
        return new[np.searchsorted([0, *used], graph.outputs if output else graph.inputs)]

    g, table = machine.graph.trimmed(), machine.input_symbols
    if table and is_symbolic(machine):
        labels = [*map(label_of, table.symbols.values())]
        graph = g.renumbered([*table.symbols], labels)
    else:
        graph = relabeled(g, side(g, table, False), side(g, machine.output_symbols, True))
        labels = [*used_labels(graph)]
    if ((graph.inputs == IDENTITY) != (graph.outputs == IDENTITY)).any():
        # With nothing to be a copy of, it is any other symbol, as it is in a lookup.
        sides, is_pair = (graph.inputs, graph.outputs), graph.inputs != graph.outputs
        graph = relabeled(graph, *(np.where(is_pair & (x == IDENTITY), UNKNOWN, x) for x in sides))
    return Relation(graph, frozenset(label for label in labels if label > UNKNOWN))


def packed(relation: Relation, symbols: Symbols) -> Machine:
    """Return the symbol machine of a relation, with its symbols in order."""
    g = relation.graph
    check_no_boundary(relation)
    by_name = dict(sorted((symbols.name(x), x) for x in relation.sigma - {BOUNDARY}))
    new = range(FIRST_SYMBOL, FIRST_SYMBOL + len(by_name))
    return symbol_machine(g.renumbered([*by_name.values()], [*new]), by_name)


def check_no_boundary(relation: Relation) -> None:
    """Raise `GrammarError` if the edge of the text is on an arc."""
    if BOUNDARY in used_labels(relation.graph):
        raise GrammarError(".#. can stand only in the context of a rule")
