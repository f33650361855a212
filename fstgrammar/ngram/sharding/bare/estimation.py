"""From bare shards of counts to those of a model.

A back-off weight is found in the shard of its history, and is listed with that history's n-gram,
in another shard. Both shards can put these in colexicographic order, so the weights travel alone.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from fstgrammar._native import ngram as kernels
from fstgrammar.ngram.arrays import Column, take, where
from fstgrammar.ngram.estimation import smoothing
from fstgrammar.ngram.estimation.discounts import Discount, discounts_of, histogram
from fstgrammar.ngram.settings import Smoothing
from fstgrammar.ngram.sharding.bare.counting import Branches, Plan, index_of, words_of
from fstgrammar.ngram.sharding.bare.windows import Backwards
from fstgrammar.ngram.sharding.packing import Listed
from fstgrammar.ngram.sharding.shard import ShardSize, grouped
from fstgrammar.ngram.sharding.store import Part, Store
from fstgrammar.ngram.sharding.work import Work
from fstgrammar.ngram.table import Level, Table, compact
from fstgrammar.ngram.vocabulary import END


def smooth(work: Work, plan: Plan, method: Smoothing) -> tuple[list[int], list[ShardSize]]:
    """Write each shard's costs; return the n-grams of each order from 2 up, and of each shard.

    The parts of the stage `estimate` are the histories, words and costs of each order from 2 up;
    for each of those below the highest, the back-off costs for each shard; the words that are
    histories with their back-off costs, and in shard 0 the cost of each word; and last the sizes.
    """
    histograms = work.remember("tallies", lambda: _sum_shared(work.store, plan, method), ["sums"])
    work.stage("estimate", len(plan), _estimate, plan, method, discounts_of(method, histograms))
    rows = np.array([work.store.read("estimate", n, -1)[0] for n in range(len(plan))])
    sizes = [
        ShardSize(ngrams := words + sum(longer), ngrams, ngrams, states)
        for states, words, *longer in rows.tolist()
    ]
    return rows[:, 2:].sum(axis=0).tolist(), sizes


def listed(plan: Plan, store: Store, number: int, n: int) -> Listed:
    """Return a shard's own n-grams of a level. Shard 0 has all words."""
    order, count = plan.data.order, len(plan)
    if n == 0:
        costs = store.read("estimate", number, -2)[2]
        backoffs = np.zeros(len(costs), np.float32)
        for source in range(count) if number == 0 else ():
            words, weights, _ = store.read("estimate", source, -2)
            backoffs[words] = weights
        return Listed([np.arange(len(costs), dtype=np.int32)], costs, backoffs)
    history, word, costs = store.read("estimate", number, n - 1)
    backoffs = np.zeros(len(word), np.float32)
    if n + 1 < order:
        part = order - 1 + (n - 1) * count + number
        sent = np.concatenate([store.read("estimate", s, part)[0] for s in range(count)])
        going_on = where(word != END)
        ranks = kernels.join(take(word, going_on), going_on, plan.data.words)[2]
        backoffs[going_on] = take(sent, ranks)
    return Listed([*words_of(_tree(store, number, n), history), word], costs, backoffs)


def first_words(plan: Plan, store: Store, number: int) -> Iterator[Column]:
    """Yield the first words of a shard's own n-grams."""
    yield np.arange(plan.data.words * (number == 0))
    for n, branches in enumerate(_tree(store, number, plan.data.order - 1)):
        yield take(branches.word, store.read("estimate", number, n)[0])


def _tree(store: Store, number: int, depth: int) -> list[Branches]:
    return [Branches(*part) for part in store.read_many("tally", number, range(depth))]


def _holders(plan: Plan) -> dict[Backwards, list[tuple[int, int]]]:
    """Return the shards and parts with each shared history, which comes before its suffixes."""
    holders = defaultdict(list)
    for number in range(len(plan)):
        for part, history in enumerate([(), *plan.bounds.shared(number)], 2 * plan.data.order - 2):
            holders[history].append((number, part))
    return dict(sorted(holders.items(), reverse=True))


