"""A graph's arcs and paths as Python lists, for the constructions that go one arc at a time."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator

from fstgrammar._native.core import Graph
from fstgrammar.errors import LimitError

MAX_STEPS = 5_000_000

_Arcs = dict[int, list[tuple[int, int, float, int]]]


def check_steps(steps: int) -> None:
    """Raise `LimitError` for a walk that has gone on too long."""
    if steps > MAX_STEPS:
        raise LimitError(f"going through its paths takes more than {MAX_STEPS:,} steps")


def arcs_by_state(graph: Graph) -> _Arcs:
    """Return the input, output, weight and target of each state's arcs."""
    arcs = defaultdict(list)
    columns = graph.inputs, graph.outputs, graph.weights, graph.targets
    rows = zip(*(column.tolist() for column in columns), strict=True)
    for source, row in zip(graph.sources.tolist(), rows, strict=True):
        arcs[source].append(row)
    return arcs


def paths_of(graph: Graph) -> Iterator[list[tuple[int, int]]]:
    """Yield the pairs of labels of each accepting path. Too many are refused before the first."""
    arcs, finals = arcs_by_state(graph), graph.finals.tolist()
    _count_steps(arcs, graph.start)
    pending: list[tuple[int, list[tuple[int, int]]]] = [(graph.start, [])] * (graph.start >= 0)
    while pending:
        state, pairs = pending.pop()
        if finals[state] < math.inf:
            yield pairs
        pending += [(t, pairs + [(x, y)] * bool(x or y)) for x, y, _, t in arcs[state]]


def _count_steps(arcs: _Arcs, start: int) -> None:
    """Go through the paths together that have the same last state and length."""
    steps, ways = 0, {(start, 0): 1}
    while ways:
        longer: dict[tuple[int, int], int] = defaultdict(int)
        for (state, length), count in ways.items():
            check_steps(steps := steps + count * len(arcs[state]) * (1 + length // 8))
            for x, y, _, target in arcs[state]:
                longer[target, length + bool(x or y)] += count
        ways = longer
