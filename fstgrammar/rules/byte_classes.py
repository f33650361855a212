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

_BYTES = 256


class ByteClasses:
    """The bytes that no machine among some tells apart.

    A byte with others in its class is only ever copied, deleted or replaced by a byte that is alone
    in its class. Composition keeps that so, and so does `optimize`, which never parts an arc's two
    labels. That is what makes `expand` exact.
    """

    def __init__(self, machines: Sequence[pynini.Fst]) -> None:
        signatures: list[list[bytes]] = [[] for _ in range(_BYTES)]
        for fst in machines:
            for signature, arcs in zip(
                signatures, _arcs_by_byte(to_machine(fst).graph), strict=True
            ):
                signature.append(arcs)
        leaders: dict[tuple[bytes, ...], int] = {}
        self._leader = np.array(
            [0, *(leaders.setdefault(tuple(signatures[b]), b) for b in range(1, _BYTES))]
        )
        self.labels: list[int] = list(leaders.values())
        """One byte of each class."""

    def members(self, label: int) -> bytes:
        """Return the bytes of the class that one of `labels` stands for."""
        return bytes(np.flatnonzero(self._leader == label).tolist())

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


def _arcs_by_byte(graph: Graph) -> list[bytes]:
    """Return for each byte a description of its arcs that does not name the byte."""
    copied = graph.inputs == graph.outputs
    outputs = np.where(copied, -1, graph.outputs)
    rows = np.column_stack([graph.weights, outputs, graph.targets, graph.sources, graph.inputs])
    rows = rows[np.lexsort(rows.T)]
    bounds = np.searchsorted(rows[:, -1], np.arange(_BYTES + 1)).tolist()
    arcs = np.ascontiguousarray(rows[:, :-1])
    descriptions = [arcs[bounds[byte] : bounds[byte + 1]].tobytes() for byte in range(_BYTES)]
    for byte in np.unique(outputs[(outputs > 0) & (outputs < _BYTES)]).tolist():
        descriptions[byte] = bytes([byte])  # What is written afresh must stand for itself alone.
    return descriptions
