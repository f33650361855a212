"""A graph's arcs and paths as Python lists, for the constructions that go one arc at a time."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator

from fstgrammar._native.core import Graph
from fstgrammar.errors import LimitError

MAX_STEPS = 5_000_000


def check_steps(steps: int) -> None:
    """Raise `LimitError` for a walk that has gone on too long."""
    if steps > MAX_STEPS:
        raise LimitError(f"going through its paths takes more than {MAX_STEPS:,} steps")


def arcs_by_state(graph: Graph) -> dict[int, list[tuple[int, int, float, int]]]:
    """Return the input, output, weight and target of each state's arcs."""
    arcs = defaultdict(list)
    columns = graph.inputs, graph.outputs, graph.weights, graph.targets
    rows = zip(*(column.tolist() for column in columns), strict=True)
    for source, row in zip(graph.sources.tolist(), rows, strict=True):
        arcs[source].append(row)
    return arcs


def paths_of(graph: Graph) -> Iterator[list[tuple[int, int]]]:
    """Yield the pairs of labels of each accepting path."""
    arcs, finals, steps = arcs_by_state(graph), graph.finals.tolist(), 0
    pending: list[tuple[int, list[tuple[int, int]]]] = [(graph.start, [])] * (graph.start >= 0)
    while pending:
        state, pairs = pending.pop()
        check_steps(steps := steps + len(arcs[state]) * (1 + len(pairs) // 8))
        if finals[state] < math.inf:
            yield pairs
        pending += [(t, pairs + [(x, y)] * bool(x or y)) for x, y, _, t in arcs[state]]
