"""Blocks of the Hankel matrix, their completion, and the automaton in their singular vectors.

The method is that of Balle and Mohri (2012), to which Asaadi and Rudolph point.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse

from fstgrammar.spectral.grammar import Floats, Ints, MatrixGrammar
from fstgrammar.spectral.samples import Sample, String

_MAX_CELLS, _USUAL_SIDE, _ROUNDS = 400_000, 64, 200
MAX_EXACT_GAPS, _REWEIGHTINGS = 2500, 80


class Hankel(NamedTuple):
    """The values of prefix + middle + suffix, where the middle is nothing or else one token.

    Attributes:
        cells: a number for the string of each middle, prefix and suffix. The empty one is first.
        values: the value of each such number, or NaN.
    """

    cells: Ints
    values: Floats

    def matrix(self) -> Ints:
        """Return the cells with one row for each distinct prefix + middle."""
        rows = self.cells.reshape(-1, self.cells.shape[2])
        return np.asarray(rows[np.unique(rows[:, 0], return_index=True)[1]])

    def gaps(self) -> int:
        """Return how many cells of that matrix have no value."""
        return int(np.isnan(self.values)[self.matrix()].sum())


def hankel_block(sample: Sample, length: int, states: int) -> Hankel:
    """Return a block of the commonest prefixes and suffixes, with strings of up to `length`."""
    middles: list[String] = [(), *((token,) for token in range(len(sample.tokens)))]
    side = min(max(_USUAL_SIDE, 2 * states), math.isqrt(_MAX_CELLS // len(middles)))
    side, before, after = max(side, states), max(length - 1, 0) // 2, length // 2
    strings = sample.strings
    prefixes = _commonest((s[:i] for s in strings for i in range(min(len(s), before) + 1)), side)
    suffixes = _commonest(
        (s[len(s) - i :] for s in strings for i in range(min(len(s), after) + 1)), side
    )
    numbers: dict[String, int] = {}
    cells = [
        [[numbers.setdefault(p + middle + s, len(numbers)) for s in suffixes] for p in prefixes]
        for middle in middles
    ]
    known = dict(zip(strings, sample.values.tolist(), strict=True))
    return Hankel(np.array(cells), np.array([known.get(string, math.nan) for string in numbers]))


def _commonest(affixes: Iterable[String], most: int) -> list[String]:
    counts = Counter(affixes)
    return sorted(counts, key=lambda affix: (-counts[affix], len(affix), affix))[:most]


def completed(hankel: Hankel, rank: int) -> Hankel:
    """Fill the gaps so that the block has a low rank, and all cells of a string are equal."""
    missing = np.isnan(hankel.values)
    values = np.where(missing, 0.0, hankel.values)
    if missing.any() and values.any():
        values = _shrunk(hankel.matrix(), values, missing, rank)
        if hankel.gaps() <= MAX_EXACT_GAPS and rank < min(hankel.matrix().shape):
            values = _reweighted(hankel.matrix(), values, missing, rank)
    return Hankel(hankel.cells, values)


def _shrunk(cells: Ints, values: Floats, missing: NDArray[np.bool_], rank: int) -> Floats:
    """Fill them roughly, by a penalty on the nuclear norm that fades.

    Ridge regressions for two factors alternate with their product's mean over each string's cells.
    """
    counts = np.bincount(cells.ravel())
    _, sizes, directions = np.linalg.svd(values[cells], full_matrices=False)
    right = directions[:rank].T * np.sqrt(sizes[:rank])
    identity, previous = np.eye(right.shape[1]), values
    for number, penalty in enumerate(sizes[0] * np.geomspace(0.3, 0.003, _ROUNDS)):
        ahead = values + number / (number + 3) * (values - previous)  # Nesterov's momentum.
        block = ahead[cells]
        left = block @ right @ np.linalg.inv(right.T @ right + penalty * identity)
        right = block.T @ left @ np.linalg.inv(left.T @ left + penalty * identity)
        means = np.bincount(cells.ravel(), (left @ right.T).ravel()) / counts
        previous, values = values, np.where(missing, means, values)
    return values


def _reweighted(cells: Ints, values: Floats, missing: NDArray[np.bool_], rank: int) -> Floats:
    """Fill them exactly, by reweighted least squares on the logarithms of the singular values.

    Unlike the nuclear norm, this finds states that are a millionth as strong as others.
    """
    values, floor, stalled = values.copy(), np.inf, 0
    rows, columns = np.nonzero(missing[cells])
    strings, owners = np.unique(cells[rows, columns], return_inverse=True)
    ties = sparse.csr_array((np.ones(len(rows)), (owners, np.arange(len(rows)))))
    for _ in range(_REWEIGHTINGS):
        left, sizes, right = np.linalg.svd(values[cells], full_matrices=False)
        stalled = stalled + 1 if sizes[rank] > 0.98 * floor else 0
        if (floor := min(floor, sizes[rank])) < 1e-15 * sizes[0] or stalled > 3:
            break
        shares = floor / np.maximum(sizes, floor)
        above, beside = (np.eye(len(u)) - (u * (1 - shares)) @ u.T for u in (left, right.T))
        curvature = ties @ (ties @ (above[rows][:, rows] * beside[columns][:, columns])).T
        slope = ties @ ((left * (sizes * shares**2)) @ right)[rows, columns]
        factor = linalg.cho_factor(curvature + 1e-12 * np.eye(len(strings)), check_finite=False)
        values[strings] -= linalg.cho_solve(factor, slope, check_finite=False)
    return values


def spectral_model(
    hankel: Hankel, tokens: tuple[str, ...], states: int, tolerance: float
) -> MatrixGrammar:
    """Return the automaton of a full block. It has fewer states if the block's rank is lower."""
    blocks = hankel.values[hankel.cells]
    left, sizes, right = np.linalg.svd(blocks[0], full_matrices=False)
    rank = min(states, int((sizes > tolerance * sizes[0]).sum()))
    left, roots, right = left[:, :rank], np.sqrt(sizes[:rank]), right[:rank].T
    matrices = (left / roots).T @ blocks[1:] @ (right / roots)
    return MatrixGrammar(tokens, matrices, left[0] * roots, right[0] * roots)
