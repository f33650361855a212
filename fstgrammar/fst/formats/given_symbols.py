"""Symbol tables that are kept apart from their machines, as Kaldi's `words.txt` is."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace

from fstgrammar.errors import FstGrammarWarning, InputError
from fstgrammar.files.streams import StrPath
from fstgrammar.fst.labels import FIRST_GENERATED_LABEL
from fstgrammar.fst.machine import Machine, SymbolTable
from fstgrammar.fst.metadata import is_model_table

_CONTROLS = frozenset([*range(1, 9), *range(14, 32)])
"""Text has none of these, and a machine for any text has all."""


@dataclass
class Given:
    """The tables for the machines that are read."""

    inputs: SymbolTable | None = None
    outputs: SymbolTable | None = None
    is_chain: bool = False
    """Whether each machine reads what the one before writes."""
    warns: bool = False
    """Whether a machine that seems to need tables gets a warning if there are none."""


_given: ContextVar[Given | None] = ContextVar("given", default=None)


@contextmanager
def symbol_tables(
    symbols: StrPath | None = None,
    *,
    input_symbols: StrPath | None = None,
    output_symbols: StrPath | None = None,
) -> Iterator[Given]:
    """Within this block, a machine that is read from a file with no symbol tables gets these.

    `symbols` is for both sides. Each file has a symbol and its label on each line.
    """
    given, paths = Given(), (input_symbols or symbols, output_symbols or symbols)
    if any(paths):
        from fstgrammar.fst.formats.att import read_symbols

        read = {path: read_symbols(path) if path else None for path in dict.fromkeys(paths)}
        given.inputs, given.outputs = map(read.__getitem__, paths)
    token = _given.set(given)
    try:
        yield given
    finally:
        _given.reset(token)


def given_tables() -> list[SymbolTable | None]:
    """Return the tables that were given for each side."""
    return [given.inputs, given.outputs] if (given := _given.get()) else [None, None]


def given_words() -> SymbolTable | None:
    """Return the table for the words of an n-gram model, if one was given."""
    return (given.outputs or given.inputs) if (given := _given.get()) else None


def with_tables(machines: list[Machine], name: str) -> list[Machine]:
    """Return a file's machines with the tables that were given, or that the file has for them.

    Raises:
        InputError: a table lacks one of their labels.
    """
    given = _given.get()
    if table := _shared_table(machines):
        return [replace(m, input_symbols=table, output_symbols=table) for m in machines]
    if given and (given.inputs or given.outputs):
        return [_attached(machine, given, name) for machine in machines]
    if given and given.warns and any(map(seems_numbered, machines)):
        warnings.warn(
            f"{name}: it has no symbol tables, and its labels seem to be numbers of words or "
            "phones, not text; give --symbols, or --isymbols and --osymbols",
            FstGrammarWarning,
            stacklevel=2,
        )
    return machines


def is_string(machine: Machine) -> bool:
    """Return whether a machine is one path, with its states in order."""
    graph = machine.graph
    if graph.start != 0 or graph.num_arcs != graph.num_states - 1:
        return False
    return graph.offsets.tolist()[:-1] == [0, *graph.targets.tolist()] == [*range(graph.num_states)]


def seems_numbered(machine: Machine) -> bool:
    """Return whether a side with no table has labels that count from 1, as no text has."""
    for output, table in enumerate((machine.input_symbols, machine.output_symbols)):
        labels = [] if table else machine.graph.labels(bool(output))
        if controls := _CONTROLS.intersection(labels[:32]):
            highest = max(label for label in labels if label < FIRST_GENERATED_LABEL)
            # Any text has at least all of ASCII, and beyond a byte it has few of the code points.
            is_any = 126 <= highest <= 0xFF or highest > 2 * len(labels)
            if controls != _CONTROLS or not is_any:
                return True
    return False


def _shared_table(machines: list[Machine]) -> SymbolTable | None:
    """`farcompilestrings` stores its table with the first string alone."""
    table, rest = machines[0].input_symbols, machines[1:]
    if not table or not rest or is_model_table(table) or any(m.input_symbols for m in rest):
        return None
    is_named = (label in table.symbols for m in machines for label in m.graph.labels(False))
    return table if all(map(is_string, machines)) and all(is_named) else None


def _attached(machine: Machine, given: Given, name: str) -> Machine:
    graph, tables = machine.graph, [given.inputs, given.outputs]
    if not all(tables) and (graph.inputs == graph.outputs).all():
        tables = [given.inputs or given.outputs] * 2
    given.inputs = given.outputs if given.is_chain else given.inputs
    for output, own in enumerate((machine.input_symbols, machine.output_symbols)):
        table = tables[output] = own or tables[output]
        labels = graph.labels(bool(output)) if table and not own else ()
        for label in (label for label in labels if table and label not in table.symbols):
            assert table is not None
            side, flag = (("input", "--isymbols"), ("output", "--osymbols"))[output]
            message = f"{table.name} has no symbol for the {side} label {label}; check {flag}"
            raise InputError(message, path=name)
    return replace(machine, input_symbols=tables[0], output_symbols=tables[1])
