"""Between the numbers that another tool gives its symbols and the labels of a symbol machine."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from fstgrammar._native.core import Graph, renumber_labels, starting_at_zero
from fstgrammar.errors import FormatError, InputError
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.symbolic.alphabet import (
    FIRST_SYMBOL,
    IDENTITY,
    SPECIAL_NAMES,
    UNKNOWN,
    names_of,
    symbol_machine,
)

PEERS_SPECIAL_NAMES = (SPECIAL_NAMES[0], SPECIAL_NAMES[UNKNOWN], SPECIAL_NAMES[IDENTITY])
"""What foma and HFST number 0, 1 and 2."""

# Such arcs mean more than a pair of symbols, and only some of HFST's programs follow them.
_OPERATORS = ("@_DEFAULT_SYMBOL_@", "@PMATCH_")
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")


class Labels:
    """Gives each name a label, in the order in which they come."""

    def __init__(self) -> None:
        self._labels = {name: label for label, name in enumerate(SPECIAL_NAMES)}

    def of(self, name: str) -> int:
        return self._labels.setdefault(name, len(self._labels)) if name else 0

    def pairs(self, names: Mapping[int, str]) -> list[tuple[int, int]]:
        """Return the number and the label of each symbol in a table. Number 0 is epsilon."""
        return [(0, 0), *((n, self.of(name)) for n, name in names.items() if 0 < n < 2**31)]

    def machine(self, graph: Graph) -> Machine:
        """Return the symbol machine whose arcs have these labels."""
        for name in filter(_NOT_TEXT.search, self._labels):
            raise FormatError(
                f"the symbol {encoded(name)[:40]!r} is not UTF-8 text; if the grammar is in a "
                "legacy code page, build it with `fstc build --encoding`, or else copy it again"
            )
        if operators := {n: k for k, n in self._labels.items() if k.startswith(_OPERATORS)}:
            for label in sorted(operators.keys() & {*graph.labels(False), *graph.labels(True)}):
                raise FormatError(
                    f"an arc has {operators[label][:40]}, so this is a program for hfst-pmatch "
                    "or hfst-ospell and not a plain transducer; give the analyzer that it is "
                    "made from"
                )
        return symbol_machine(graph, list(self._labels)[FIRST_SYMBOL:])


def numbered(machine: Machine, names: Sequence[str]) -> Graph:
    """Return a symbol machine's graph from state 0, with each label's place in `names` for it."""
    numbers = {name: number for number, name in enumerate(names)}
    pairs = [(label, numbers[n]) for label, n in enumerate(names_of(machine)) if n in numbers]
    return renumber_labels(starting_at_zero(machine.graph), pairs, pairs)


def used_names(machine: Machine, *, inputs_only: bool = False) -> set[str]:
    """Return the names on a symbol machine's arcs, without epsilon."""
    names, graph = names_of(machine), machine.graph
    return {names[n] for n in graph.labels(False) + ([] if inputs_only else graph.labels(True))}


def has_wildcards(names: set[str]) -> bool:
    """Return whether a wildcard is among some names."""
    return not names.isdisjoint(SPECIAL_NAMES[IDENTITY:])


def check_alphabet(names: Sequence[str], most: int, holder: str) -> None:
    """Raise `InputError` unless a format that ends its strings with a NUL can hold some symbols."""
    if len(names) > most:
        raise InputError(f"{holder} holds {most:,} symbols, not {len(names):,}; write .hfst")
    for name in (name for name in names if "\0" in name):
        raise InputError(f"{holder} cannot hold the NUL in the symbol {name[:60]!r}")


def decoded(name: bytes) -> str:
    """Return a name from a file. Bytes that are not UTF-8 are kept, for an error to show."""
    return name.decode("utf-8", "surrogateescape")


def encoded(name: str) -> bytes:
    """Return a name as a file has it."""
    return name.encode("utf-8", "surrogateescape")
