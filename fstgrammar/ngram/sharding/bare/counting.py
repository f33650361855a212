"""From data shards to bare shards of counts.

A shard has the n-grams whose histories are in its interval. The suffix of each is there too, and so
are all the words that follow its history, unless that is shared. That is all that smoothing reads.
The history itself is an n-gram of another shard, so histories are numbered apart, in a tree that
grows backwards.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fstgrammar._native import ngram as kernels
from fstgrammar.ngram.arrays import Column, Ids, take, where
from fstgrammar.ngram.estimation import smoothing
from fstgrammar.ngram.estimation.discounts import histogram
from fstgrammar.ngram.settings import Smoothing
from fstgrammar.ngram.sharding.bare.windows import Backwards, Bounds, collapsed, windows
from fstgrammar.ngram.sharding.counting import Data
from fstgrammar.ngram.sharding.shard import NOTHING, grouped
from fstgrammar.ngram.sharding.store import Part, Store
from fstgrammar.ngram.sharding.work import Work
from fstgrammar.ngram.table import Level, Table, compact
from fstgrammar.ngram.vocabulary import START

_SAMPLES = 400
"""For each shard. Their sizes then differ by about a twentieth."""
_QUICK_TOKENS, _QUICK_SHARDS = 1 << 19, 100
"""Small shards stay in a processor's cache, but each pair of shards exchanges a message."""


@dataclass(frozen=True)
class Plan:
    """How a text is cut."""

    data: Data
    bounds: Bounds
    size: int
    """About how many tokens a shard has."""

    def __len__(self) -> int:
        return len(self.bounds)


class Branches(NamedTuple):
    """The histories of one length, sorted by their suffix and then by their first word."""

    suffix: Ids
    word: Ids


