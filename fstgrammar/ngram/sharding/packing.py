"""Joins shards into a `.nglm` file without holding them.

A trie is in the order of first words, and shards are cut by last ones. So each shard deals its
n-grams into ranges of first words, and each range is then sorted alone.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from fstgrammar._native import ngram as kernels
from fstgrammar.files.atomic import Content
from fstgrammar.ngram.arrays import Column, Ids, Mask, take, where
from fstgrammar.ngram.formats.nglm import write_nglm
from fstgrammar.ngram.formats.trie import Run
from fstgrammar.ngram.sharding.assembly import backoff_exchange, with_backoffs
from fstgrammar.ngram.sharding.exchange import Exchange
from fstgrammar.ngram.sharding.shard import Shard, ShardSet, grouped, stored_vocabulary
from fstgrammar.ngram.sharding.store import Part, Store
from fstgrammar.ngram.sharding.work import Work
from fstgrammar.ngram.table import Level, Table

_SORTED_BYTES = 56
"""For each n-gram of a range."""
_RUN = 1 << 18


class Listed(NamedTuple):
    """Some n-grams of one order, in any order: a column for each place, and their values."""

    rows: Sequence[Ids]
    costs: Column
    backoffs: Column

    def chosen(self, some: Ids | slice) -> Listed:
        """Return a part of them."""
        costs, backoffs, *rows = (take(c, some) for c in (self.costs, self.backoffs, *self.rows))
        return Listed(rows, costs, backoffs)


Firsts = Callable[[Store, int], Iterable[Column]]
"""Gives the first words of a shard's own n-grams."""
Levels = Callable[[Store, int], Iterable[Listed]]
"""Gives a shard's own n-grams of each order."""


def joined_nglm(work: Work, shards: ShardSet, bits: int | None) -> Iterator[Content]:
    """Return the file of completed shards. Only the costs in context need be right."""
    exchange = backoff_exchange(work, shards)
    deal(work, len(shards), partial(_firsts, shards), partial(_levels, exchange))
    exchange.drop(work)
    work.drop(shards.stage, shards.values)
    return packed(work, len(shards), shards.order, bits)


def deal(work: Work, num_shards: int, firsts: Firsts, levels: Levels) -> None:
    """Have each shard deal its n-grams into ranges, after which `packed` can be called."""
    words = work.budget.words
    work.stage("first-words", num_shards, _first_words, firsts, words)
    cuts, _ = work.remember("ranges", lambda: _ranges(work.store, num_shards, words))
    work.stage("deal", num_shards, _dealt, levels, cuts)
    work.drop("first-words")


def packed(work: Work, num_shards: int, most_order: int, bits: int | None) -> Iterator[Content]:
    """Return the content of the file."""
    cuts, (largest,) = work.store.read("ranges", 0)
    work.fit("sorting the n-grams that begin with one word", int(largest) * _SORTED_BYTES)
    work.stage("sort", count := len(cuts) - 1, _sorted, num_shards, most_order, cuts)
    work.drop("deal")
    sizes, weighted = np.sum([work.store.read("sort", n, -1) for n in range(count)], axis=0)
    # An empty order is kept only for the back-off weights of the one before it.
    order = int(np.count_nonzero(sizes))
    order += order < most_order and bool(weighted[order - 1])

    def runs(level: int) -> Iterator[Run]:
        for number in range(count):
            columns = work.store.read("sort", number, level)
            for first in range(0, len(columns[0]), _RUN):
                yield Run(*(column[first : first + _RUN] for column in columns))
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


def _firsts(shards: ShardSet, store: Store, number: int) -> Iterator[Column]:
    return (firsts for _, firsts in _owned(shards.load(store, number)))


def _levels(exchange: Exchange, store: Store, number: int) -> Iterator[Listed]:
    shard = exchange.shards.load(store, number)
    table = with_backoffs(store, shard, exchange)
    assert table.backoffs is not None
    for n, (some, _) in enumerate(_owned(shard)):
        is_top = n + 1 == table.order
        backoffs = np.zeros(len(some), np.float32) if is_top else take(table.backoffs[n], some)
        yield Listed(table.rows(n, some), take(table.values[n], some), backoffs)


def _first_words(store: Store, number: int, firsts: Firsts, words: int) -> Iterator[Part]:
    counts = np.zeros(words, np.int64)
    for some in firsts(store, number):
        counts += np.bincount(some, minlength=words)
    yield [present := where(counts > 0), counts[present]]


def _ranges(store: Store, num_shards: int, num_words: int) -> Part:
    """Return the first word of each range and the end of the last; and the size of the largest."""
    counts = np.zeros(num_words + 1, np.int64)
    for words, own in (store.read("first-words", n) for n in range(num_shards)):
        counts[words + 1] += own
    starts = np.cumsum(counts)
    # A word within which a cut would fall gets a range of its own, since it may be a common one.
    inner = starts.searchsorted(np.linspace(0, starts[-1], num_shards + 1)[1:-1], "right")
    common = inner[counts[inner] * 2 * num_shards > starts[-1]]
    cuts = np.unique([0, *inner, *(common - 1), len(starts) - 1]).astype(np.int32)
    return [cuts, np.diff(starts[cuts]).max(keepdims=True)]


def _dealt(store: Store, number: int, levels: Levels, cuts: Ids) -> Iterator[Part]:
    """A part for each order and range."""
    ranges = np.repeat(np.arange(len(cuts) - 1, dtype=np.uint16), np.diff(cuts))
    for level in levels(store, number):
        for some in grouped(take(ranges, level.rows[0]), len(cuts) - 1):
            rows, costs, backoffs = level.chosen(some)
            yield [costs, backoffs, *rows]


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
