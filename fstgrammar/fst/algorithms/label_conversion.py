"""Conversion between kinds of labels: bytes, code points and symbols."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from fstgrammar._native.core import Graph
from fstgrammar.errors import InputError, LimitError
from fstgrammar.fst.algorithms.composition import composed
from fstgrammar.fst.algorithms.operands import is_acceptor
from fstgrammar.fst.arrays import assemble, projected
from fstgrammar.fst.bridge import FstLike, handed_over, to_machine
from fstgrammar.fst.labels import (
    LABEL_KINDS,
    MARKER_TABLES,
    Alphabet,
    LabelKind,
    alphabets,
    used_labels,
)
from fstgrammar.fst.machine import Machine, SymbolTable

if TYPE_CHECKING:
    import pynini

MAX_CHARACTERS = 100_000

_Labels = Sequence[int]


def to_labels(
    fst: FstLike, kind: LabelKind, *, current: LabelKind | None = None, separator: str | None = None
) -> pynini.Fst:
    """Return a machine that maps the same texts at the same costs, with another kind of labels.

    Args:
        kind: "byte", "codepoint", or "symbol" for a table with a symbol for each character.
        current: what the labels are now, if the machine does not show it.
        separator: what stands between the machine's symbols once they are text. By default it is
            what the runtime would use.

    Raises:
        LimitError: a byte machine has over `MAX_CHARACTERS` characters. A rule that copies all of
            Unicode does, and would need a million arcs at each state.
    """
    if kind not in LABEL_KINDS:
        raise InputError(f"the kind must be one of {', '.join(LABEL_KINDS)}, not {kind!r}")
    return handed_over(with_labels(to_machine(fst), kind, current, separator))


def with_labels(
    machine: Machine,
    kind: LabelKind,
    current: LabelKind | None = None,
    separator: str | None = None,
) -> Machine:
    """Do the work of `to_labels` on a machine."""
    sides = alphabets([machine], current, separator)[0]
    units = [
        {} if side.kind == kind else _units(machine.graph, side, bool(is_output))
        for is_output, side in enumerate(sides)
    ]
    table = None
    if kind == "symbol":
        # The space is always a symbol, which tells the runtime that no space stands between them.
        texts = [*(t for some in units for t in some.values()), *(s.separator for s in sides)]
        characters = sorted({" ", *(c for text in texts for c in text)})
        table = SymbolTable("characters", dict(enumerate(["<eps>", *characters])))
    numbers = {symbol: label for label, symbol in table.symbols.items()} if table else {}

    def encode(text: str) -> _Labels:
        if kind == "byte":
            return text.encode("utf-8", "surrogateescape")
        return [numbers[c] if table else ord(c) for c in text]

    result = machine.graph
    coders = [
        recoder({old: encode(t) for old, t in texts.items()}, encode(s.separator))
        if s.kind != kind
        else None
        for texts, s in zip(units, sides, strict=True)
    ]
    if coders[1] is not None:
        result = composed(result, coders[1])
    if is_acceptor(machine.graph) and sides[0] == sides[1]:
        result = projected(result, output=True)
    elif coders[0] is not None:
        result = composed(coders[0].inverted(), result)
    tables = [side.table if side.kind == kind else table for side in sides]
    converted = Machine(result.sorted_by_input(), machine.semiring, *tables)
    if kind != "symbol" and alphabets([converted])[0][0].kind != kind:
        converted = _marked(converted, kind)
    return converted


def _marked(machine: Machine, kind: LabelKind) -> Machine:
    """Add a table whose name tells the kind of labels, where they would be taken for another."""
    labels = sorted(used_labels(machine.graph))
    names = {0: "<eps>"} | {label: Alphabet(kind).name(label) for label in labels}
    table = SymbolTable(MARKER_TABLES[kind], names)
    return replace(machine, input_symbols=table, output_symbols=table)


def _units(graph: Graph, side: Alphabet, output: bool) -> dict[tuple[int, ...], str]:
    """Return the labels of each character or symbol that one side uses, and its text."""
    labels = graph.labels(output)
    if side.table is not None:
        for label in (label for label in labels if label not in side.table.symbols):
            raise InputError(f"label {label} is not in the symbol table {side.table.name!r}")
    units: dict[tuple[int, ...], str] = {
        (x,): side.name(x) for x in labels if side.kind != "byte" or not 0x80 <= x <= 0xFF
    }
    return units | (_long_characters(graph, output) if side.kind == "byte" else {})


def _long_characters(graph: Graph, output: bool) -> dict[tuple[int, ...], str]:
    """Return the characters of several bytes that some path spells."""
    labels = graph.outputs if output else graph.inputs
    useful = (labels == 0) | ((labels >= 0x80) & (labels <= 0xF4))
    onward: dict[int, list[tuple[int, int]]] = defaultdict(list)
    pending: dict[bytes, set[int]] = defaultdict(set)
    columns = (column[useful].tolist() for column in (graph.sources, labels, graph.targets))
    for source, label, target in zip(*columns, strict=True):
        if label >= 0xC2:
            pending[bytes([label])].add(target)
        elif label < 0xC0:
            onward[source].append((label, target))
    found = {}
    while pending:
        prefix, states = pending.popitem()
        if len(prefix) == 2 + (prefix[0] >= 0xE0) + (prefix[0] >= 0xF0):
            if character := prefix.decode(errors="ignore"):
                found[tuple(prefix)] = character
            if len(found) > MAX_CHARACTERS:
                raise LimitError(
                    f"the machine has over {MAX_CHARACTERS:,} different characters, as a rule that "
                    "copies any text does; only bytes can say that briefly, so first compose it "
                    "with the texts that you need"
                )
            continue
        stack = list(states)
        while stack:
            for label, target in onward[stack.pop()]:
                if label:
                    pending[prefix + bytes([label])].add(target)
                elif target not in states:
                    states.add(target)
                    stack.append(target)
    return dict(sorted(found.items()))


def recoder(codes: Mapping[tuple[int, ...], _Labels], separator: _Labels = ()) -> Graph:
    """Return a transducer from old labels to new ones, with one path for each string.

    A unit is written at its last old label, so that a copy stays on one arc.
    """
    arcs: list[tuple[int, int, int, int]] = []
    children: dict[tuple[int, int, int], int] = {}
    # State 0 is before the first unit, and state 1 is after any, where a separator comes next.
    for hub, lead in ((0, []), (1, list(separator))) if separator else ((0, []),):
        for old, new in codes.items():
            pairs = [(label, 0) for label in old[:-1]]
            written = [*lead, *new] or [0]
            pairs += [(old[-1], written[0]), *((0, label) for label in written[1:])]
            state = hub
            for read, wrote in pairs[:-1]:
                if (key := (state, read, wrote)) not in children:
                    children[key] = len(children) + 2
                    arcs.append((*key, children[key]))
                state = children[key]
            arcs.append((state, *pairs[-1], int(bool(separator))))
    sources, inputs, outputs, targets = np.array(arcs, dtype=np.int64).reshape(-1, 4).T
    finals = np.array([0.0, 0.0] + [np.inf] * len(children))
    return assemble(0, finals, [(sources, inputs, outputs, 0.0, targets)])
