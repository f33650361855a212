"""Each token with the words before it, and intervals of those histories.

Windows are columns: the token, the word before it, the one before that, and so on. What would lie
before the start of a sentence is the start again.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fstgrammar._native import ngram as kernels
from fstgrammar.ngram.arrays import Column, Ids, take, where
from fstgrammar.ngram.vocabulary import START

Backwards = tuple[int, ...]
"""A history, from its last word to its first."""


def windows(tokens: Ids, places: Ids, order: int) -> list[Ids]:
    """Return the windows that end at some places."""
    columns = [take(tokens, places)]
    for _ in range(1, order):
        places = places - (columns[-1] != START)
        columns.append(take(tokens, places))
    return columns


def collapsed(columns: Sequence[Ids], weights: Column, words: int) -> tuple[list[Ids], Column]:
    """Return the distinct windows, and the sum of the weights of each."""
    places, size = columns[0], words
    for column in columns[1:]:
        distinct, _, places = kernels.join(places, column, size)
        size = len(distinct)
    one = np.empty(size, np.int32)
    one[places] = np.arange(len(places), dtype=np.int32)
    return [take(column, one) for column in columns], np.bincount(places, weights)


@dataclass(frozen=True)
class Bounds:
    """Shard `i` has the windows whose histories are from bound `i - 1` up to bound `i`.

    Each bound is a whole history of the text. Its shorter suffixes are *shared*: several shards
    may have windows that end in them. The last of those shards always does, and owns them.
    """

    rows: tuple[Backwards, ...]

    @classmethod
    def of(cls, histories: Sequence[Ids], shards: int) -> Bounds:
        """Return the quantiles of some histories; fewer if many are equal."""
        ranked = np.lexsort(histories[::-1])
        chosen = ranked[np.arange(1, shards) * len(ranked) // shards]
        rows = zip(*(column[chosen].tolist() for column in histories), strict=True)
        return cls(tuple(dict.fromkeys(rows)))

    def __len__(self) -> int:
        return len(self.rows) + 1

    def owners(self, histories: Sequence[Ids]) -> Column:
        """Return the shard that owns each history, given as columns from the last word back."""
        if not self.rows:
            return np.zeros(len(histories[0]), np.uint16)
        # First by the last word; then only for those that still agree with a bound.
        (keys, groups), *later = self._keys
        words = np.arange(int(histories[0].max(initial=0)) + 1)
        found = keys.searchsorted(words, "right")
        owners = take(found.astype(np.uint16), histories[0])
        tied = where(take(keys[found - 1] == words, histories[0]))
        found = take(owners, tied).astype(np.intp)
        for column, (keys, following) in zip(histories[1:], later, strict=False):
            wanted = groups[found - 1] | take(column, tied)
            owners[tied] = found = keys.searchsorted(wanted, "right")
            still = np.flatnonzero(keys[found - 1] == wanted)
            tied, found, groups = tied[still], found[still], following
        return owners

    def shared(self, shard: int) -> list[Backwards]:
        """Return the shared histories that a shard may have, but for the empty one."""
        rows = self.rows[max(shard - 1, 0) : shard + 1]
        cut = {row[:size] for row in rows for size in range(1, len(row)) if row[size - 1] != START}
        return sorted(cut)

    def is_owner(self, shard: int, history: Backwards) -> bool:
        """Return whether a shard owns one of its shared histories."""
        return shard == len(self.rows) or self.rows[shard][: len(history)] != history

    @cached_property
    def _keys(self) -> list[tuple[Column, Column]]:
        """For each place, keys that sort as the bounds do up to there; and the first equal one."""
        groups, keys = np.zeros(len(self.rows), np.int64), []
        for column in np.array(self.rows, np.int64).T:
            own = groups | column
            keys.append((own, groups := own.searchsorted(own).astype(np.int64) << 32))
        return keys
