"""A transducer as plain data, which needs no Pynini."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal

from fstgrammar._native.core import Graph

Semiring = Literal["tropical", "log", "log64"]

ARC_TYPES: Mapping[Semiring, str] = {"tropical": "standard", "log": "log", "log64": "log64"}
"""OpenFst's name for the arcs of each semiring."""

PRECISION: Mapping[Semiring, float] = {"tropical": 2.0**-23, "log": 2.0**-23, "log64": 2.0**-50}
"""The relative error that rounding may have left in a stored weight."""


@dataclass(frozen=True)
class SymbolTable:
    """The names of labels."""

    name: str
    symbols: Mapping[int, str]


@dataclass(frozen=True)
class Machine:
    """All that an OpenFst file holds."""

    graph: Graph
    semiring: Semiring = "tropical"
    input_symbols: SymbolTable | None = None
    output_symbols: SymbolTable | None = None
    _: KW_ONLY
    is_marked_acyclic: bool = field(default=False, compare=False)
    """Whether its file's header said so. OpenFst's choice among ties depends on that."""
    generated: SymbolTable | None = field(default=None, compare=False)
    """The names that its archive has for generated symbols, such as `[case=gen]`."""

    def inverted(self) -> Machine:
        """Return the machine with its sides swapped."""
        return Machine(
            self.graph.inverted(), self.semiring, self.output_symbols, self.input_symbols
        )
