"""From shards of counts to shards of a model.

Kneser-Ney counts the distinct words before an n-gram. Those longer n-grams have histories that end
alike, and so lie together in colexicographic order. A bound parts them only where the n-gram's
history is one of its suffixes. So just these few histories, and the empty one, sum across shards.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from fstgrammar.ngram.arrays import Column
from fstgrammar.ngram.estimation import smoothing
from fstgrammar.ngram.estimation.discounts import BINS, Discount, discounts_of, histogram
from fstgrammar.ngram.settings import Smoothing
from fstgrammar.ngram.sharding.contexts import History
from fstgrammar.ngram.sharding.shard import NOTHING, ShardSet, packed_values
from fstgrammar.ngram.sharding.store import Part, Store
from fstgrammar.ngram.sharding.work import Work
from fstgrammar.ngram.table import compact
from fstgrammar.ngram.vocabulary import START


def counts_of_counts(work: Work, shards: ShardSet, method: Smoothing) -> Column:
    """Return each order's `histogram` over all shards, of the counts that a method discounts."""

    def total() -> Part:
        work.stage("histogram", len(shards), _histograms, shards, method)
        shared = _shared(shards, method)
        sums: dict[int, Column] = {}
        counts: dict[int, Column] = {}
        histograms = np.zeros((shards.order, BINS), np.int64)
        for number in range(len(shards)):
            own, held, *columns = work.store.read("histogram", number)
            histograms += own.reshape(histograms.shape)
            for index, raw, repeated in zip(
                held.tolist(), columns[::2], columns[1::2], strict=True
            ):
                sums[index] = sums.get(index, np.zeros(1)) + repeated
                counts |= {index: raw.copy()} if len(raw) else {}
        for index, raw in counts.items():
            adjusted = np.maximum(raw - sums[index], 0)
            histograms[len(shared[index])] += histogram(adjusted[0 if index else START + 1 :])
        work.store.write("shared", 0, ([sums.get(n, NOTHING)] for n in range(len(shared))))
        return [histograms]

    histograms = work.remember("histograms", total, ["shared"])[0]
    work.drop("histogram")
    return histograms.reshape(shards.order, BINS)


def smooth(work: Work, shards: ShardSet, method: Smoothing, is_whole: bool) -> ShardSet:
    """Return the model's shards. Their costs are right only where they are in context."""
    discounts = discounts_of(method, list(counts_of_counts(work, shards, method)))
    work.stage("smooth", len(shards), _smooth, shards, method, discounts, is_whole)
    return shards.with_values("smooth", is_counts=False)


def _shared(shards: ShardSet, method: Smoothing) -> list[History]:
    """Return the histories whose adjusted counts need several shards, the empty one first."""
    edges = (history for n in range(len(shards)) for history in shards.contexts.edge(n))
    histories = dict.fromkeys([(), *edges]) if method.endswith("kneser-ney") else {}
    return [history for history in histories if len(history) < shards.order - 1]


def _held(shards: ShardSet, method: Smoothing, number: int) -> list[tuple[int, History]]:
    edge, home = shards.contexts.edge(number), shards.contexts.home
    return [(n, h) for n, h in enumerate(_shared(shards, method)) if h in edge or home(h) == number]


def _histograms(store: Store, number: int, shards: ShardSet, method: Smoothing) -> Iterator[Part]:
    shard, held = shards.load(store, number), _held(shards, method, number)
    table, masks = shard.table, [mask.copy() for mask in shard.strict]
    repeated, columns = smoothing.repeats(table, method, shard.strict), []
    for _, history in held:
        n, some = len(history), table.followers(history)
        is_owner = shards.contexts.home(history) == number
        columns += [table.values[n][some] if is_owner else NOTHING, repeated[n][some]]
        masks[n][some] = False
    adjusted = smoothing.adjusted_counts(table, repeated)
    histograms = np.array(
        [histogram(counts[mask]) for counts, mask in zip(adjusted, masks, strict=True)]
    )
    yield [histograms, np.array([index for index, _ in held], np.int32), *columns]


def _smooth(
    store: Store,
    number: int,
    shards: ShardSet,
    method: Smoothing,
    discounts: Sequence[Discount],
    is_whole: bool,
) -> Iterator[Part]:
    shard, held = shards.load(store, number), _held(shards, method, number)
    table = shard.table
    repeated = smoothing.repeats(table, method, shard.strict)
    for (_, history), (sums,) in zip(
        held, store.read_many("shared", 0, (n for n, _ in held)), strict=True
    ):
        n = len(history)
        repeated[n] = repeated[n].astype(np.result_type(repeated[n], compact(sums)), copy=False)
        repeated[n][table.followers(history)] = sums
    adjusted = smoothing.adjusted_counts(table, repeated)
    del repeated
    yield packed_values(smoothing.estimate(table, adjusted, method, discounts, 1, is_whole))
