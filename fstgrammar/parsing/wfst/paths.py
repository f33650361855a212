"""The paths of a transducer for one pair of strings, as a forest whose rules are its arcs."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from fstgrammar._native import algorithms as kernels
from fstgrammar._native.core import Graph
from fstgrammar.errors import LimitError
from fstgrammar.forest import Forest, Weights
from fstgrammar.fst.arrays import assemble
from fstgrammar.fst.symbolic.alphabet import IDENTITY, UNKNOWN

MAX_ARCS = 20_000_000
"""The most that one pair's paths may have."""

NO_RULE = -1
_END = max(IDENTITY, UNKNOWN) + 1
_FIRST = _END + 1


class Paths:
    """A transducer, made ready for many pairs. Rule n is arc n; the final weights follow.

    Args:
        companions: for each of these rules, one more that is used with it, or `NO_RULE`.
    """

    def __init__(self, graph: Graph, companions: NDArray[np.int64]) -> None:
        self._companions = companions
        self._letters, letters = np.unique(
            _letter(graph.inputs, graph.outputs), return_inverse=True
        )
        ends, last = np.flatnonzero(graph.finals < math.inf), graph.num_states
        rules = np.arange(graph.num_arcs + len(ends)) + _FIRST
        sources, targets = np.append(graph.sources, ends), np.append(graph.targets, ends * 0 + last)
        letters = np.append(letters + _FIRST, ends * 0 + _END)
        order = np.argsort(letters, kind="stable")
        block = sources[order], letters[order], rules[order], 0.0, targets[order]
        self._machine = assemble(graph.start, np.append(np.full(last, math.inf), 0.0), [block])
        self._inverse = self._machine.inverted()
        self._widest = int(np.diff(self._machine.offsets).max())

    def forest(self, inputs: Sequence[int], outputs: Sequence[int], weights: Weights) -> Forest:
        """Return the paths that read and write some labels. An item is a state and two positions.

        Raises:
            LimitError: they have more than `MAX_ARCS` arcs.
        """
        cells = (len(inputs) + 1) * (len(outputs) + 1)
        if 4 * cells > MAX_ARCS:
            raise _too_long()
        grid = self._grid(np.array([*inputs, 0]), np.array([*outputs, 0]))
        try:
            # The kernel copies its right machine, and scans the arcs of the left one's states.
            if cells * self._widest < self._machine.num_arcs:
                paths = kernels.compose(self._inverse, grid, True, MAX_ARCS).inverted()
            else:
                paths = kernels.compose(grid, self._machine, True, MAX_ARCS)
        except LimitError:
            raise _too_long() from None
        if paths.start < 0:
            return Forest.from_arrays([], [0], [], 0, weights)
        rules, ends = paths.outputs - _FIRST, np.flatnonzero(paths.finals < math.inf)
        tails = np.stack([~rules, ~self._companions[rules], paths.targets], axis=1)
        is_used = np.ones(tails.shape, bool)
        is_used[:, 1] = self._companions[rules] != NO_RULE
        offsets = np.cumsum(np.concatenate([[0], is_used.sum(axis=1), ends * 0]))
        heads = np.append(paths.sources, ends)
        return Forest.from_arrays(heads, offsets, tails[is_used], paths.start, weights)

    def _grid(self, inputs: NDArray[np.int64], outputs: NDArray[np.int64]) -> Graph:
        """Return an acceptor of all alignments, so that composition meets no epsilon.

        Each string ends in a 0, which no step goes past.
        """
        height, width = len(inputs), len(outputs)
        reads, writes = np.array([[0, 0, 1, 1], [0, 1, 0, 1]])[:, :, None, None]
        read, written = reads * inputs[:, None], writes * outputs
        letters = _letter(read, written)
        found = np.searchsorted(self._letters, letters)
        is_step = ((read != 0) == reads) & ((written != 0) == writes)
        is_step &= (
            self._letters.take(found, mode="clip") == letters if len(self._letters) else False
        )
        steps, sources = np.nonzero(is_step.reshape(4, -1))
        last = height * width
        targets = np.append(sources + np.array([0, 1, width, width + 1])[steps], last)
        labels = np.append(found[is_step] + _FIRST, _END)
        finals = np.append(np.full(last, math.inf), 0.0)
        sources = np.append(sources, last - 1)
        return Graph.from_arrays(0, finals, sources, labels, labels, np.zeros(len(labels)), targets)


def _letter(inputs: NDArray[np.integer], outputs: NDArray[np.integer]) -> NDArray[np.int64]:
    """One number for two labels. It is negative if either is."""
    return inputs.astype(np.int64) << 32 | outputs


def _too_long() -> LimitError:
    return LimitError(f"its alignments pass the limit of {MAX_ARCS:,} arcs; split it, or drop it")
