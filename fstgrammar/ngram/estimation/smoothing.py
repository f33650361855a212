"""From counts to a model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from fstgrammar.ngram.arrays import Column, Mask, take
from fstgrammar.ngram.estimation.discounts import Discount, discounts_of, histogram
from fstgrammar.ngram.settings import Smoothing
from fstgrammar.ngram.table import Level, Table
from fstgrammar.ngram.vocabulary import START
from fstgrammar.threads import in_order

TINY = 1e-7
"""A probability that the rounding of costs to 32 bits can leave over."""


def smooth(counts: Table, method: Smoothing, threads: int = 1, is_whole: bool = False) -> Table:
    """Return the model of some counts. If they are known to be whole, none were cut off."""
    adjusted = adjusted_counts(counts, repeats(counts, method, threads=threads))
    discounts = discounts_of(method, list(in_order(histogram, adjusted, threads)))
    return estimate(counts, adjusted, method, discounts, threads, is_whole)


def repeats(
    counts: Table, method: Smoothing, masks: Sequence[Mask] | None = None, threads: int = 1
) -> list[Column]:
    """Return how often each n-gram follows a word that it has followed before.

    Kneser-Ney counts an n-gram once for each word before it, so it takes these off. One that starts
    a sentence keeps its count. With `masks`, only the longer n-grams within them are looked at.
    """

    def of_level(n: int) -> Column:
        level, values = counts.levels[n], counts.values[n]
        chosen = np.flatnonzero(values > 1 if masks is None else (values > 1) & masks[n])
        sums = np.zeros(len(counts.levels[n - 1]), np.result_type(values, counts.values[n - 1]))
        np.add.at(sums, level.suffix[chosen], (values[chosen] - 1).astype(sums.dtype))
        return sums

    is_needed = method.endswith("kneser-ney")
    return list(in_order(of_level, range(1, counts.order), threads)) if is_needed else []


def adjusted_counts(counts: Table, repeated: Sequence[Column]) -> list[Column]:
    """Return the counts that are discounted. The start of a sentence is never predicted."""
    adjusted = [np.maximum(c - r, 0) for c, r in zip(counts.values, repeated, strict=False)]
    adjusted += counts.values[len(adjusted) :]
    adjusted[0] = adjusted[0].copy()
    adjusted[0][START] = 0
    return adjusted


def estimate(
    counts: Table,
    adjusted: Sequence[Column],
    method: Smoothing,
    discounts: Sequence[Discount],
    threads: int = 1,
    is_whole: bool = False,
) -> Table:
    """Return the model of adjusted counts, given the discount of each order."""
    chances = discounts[0].kept(adjusted[0]) / adjusted[0].sum(dtype=float)
    if method == "modified-kneser-ney":
        chances += (1 - chances.sum()) / (len(chances) - 1)
        chances[START] = 0
    costs = [_costs(chances)]
    sizes = [*(level.num_histories for level in counts.levels[1:]), len(counts.levels[-1])]
    backoffs = [np.zeros(size, np.float32) for size in sizes]

    def work(n: int, lower: Column, higher: Column, chunk: slice) -> None:
        level = counts.levels[n]
        first, local = int(level.history[chunk.start]), _local_histories(level, chunk)
        own, below = adjusted[n][chunk], take(lower, level.suffix[chunk])
        totals = np.bincount(local, own)
        histories = slice(first, first + len(totals))
        if not is_whole:
            listed = np.bincount(local, counts.values[n][chunk])
            lost = counts.values[n - 1][histories] - listed
            totals += np.where((lost > 1e-4 * listed) & (listed > 0), lost, 0)
        if method == "witten-bell":
            totals += np.bincount(local)
        totals[totals == 0] = 1
        found = discounts[n].kept(own) / totals.take(local)
        spare = 1 - np.bincount(local, found)
        if method == "katz":
            # A history that has every word has nothing to back off to, and keeps it all.
            unseen = 1 - np.bincount(local, below)
            is_full = (unseen < 1e-12) & (spare < 1)
            found /= np.where(is_full, 1 - spare, 1).take(local)
            spare = np.where(is_full, 1, spare / np.maximum(unseen, 1e-12))
        else:
            found += spare.take(local) * below
        costs[n][chunk], backoffs[n - 1][histories] = _costs(found), _costs(spare)
        if len(higher):
            higher[chunk] = found

    for n, level in enumerate(counts.levels[1:], 1):
        costs.append(np.empty(len(level), np.float32))
        lower, chances = chances, np.empty(len(level) * (n + 1 < counts.order))
        list(in_order(partial(work, n, lower, chances), level.chunks(), threads))
    return Table(counts.levels, costs, backoffs)


def leftovers(model: Table, n: int, chunk: slice) -> tuple[Column, Column, Column]:
    """Return, for a chunk of a level, each n-gram's history counted from the first one; the
    probability that each history leaves to other words; and what its suffix gives to those."""
    level = model.levels[n]
    local = _local_histories(level, chunk)
    own, lower = model.values[n][chunk], take(model.values[n - 1], level.suffix[chunk])
    spare, unseen = (1 - np.bincount(local, np.exp(-c.astype(float))) for c in (own, lower))
    return local, np.maximum(spare, TINY / 1000), np.maximum(unseen, TINY / 1000)


def normalized(model: Table) -> Table:
    """Return a model with the back-off costs that make each history's probabilities sum to 1."""
    backoffs = [np.zeros(len(level), np.float32) for level in model.levels]
    words = np.count_nonzero(model.is_present())
    for n, level in enumerate(model.levels[1:], 1):
        for chunk in level.chunks():
            local, spare, unseen = leftovers(model, n, chunk)
            first = level.history[chunk.start]
            # What a history with every word leaves over is only rounding.
            is_full = (np.bincount(local) == words) | (np.maximum(spare, unseen) < TINY)
            ratio = np.where(is_full, 1, spare / unseen)
            backoffs[n - 1][first : first + len(spare)] = _costs(ratio)
    return replace(model, backoffs=backoffs)


def _local_histories(level: Level, chunk: slice) -> Column:
    return np.subtract(level.history[chunk], level.history[chunk.start], dtype=np.intp)


def _costs(chances: Column) -> Column:
    with np.errstate(divide="ignore", invalid="ignore"):
        return (0 - np.log(chances)).astype(np.float32)