def count_shards(work: Work, data: Data, method: Smoothing) -> Plan:
    """Write each shard's counts, as the stage `tally`.

    Its parts are the `Branches` of each order from 2 up; then the histories, words, suffixes and
    adjusted counts of each; then the words, counts and repeats after the empty history and after
    each shared one; and last the counts of counts of all other n-grams.
    """
    most = work.budget.windows()

    def choose() -> Part:
        size = min(most, max(_QUICK_TOKENS, data.tokens // _QUICK_SHARDS))
        shards = work.budget.checked(-(-data.tokens // size))
        step = max(data.tokens // (shards * _SAMPLES), 1)
        samples = [_sample(work.store, data, number, step) for number in range(data.count)]
        bounds = Bounds.of([*map(np.concatenate, zip(*samples, strict=True))], shards)
        return [np.array([size], np.int64), *(np.array(row, np.int32) for row in bounds.rows)]

    (size,), *rows = work.decide("bounds", choose, lambda old: old[0][0] <= work.budget.windows(1))
    plan = Plan(data, Bounds(tuple(tuple(row.tolist()) for row in rows)), int(size))
    if not work.is_done("scatter"):
        work.fit("a data shard", work.budget.window_bytes(data.size) // 2)
    work.stage("scatter", data.count, _scatter, plan)
    work.drop("read")
    work.fit("a shard", work.budget.window_bytes(plan.size))
    work.stage("tally", len(plan), _tally, plan, method)
    work.drop("scatter")
    return plan


def index_of(tree: Sequence[Branches], history: Backwards) -> int:
    """Return the number of a history among those of its length, or -1."""
    index = 0
    for (suffixes, words), word in zip(tree, history, strict=False):
        first, last = suffixes.searchsorted(np.array([index, index + 1], np.int32))
        index = int(first + words[first:last].searchsorted(np.int32(word)))
        if index == last or words[index] != word:
            return -1
    return index


def words_of(tree: Sequence[Branches], indices: Ids) -> list[Ids]:
    """Return the words of some of the longest histories of a tree, from the first word on."""
    columns = []
    for suffixes, words in tree[:0:-1]:
        columns.append(take(words, indices))
        indices = take(suffixes, indices)
    return [*columns, take(tree[0].word, indices)]


def _sample(store: Store, data: Data, number: int, step: int) -> list[Ids]:
    places = where((tokens := data.text(store, number)) != START)
    # Even steps could fall in with lines of one length.
    chosen = np.random.default_rng(number).integers(len(places), size=-(-len(places) // step))
    return windows(tokens, places[chosen], data.order)[1:]


def _scatter(store: Store, number: int, plan: Plan) -> Iterator[Part]:
    tokens = plan.data.text(store, number)
    columns = windows(tokens, where(tokens != START), plan.data.order)
    for some in grouped(plan.bounds.owners(columns[1:]), len(plan)):
        yield [take(column, some) for column in columns]


def _gathered(store: Store, number: int, plan: Plan) -> tuple[list[Ids], Column | None]:
    """Return a shard's windows. No bound parts equal histories, so there may be too many."""
    parts, sums, room = list[list[Ids]](), np.zeros(0), plan.size * 5 // 4

    def joined() -> tuple[list[Ids], Column]:
        columns = [*map(np.concatenate, zip(*parts, strict=True))]
        parts.clear()
        return columns, np.append(sums, np.ones(len(columns[0]) - len(sums)))

    for source in range(plan.data.count):
        parts.append(store.read("scatter", source, number))
        if (room := room - len(parts[-1][0])) < 0:
            columns, sums = collapsed(*joined(), plan.data.words)
            parts.append(columns)
            room = max(plan.size - len(sums), plan.size // 4)
    columns, weights = joined()
    return columns, weights if len(sums) else None


def _counted(store: Store, number: int, plan: Plan) -> tuple[list[Branches], Table]:
    (word, *before), weights = _gathered(store, number, plan)
    levels, tree = [Level.of_unigrams(plan.data.words)], list[Branches]()
    counts = [compact(np.bincount(word, weights, plan.data.words))]
    nodes, shorter = np.zeros(len(word), np.int32), word
    while before:
        first = before.pop(0)
        *branches, nodes = kernels.join(nodes, first, len(tree[-1].word) if tree else 1)
        tree.append(Branches(*branches))
        history, last, places = kernels.join(nodes, word, len(tree[-1].word))
        suffix = np.empty(len(last), np.int32)
        suffix[places] = shorter
        levels.append(Level(history, last, suffix, len(tree[-1].word)))
        counts.append(compact(np.bincount(places, weights)))
        if before:
            longer = where(first != START)
            word, nodes, shorter, *before = (
                take(c, longer) for c in (word, nodes, places, *before)
            )
            weights = None if weights is None else take(weights, longer)
    return tree, Table(levels, counts)


def _tally(store: Store, number: int, plan: Plan, method: Smoothing) -> Iterator[Part]:
    tree, table = _counted(store, number, plan)
    masks = [np.full(len(level), n > 0) for n, level in enumerate(table.levels)]
    shared: list[tuple[int, Ids | slice]] = [(0, where(table.values[0] > 0))]
    for history in plan.bounds.shared(number):
        index, n = index_of(tree, history), len(history)
        ends = table.levels[n].history.searchsorted(np.array([index, index + 1], np.int32))
        masks[n][some := slice(*ends.tolist())] = False
        shared.append((n, some))
    repeated = smoothing.repeats(table, method, masks)
    adjusted = smoothing.adjusted_counts(table, repeated)
    yield from tree
    for level, counts in zip(table.levels[1:], adjusted[1:], strict=True):
        yield [level.history, level.word, level.suffix, counts]
    for n, chosen in shared:
        repeats = repeated[n][chosen] if repeated else NOTHING
        yield [table.levels[n].word[chosen], table.values[n][chosen], repeats]
    yield [histogram(counts[mask]) for counts, mask in zip(adjusted, masks, strict=True)]
