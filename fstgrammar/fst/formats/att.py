"""AT&T text: a line for each arc and each final state, as `fstprint` and `fstcompile` have it."""

from __future__ import annotations

import re
from collections.abc import Collection

from fstgrammar._native.core import renumber_labels, write_att
from fstgrammar.errors import InputError
from fstgrammar.files.streams import StrPath, display_name, read_chunks
from fstgrammar.files.text import read_lines
from fstgrammar.fst.formats.att_text import (
    OPENFST_EPSILONS,
    PEERS_EPSILONS,
    Text,
    cut_chunks,
    escape,
    is_number,
    unescape,
)
from fstgrammar.fst.formats.binary import OpenFstObject, as_machine
from fstgrammar.fst.labels import MARKER_TABLES
from fstgrammar.fst.machine import Machine, Semiring, SymbolTable
from fstgrammar.fst.metadata import holds_fields, without_metadata

_EPSILONS = (*OPENFST_EPSILONS, *PEERS_EPSILONS)
_FIELDS = re.compile(r'\{".*\}\t\d+')
"""The row of a trained model's data, which has spaces."""
_LARGEST_LABEL = 2**31 - 1

Tables = tuple[SymbolTable | None, SymbolTable | None]


def to_att(fst: OpenFstObject | Machine, *, numbers: bool = False) -> str:
    """Return a machine as text. Labels are symbols if it has tables, unless `numbers` is set.

    Symbols that are all digits would be read back as numbers. The text then ends with an epsilon
    on a state that nothing reaches, which shows that they are symbols.
    """
    machine = without_metadata(as_machine(fst))
    graph = machine.graph
    tables = (None, None) if numbers else (machine.input_symbols, machine.output_symbols)
    sides = [None if table is None else _names(table) for table in tables]
    inputs, outputs = (None if names is None else list(names.items()) for names in sides)
    bits = 64 if machine.semiring == "log64" else 32
    text = write_att(graph, inputs, outputs, bits, is_openfst=True, is_padded=False).decode()
    for side, names in enumerate(sides):
        if text and names and (used := graph.labels(output=bool(side))):
            epsilon = rf"(?m)^(?:\S+\t){{{side + 2}}}{re.escape(names[0])}\s"
            if all(is_number(names[label]) for label in used) and not re.search(epsilon, text):
                labels = "\t".join(some[0] if some else "0" for some in sides)
                return f"{text}{graph.num_states}\t{graph.num_states}\t{labels}\n"
    return text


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
    tabs_only = False if input_symbols and output_symbols else None
    text = cut_chunks(read_chunks(path), path, encoding, acceptor=acceptor, tabs_only=tabs_only)
    for line in text.separators:
        message = "a second machine begins here; read such a file with `fstc convert`"
        raise InputError(message, path=text.name, line=line)
    return plain_machines(text, semiring, (input_symbols, output_symbols), spelled)[0]


def plain_machines(text: Text, semiring: Semiring, given: Tables, spelled: bool) -> list[Machine]:
    """Return the machines of a text as `read_att` reads them."""
    if text.is_acceptor:
        given = (given[0] or given[1],) * 2
    sides = columns(text)
    unnamed = [side for side, table in zip(sides, given, strict=True) if table is None]
    found = _gather_symbols({unescape(text.fields[i].text) for side in unnamed for i in side})
    tables = [
        table or (None if not spelled and are_numbers(text, side) else found)
        for side, table in zip(sides, given, strict=True)
    ]
    inputs, outputs = map(_label_pairs, [text] * 2, sides, tables)
    return [Machine(renumber_labels(g, inputs, outputs), semiring, *tables) for g in text.graphs]


def columns(text: Text) -> tuple[dict[int, int], dict[int, int]]:
    """Return for each side the index of each of its fields, with the first line that has it."""
    inputs = {i: field.input_line for i, field in enumerate(text.fields) if field.input_line}
    return inputs, {i: f.output_line for i, f in enumerate(text.fields) if f.output_line}


def are_numbers(text: Text, column: Collection[int]) -> bool:
    """Return whether a side has only digits."""
    return all(is_number(text.fields[i].text) for i in column)


def read_symbols(path: StrPath, encoding: str | None = None) -> SymbolTable:
    """Read a symbol table: a symbol and its label on each line."""
    symbols = {}
    for line, row in enumerate(read_lines(path, encoding), start=1):
        if " " not in (fields := row.split("\t")) and not _FIELDS.fullmatch(row):
            fields = re.findall(r"[^\t ]+", row)
        if not row.strip():
            continue
        if len(fields) != 2 or not is_number(fields[1]) or int(fields[1]) in symbols:
            message = "expected a symbol and a label that no earlier line has"
            raise InputError(message, path=display_name(path), line=line)
        symbols[int(fields[1])] = unescape(fields[0])
    if holds_fields(symbols):
        return SymbolTable(MARKER_TABLES["byte"], {n: s for n, s in symbols.items() if n < 256})
    return SymbolTable(display_name(path).rpartition("/")[2], symbols)


def _names(table: SymbolTable) -> dict[int, str]:
    named = {n: s for n, s in table.symbols.items() if s and 0 <= n <= _LARGEST_LABEL}
    texts = {n: escape(s).encode("utf-8", "replace").decode() for n, s in named.items()}
    return {0: _EPSILONS[0], **texts}


def _gather_symbols(used: set[str]) -> SymbolTable:
    symbols = [_EPSILONS[0], *sorted(used.difference(_EPSILONS))]
    return SymbolTable("symbols", dict(enumerate(symbols)))


def _label_pairs(
    text: Text, column: dict[int, int], table: SymbolTable | None
) -> list[tuple[int, int]]:
    named = {s: label for label, s in table.symbols.items()} if table else {}
    labels, pairs = dict.fromkeys(_EPSILONS, 0) | named, []
    for index, line in sorted(column.items(), key=lambda item: item[1]):
        field = unescape(text.fields[index].text)
        if table is not None and field not in labels:
            message = f"{field[:60]!r} is not in the symbol table {table.name}"
            raise InputError(message, path=text.name, line=line)
        label = int(field) if table is None else labels[field]
        if not 0 <= label <= _LARGEST_LABEL:
            message = f"expected a label from 0 to {_LARGEST_LABEL}, not {label}"
            raise InputError(message, path=text.name, line=line)
        pairs.append((index + 1, label))
    return pairs
