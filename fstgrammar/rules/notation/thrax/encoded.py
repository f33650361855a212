"""Optimizes a machine with weighted cycles as OpenFst does: a weight is part of its arc's label."""

from __future__ import annotations

import numpy as np

from fstgrammar._native import algorithms as kernels
from fstgrammar._native.algorithms import Budget
from fstgrammar._native.core import Graph
from fstgrammar.fst.arrays import assemble


def minimal_with_weights(graph: Graph, budget: Budget) -> Graph:
    """Return the minimal graph that is deterministic in input, output and weight together.

    The graph must have no arc that is empty on both sides. The result may have a useless state.
    """
    ends = np.flatnonzero(np.isfinite(graph.finals))
    # A final weight becomes an arc to one new final state, and is told by its input of -1.
    inputs = np.append(graph.inputs.astype(np.int64), np.full(len(ends), -1))
    costs, cost_index = np.unique(np.append(graph.weights, graph.finals[ends]), return_inverse=True)
    letters, codes = np.unique(inputs * len(costs) + cost_index, return_inverse=True)
    arcs, last = graph.num_arcs, graph.num_states
    blocks = [
        (graph.sources, codes[:arcs] + 1, graph.outputs, 0.0, graph.targets),
        (ends, codes[arcs:] + 1, 0, 0.0, last),
    ]
    coded = assemble(graph.start, np.append(np.full(last, np.inf), 0.0), blocks)
    small = kernels.minimize_unweighted(coded, budget)

    labels, cost_index = np.divmod(letters[small.inputs - 1], len(costs))
    weights, is_arc = costs[cost_index], labels >= 0
    finals = np.full(small.num_states, np.inf)
    np.minimum.at(finals, small.sources[~is_arc], weights[~is_arc])
    columns = small.sources, labels, small.outputs, weights, small.targets
    decoded = Graph.from_arrays(small.start, finals, *(column[is_arc] for column in columns))
    return kernels.accepting_part(decoded, False)  # Of parallel arcs it keeps the cheapest.
