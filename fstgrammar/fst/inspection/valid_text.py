"""Machines over bytes, cut down to the paths that spell valid text."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Literal, NamedTuple, get_args

import numpy as np

from fstgrammar._native.core import Graph, costs_to_final
from fstgrammar.errors import InputError
from fstgrammar.fst.algorithms.composition import composed
from fstgrammar.fst.algorithms.label_conversion import with_labels
from fstgrammar.fst.arrays import assemble, linear
from fstgrammar.fst.bridge import FstLike, to_machine
from fstgrammar.fst.labels import LabelKind, alphabets
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.symbolic import lowering
from fstgrammar.fst.symbolic.alphabet import Flag, is_symbolic
from fstgrammar.fst.symbolic.flags import obeying
from fstgrammar.fst.symbolic.numbering import FIRST_FLAG
from fstgrammar.fst.utf8 import NEXT_STATE

Side = Literal["input", "output", "pairs"]
SIDES: tuple[Side, ...] = get_args(Side)


def over_bytes(machine: Machine, labels: LabelKind | None) -> Machine:
    """Return a machine for the same texts whose labels are bytes, without symbol tables."""
    if is_symbolic(machine):
        machine = lowering.to_bytes(machine)
    elif any(side.kind != "byte" for side in alphabets([machine], labels)[0]):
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


class TextPaths(NamedTuple):
    """A graph of valid text, and the flags that its paths must obey."""

    graph: Graph
    flags: Mapping[int, Flag]

    def outputs_of(self, text: str) -> TextPaths:
        """Return the paths that read a text, with their outputs as the input."""
        g, flags = linear([*text.encode()]), np.array([*self.flags], np.int64)
        states = np.arange(g.num_states)[:, None]
        blocks = [
            (g.sources, g.inputs, g.inputs, 0.0, g.targets),
            (states, flags, flags, 0.0, states),
        ]
        return TextPaths(composed(assemble(0, g.finals, blocks), self.graph).inverted(), self.flags)


def text_paths(fst: FstLike | Machine, side: Side, labels: LabelKind | None) -> TextPaths:
    """Return the paths that are text on both sides, without weights, with `side` as the input."""
    if side not in SIDES:
        raise InputError(f"the side must be one of {', '.join(SIDES)}, not {side!r}")
    machine, flags = to_machine(fst), dict[int, Flag]()
    if is_symbolic(machine):
        g, flags = lowering.bytes_and_flags(machine)
    else:
        g = over_bytes(machine, labels).graph
    finals, weights = (np.where(costs < np.inf, 0.0, np.inf) for costs in (g.finals, g.weights))
    arcs = (column[weights == 0] for column in (g.sources, g.inputs, g.outputs, weights, g.targets))
    paths = Graph.from_arrays(g.start, finals, *arcs)
    tags = [x for x in g.labels(True) if 0xFF < x <= 0x10FFFF and not 0xD800 <= x <= 0xDFFF]
    paths = paths.trimmed() if is_symbolic(machine) else composed(texts(), paths, texts(also=tags))
    return TextPaths((paths.inverted() if side == "output" else paths).sorted_by_input(), flags)


def starts_character(label: int) -> bool:
    """Return whether a label of valid text adds one to its length."""
    return label > 0 and not 0x80 <= label <= 0xBF


def unit(label: int) -> bytes:
    """Return the bytes of a label of valid text."""
    return b"" if label == 0 else bytes([label]) if label <= 0xFF else chr(label).encode()


class Walk:
    """A result of `text_paths`, laid out for Python to step through.

    With flags, a state also has their settings, and a path may come to a dead end.
    """

    def __init__(self, paths: TextPaths) -> None:
        g = paths.graph
        is_lead = (g.inputs > 0) & ((g.inputs < 0x80) | (g.inputs > 0xBF)) & (g.inputs < FIRST_FLAG)
        counted = Graph.from_arrays(
            g.start, g.finals, g.sources, g.inputs, g.outputs, is_lead * 1.0, g.targets
        )
        is_final: list[bool] = (g.finals < math.inf).tolist()
        to_end: list[int] = costs_to_final(counted).astype(np.int64).tolist()
        offsets, columns = g.offsets, (g.inputs, g.outputs, g.targets)

        def arcs(state: int) -> list[tuple[int, int, int]]:
            first, last = offsets[state], offsets[state + 1]
            return list(zip(*(column[first:last].tolist() for column in columns), strict=True))

        product = obeying(g, paths.flags) if paths.flags and g.start >= 0 else None
        plain = product.state_of if product else int
        self.start = 0 if product else g.start
        self.is_final: Callable[[int], bool] = lambda state: is_final[plain(state)]
        self.to_end: Callable[[int], int] = lambda state: to_end[plain(state)]
        """No more characters than a state must still read; without flags, just as many."""
        self.arcs = cache(product.arcs if product else arcs)
        """The input, output and target of each arc of a state."""
