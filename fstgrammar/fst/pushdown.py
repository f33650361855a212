"""How a pushdown transducer is told from a plain machine, and where it keeps its parentheses.

It is an OpenFst machine in which some labels push and pop a stack. Its input symbol table is named
`fstgrammar pushdown VERSION`, and calls the labels of the pair numbered N `(N` and `)N`.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from fstgrammar.errors import FormatError, InputError
from fstgrammar.files.streams import StrPath
from fstgrammar.fst.machine import Machine, SymbolTable

TABLE_PREFIX = "fstgrammar pushdown "
FORMAT_VERSION = 1
FIRST_PARENTHESIS = 0x110000
"""Parentheses lie past Unicode, so that no character or generated symbol is one."""

_PARENTHESIS = re.compile(r"[()][0-9]+")


def is_pushdown(machine: Machine) -> bool:
    """Return whether a machine has parentheses. One that Pynini has expanded keeps only a table."""
    table = machine.input_symbols
    if table is None or not table.name.startswith(TABLE_PREFIX):
        return False
    is_ours = table.name == f"{TABLE_PREFIX}{FORMAT_VERSION}"
    return not is_ours or max(machine.graph.labels(False), default=0) >= FIRST_PARENTHESIS


def refuse_pushdown(machine: Machine, path: StrPath | None = None) -> None:
    """Raise `InputError` for a pushdown transducer, whose arcs alone accept too much."""
    if is_pushdown(machine):
        raise InputError(
            "this is a pushdown transducer, made from a recursive network, and a finite-state "
            "machine is needed here; it can only be saved, and applied alone with `fstc apply`",
            path=path,
        )


def parenthesis_table(pairs: Sequence[tuple[int, int]], others: Mapping[int, str]) -> SymbolTable:
    """Return the table that marks a machine. `others` names the rest of its input labels."""
    symbols = dict(others)
    for number, (opening, closing) in enumerate(pairs):
        symbols |= {opening: f"({number}", closing: f"){number}"}
    return SymbolTable(f"{TABLE_PREFIX}{FORMAT_VERSION}", symbols)


def parentheses(machine: Machine) -> list[tuple[int, int]]:
    """Return the labels of each pair of a pushdown transducer.

    Raises:
        FormatError: the format has another version, or the table is damaged.
    """
    table = machine.input_symbols or SymbolTable("", {})
    if (version := table.name.removeprefix(TABLE_PREFIX)) != str(FORMAT_VERSION):
        raise FormatError(
            f"version {version[:20]!r} of the pushdown format cannot be read; build it again"
        )
    labels = {
        name: label
        for label, name in table.symbols.items()
        if _PARENTHESIS.fullmatch(name) and FIRST_PARENTHESIS <= label < 2**31
    }
    pairs = [(labels[n], labels.get(f"){n[1:]}", 0)) for n in labels if n.startswith("(")]
    paired = {label for pair in pairs for label in pair}
    used = {label for label in machine.graph.labels(False) if label >= FIRST_PARENTHESIS}
    if 0 in paired or not used <= paired:
        raise FormatError("the parentheses of the pushdown transducer do not pair; build it again")
    return pairs
