"""Counts and models that are held whole in memory."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from fstgrammar._native.ngram import Scorer
from fstgrammar.files.streams import StrPath
from fstgrammar.ngram.arrays import Column, Ids, where
from fstgrammar.ngram.estimation import pruning
from fstgrammar.ngram.estimation.smoothing import smooth
from fstgrammar.ngram.formats.wfst import write_wfst
from fstgrammar.ngram.scoring.followers import UNKNOWN_COST
from fstgrammar.ngram.scoring.language_model import LanguageModel
from fstgrammar.ngram.settings import SMOOTHINGS, Pruning, PruningMethod, Smoothing, check_choice
from fstgrammar.ngram.table import Table
from fstgrammar.ngram.vocabulary import START, Vocabulary
from fstgrammar.threads import thread_count

if TYPE_CHECKING:
    import pynini


class Ngrams:
    """What counts and models share."""

    def __init__(self, table: Table, vocabulary: Vocabulary) -> None:
        self.table, self.vocabulary, self.order = table, vocabulary, table.order

    @property
    def sizes(self) -> list[int]:
        """The number of n-grams of each order. As in ARPA, `<s>` is a unigram."""
        return [pruning.num_unigrams(self.table), *map(len, self.table.levels[1:])]

    def items(self) -> Iterator[tuple[tuple[str, ...], float]]:
        """Yield each n-gram with its count or its cost. `<s>` alone is none."""
        words = np.array(self.vocabulary.words, object)
        for n, values in enumerate(self.table.values):
            indices = np.arange(len(values), dtype=np.int32)
            indices = indices if n else where(self.table.is_present() & (indices != START))
            rows = zip(*(words[column] for column in self.table.rows(n, indices)), strict=True)
            yield from zip(rows, values[indices].tolist(), strict=True)

    def prune(
        self,
        method: PruningMethod | None = None,
        *,
        theta: float | None = None,
        size: int | None = None,
        min_order: int = 2,
    ) -> Self:
        """Return it without the n-grams that score below `theta`, or with at most `size` of them.

        A model is pruned by "relative-entropy", "seymore" or "count"; counts only by "count".
        """
        method = method or ("count" if self.table.backoffs is None else "relative-entropy")
        table = pruning.prune(self.table, Pruning(method, theta, size, min_order))
        return type(self)(table, self.vocabulary)

    def save(self, path: StrPath, *, format: str | None = None, threads: int = 0) -> None:
        """Write a canonical WFST; or ARPA, if `format` or the name says so. Whole or not at all."""
        from fstgrammar.ngram.formats.storage import save

        save(self.table, self.vocabulary, path, format, thread_count(threads))

    def write_to_string(self) -> bytes:
        """Return the content of its OpenFst file."""
        return b"".join(map(bytes, write_wfst(self.table, self.vocabulary)))

    def to_fst(self) -> pynini.Fst:
        """Return the canonical WFST. Composition takes its back-off arcs for plain epsilons."""
        import pynini

        return pynini.Fst.read_from_string(self.write_to_string())

    def __reduce__(self) -> tuple[type, tuple[Table, Vocabulary]]:
        return type(self), (self.table, self.vocabulary)

    def __repr__(self) -> str:
        unit = "characters" if self.vocabulary.chars else "words"
        return (
            f"<{type(self).__name__} of {sum(self.sizes):,} n-grams of {unit}, order {self.order}>"
        )


class Model(Ngrams, LanguageModel):
    """A back-off n-gram model."""

    def backoffs(self) -> Iterator[tuple[tuple[str, ...], float]]:
        """Yield each history whose back-off cost is not 0, with that cost."""
        words = np.array(self.vocabulary.words, object)
        for n, values in enumerate(self.table.backoffs or ()):
            indices = where(values != 0)
            rows = zip(*(words[column] for column in self.table.rows(n, indices)), strict=True)
            yield from zip(rows, values[indices].tolist(), strict=True)

    def _table_for(self, history: Sequence[int]) -> Table:
        return self.table

    def _costs_of(self, tokens: Ids) -> tuple[Column, Column]:
        return self._scorer.score(tokens)

    @cached_property
    def _scorer(self) -> Scorer:
        table = self.table
        assert table.backoffs is not None
        costs = [table.values[0].copy(), *table.values[1:]]
        costs[0][costs[0] == np.inf] = UNKNOWN_COST
        histories, words = zip(*((n.history, n.word) for n in table.levels), strict=True)
        return Scorer(histories, words, costs, table.backoffs)


class Counts(Ngrams):
    """How often each n-gram occurs, or is expected to."""

    def smooth(self, smoothing: Smoothing = "modified-kneser-ney", *, threads: int = 0) -> Model:
        """Return the model of these counts."""
        check_choice("smoothing", smoothing, SMOOTHINGS)
        return Model(
            smooth(self.table, smoothing, thread_count(threads)).trimmed(), self.vocabulary
        )


def wrap(table: Table, vocabulary: Vocabulary) -> Model | Counts:
    """Return the object for a table."""
    return (Counts if table.backoffs is None else Model)(table, vocabulary)
