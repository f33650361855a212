"""N-grams in sorted arrays, with a count or a cost for each."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from fstgrammar._native import ngram as kernels
from fstgrammar.ngram.arrays import Column, Ids, Mask, take, where

_CHUNK = 1 << 16


@dataclass(frozen=True, eq=False)
class Level:
    """The n-grams of one order, sorted by history and then by word.

    A history, and a suffix, is an index in the level below. The first level has every word.
    """

    history: Ids
    word: Ids
    suffix: Ids
    num_histories: int

    @classmethod
    def of_unigrams(cls, size: int) -> Level:
        """Return the first level."""
        root = np.zeros(size, np.int32)
        return cls(root, np.arange(size, dtype=np.int32), root, 1)

    def __len__(self) -> int:
        return len(self.word)

    @cached_property
    def starts(self) -> Ids:
        """Where each history's n-grams begin, and then their end."""
        return kernels.starts_of(self.history, self.num_histories)

    def find(self, history: Ids, word: Ids) -> Ids:
        """Return the index of each n-gram, or -1."""
        return kernels.find(self.starts, self.word, history, word)

    def chunks(self) -> Iterator[slice]:
        """Yield runs of whole histories that fit in a processor's cache."""
        cuts = np.searchsorted(self.history, self.history[::_CHUNK]).tolist()
        return (slice(*bounds) for bounds in pairwise(dict.fromkeys([*cuts, len(self)])))


@dataclass(frozen=True, eq=False)
class Table:
    """A set of n-grams that has the history and the suffix of each, as columns by level.

    A word that is not there has a count of 0, or an infinite cost. The count of a history is that
    of its own n-gram.
    """

    levels: Sequence[Level]
    values: Sequence[Column]
    """Counts; or costs in 32 bits."""
    backoffs: Sequence[Column] | None = None
    """The back-off cost of each n-gram as a history, or None for counts."""

    @property
    def order(self) -> int:
        """The length of the longest n-grams that it may have."""
        return len(self.levels)

    def rows(self, level: int, indices: Ids | slice) -> list[Ids]:
        """Return the words of some n-grams, as a column for each place."""
        columns = []
        for below in self.levels[level:0:-1]:
            columns.append(take(below.word, indices))
            indices = take(below.history, indices)
        first = self.levels[0].word[indices] if isinstance(indices, slice) else indices
        return [first, *reversed(columns)]

    def locate(self, columns: Sequence[Ids]) -> Ids:
        """Return the index of each n-gram, given as by `rows`, or -1."""
        found = np.ascontiguousarray(columns[0])
        for level, column in zip(self.levels[1:], columns[1:], strict=False):
            found = level.find(found, np.ascontiguousarray(column))
        return found

    def index_of(self, words: Sequence[int]) -> int:
        """Return the index of one n-gram, or -1. The empty one is 0."""
        index = 0
        for level, word in zip(self.levels, words, strict=False):
            first, last = np.searchsorted(level.history, np.array([index, index + 1], np.int32))
            index = int(first + np.searchsorted(level.word[first:last], np.int32(word)))
            if index == last or level.word[index] != word:
                return -1
        return index if len(words) <= self.order else -1

    def followers(self, history: Sequence[int]) -> slice:
        """Return where the n-grams with a history are in their level."""
        if len(history) >= self.order or (index := self.index_of(history)) < 0:
            return slice(0, 0)
        bounds = np.array([index, index + 1], np.int32)
        return slice(*np.searchsorted(self.levels[len(history)].history, bounds).tolist())

    def is_history(self, level: int) -> Mask:
        """Return which n-grams have longer ones."""
        mask = np.zeros(len(self.levels[level]), bool)
        if level + 1 < self.order:
            mask[self.levels[level + 1].history] = True
        return mask

    def is_present(self) -> Mask:
        """Return which words are unigrams."""
        return self.values[0] > 0 if self.backoffs is None else self.values[0] < np.inf

    def selected(self, seeds: Sequence[Ids]) -> Table:
        """Return all words, some longer n-grams by level from the second on, and their parts."""
        parts = kernels.closure([[n.history, n.suffix] for n in self.levels[1:]], seeds)
        levels, kept = [self.levels[0]], [members for members, _, _ in parts]
        for (members, history, suffix), old in zip(parts, self.levels[1:], strict=True):
            levels.append(Level(history, take(old.word, members), suffix, len(levels[-1])))

        def taken(columns: Sequence[Column]) -> list[Column]:
            return [columns[0], *map(take, columns[1:], kept)]

        return Table(levels, taken(self.values), self.backoffs and taken(self.backoffs))

    def masked(self, masks: Sequence[Mask]) -> Table:
        """Do as `selected` with a mask for each level."""
        return self.selected([where(mask) for mask in masks[1:]])

    def padded(self, order: int) -> Table:
        """Return it with empty orders at the top."""
        levels, none = list(self.levels), np.zeros(0, np.int32)
        while len(levels) < order:
            levels.append(Level(none, none, none, len(levels[-1])))
        empty = [self.values[0][:0]] * (order - self.order)
        return Table(levels, [*self.values, *empty], self.backoffs and [*self.backoffs, *empty])

    def trimmed(self) -> Table:
        """Return it without empty orders at the top."""
        order = 1 + sum(len(level) > 0 for level in self.levels[1:])
        if self.backoffs is not None and order < self.order and self.backoffs[order - 1].any():
            order += 1
        backoffs = self.backoffs and self.backoffs[:order]
        return Table(self.levels[:order], self.values[:order], backoffs)


