"""A model as a trie of packed bits. All scoring uses it, and a `.nglm` file is one as it is.

`_native/ngram/scoring/trie_level.hpp` has the layout of a level.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from fstgrammar._native import ngram as kernels
from fstgrammar.errors import LimitError
from fstgrammar.ngram.arrays import Column, Ids, take
from fstgrammar.ngram.formats.nglm_reading import Shape, damaged, scorer_of
from fstgrammar.ngram.formats.quantization import codebook, encoded
from fstgrammar.ngram.table import Level, Table
from fstgrammar.threads import in_order, thread_count

EXACT = 32
"""The bits of a cost that is not quantized."""

_BLOCK, _PADDING, _CHUNK = 16, 8, 1 << 18


class Run(NamedTuple):
    """Some n-grams of one order, in the trie's order."""

    words: Ids
    costs: Column
    backoffs: Column
    extensions: Ids
    """How many n-grams have each as their history."""


Runs = Callable[[], Iterable[Run]]
"""Gives all n-grams of one order, anew on each call."""


class Trie:
    """The shape of each level, and the kernel that reads them."""

    def __init__(self, shapes: Sequence[Shape], scorer: kernels.Scorer) -> None:
        self.shapes, self.scorer = shapes, scorer

    @classmethod
    def of(cls, table: Table) -> Trie:
        """Return the exact trie of a model."""
        return cls.draining([table])

    @classmethod
    def draining(cls, holder: list[Table]) -> Trie:
        """Do as `of` for the table in a list, and free each of its levels once that is packed."""
        shapes = shapes_of([len(level) for level in holder[0].levels], EXACT)
        left = dict(enumerate(runs_of(holder.pop())))

        def packed(n: int) -> list[Column]:
            packer = Packer(shapes[n], left.pop(n))
            records, filled = np.empty(packer.num_bytes, np.uint8), 0
            for piece in packer.records():
                records[filled : (filled := filled + len(piece))] = piece
            return [records, *packer.others()]

        threads = min(thread_count(0), 2) if shapes[-1].size > _CHUNK else 1
        return cls(shapes, scorer_of(shapes, list(in_order(packed, range(len(shapes)), threads))))

    def check(self) -> None:
        """Raise `FormatError` if its memory is not what it was."""

    def runs(self) -> list[Runs]:
        """Return the n-grams of each order."""

        def of_level(n: int) -> Iterator[Run]:
            for first in range(0, size := self.shapes[n].size, _CHUNK):
                found = self.scorer.columns(n, first, min(first + _CHUNK, size))
                self.check()
                yield Run(*found)

        return [partial(of_level, n) for n in range(len(self.shapes))]

    def table(self) -> Table:
        """Return its n-grams as a table, or raise `FormatError` if they make none."""
        levels, costs, backoffs, counts = list[Level](), [], [], np.zeros(0, np.int32)
        for n, shape in enumerate(self.shapes):
            if n and counts.sum(dtype=np.int64) != shape.size:
                raise damaged()
            history = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
            words, own, shorter, counts = self.scorer.columns(n, 0, shape.size)
            levels.append(_level(levels, history, words) if n else Level.of_unigrams(shape.size))
            costs.append(own)
            backoffs.append(shorter)
        self.check()
        return Table(levels, costs, backoffs)


def _level(below: Sequence[Level], history: Ids, words: Ids) -> Level:
    suffix = below[-1].find(take(below[-1].suffix, history), words) if below[1:] else words
    if (suffix < 0).any() or ((words[1:] <= words[:-1]) & (history[1:] == history[:-1])).any():
        raise damaged()
    return Level(history, words, suffix, len(below[-1]))


def shapes_of(sizes: Sequence[int], bits: int) -> list[Shape]:
    """Return the shapes of levels. The first has every word, and is never quantized."""
    if max(sizes) >= 2**31 - 1:
        raise LimitError("a .nglm file cannot hold 2^31 n-grams of one order; prune the model")
    word_bits = (sizes[0] - 1).bit_length()
    word_bits += -word_bits % 8 if bits == EXACT else 0  # Whole bytes are read sooner.
    return [
        Shape(size, word_bits if n else 0, bits if n else EXACT, n + 1 == len(sizes))
        for n, size in enumerate(sizes)
    ]


