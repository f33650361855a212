"""One completed shard, and a set of them in a store."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fstgrammar.ngram.arrays import Column, Ids, Mask, take, where
from fstgrammar.ngram.estimation.pruning import num_unigrams
from fstgrammar.ngram.formats.wfst import state_masks
from fstgrammar.ngram.sharding.contexts import Contexts
from fstgrammar.ngram.sharding.store import Part, Store
from fstgrammar.ngram.table import Level, Table
from fstgrammar.ngram.vocabulary import Vocabulary

NOTHING = np.zeros(0, np.int32)


class ShardSize(NamedTuple):
    """The n-grams of a shard, and how many of them are in context, as in the paper's Table 1."""

    ngrams: int
    in_context: int
    strictly_in_context: int
    states: int
    """Those strictly in context."""


@dataclass(frozen=True, eq=False)
class Shard:
    """The n-grams whose histories are in an interval or are suffixes of those, and their parts."""

    table: Table
    contexts: Contexts
    number: int
    homes: Sequence[Column]
    """The shard in which each n-gram, as a history, is strictly in context."""

    @classmethod
    def of(cls, table: Table, contexts: Contexts, number: int) -> Shard:
        """Return a table as a shard."""
        return cls(table, contexts, number, contexts.homes(table))

    def owners(self, n: int, indices: Ids | slice = slice(None)) -> Column:
        """Return the shard in which each n-gram above the first level is strictly in context."""
        return take(self.homes[n - 1], take(self.table.levels[n].history, indices))

    @cached_property
    def strict(self) -> list[Mask]:
        """Which n-grams are strictly in context."""
        first = np.full(len(self.table.levels[0]), self.number == 0)
        return [first, *(self.owners(n) == self.number for n in range(1, self.table.order))]

    @cached_property
    def inside_histories(self) -> list[Mask]:
        """Which n-grams are in context as histories."""
        masks = [home == self.number for home in self.homes]
        for history in self.contexts.edge(self.number)[1 : self.table.order]:
            if (index := self.table.index_of(history)) >= 0:
                masks[len(history) - 1][index] = True
        return masks

    @cached_property
    def inside(self) -> list[Mask]:
        """Which n-grams are in context, strictly or not."""
        above = zip(self.inside_histories, self.table.levels[1:], strict=False)
        return [np.ones(len(self.table.levels[0]), bool), *(take(m, x.history) for m, x in above)]

    def states(self) -> list[Mask]:
        """Return which n-grams are states that are strictly in context."""
        masks = state_masks(self.table)
        for mask, home in zip(masks, self.homes, strict=False):
            mask &= home == self.number
        return masks

    def size(self) -> ShardSize:
        """Return its size."""
        words = num_unigrams(self.table)
        inside, strict = (sum(map(np.count_nonzero, m[1:])) for m in (self.inside, self.strict))
        return ShardSize(
            words + sum(map(len, self.table.levels[1:])),
            words + int(inside),
            words * (self.number == 0) + int(strict),
            int(sum(map(np.count_nonzero, self.states()))) + (self.number == 0),
        )

    def parts(self) -> Iterator[Part]:
        """Yield what a store keeps of it."""
        yield packed(self.table, with_values=False)
        yield self.homes
        yield [np.array(self.size(), np.int64)]
        yield packed_values(self.table)


@dataclass(frozen=True)
class ShardSet:
    """The shards that a stage wrote, perhaps with the values of a later one."""

    stage: str
    contexts: Contexts
    order: int
    is_counts: bool
    values: str | None = None

    def __len__(self) -> int:
        return len(self.contexts)

    def load(self, store: Store, number: int) -> Shard:
        """Return one shard."""
        links, homes = store.read_many(self.stage, number, [0, 1])
        table = unpacked(links, store.read(self.values or self.stage, number, -1))
        return Shard(table, self.contexts, number, homes)

    def sizes(self, store: Store) -> Column:
        """Return the `ShardSize` of each shard, as rows."""
        return np.array([store.read(self.stage, n, 2)[0] for n in range(len(self))])

    def with_values(self, stage: str, is_counts: bool | None = None) -> ShardSet:
        """Return the same n-grams with the values that a stage wrote last."""
        is_counts = self.is_counts if is_counts is None else is_counts
        return replace(self, values=stage, is_counts=is_counts)


