"""Graphs made from NumPy arrays."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fstgrammar._native.core import Graph


def relabeled(graph: Graph, inputs: ArrayLike, outputs: ArrayLike) -> Graph:
    """Return a graph with other labels on its arcs."""
    return Graph.from_arrays(
        graph.start, graph.finals, graph.sources, inputs, outputs, graph.weights, graph.targets
    )


def linear(labels: Sequence[int]) -> Graph:
    """Return an acceptor of one string of labels."""
    states, arcs = np.arange(len(labels)), np.array(labels, dtype=np.int64)
    finals = np.append(np.full(len(labels), np.inf), 0.0)
    return Graph.from_arrays(0, finals, states, arcs, arcs, np.zeros(len(labels)), states + 1)


def assemble(start: int, finals: NDArray[np.float64], blocks: Iterable[Sequence[object]]) -> Graph:
    """Join blocks of sources, inputs, outputs, weights and targets that broadcast."""
    columns = zip(*(np.broadcast_arrays(*map(np.asarray, block)) for block in blocks), strict=True)
    return Graph.from_arrays(start, finals, *(np.concatenate(c, axis=None) for c in columns))


def arcs_of(offsets: NDArray[Any], states: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return all arcs of some states: the index in `states` of each one's source, and its own."""
    firsts = offsets[states].astype(np.int64)
    sizes = offsets[states + 1] - firsts
    owners = np.repeat(np.arange(len(states)), sizes)
    return owners, np.arange(len(owners)) + (firsts - np.cumsum(sizes) + sizes)[owners]


def reweighted(graph: Graph, change: Callable[[NDArray[np.float64]], NDArray[np.float64]]) -> Graph:
    """Return a graph with other weights. States that are not final stay so."""
    finals, is_final = graph.finals.copy(), np.isfinite(graph.finals)
    finals[is_final] = change(finals[is_final])
    weights = change(graph.weights)
    return Graph.from_arrays(
        graph.start, finals, graph.sources, graph.inputs, graph.outputs, weights, graph.targets
    )


def projected(graph: Graph, *, output: bool) -> Graph:
    """Return the acceptor of one side."""
    labels = graph.outputs if output else graph.inputs
    return relabeled(graph, labels, labels)
