"""Rounds costs to a few values, which are chosen to lie close to them."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from fstgrammar.ngram.arrays import Column

_SAMPLE, _ROUNDS = 1 << 20, 30


def codebook(parts: Iterable[Column], size: int, bits: int) -> Column:
    """Return `2**bits` values in rising order for `size` costs, by Lloyd's algorithm.

    0 and infinity stay exact: the one marks an n-gram that is no history, and the other no chance.
    """
    step, seen, sample, exact = size // _SAMPLE + 1, 0, [np.zeros(0, np.float32)], set()
    for part in parts:
        sample.append(part[-seen % step :: step].copy())
        exact |= {value for value in (0.0, np.inf) if (part == value).any()}
        seen += len(part)
    values = np.sort(np.concatenate(sample)).astype(float)
    values = values[(values != 0) & (values < np.inf)]
    distinct, room = np.unique(values), 2**bits - len(exact)
    if len(distinct) > room:
        sums = np.append(0, np.cumsum(values))
        # Half of the first guesses follow the crowd, and half cover the rare extremes.
        crowd = values[np.linspace(0, len(values) - 1, room - room // 2).astype(int)]
        distinct = np.union1d(crowd, np.linspace(values[0], values[-1], room // 2 + 2)[1:-1])
        for _ in range(_ROUNDS):
            cuts = np.unique([0, *values.searchsorted(_between(distinct)), len(values)])
            distinct = np.diff(sums[cuts]) / np.diff(cuts)
    book = np.sort([*distinct, *exact] or [0.0]).astype(np.float32)
    return np.append(book, np.full(2**bits - len(book), book[-1]))


def encoded(costs: Column, book: Column) -> Column:
    """Return the place of each cost's nearest value; or its own 32 bits, if the book is empty."""
    if not len(book):
        return np.ascontiguousarray(costs, np.float32).view(np.uint32)
    bounds = np.minimum(_between(book.astype(float)), np.finfo(np.float32).max)
    return bounds.searchsorted(costs).astype(np.uint32)


def _between(values: Column) -> Column:
    return (values[:-1] + values[1:]) / 2
