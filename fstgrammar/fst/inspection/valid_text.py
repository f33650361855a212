"""Machines over bytes, cut down to the paths that spell valid text."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import cache
from typing import Literal, get_args

import numpy as np

from fstgrammar._native.core import Graph, costs_to_final
from fstgrammar.errors import InputError
from fstgrammar.fst.algorithms.composition import composed
from fstgrammar.fst.algorithms.label_conversion import with_labels
from fstgrammar.fst.arrays import sorted_by_input
from fstgrammar.fst.bridge import FstLike, to_machine
from fstgrammar.fst.labels import LabelKind, alphabets
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.utf8 import NEXT_STATE

Side = Literal["input", "output", "pairs"]
SIDES: tuple[Side, ...] = get_args(Side)


def over_bytes(machine: Machine, labels: LabelKind | None) -> Machine:
    """Return a machine for the same texts whose labels are bytes, without symbol tables."""
    if any(side.kind != "byte" for side in alphabets([machine], labels)[0]):
        machine = with_labels(machine, "byte", labels)
    return Machine(machine.graph, machine.semiring)


def texts(
    *,
    longest: int | None = None,
    only: Iterable[int] | None = None,
    also: Iterable[int] = (),
) -> Graph:
    """Return an acceptor of all valid text.

    Args:
        longest: the most characters that it may have.
        only: the bytes that it may use.
        also: labels past 255 that count as characters, as Pynini's generated symbols do.
    """
    rows = [(state, *step) for state, steps in enumerate(NEXT_STATE) for step in steps.items()]
    table = np.array([*rows, *((0, label, 0) for label in also)])
    sources, units, targets = (table if only is None else table[np.isin(table[:, 1], [*only])]).T
    size, copies = len(NEXT_STATE), 1 if longest is None else longest
    if longest is not None:
        shifts = size * np.arange(copies)[:, None]
        sources, targets = sources + shifts, np.where(targets == 0, size, targets) + shifts
        units = np.tile(units, copies)
    finals = np.where(np.arange(size * copies + 1) % size == 0, 0.0, np.inf)
    zeros = np.zeros(len(units))
    return Graph.from_arrays(0, finals, sources.ravel(), units, units, zeros, targets.ravel())


def text_paths(fst: FstLike | Machine, side: Side, labels: LabelKind | None) -> Graph:
    """Return the paths that are text on both sides, without weights, with `side` as the input."""
    if side not in SIDES:
        raise InputError(f"the side must be one of {', '.join(SIDES)}, not {side!r}")
    g = over_bytes(to_machine(fst), labels).graph
    finals, weights = (np.where(costs < np.inf, 0.0, np.inf) for costs in (g.finals, g.weights))
    arcs = (column[weights == 0] for column in (g.sources, g.inputs, g.outputs, weights, g.targets))
    paths = Graph.from_arrays(g.start, finals, *arcs)
    tags = [x for x in g.labels(True) if 0xFF < x <= 0x10FFFF and not 0xD800 <= x <= 0xDFFF]
    paths = composed(texts(), paths, texts(also=tags))
    return sorted_by_input(paths.inverted() if side == "output" else paths)


def starts_character(label: int) -> bool:
    """Return whether a label of valid text adds one to its length."""
    return label > 0 and not 0x80 <= label <= 0xBF


def unit(label: int) -> bytes:
    """Return the bytes of a label of valid text."""
    return b"" if label == 0 else bytes([label]) if label <= 0xFF else chr(label).encode()


class Walk:
    """A result of `text_paths`, laid out for Python to step through."""

    def __init__(self, g: Graph) -> None:
        counts = ((g.inputs > 0) & ((g.inputs < 0x80) | (g.inputs > 0xBF))).astype(np.float64)
        counted = Graph.from_arrays(
            g.start, g.finals, g.sources, g.inputs, g.outputs, counts, g.targets
        )
        self.start = g.start
        self.is_final: list[bool] = (g.finals < math.inf).tolist()
        self.to_end: list[int] = costs_to_final(counted).astype(np.int64).tolist()
        """For each state, the fewest characters that it must still read."""
        offsets, columns = g.offsets, (g.inputs, g.outputs, g.targets)

        @cache
        def arcs(state: int) -> list[tuple[int, int, int]]:
            first, last = offsets[state], offsets[state + 1]
            return list(zip(*(column[first:last].tolist() for column in columns), strict=True))

        self.arcs = arcs
        """The input, output and target of each arc of a state."""
