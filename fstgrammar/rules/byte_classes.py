"""Shrinks the alphabet for the time of compiling.

A rule has an arc for every byte at every state, yet tells only a few bytes apart. Bytes that some
machines all treat alike are replaced by one of them, and put back in the result.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence

import numpy as np
import pynini

from fstgrammar._native.core import Graph
from fstgrammar.fst.bridge import to_machine, to_pynini
from fstgrammar.fst.characters import byte_leaders

_BYTES = 256


class ByteClasses:
    """The bytes that no machine among some tells apart.

    A byte with others in its class is only ever copied, deleted or replaced by a byte that is alone
    in its class. Composition keeps that so, and so does `optimize`, which never parts an arc's two
    labels. That is what makes `expand` exact.
    """

    def __init__(self, machines: Sequence[pynini.Fst]) -> None:
        self._leader = byte_leaders([to_machine(fst).graph for fst in machines])
        self.labels: list[int] = np.unique(self._leader[1:]).tolist()
        """One byte of each class."""

    def shrink(self, fst: pynini.Fst) -> pynini.Fst:
        """Return one of the machines with only the arcs of `labels`."""
        machine = to_machine(fst)
        g = machine.graph
        keep = (g.inputs >= _BYTES) | (self._leader[g.inputs % _BYTES] == g.inputs)
        fields = (g.sources, g.inputs, g.outputs, g.weights, g.targets)
        graph = Graph.from_arrays(g.start, g.finals, *(field[keep] for field in fields))
        return to_pynini(dataclasses.replace(machine, graph=graph))

    def expand(self, fst: pynini.Fst) -> pynini.Fst:
        """Return a machine over `labels` with the arcs of all bytes, sorted by input."""
        machine = to_machine(fst)
        g = machine.graph
        members = np.argsort(self._leader, kind="stable")
        sizes = np.bincount(self._leader, minlength=_BYTES)
        leader = np.where(g.inputs < _BYTES, g.inputs, 0)
        copies = sizes[leader]
        arc = np.repeat(np.arange(g.num_arcs), copies)
        first_member = (np.cumsum(sizes) - sizes)[leader] - (np.cumsum(copies) - copies)
        member = members[first_member[arc] + np.arange(len(arc))]
        inputs = np.where(member > 0, member, g.inputs[arc])
        outputs = np.where((g.outputs == g.inputs)[arc], inputs, g.outputs[arc])
        graph = Graph.from_arrays(
            g.start, g.finals, g.sources[arc], inputs, outputs, g.weights[arc], g.targets[arc]
        )
        expanded = to_pynini(dataclasses.replace(machine, graph=graph))
        expanded.arcsort("ilabel")
        return expanded
