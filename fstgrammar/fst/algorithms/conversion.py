"""Conversion between semirings."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from fstgrammar.errors import InputError
from fstgrammar.fst.algorithms.operands import to_result
from fstgrammar.fst.bridge import FstLike, to_machine
from fstgrammar.fst.machine import ARC_TYPES, Semiring

if TYPE_CHECKING:
    import pynini


def to_semiring(fst: FstLike, semiring: Semiring) -> pynini.Fst:
    """Return the same states, arcs and weights in another semiring.

    Each path keeps its cost. A pair of strings with several paths costs the least of them in the
    tropical semiring, and their sum as probabilities in the log semirings.

    Raises:
        InputError: the semiring is unknown, or a weight does not fit it.
    """
    if semiring not in tuple(ARC_TYPES):
        raise InputError(f"the semiring must be one of {', '.join(ARC_TYPES)}, not {semiring!r}")
    machine = to_machine(fst)
    return to_result(machine.graph, replace(machine, semiring=semiring))
