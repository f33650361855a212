"""Reads as much of a corpus as memory may hold, to see whether that is all of it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain

from fstgrammar.errors import InputError, OutputError
from fstgrammar.ngram.counting.budget import Budget
from fstgrammar.ngram.counting.corpus import Corpus, Piece, Source, files_in, size_of
from fstgrammar.ngram.counting.reading import Reading
from fstgrammar.ngram.sharding.place import file_marks
from fstgrammar.ngram.sharding.work import Progress
from fstgrammar.ngram.table import Table


class Text:
    """A corpus whose beginning is held. Raises `InputError` if it is empty."""

    def __init__(
        self, source: Source, reading: Reading, budget: Budget, progress: Progress
    ) -> None:
        self._source, self._reading, self._budget = source, reading, budget
        self._corpus: Corpus | None = (corpus := Corpus(source, reading))
        files, self._is_list = files_in(source), isinstance(source, list | tuple)
        self._marks = file_marks(files)
        is_mixed = isinstance(source, list | tuple) and len(files) < len(source)
        self.marks = None if is_mixed else self._marks or None
        """What shows that it is unchanged, if it is only plain files."""
        self._held: list[Piece] = []
        self._rest, self.size, self.is_whole, has_lattices = iter(corpus), 0, False, False
        for piece in self._rest:
            self._held.append(piece)
            self.size += size_of(piece)
            has_lattices |= isinstance(piece, Table)
            progress("read", self.size, None)
            self._budget = replace(budget, words=len(corpus.words))
            if not self._budget.may_hold(self.size) or (
                has_lattices and self.size > self._budget.tokens()
            ):
                break
        else:
            self.is_whole = True
        if self.size == 0:
            raise InputError("the corpus is empty", path=corpus.name or None)

    @property
    def words(self) -> int:
        """How many distinct ones the beginning has."""
        return self._budget.words

    def fits(self, threads: int, format: str, is_pruned: bool) -> bool:
        """Return whether the whole model can be made in memory; see `Budget.holds`."""
        texts = [piece for piece in self._held if not isinstance(piece, Table)]
        has_lattices = len(texts) < len(self._held)
        return self.is_whole and (
            has_lattices or self._budget.holds(texts, threads, format, is_pruned)
        )

    def held(self) -> tuple[Corpus, list[Piece]]:
        """Hand over the beginning."""
        corpus, held = self._corpus, self._held
        assert corpus is not None
        self.release()
        return corpus, held

    def read(self) -> tuple[Corpus, Iterable[Piece]]:
        """Return all pieces. A second call reads them anew, if that gives the same."""
        if self._corpus is not None:
            rest, (corpus, held) = self._rest, self.held()
            return corpus, chain(drained(held), rest)
        if self._marks is None or not (self.marks or self._is_list):
            raise OutputError(
                "a work file was lost, and the corpus cannot be read twice; run again"
            )
        if file_marks(files_in(self._source)) != self._marks:
            raise OutputError("a work file was lost, and the corpus has changed; run again")
        return (corpus := Corpus(self._source, self._reading)), corpus

    def release(self) -> None:
        """Let go of what was read."""
        self._corpus, self._held, self._rest = None, [], iter(())


def drained(pieces: list[Piece]) -> Iterator[Piece]:
    """Yield the pieces of a list, which lets go of them."""
    pieces.reverse()
    while pieces:
        yield pieces.pop()
