"""Intervals of histories in colexicographic order: by the last word, then the one before."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from fstgrammar.errors import InputError
from fstgrammar.ngram.arrays import Column, Ids, take, where
from fstgrammar.ngram.settings import MAX_SHARDS
from fstgrammar.ngram.table import Table
from fstgrammar.ngram.vocabulary import END, START, Vocabulary

History = tuple[int, ...]
NO_WORD = -1


@dataclass(frozen=True)
class Contexts:
    """Shard `i` has the histories from bound `i - 1` up to bound `i`. Shard 0 has the empty one."""

    bounds: tuple[History, ...] = ()

    def __len__(self) -> int:
        return len(self.bounds) + 1

    def home(self, history: Sequence[int]) -> int:
        """Return the shard in which a history is strictly in context."""
        return bisect_right(self._reversed, tuple(reversed(history)))

    def homes_of_rows(self, rows: Ids) -> Column:
        """Do as `home` for rows that are filled from the left with `NO_WORD`."""
        width = max([rows.shape[1], *map(len, self.bounds)])
        bounds = np.full((len(self.bounds), width), NO_WORD, np.int32)
        for row, bound in zip(bounds, self.bounds, strict=True):
            row[width - len(bound) :] = bound
        return np.searchsorted(_keys(bounds, width), _keys(rows, width), "right")

    def homes(self, table: Table) -> list[Column]:
        """Return the `home` of each n-gram below the highest order, and of each word.

        An n-gram is at home with its suffix, unless a bound falls among those with that suffix.
        """
        homes = [np.zeros(1, np.uint16)]
        for n, level in enumerate(table.levels[: max(table.order - 1, 1)]):
            own = take(homes[-1], level.suffix)
            longer = [(table.index_of(b[len(b) - n :]), b) for b in self.bounds if len(b) > n]
            # A bound of just this length is not above the n-gram with its words; a longer one is.
            keys = [i << 33 | 2 * b[-n - 1] + (len(b) > n + 1) for i, b in longer if i >= 0]
            is_cut = np.zeros(level.num_histories, bool)
            is_cut[[key >> 33 for key in keys]] = True
            if len(some := where(take(is_cut, level.suffix)) if keys else np.zeros(0, np.int32)):
                base, cuts = level.suffix[some].astype(np.int64) << 33, np.sort(keys)
                above = np.searchsorted(
                    cuts, base | 2 * table.rows(n, some)[0].astype(np.int64), "right"
                )
                own[some] += (above - np.searchsorted(cuts, base)).astype(np.uint16)
            homes.append(own)
        return homes[1:]

    def edge(self, shard: int) -> list[History]:
        """Return the histories in context in a shard but not strictly so, from the empty one on."""
        bound = self.bounds[shard - 1] if shard else ()
        return [bound[len(bound) - size :] for size in range(len(bound))]

    def text(self, vocabulary: Vocabulary) -> str:
        """Return the paper's text form, in which a word is its label and the start is 0."""
        bounds = (" ".join(map(str, vocabulary.labels[list(bound)])) for bound in self.bounds)
        ends = ["0", *bounds, str(vocabulary.labels.max() + 1)]
        return "".join(f"{low} : {high}\n" for low, high in pairwise(ends))

    @classmethod
    def parse(cls, text: str, vocabulary: Vocabulary, path: str | None = None) -> Contexts:
        """Return the intervals of a text. The last one takes all histories from its start on."""
        bounds, last = [], (0,)
        for number, line in ((n, x) for n, x in enumerate(text.split("\n"), 1) if x.strip()):
            sides = [side.split() for side in line.split(":")]
            if len(sides) != 2 or not all(s and all(_is_label(x) for x in s) for s in sides):
                raise InputError(
                    "an interval is labels, a colon and labels", path=path, line=number
                )
            low, high = (tuple(map(int, side)) for side in sides)
            if low != last or not low[::-1] < high[::-1]:
                message = "intervals must rise from 0, each from the end of the one before"
                raise InputError(message, path=path, line=number)
            bounds.append(_numbers(low, vocabulary, path, number))
            last = high  # type: ignore[assignment]
        if not 0 < len(bounds) <= MAX_SHARDS:
            raise InputError(f"there must be from 1 to {MAX_SHARDS:,} intervals", path=path)
        return cls(tuple(bounds[1:]))

    @cached_property
    def _reversed(self) -> list[History]:
        return [bound[::-1] for bound in self.bounds]


def sampled_histories(table: Table, size: int) -> Ids:
    """Return the histories of about `size` n-grams of all orders, evenly spaced, as filled rows."""
    step, width = max(sum(map(len, table.levels[1:])) // size, 1), table.order - 1
    parts = [np.zeros((0, width), np.int32)]
    for n, level in enumerate(table.levels[1:]):
        words = table.rows(n, level.history[step // 2 :: step].copy())
        filling = [np.full(len(words[0]), NO_WORD, np.int32)] * (width - len(words))
        parts.append(np.column_stack([*filling, *words]))
    return np.concatenate(parts)


def quantiles(histories: Ids, shards: int) -> Contexts:
    """Return intervals with about as many of the rows each; fewer if too many rows are equal."""
    if not histories.size:
        return Contexts()
    ranked = np.argsort(_keys(histories, histories.shape[1]))
    rows = histories[ranked[np.arange(1, shards) * len(ranked) // shards]].tolist()
    bounds = dict.fromkeys(tuple(word for word in row if word != NO_WORD) for row in rows)
    return Contexts(tuple(bound for bound in bounds if bound != (START,)))


def _keys(rows: Ids, width: int) -> Column:
    """Return strings of bytes that sort as the rows do colexicographically."""
    keys = np.zeros((len(rows), max(width, 1)), ">u4")
    keys[:, : rows.shape[1]] = rows[:, ::-1] - NO_WORD
    return keys.view(f"S{4 * keys.shape[1]}").ravel()


def _is_label(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) < 11


def _numbers(labels: Sequence[int], vocabulary: Vocabulary, path: str | None, line: int) -> History:
    found = np.searchsorted(vocabulary.labels[END + 1 :], labels) + END + 1
    for label, number in zip(labels, found, strict=True):
        if label and (number == len(vocabulary) or vocabulary.labels[number] != label):
            message = f"no word has the label {label}; count all parts with one --vocabulary"
            raise InputError(message, path=path, line=line)
    return tuple(int(n) if label else START for label, n in zip(labels, found, strict=True))