def count(tokens: Ids, num_words: int, order: int, threads: int = 1) -> Table:
    """Return the counts of the n-grams in some sentences."""
    columns, levels = (
        kernels.count(tokens, num_words, order, threads),
        [Level.of_unigrams(num_words)],
    )
    for history, word, suffix, _ in columns[1:]:
        levels.append(Level(history, word, suffix, len(levels[-1])))
    return Table(levels, [counts for _, _, _, counts in columns])


def union(
    tables: Sequence[Table], numbers: Sequence[Ids | None], num_words: int
) -> Iterator[tuple[Level, list[Ids | None]]]:
    """Yield each level of all n-grams, with the new index of each table's own.

    `numbers` has the new number of each table's words; None, here and there, changes nothing.
    """
    level, places = Level.of_unigrams(num_words), list(numbers)
    yield level, places
    for n in range(1, max(table.order for table in tables)):
        empty = np.zeros(0, np.int32)
        parts = [t.levels[n] if n < t.order else Level(empty, empty, empty, 0) for t in tables]

        def mapped(name: str, maps: Sequence[Ids | None], parts: list[Level] = parts) -> Ids:
            columns = zip((getattr(part, name) for part in parts), maps, strict=True)
            return np.concatenate([c if map_ is None else take(map_, c) for c, map_ in columns])

        history, word, indices = kernels.join(
            mapped("history", places), mapped("word", numbers), len(level)
        )
        suffix = np.empty(len(word), np.int32)
        suffix[indices] = mapped("suffix", places)
        level = Level(history, word, suffix, len(level))
        places = list(np.split(indices, np.cumsum([len(part) for part in parts[:-1]], dtype=int)))
        yield level, places


def add_counts(tables: Sequence[Table], numbers: Sequence[Ids | None], num_words: int) -> Table:
    """Return the sums of some counts. The arguments are those of `union`."""
    levels, values = [], []
    for n, (level, places) in enumerate(union(tables, numbers, num_words)):
        sums = np.zeros(len(level))
        for table, place in zip(tables, places, strict=True):
            if n < table.order and place is None:
                sums[: len(table.values[n])] += table.values[n]
            elif n < table.order and place is not None:
                np.add.at(sums, place, table.values[n].astype(float))
        levels.append(level)
        values.append(compact(sums))
    return Table(levels, values)


def compact(counts: Column) -> Column:
    """Return counts in 32 bits if they are whole numbers that fit."""
    if counts.max(initial=0) >= 2**31:
        return counts
    whole = counts.astype(np.int32)
    return whole if (whole == counts).all() else counts


def filled(table: Table) -> Table:
    """Return a model in which each cost that is NaN is what backing off gives."""
    assert table.backoffs is not None
    costs = [np.where(np.isnan(table.values[0]), np.float32(np.inf), table.values[0])]
    for level, own, backoffs in zip(
        table.levels[1:], table.values[1:], table.backoffs, strict=False
    ):
        missing, own = where(np.isnan(own)), own.copy()
        own[missing] = backoffs[level.history[missing]] + costs[-1][level.suffix[missing]]
        costs.append(own)
    return replace(table, values=costs)
