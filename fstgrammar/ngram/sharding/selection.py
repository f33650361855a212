"""Prunes shards with one threshold. An n-gram stays if a longer one in any shard needs it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from fstgrammar.ngram.arrays import Column, Mask
from fstgrammar.ngram.estimation import pruning as whole
from fstgrammar.ngram.settings import Pruning
from fstgrammar.ngram.sharding.exchange import Exchange
from fstgrammar.ngram.sharding.shard import Shard, ShardSet
from fstgrammar.ngram.sharding.store import Part, Store
from fstgrammar.ngram.sharding.work import Work


def prune(work: Work, shards: ShardSet, pruning: Pruning) -> ShardSet:
    """Return pruned shards. The costs out of context must be right, as after a transfer."""
    exchange = Exchange("prune", shards, partial(_scores, pruning), "highest")
    exchange.run(work)

    def count(high: int | None) -> Column:
        stage = "threshold-1" if high is None else "threshold-2"
        work.stage(stage, len(shards), _digit_counts, exchange, high)
        counts = (work.store.read(stage, number)[0] for number in range(len(shards)))
        return sum(counts, np.zeros(whole.DIGITS, np.int64))

    def threshold() -> Part:
        words = whole.num_unigrams(shards.load(work.store, 0).table)
        return [np.array([whole.threshold(pruning, words, count)])]

    return _select(work, exchange, work.remember("threshold", threshold)[0][0])


def cut_off(work: Work, shards: ShardSet, counts: ShardSet, least: Sequence[float]) -> ShardSet:
    """Return shards without the n-grams whose counts are below the least of their order."""
    exchange = Exchange("cut-off", shards, partial(_margins, counts, least), "highest")
    exchange.run(work)
    return _select(work, exchange, np.float32(0))


def _select(work: Work, exchange: Exchange, least: np.float32) -> ShardSet:
    work.stage(exchange.name, len(exchange.shards), _kept, exchange, least)
    exchange.drop(work)
    work.drop(exchange.shards.stage, exchange.shards.values)
    return replace(exchange.shards, stage=exchange.name, values=None)


def _offered(shard: Shard, scores: Sequence[Column]) -> tuple[list[Column], list[Mask]]:
    own = [np.where(m, s, np.float32(-np.inf)) for m, s in zip(shard.strict, scores, strict=True)]
    return whole.with_longer(shard.table, own), [~mask for mask in shard.strict]


def _scores(pruning: Pruning, store: Store, shard: Shard) -> tuple[list[Column], list[Mask]]:
    return _offered(shard, whole.scores_of(shard.table, pruning))


def _margins(
    counts: ShardSet, least: Sequence[float], store: Store, shard: Shard
) -> tuple[list[Column], list[Mask]]:
    values = store.read(counts.values or counts.stage, shard.number, -1)
    return _offered(shard, [(v - x).astype(np.float32) for v, x in zip(values, least, strict=True)])


def _digit_counts(
    store: Store, number: int, exchange: Exchange, high: int | None
) -> Iterator[Part]:
    masks, scores = exchange.shards.load(store, number).strict, exchange.own(store, number)
    yield [whole.digit_counts([s[m] for s, m in zip(scores[1:], masks[1:], strict=True)], high)]


def _kept(store: Store, number: int, exchange: Exchange, least: np.float32) -> Iterator[Part]:
    shard = exchange.shards.load(store, number)
    scores = exchange.settled(store, shard)
    masks = [mask & (some >= least) for mask, some in zip(shard.inside, scores, strict=True)]
    return Shard.of(whole.kept(shard.table, masks), shard.contexts, number).parts()
