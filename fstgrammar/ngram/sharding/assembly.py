"""Joins shards into one file without holding them: each writes the n-grams that it owns."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial, reduce
from itertools import accumulate

import numpy as np

from fstgrammar.files.atomic import Content
from fstgrammar.ngram.arrays import Column, Mask, where
from fstgrammar.ngram.formats import arpa, wfst
from fstgrammar.ngram.sharding.exchange import Exchange
from fstgrammar.ngram.sharding.shard import Shard, ShardSet, stored_vocabulary
from fstgrammar.ngram.sharding.store import Part, Store
from fstgrammar.ngram.sharding.work import Work
from fstgrammar.ngram.table import Table
from fstgrammar.ngram.vocabulary import START

_Offered = tuple[Sequence[Column], Sequence[Mask | None]]


def joined_arpa(work: Work, shards: ShardSet) -> Iterator[Content]:
    """Return the text of a model. Only the costs in context need be right."""
    exchange = backoff_exchange(work, shards)
    work.stage("join", len(shards), _arpa_lines, exchange)
    exchange.drop(work)
    work.drop(shards.stage, shards.values)
    indices = [work.store.read("join", number, -1) for number in range(len(shards))]
    sizes = np.trim_zeros(np.sum([lines for lines, _ in indices], axis=0), "b").tolist()

    def pieces() -> Iterator[Content]:
        yield arpa.head(sizes, stored_vocabulary(work.store))
        for n in range(len(sizes)):
            yield arpa.heading(n)
            for number, (_, bounds) in enumerate(indices):
                yield from _copied(work, number, range(*bounds[n : n + 2]))
                work.progress("write", n * len(shards) + number + 1, len(sizes) * len(shards))
        yield arpa.FOOT

    return pieces()


def joined_wfst(work: Work, shards: ShardSet) -> Iterator[Content]:
    """Return the canonical WFST. For counts, those out of context must be right too.

    States are numbered shard by shard. A state's shard sends its number to that of the arc into it.
    """
    states = work.remember("states", lambda: [shards.sizes(work.store)[:, -1]])[0]
    firsts = [0, *accumulate(states.tolist())]
    exchange = Exchange("join", shards, partial(_numbers, firsts), "highest")
    exchange.run(work)
    words = work.remember("word-states", lambda: [_word_states(work.store, exchange)])[0]
    work.stage("join", len(shards), _wfst_states, exchange)
    exchange.drop(work)
    work.drop(shards.stage, shards.values)

    def pieces() -> Iterator[Content]:
        vocabulary = stored_vocabulary(work.store)
        yield wfst.head(vocabulary, shards.is_counts, firsts[-1], max(words[START], 0))
        for number in range(len(shards)):
            yield from _copied(work, number, range(work.store.read("join", number, -1)[0][0]))
            work.progress("write", number + 1, len(shards))

    return pieces()


def backoff_exchange(work: Work, shards: ShardSet) -> Exchange:
    """Have the shard of each state send its back-off weight to the shard of its n-gram."""
    exchange = Exchange("join", shards, _backoffs, "highest")
    exchange.request(work)
    return exchange


def with_backoffs(store: Store, shard: Shard, exchange: Exchange) -> Table:
    """Return a shard's table with the back-off weights that were sent to it."""
    backoffs = exchange.gathered(store, shard)[0]
    for some in backoffs:
        some[np.isnan(some)] = 0
    return Table(shard.table.levels, shard.table.values, backoffs)


def _copied(work: Work, number: int, parts: range) -> Iterator[Column]:
    return (data for (data,) in work.store.read_many("join", number, parts))


def _backoffs(store: Store, shard: Shard) -> _Offered:
    assert shard.table.backoffs is not None
    values, masks = [], list[Mask | None]()
    for n, (backoffs, home) in enumerate(zip(shard.table.backoffs, shard.homes, strict=False)):
        is_known = (home == shard.number) & (backoffs != 0)
        values.append(np.where(is_known, backoffs, np.float32(np.nan)))
        masks.append(is_known & ~shard.strict[n])
    top = shard.table.order - len(values)
    return values + [np.zeros(0, np.float32)] * top, masks + [None] * top


def _arpa_lines(store: Store, number: int, exchange: Exchange) -> Iterator[Part]:
    shard, vocabulary = exchange.shards.load(store, number), stored_vocabulary(store)
    table = with_backoffs(store, shard, exchange)
    masks = [arpa.listed_words(table) & (shard.homes[0] == number), *shard.strict[1:]]
    bounds = [0]
    for n, mask in enumerate(masks):
        bounds.append(bounds[-1])
        for text in arpa.lines(table, vocabulary, n, where(mask)):
            bounds[-1] += 1
            yield [text]
    yield [
        np.array([np.count_nonzero(mask) for mask in masks], np.int64),
        np.array(bounds, np.int64),
    ]


def _numbers(firsts: Sequence[int], store: Store, shard: Shard) -> _Offered:
    """A shard also asks about the histories at its edge, and about the arcs that leave them."""
    states = shard.states()
    numbers, _ = wfst.state_numbers(states, max(firsts[shard.number], 1))
    masks = [
        (own | inside) & ~strict
        for own, inside, strict in zip(states, shard.inside, shard.strict, strict=True)
    ]
    for mask, inside, home in zip(masks, shard.inside_histories, shard.homes, strict=False):
        mask |= inside & (home != shard.number)
    return [some.astype(np.int32) for some in numbers], masks


def _word_states(store: Store, exchange: Exchange) -> Column:
    return reduce(np.maximum, (exchange.own(store, n)[0] for n in range(len(exchange.shards))))


def _wfst_states(store: Store, number: int, exchange: Exchange) -> Iterator[Part]:
    shard, count = exchange.shards.load(store, number), 0
    numbers = [store.read("word-states", 0)[0], *exchange.settled(store, shard)[1:]]
    for data in wfst.states(
        shard.table, stored_vocabulary(store), shard.states(), numbers, number == 0
    ):
        count += 1
        yield [data]
    yield [np.array([count], np.int64)]
