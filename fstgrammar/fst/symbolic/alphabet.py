"""How a symbol machine is told from a plain one, and what its labels mean.

It is a tropical `Machine` with one table for both sides. Label 0 is epsilon, 1 and 2 are the
wildcards, and the symbols follow with no gaps. The table is the whole alphabet: a wildcard matches
what the table lacks, so a symbol counts even if it is on no arc.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from fstgrammar._native.core import Graph
from fstgrammar.fst.machine import Machine, SymbolTable

TABLE_NAME = "symbols with wildcards and flags"

IDENTITY = 1
"""On both sides of an arc, it copies any symbol that the alphabet lacks."""
UNKNOWN = 2
"""It reads or writes any such symbol, and copies none."""
SPECIAL_NAMES = ("@_EPSILON_SYMBOL_@", "@_IDENTITY_SYMBOL_@", "@_UNKNOWN_SYMBOL_@")
FIRST_SYMBOL = len(SPECIAL_NAMES)
WORD_EDGE = "@#@"
"""Two-level rules read it before and after each word."""

FLAG = re.compile(r"@(?:[PNUE]\.[^.@\s]+\.[^@\s]+|[RD]\.[^.@\s]+(?:\.[^@\s]+)?|C\.[^.@\s]+)@")


class Flag(NamedTuple):
    """A flag diacritic such as `@P.Case.Nom@`. The value of `E` is another feature."""

    operator: str
    feature: str
    value: str = ""

    @classmethod
    def of(cls, name: str) -> Flag | None:
        """Return the flag that a symbol is, if it is one."""
        return cls(*name[1:-1].split(".", 2)) if FLAG.fullmatch(name) else None


def symbol_machine(graph: Graph, symbols: Iterable[str]) -> Machine:
    """Return a symbol machine. `symbols` are distinct, and have the labels from `FIRST_SYMBOL`."""
    table = SymbolTable(TABLE_NAME, dict(enumerate([*SPECIAL_NAMES, *symbols])))
    return Machine(graph, "tropical", table, table)


def is_symbolic(machine: Machine) -> bool:
    """Return whether a machine is a symbol machine."""
    return machine.input_symbols is not None and machine.input_symbols.name == TABLE_NAME


def names_of(machine: Machine) -> list[str]:
    """Return the name of each label of a symbol machine, the special ones included."""
    assert machine.input_symbols is not None
    return list(machine.input_symbols.symbols.values())


def is_rule(machine: Machine) -> bool:
    """Return whether a machine is a two-level rule, which holds together with those beside it."""
    names = names_of(machine) if is_symbolic(machine) else []
    return WORD_EDGE in names and names.index(WORD_EDGE) in machine.graph.labels(False)


def flags_of(machine: Machine) -> dict[int, Flag]:
    """Return the flags in a symbol machine's alphabet, by their labels."""
    names = enumerate(names_of(machine))
    return {label: flag for label, name in names if name[0] == "@" and (flag := Flag.of(name))}


def flag_rows(flags: Mapping[int, Flag], first: int = 0) -> list[tuple[int, str, int, int]]:
    """Return flags as the kernels take them: with features numbered from `first`, and values."""
    features: dict[str, int] = {}
    values = {"": 0}
    rows = []
    for label, (operator, feature, value) in flags.items():
        number = features.setdefault(feature, first + len(features))
        if operator == "E":
            rows.append(
                (label, operator, number, features.setdefault(value, first + len(features)))
            )
        else:
            rows.append((label, operator, number, values.setdefault(value, len(values))))
    return rows
