"""Joins shards into a `.nglm` file without holding them.

A trie is in the order of first words, and shards are cut by last ones. So each shard deals its
n-grams into ranges of first words, and each range is then sorted alone.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import pairwise

import numpy as np

from fstgrammar._native import ngram as kernels
from fstgrammar.files.atomic import Content
from fstgrammar.ngram.arrays import Column, Ids, Mask, take, where
from fstgrammar.ngram.formats.nglm import write_nglm
from fstgrammar.ngram.formats.trie import Run
from fstgrammar.ngram.sharding.assembly import backoff_exchange, with_backoffs
from fstgrammar.ngram.sharding.exchange import Exchange
from fstgrammar.ngram.sharding.shard import Shard, ShardSet, stored_vocabulary
from fstgrammar.ngram.sharding.store import Part, Store
from fstgrammar.ngram.sharding.work import Work
from fstgrammar.ngram.table import Level, Table


def joined_nglm(work: Work, shards: ShardSet, bits: int | None) -> Iterator[Content]:
    """Return the content of the file. Only the costs in context need be right."""
    exchange = backoff_exchange(work, shards)
    work.stage("first-words", len(shards), _first_words, shards)
    (cuts,) = work.remember("ranges", lambda: [_cuts(work.store, len(shards))])
    work.stage("deal", len(shards), _dealt, exchange, cuts)
    exchange.drop(work)
    work.drop(shards.stage, shards.values, "first-words")
    work.stage("sort", count := len(cuts) - 1, _sorted, len(shards), shards.order, cuts)
    work.drop("deal")
    sizes, weighted = np.sum([work.store.read("sort", n, -1) for n in range(count)], axis=0)
    # An empty order is kept only for the back-off weights of the one before it.
    order = int(np.count_nonzero(sizes))
    order += order < shards.order and bool(weighted[order - 1])

    def runs(level: int) -> Iterator[Run]:
        for number in range(count):
            yield Run(*work.store.read("sort", number, level))
            work.progress("write", level * count + number + 1, order * count)

    levels = [partial(runs, level) for level in range(order)]
    return write_nglm(stored_vocabulary(work.store), sizes[:order].tolist(), levels, bits)


def _owned(shard: Shard) -> Iterator[tuple[Ids, Ids]]:
    """Yield the indices of a shard's own n-grams of each order, and their first words."""
    masks: list[Mask] = [shard.homes[0] == shard.number, *shard.strict[1:]]
    firsts = shard.table.levels[0].word
    for n, (level, mask) in enumerate(zip(shard.table.levels, masks, strict=True)):
        firsts = take(firsts, level.history) if n else firsts
        yield (indices := where(mask)), take(firsts, indices)


def _first_words(store: Store, number: int, shards: ShardSet) -> Iterator[Part]:
    shard = shards.load(store, number)
    size = len(shard.table.levels[0])
    yield [np.sum([np.bincount(firsts, minlength=size) for _, firsts in _owned(shard)], axis=0)]


def _cuts(store: Store, num_shards: int) -> Column:
    """Return the first word of each range, and the end of the last."""
    ends = np.cumsum(sum(store.read("first-words", n)[0] for n in range(num_shards)))
    inner = ends.searchsorted(np.linspace(0, ends[-1], 2 * num_shards + 1)[1:-1])
    return np.unique([0, *inner, len(ends)]).astype(np.int32)


def _dealt(store: Store, number: int, exchange: Exchange, cuts: Ids) -> Iterator[Part]:
    """A part for each order and range. A table is sorted by first word already."""
    shard = exchange.shards.load(store, number)
    table = with_backoffs(store, shard, exchange)
    assert table.backoffs is not None
    for n, (indices, firsts) in enumerate(_owned(shard)):
        for start, end in pairwise(firsts.searchsorted(cuts)):
            some, is_top = indices[start:end], n + 1 == table.order
            backoffs = np.zeros(len(some), np.float32) if is_top else take(table.backoffs[n], some)
            yield [take(table.values[n], some), backoffs, *table.rows(n, some)]


def _sorted(store: Store, number: int, num_shards: int, order: int, cuts: Ids) -> Iterator[Part]:
    """A `Run` for each order; then their sizes, and how many have back-off weights."""
    levels, values, first = list[Level](), [], cuts[number]
    for n in range(order):
        parts = (store.read("deal", s, n * (len(cuts) - 1) + number) for s in range(num_shards))
        costs, backoffs, *rows = map(np.concatenate, zip(*parts, strict=True))
        rows[0] -= first
        if n:
            below = Table(levels, []).locate(rows[:-1])
            history, word, places = kernels.join(below, rows[-1], len(levels[-1]))
            levels.append(Level(history, word, history[:0], len(levels[-1])))
        else:
            levels, places = [Level.of_unigrams(len(costs))], rows[0]
        values.append(np.empty((2, len(costs)), np.float32))
        values[-1][:, places] = costs, backoffs
    for n, (level, (costs, backoffs)) in enumerate(zip(levels, values, strict=True)):
        above = np.diff(levels[n + 1].starts) if n + 1 < order else np.zeros_like(level.word)
        yield [level.word, costs, backoffs, above]
    counts = [len(level) for level in levels], [np.count_nonzero(some[1]) for some in values]
    yield [np.array(some, np.int64) for some in counts]