def _sum_shared(store: Store, plan: Plan, method: Smoothing) -> Part:
    """Write the words and adjusted counts after each shared history; return counts of counts."""
    histograms = np.sum([store.read("tally", n, -1) for n in range(len(plan))], axis=0)
    repeated = defaultdict[Backwards, Column](lambda: np.zeros(plan.data.words))

    def sums() -> Iterator[Part]:
        for history, holders in _holders(plan).items():
            counts = np.zeros(plan.data.words)
            for number, part in holders:
                words, own, repeats = store.read("tally", number, part)
                counts[words] += own
                repeated[history][words[: len(repeats)]] += repeats
            words = where(counts > 0)
            if history and method.endswith("kneser-ney"):
                repeated[history[:-1]][words] += counts[words] - 1
            adjusted = compact(counts[words] - repeated.pop(history)[words])
            histograms[len(history)] += histogram(adjusted)
            yield [words, adjusted]

    store.write("sums", 0, sums())
    return list(histograms)


def _with_sums(store: Store, number: int, plan: Plan, tree: Sequence[Branches]) -> Table:
    """Return a shard's adjusted counts, with all words that follow its shared histories."""
    parts = {history: part for part, history in enumerate(_holders(plan))}
    words, sums = store.read("sums", 0, parts[()])
    levels, counts = [Level.of_unigrams(plan.data.words)], [np.zeros(plan.data.words, sums.dtype)]
    counts[0][words], places = sums, None
    for n, branches in enumerate(tree, 1):
        history, word, suffix, own = store.read("tally", number, len(tree) + n - 1)
        suffix = suffix if places is None else take(places, suffix)
        pieces, moved, done, shift = [], [], 0, 0
        for shared in (h for h in plan.bounds.shared(number) if len(h) == n):
            if (index := index_of(tree, shared)) < 0:
                continue
            words, sums = store.read("sums", 0, parts[shared])
            first, last = history.searchsorted(np.array([index, index + 1], np.int32)).tolist()
            shorter = levels[-1].find(np.full_like(words, branches.suffix[index]), words)
            pieces.append([column[done:first] for column in (history, word, suffix, own)])
            pieces.append([np.full_like(words, index), words, shorter, sums])
            moved.append(np.arange(done + shift, first + shift, dtype=np.int32))
            moved.append((first + shift + words.searchsorted(word[first:last])).astype(np.int32))
            done, shift = last, shift + len(words) - (last - first)
        places = None
        if pieces:
            places = np.concatenate([*moved, np.arange(done, len(word), dtype=np.int32) + shift])
            pieces.append([column[done:] for column in (history, word, suffix, own)])
            history, word, suffix, own = map(np.concatenate, zip(*pieces, strict=True))
        levels.append(Level(history, word, suffix, len(branches.word)))
        counts.append(own)
    return Table(levels, counts)


def _estimate(
    store: Store, number: int, plan: Plan, method: Smoothing, discounts: Sequence[Discount]
) -> Iterator[Part]:
    tree = _tree(store, number, plan.data.order - 1)
    counts = _with_sums(store, number, plan, tree)
    model = smoothing.estimate(counts, counts.values, method, discounts, is_whole=True)
    del counts
    assert model.backoffs is not None
    owned = [len(branches.word) for branches in tree]
    for history in plan.bounds.shared(number):
        if not plan.bounds.is_owner(number, history) and index_of(tree, history) >= 0:
            owned[len(history) - 1] -= 1  # It is the last of its length.
    costs = model.values[0][: plan.data.words * (number == 0)]
    sizes = [sum(owned) + (number == 0), np.count_nonzero(costs < np.inf) + (number == 0)]
    for level, values, histories in zip(model.levels[1:], model.values[1:], owned, strict=True):
        sizes.append(size := int(level.history.searchsorted(np.int32(histories))))
        yield [level.history[:size], level.word[:size], values[:size]]
    for n in range(1, len(tree)):
        words = words_of(tree[: n + 1], np.arange(owned[n], dtype=np.int32))
        for some in grouped(plan.bounds.owners(words[-2::-1]), len(plan)):
            yield [take(model.backoffs[n], some)]
    yield [tree[0].word[: owned[0]], model.backoffs[0][: owned[0]], costs]
    yield [np.array(sizes, np.int64)]
