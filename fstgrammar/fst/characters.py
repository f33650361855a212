"""Sets of characters as graphs over UTF-8, and the bytes that graphs treat alike."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from fstgrammar._native.core import Graph

_BYTES = 256
# A set of characters is an integer with one bit for each code point.
_SURROGATES = (1 << 0xE000) - (1 << 0xD800)
EVERY_CHARACTER = (1 << sys.maxunicode + 1) - 2 - _SURROGATES
# For each length of UTF-8: the lead byte's marker, and the first code point and the one past last.
_UTF8_FORMS = (
    (0x00, 0, 0x80),
    (0xC0, 0x80, 0x800),
    (0xE0, 0x800, 0x10000),
    (0xF0, 0x10000, 0x110000),
)


@cache
def character_graph(characters: int) -> Graph:
    """Return the minimal acceptor of the UTF-8 forms of a set of bits."""
    finals, arcs = [np.inf], list[tuple[int, int, int]]()

    def branch(source: int, marker: int, rest: int, bytes_left: int) -> None:
        width = 64**bytes_left
        for digit in range(-(-rest.bit_length() // width)):
            if part := (rest >> digit * width) & ((1 << width) - 1):
                arcs.append((source, marker | digit, state_for(part, bytes_left)))

    @cache
    def state_for(rest: int, bytes_left: int) -> int:
        state = len(finals)
        finals.append(np.inf if bytes_left else 0.0)
        if bytes_left:
            branch(state, 0x80, rest, bytes_left - 1)
        return state

    for bytes_left, (marker, first, end) in enumerate(_UTF8_FORMS):
        branch(0, marker, characters & EVERY_CHARACTER & ((1 << end) - (1 << first)), bytes_left)
    sources, labels, targets = np.array(arcs, np.int64).reshape(-1, 3).T
    weights = np.zeros(len(arcs))
    return Graph.from_arrays(0, np.array(finals), sources, labels, labels, weights, targets)


def byte_leaders(graphs: Sequence[Graph]) -> NDArray[np.int64]:
    """Return for each byte the lowest one that none of the graphs tells apart from it."""
    described = [_arcs_by_byte(graph) for graph in graphs]
    leaders: dict[tuple[bytes, ...], int] = {}
    signatures = ((byte, tuple(some[byte] for some in described)) for byte in range(1, _BYTES))
    return np.array([0, *(leaders.setdefault(signature, byte) for byte, signature in signatures)])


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
