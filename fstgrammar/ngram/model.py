"""Counts and models that are held whole in memory."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Self, TypeVar

import numpy as np

from fstgrammar.errors import FormatError
from fstgrammar.files.streams import StrPath
from fstgrammar.ngram.arrays import Column, Ids, where
from fstgrammar.ngram.estimation import pruning
from fstgrammar.ngram.estimation.smoothing import smooth
from fstgrammar.ngram.formats.trie import Trie
from fstgrammar.ngram.formats.wfst import write_wfst
from fstgrammar.ngram.scoring.followers import Following
from fstgrammar.ngram.scoring.language_model import LanguageModel, State
from fstgrammar.ngram.settings import SMOOTHINGS, Pruning, PruningMethod, Smoothing, check_choice
from fstgrammar.ngram.table import Table
from fstgrammar.ngram.vocabulary import START, Vocabulary
from fstgrammar.threads import thread_count

if TYPE_CHECKING:
    import pynini

_Found = TypeVar("_Found")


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

    def save(
        self,
        path: StrPath,
        *,
        format: str | None = None,
        threads: int = 0,
        quantize: int | None = None,
    ) -> None:
        """Write a canonical WFST; or ARPA or `.nglm`, if `format` or the name says so.

        The file is written whole or not at all. `quantize` is the bits of a cost in a `.nglm`.
        """
        from fstgrammar.ngram.formats import storage

        target = storage.target_of(path, format, isinstance(self, Counts), quantize)
        storage.save(self._source(), self.vocabulary, target, thread_count(threads))

    def _source(self) -> Table | Trie:
        return self.table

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
    """A back-off n-gram model.

    It scores with a trie, and all else works on a table. Each is made from the other when needed.
    """

    @classmethod
    def of_trie(cls, trie: Trie, vocabulary: Vocabulary) -> Model:
        """Return the model of a trie."""
        model = cls.__new__(cls)
        model.vocabulary, model.order, model.trie = vocabulary, len(trie.shapes), trie
        return model

    @cached_property
    def table(self) -> Table:  # type: ignore[override]
        """Its n-grams in sorted arrays."""
        return self.trie.table()

    @cached_property
    def trie(self) -> Trie:
        """Its n-grams, packed."""
        return Trie.of(self.table)

    @property
    def sizes(self) -> list[int]:
        """The number of n-grams of each order. As in ARPA, `<s>` is a unigram."""
        if isinstance(source := self._source(), Table):
            return super().sizes
        _, costs, _, _ = source.scorer.columns(0, START + 1, len(self.vocabulary))
        return [1 + int((costs < np.inf).sum()), *(shape.size for shape in source.shapes[1:])]

    def backoffs(self) -> Iterator[tuple[tuple[str, ...], float]]:
        """Yield each history whose back-off cost is not 0, with that cost."""
        words = np.array(self.vocabulary.words, object)
        for n, values in enumerate(self.table.backoffs or ()):
            indices = where(values != 0)
            rows = zip(*(words[column] for column in self.table.rows(n, indices)), strict=True)
            yield from zip(rows, values[indices].tolist(), strict=True)

    def _source(self) -> Table | Trie:
        return self.table if "table" in vars(self) else self.trie

    def _following(self, history: Sequence[int]) -> Following | None:
        first, last, backoff = self._checked(self.trie.scorer.followers, history)
        if first < 0:
            return None
        words, costs, _, _ = self._checked(self.trie.scorer.columns, len(history), first, last)
        return Following(words, costs, backoff)

    def _costs_of(self, tokens: Ids) -> tuple[Column, Column]:
        return self._checked(self.trie.scorer.score, tokens)

    def _step(self, state: State, word: int) -> tuple[float, Sequence[int]]:
        return self._checked(self.trie.scorer.step, state, word)

    def _steps(self, states: Ids, words: Ids) -> tuple[Column, Ids]:
        return self._checked(self.trie.scorer.steps, states.ravel(), words)

    def _checked(self, kernel: Callable[..., _Found], *arguments: object) -> _Found:
        """What was read from a file that has changed since it was opened counts for nothing."""
        try:
            return kernel(*arguments)
        except FormatError as error:
            error.path = getattr(self.trie, "name", None)
            raise
        finally:
            self.trie.check()


class Counts(Ngrams):
    """How often each n-gram occurs, or is expected to."""

    def smooth(self, smoothing: Smoothing = "modified-kneser-ney", *, threads: int = 0) -> Model:
        """Return the model of these counts."""
        check_choice("smoothing", smoothing, SMOOTHINGS)
        return Model(
            smooth(self.table, smoothing, thread_count(threads)).trimmed(), self.vocabulary
        )


def wrap(table: Table | Trie, vocabulary: Vocabulary) -> Model | Counts:
    """Return the object for a table or a trie."""
    if isinstance(table, Trie):
        return Model.of_trie(table, vocabulary)
    return (Counts if table.backoffs is None else Model)(table, vocabulary)