def packed(table: Table, with_values: bool = True) -> list[Column]:
    """Return a table's links as arrays, and then its values."""
    links = [column for x in table.levels[1:] for column in (x.history, x.word, x.suffix)]
    return links + packed_values(table) * with_values


def packed_values(table: Table) -> list[Column]:
    """Return a table's values, and its back-off costs if it has any."""
    return [*table.values, *(table.backoffs or ())]


def unpacked(links: Sequence[Column], values: Sequence[Column], words: int | None = None) -> Table:
    """Return the table of some arrays. `words` is its number of unigrams, if they are left out."""
    levels = [Level.of_unigrams(len(values[0]) if words is None else words)]
    for history, word, suffix in zip(links[::3], links[1::3], links[2::3], strict=True):
        levels.append(Level(history, word, suffix, len(levels[-1])))
    return Table(levels, values[: len(levels)], values[len(levels) :] or None)


def unpacked_counts(arrays: Sequence[Column], words: int | None = None) -> Table:
    """Return the counts that `packed` made arrays of."""
    links = 3 * (len(arrays) // 4)
    return unpacked(arrays[:links], arrays[links:], words)


def split(table: Table, contexts: Contexts) -> Iterator[Table]:
    """Yield the completed shard of each interval, as in section 3.2."""
    homes, groups = contexts.homes(table), []
    for n, level in enumerate(table.levels[1:], 1):
        indices, owners = None, take(homes[n - 1], level.history)
        if table.backoffs and n + 1 < table.order:  # A history may have a weight and no n-grams.
            bare = where((table.backoffs[n] != 0) & ~table.is_history(n))
            indices = np.append(np.arange(len(level), dtype=np.int32), bare)
            owners = np.append(owners, homes[n][bare])
        groups.append(grouped(owners, len(contexts), indices))
    for number in range(len(contexts)):
        seeds = [group[number] for group in groups]
        for history in contexts.edge(number)[1 : table.order]:
            n, some = len(history), table.followers(history)
            seeds[n - 1] = np.append(seeds[n - 1], np.arange(some.start, some.stop, dtype=np.int32))
            if n > 1 and (index := table.index_of(history)) >= 0:
                seeds[n - 2] = np.append(seeds[n - 2], np.int32(index))
        yield table.selected(seeds)


def grouped(owners: Column, count: int, indices: Ids | None = None) -> list[Ids]:
    """Return for each of `count` shards the indices that it owns."""
    small = owners.astype(np.uint8) if count <= 256 else owners  # Sorting takes a pass for a byte.
    ranked = np.argsort(small, kind="stable").astype(np.int32)
    cuts = np.searchsorted(take(small, ranked), np.arange(1, count, dtype=small.dtype))
    return np.split(ranked if indices is None else take(indices, ranked), cuts)


def packed_vocabulary(vocabulary: Vocabulary) -> list[Column]:
    """Return a vocabulary as arrays."""
    chars = np.array([vocabulary.chars], np.uint8)
    others = np.frombuffer(json.dumps([*vocabulary.others.items()]).encode(), np.uint8)
    return [np.frombuffer(vocabulary.lines, np.uint8), vocabulary.labels, chars, others]


def stored_vocabulary(store: Store) -> Vocabulary:
    """Return the vocabulary of a run."""
    lines, labels, chars, *others = store.read("vocabulary", 0)
    return Vocabulary(
        lines.tobytes(),
        bool(chars[0]),
        labels,
        dict(json.loads(others[0].tobytes())) if others else None,
    )
