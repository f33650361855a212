"""Equivalence of log acceptors by linear algebra (Schützenberger 1961, Tzeng 1992).

Each string gives a vector: the probability of reaching each state of either machine by it. The
machines are equivalent if on the span of these vectors their final weights agree. An entry counts
as zero only where its own terms cancel, so a path is not lost however improbable it is.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fstgrammar._native.algorithms import NoisyGraph

Pair = tuple[list[int], list[int]]
_Matrix = NDArray[np.float64]

_MOST_OPERATIONS = 2e8
_NOISE_GROWTH = 16
_LOOSEST_CANCELLATION = 1e-3


@dataclass(frozen=True)
class LinearVerdict:
    """Whether equivalence is proved; if not, the strings on which a difference should show."""

    proved: bool
    suspects: list[Pair]


def compare_linearly(first: NoisyGraph, second: NoisyGraph, tolerance: float) -> LinearVerdict:
    """Compare two epsilon-free log machines as acceptors of label pairs, if they are small."""
    size = first.num_states + second.num_states
    labels = np.hstack([[graph.inputs, graph.outputs] for graph in (first, second)])
    letters, letter_of_arc = np.unique(labels, axis=1, return_inverse=True)
    if letters.shape[1] * size**3 > _MOST_OPERATIONS:
        return LinearVerdict(False, [])
    sources = np.append(first.sources, second.sources + first.num_states)
    targets = np.append(first.targets, second.targets + first.num_states)
    weights, finals = (
        np.append(first.weights, second.weights),
        np.append(first.finals, second.finals),
    )
    noise = max(graph.arc_noise().max(initial=0) for graph in (first, second))
    slack = min(tolerance + _NOISE_GROWTH * noise + 1e-12, _LOOSEST_CANCELLATION)
    suspects: list[Pair] = []
    try:
        with np.errstate(all="raise"):
            steps = np.zeros((letters.shape[1], size, size))
            steps[letter_of_arc.ravel(), sources, targets] = np.exp(-weights)
            starts, ends = np.zeros(size), np.exp(-finals)
            starts[[first.start, first.num_states + second.start]] = 1
            signs = np.where(np.arange(size) < first.num_states, 1, -1)
            # Rounding often spoils only one of the two directions.
            for direction, origin, matrices, goal in (
                (1, starts, steps, ends * signs),
                (-1, ends, steps.transpose(0, 2, 1), starts * signs),
            ):
                span, words = _span(origin, matrices, slack)
                if span.is_closed(matrices, slack) and span.is_orthogonal(goal, slack):
                    return LinearVerdict(True, [])
                for word in words:
                    inputs, outputs = letters[:, word[::direction]]
                    suspects.append((inputs[inputs > 0].tolist(), outputs[outputs > 0].tolist()))
    except FloatingPointError:
        pass  # A probability left the range of floating point, so nothing is proved.
    return LinearVerdict(False, suspects)


class _Span:
    """A subspace, as rows in reduced echelon form."""

    def __init__(self, size: int) -> None:
        self.rows = np.zeros((0, size))
        self.pivots: list[int] = []

    def outside(self, vectors: _Matrix, terms: _Matrix) -> tuple[_Matrix, _Matrix]:
        """Return what is left of `vectors`, and the share of each entry that did not cancel."""
        rest = vectors - vectors[:, self.pivots] @ self.rows
        terms = terms + terms[:, self.pivots] @ np.abs(self.rows)
        return rest, np.abs(rest) / np.where(terms > 0, terms, 1)

    def add(self, row: _Matrix, pivot: int, slack: float) -> None:
        row = row / row[pivot]
        change = np.outer(self.rows[:, pivot], row)
        rows = self.rows - change
        rows[np.abs(rows) <= slack * np.abs(change)] = 0
        self.rows = np.vstack([rows, row])
        self.pivots.append(pivot)

    def is_closed(self, steps: _Matrix, slack: float) -> bool:
        return all(
            self.outside(self.rows @ step, np.abs(self.rows) @ step)[1].max() <= slack
            for step in steps
        )

    def is_orthogonal(self, vector: _Matrix, slack: float) -> bool:
        return bool(
            (np.abs(self.rows @ vector) <= slack * np.abs(self.rows) @ np.abs(vector)).all()
        )


def _span(origin: _Matrix, steps: _Matrix, slack: float) -> tuple[_Span, list[list[int]]]:
    """Return the span of all strings' vectors, and strings whose vectors are a basis of it."""
    span = _Span(len(origin))
    basis: list[list[int]] = []
    vectors = origin[np.newaxis]
    words: list[list[int]] = [[]]
    while words:
        rest, shares = span.outside(vectors, vectors)
        rest[shares <= slack] = 0
        novelty = shares.max(axis=1)
        # The vector and the pivot that cancel least magnify rounding errors least.
        best = int(novelty.argmax())
        if novelty[best] <= slack:
            break
        sound = shares[best] >= novelty[best] / 4
        span.add(rest[best], int(np.where(sound, np.abs(rest[best]), 0).argmax()), slack)
        basis.append(words[best])
        open_rows = np.flatnonzero(novelty > slack)
        longer = (vectors[best] / vectors[best].max()) @ steps
        vectors = np.vstack([vectors[open_rows], longer])
        words = [words[i] for i in open_rows] + [[*basis[-1], i] for i in range(len(steps))]
    return span, basis