def runs_of(table: Table) -> list[Runs]:
    """Return the n-grams of each order of a model."""

    def of_level(words: Ids, costs: Column, backoffs: Column, above: Ids) -> Iterator[Run]:
        for first in range(0, len(words), _CHUNK):
            some = slice(first, min(first + _CHUNK, len(words)))
            start, end = above.searchsorted(np.array([some.start, some.stop], np.int32))
            counts = np.diff(kernels.starts_of(above[start:end] - first, some.stop - first))
            yield Run(words[some], costs[some], backoffs[some], counts)

    above = [*(level.history for level in table.levels[1:]), np.zeros(0, np.int32)]
    columns = [level.word for level in table.levels], table.values, table.backoffs or (), above
    return [partial(of_level, *some) for some in zip(*columns, strict=True)]


class Packer:
    """Packs one level, without holding it."""

    def __init__(self, shape: Shape, runs: Runs) -> None:
        self._shape, self._runs, bits = shape, runs, shape.cost_bits
        self._widths = [shape.word_bits, *([bits] if shape.is_top else [8, bits, bits])]
        # One more record tells where the extensions of the last one end.
        self.num_bytes = -(-(shape.size + 1) * sum(self._widths) // 8) + _PADDING
        self._books = [np.zeros(0, np.float32)] * 2
        if bits != EXACT:
            self._books[0] = codebook((run.costs for run in runs()), shape.size, bits)
        if bits != EXACT and not shape.is_top:
            self._books[1] = codebook((run.backoffs for run in runs()), shape.size, bits)
        self._bases, self._wide = [np.zeros(0, np.uint32)], [np.zeros(0, np.uint32)]
        self._start = self._num_wide = 0

    def records(self) -> Iterator[Column]:
        """Yield the bytes of the records."""
        last = Run(none := np.zeros(1, np.int32), zero := np.zeros(1, np.float32), zero, none)
        held = Run(*(column[:0] for column in last))
        for run in self._runs():
            whole = Run(*map(np.concatenate, zip(held, run, strict=True))) if len(held[0]) else run
            size = len(whole.words) // _BLOCK * _BLOCK
            held = Run(*(column[size:] for column in whole))
            yield self._packed(Run(*(column[:size] for column in whole)))
        yield self._packed(Run(*map(np.concatenate, zip(held, last, strict=True))))
        yield np.zeros(_PADDING, np.uint8)

    def others(self) -> list[Column]:
        """Return the other arrays, once all records have been taken."""
        return [np.concatenate(self._bases), np.concatenate(self._wide), *self._books]

    def _packed(self, run: Run) -> Column:
        columns = [run.words.view(np.uint32), encoded(run.costs, self._books[0])]
        if not self._shape.is_top:
            columns.insert(1, self._offsets(run.extensions))
            columns.append(encoded(run.backoffs, self._books[1]))
        return kernels.pack_records(columns, self._widths)

    def _offsets(self, extensions: Ids) -> Column:
        counts = np.zeros(-(-len(extensions) // _BLOCK) * _BLOCK + 1, np.uint32)
        counts[0], counts[1 : len(extensions) + 1] = self._start, extensions
        starts = np.cumsum(counts, dtype=np.uint32)
        self._start, blocks = int(starts[-1]), starts[:-1].reshape(-1, _BLOCK)
        offsets, bases = blocks - blocks[:, :1], blocks[:, 0].copy()
        wide = np.flatnonzero(offsets[:, -1] > 0xFF)
        bases[wide] = (1 << 31) + self._num_wide + np.arange(len(wide))
        self._num_wide += len(wide)
        self._bases.append(bases)
        self._wide.append(blocks[wide].ravel())
        return offsets.ravel()[: len(extensions)]
