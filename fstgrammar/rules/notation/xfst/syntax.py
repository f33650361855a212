"""Parsed XFST expressions, and what the names in them can refer to."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from fstgrammar.fst.symbolic.numbering import Symbols
from fstgrammar.rules.notation.core.faults import Faults
from fstgrammar.rules.notation.core.places import Place
from fstgrammar.rules.notation.core.values import Value


class Node(NamedTuple):
    """An operator with its operands, or an atom with its value."""

    kind: str
    place: Place
    operands: Sequence[Node] = ()
    value: Any = None


class Mapping(NamedTuple):
    """`source -> target`, or with `closing` the markup `source -> target ... closing`."""

    arrow: str
    source: Node
    target: Node | None
    closing: Node | None = None


class RuleGroup(NamedTuple):
    """Mappings that share their contexts."""

    mappings: Sequence[Mapping]
    direction: str
    contexts: Sequence[tuple[Node, Node]]

    def nodes(self) -> Iterator[Node]:
        yield from (node for mapping in self.mappings for node in mapping[1:] if node is not None)
        yield from (node for context in self.contexts for node in context)


class Function(NamedTuple):
    parameters: Sequence[str]
    body: Node


class Scope:
    """What a grammar has named so far, and the errors that have been found in it.

    Attributes:
        functions: for each name, a function for each number of arguments.
        lists: HFST's named sets of symbols, by their labels.
        is_foma: whether to follow foma where it and HFST give one text two meanings.
    """

    def __init__(self, keep_going: bool) -> None:
        self.symbols = Symbols()
        self.definitions: dict[str, Value] = {}
        self.functions: dict[str, dict[int, Function]] = {}
        self.lists: dict[int, frozenset[int]] = {}
        self.is_foma = False
        self.faults = Faults(keep_going)

    def knows(self, name: str) -> bool:
        return name in self.definitions or name in self.functions or name in self.symbols
