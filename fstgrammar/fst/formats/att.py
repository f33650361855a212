"""AT&T text: a line for each arc and each final state, as `fstprint` and `fstcompile` have it."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator

import numpy as np

from fstgrammar._native.core import Graph
from fstgrammar.errors import InputError
from fstgrammar.files.streams import StrPath, display_name
from fstgrammar.files.text import read_lines
from fstgrammar.fst.formats.binary import OpenFstObject, as_machine
from fstgrammar.fst.machine import Machine, Semiring, SymbolTable
from fstgrammar.fst.metadata import without_metadata

_EPSILONS = ("<eps>", "<epsilon>", "@0@", "@_EPSILON_SYMBOL_@")
_ESCAPES = {" ": "@_SPACE_@", "\t": "@_TAB_@", "\n": "@_NEWLINE_@", "\r": "@_RETURN_@"}
_LARGEST_LABEL = 2**31 - 1

_Row = tuple[int, list[str]]


def to_att(fst: OpenFstObject | Machine, *, numbers: bool = False) -> str:
    """Return a machine as text. Labels are symbols if it has tables, unless `numbers` is set."""
    machine = without_metadata(as_machine(fst))
    graph = machine.graph
    if graph.start < 0:
        return ""
    tables = (None, None) if numbers else (machine.input_symbols, machine.output_symbols)
    inputs, outputs = (
        list(map(_namer(table), labels.tolist()))
        for table, labels in zip(tables, (graph.inputs, graph.outputs), strict=True)
    )
    offsets, targets = graph.offsets.tolist(), graph.targets.tolist()
    weights, finals = graph.weights.tolist(), graph.finals.tolist()
    stored = np.float64 if machine.semiring == "log64" else np.float32

    def cost(weight: float) -> str:
        # NumPy prints the fewest digits that read back as the same number.
        text = "Infinity" if weight == math.inf else str(stored(weight)).removesuffix(".0")
        return f"\t{text}" if weight else ""

    lines = []
    # The first line names the start state.
    for state in sorted(range(graph.num_states), key=lambda state: state != graph.start):
        arcs = range(offsets[state], offsets[state + 1])
        lines += [
            f"{state}\t{targets[i]}\t{inputs[i]}\t{outputs[i]}{cost(weights[i])}\n" for i in arcs
        ]
        if finals[state] < math.inf or not arcs:
            lines.append(f"{state}{cost(finals[state])}\n")
    return "".join(lines)


def read_att(
    path: StrPath,
    *,
    semiring: Semiring = "tropical",
    input_symbols: SymbolTable | None = None,
    output_symbols: SymbolTable | None = None,
    acceptor: bool = False,
    spelled: bool = False,
    encoding: str | None = None,
) -> Machine:
    """Read a machine from text, for `save` or `Transducer`.

    A side without a table has numbers for labels, or else gets a table of the symbols found. With
    `acceptor`, an arc has one label; a file in which some arc has only three fields is one anyway.
    With `spelled`, as foma and HFST write, digits are symbols too.

    Raises:
        InputError: a line is malformed; the error has its number.
    """
    name = display_name(path)
    rows = list(_rows(path, encoding))
    acceptor = acceptor or any(len(fields) == 3 for _, fields in rows)
    width = 3 if acceptor else 4
    for line, fields in rows:
        if len(fields) > width + 1:
            labels = "a label" if acceptor else "two labels"
            message = (
                f"an arc is two states, {labels} and a weight, but this has {len(fields)} fields"
            )
            raise InputError(message, path=name, line=line)
    arcs = [row for row in rows if len(row[1]) > 2]
    ends = [row for row in rows if len(row[1]) <= 2]
    if acceptor:
        input_symbols = output_symbols = input_symbols or output_symbols
    sides = [(2, input_symbols), (width - 1, output_symbols)]
    found = _gather_symbols(arcs, [column for column, table in sides if table is None])
    tables = [table or (None if _are_numbers(arcs, column) else found) for column, table in sides]
    if spelled:
        tables = [table or found for table in tables]

    def column(some: list[_Row], index: int, parse: Callable[[str], float]) -> np.ndarray:
        values = []
        for line, fields in some:
            try:
                values.append(parse(fields[index] if index < len(fields) else "0"))
            except ValueError as error:
                raise InputError(str(error), path=name, line=line) from None
        return np.array(values, dtype=np.float64 if parse is _weight else np.int64)

    states = [column(rows[:1], 0, _number), column(arcs, 0, _number), column(arcs, 1, _number)]
    states.append(column(ends, 0, _number))
    # Numbers are closed up, so that one huge state number does not cost memory.
    used = np.unique(np.concatenate(states))
    start, sources, targets, final_states = (np.searchsorted(used, some) for some in states)
    finals = np.full(len(used), np.inf)
    finals[final_states] = column(ends, 1, _weight)
    inputs, outputs = (
        column(arcs, index, _label_parser(table))
        for (index, _), table in zip(sides, tables, strict=True)
    )
    weights = column(arcs, width, _weight)
    first = int(start[0]) if rows else -1
    graph = Graph.from_arrays(first, finals, sources, inputs, outputs, weights, targets)
    return Machine(graph, semiring, *tables)


def is_spelled(path: StrPath, encoding: str | None = None) -> bool:
    """Return whether a file seems to be from foma or HFST, whose symbols spell text.

    It has one of their special symbols, or else letters and tags alone.
    """
    labels = {label for _, fields in _rows(path, encoding) for label in fields[2:4]}
    if any(re.fullmatch("@.+@", label) and label not in _ESCAPES.values() for label in labels):
        return True
    letters_and_tags = all(len(label) == 1 or label[0] in "+<[^" for label in labels)
    return letters_and_tags and labels.isdisjoint(_EPSILONS) and not all(map(_is_number, labels))


def read_symbols(path: StrPath, encoding: str | None = None) -> SymbolTable:
    """Read a symbol table: a symbol and its label on each line."""
    symbols = {}
    for line, fields in _rows(path, encoding):
        if len(fields) != 2 or not _is_number(fields[1]) or int(fields[1]) in symbols:
            message = "expected a symbol and a label that no earlier line has"
            raise InputError(message, path=display_name(path), line=line)
        symbols[int(fields[1])] = fields[0]
    return SymbolTable(display_name(path).rpartition("/")[2], symbols)


def _rows(path: StrPath, encoding: str | None) -> Iterator[_Row]:
    for line, text in enumerate(read_lines(path, encoding), start=1):
        if text == "--":
            message = "a second machine begins here; put each in a file of its own"
            raise InputError(message, path=display_name(path), line=line)
        fields = text.split("\t")
        if " " not in fields:  # foma writes a space as it is.
            fields = re.findall(r"[^\t ]+", text)
        if "@_" in text:
            for character, escape in _ESCAPES.items():
                fields = [field.replace(escape, character) for field in fields]
        if text.strip():
            yield line, fields


def _escape(symbol: str) -> str:
    return symbol.translate({ord(character): name for character, name in _ESCAPES.items()})


def _namer(table: SymbolTable | None) -> Callable[[int], str]:
    if table is None:
        return str
    names = {0: _EPSILONS[0], **{label: _escape(s) for label, s in table.symbols.items()}}

    def name(label: int) -> str:
        if not names.get(label):
            raise InputError(f"label {label} is not in the symbol table; write it with --numbers")
        return names[label]

    return name


def _is_number(field: str) -> bool:
    return field.isascii() and field.isdigit() and len(field) <= 10


def _are_numbers(arcs: list[_Row], column: int) -> bool:
    return all(_is_number(fields[column]) for _, fields in arcs)


def _gather_symbols(arcs: list[_Row], columns: list[int]) -> SymbolTable:
    used = {fields[column] for _, fields in arcs for column in columns}
    symbols = [_EPSILONS[0], *sorted(used.difference(_EPSILONS))]
    return SymbolTable("symbols", dict(enumerate(symbols)))


def _label_parser(table: SymbolTable | None) -> Callable[[str], int]:
    if table is None:
        return _number
    labels = dict.fromkeys(_EPSILONS, 0) | {s: label for label, s in table.symbols.items()}

    def parse(symbol: str) -> int:
        if symbol not in labels:
            raise ValueError(f"{symbol[:60]!r} is not in the symbol table {table.name}")
        return labels[symbol]

    return parse


def _number(field: str) -> int:
    if not _is_number(field) or int(field) > _LARGEST_LABEL:
        raise ValueError(f"expected a number from 0 to {_LARGEST_LABEL}, not {field[:60]!r}")
    return int(field)


def _weight(field: str) -> float:
    try:
        weight = float(field.replace(",", "."))  # HFST writes the locale's decimal mark.
    except ValueError:
        weight = math.nan
    if not weight > -math.inf:
        raise ValueError(f"expected a weight, not {field[:60]!r}")
    return weight
