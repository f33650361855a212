"""Reads text and lattices as a stream of tokens and of expected counts."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, groupby, islice
from pathlib import Path
from typing import Any, cast

import numpy as np

from fstgrammar.errors import FstGrammarError, FstGrammarWarning, InputError
from fstgrammar.files.streams import StrPath, display_name
from fstgrammar.files.text import Block
from fstgrammar.fst.formats.binary import OpenFstObject, as_machine
from fstgrammar.fst.formats.kinds import is_machine_file
from fstgrammar.fst.formats.store import read_machines
from fstgrammar.fst.labels import check_text
from fstgrammar.fst.machine import Machine
from fstgrammar.ngram.arguments import check_many
from fstgrammar.ngram.arrays import Column, Ids
from fstgrammar.ngram.counting.reading import Reading
from fstgrammar.ngram.counting.sentences import sentences_of, text_blocks
from fstgrammar.ngram.table import Table, add_counts, count
from fstgrammar.ngram.vocabulary import (
    END,
    RESERVED,
    Vocabulary,
    empty_words,
    normalized,
)

Source = StrPath | Iterable[str | os.PathLike[str] | OpenFstObject | Machine]
"""A file; or sentences, `Path`s of files, and lattices."""
Piece = Ids | Table
"""Whole sentences as tokens, or the counts of some lattices."""

_SENTENCES = 10_000


class Corpus:
    """Numbers words in the order in which they come."""

    def __init__(self, source: Source, reading: Reading) -> None:
        self._items = _items_of(source)
        self.reading, self.name, self._number = reading, "", 1
        self.words = reading.vocabulary.index if reading.vocabulary else empty_words()

    def __iter__(self) -> Iterator[Piece]:
        """Raises `InputError` for a line that cannot be read, or has a reserved token within."""
        for kind, items in groupby(self._items, type):
            if issubclass(kind, os.PathLike):
                yield from chain.from_iterable(map(self._file, items))
            elif issubclass(kind, str):
                self.name = "<sentences>"
                yield from self._sentences(items)
            else:
                yield from self._lattices(map(_as_lattice, items))

    def vocabulary(
        self, frequencies: Column | None, size: int | None
    ) -> tuple[Vocabulary, Ids | None]:
        """Return the words once all is read, and their new numbers if only `size` of them stay."""
        whole = self.reading.vocabulary or Vocabulary(self.words.lines(), self.reading.chars)
        if size is None or frequencies is None:
            return whole, None
        ranks = np.argsort(-frequencies[END + 1 :], kind="stable") + END + 1
        if len(ranks := ranks[ranks != whole.unknown]) <= size:
            return whole, None
        kept = Vocabulary.of((whole.words[n] for n in np.sort(ranks[:size])), whole.chars)
        return kept, kept.numbers_of(whole)

    def _file(self, path: StrPath) -> Iterator[Piece]:
        self.name = display_name(path)
        if is_machine_file(path):
            try:
                machines = [machine for _, machine in read_machines(path)]
                if not self.reading.chars and (texts := sentences_of(machines)):
                    self._number = 1
                    yield from self._sentences(iter(texts))
                else:
                    yield from self._lattices(machines)
            except FstGrammarError as error:
                error.path = self.name
                raise
            return
        for block in text_blocks(path, self.reading.encoding):
            yield self._tokens(block)

    def _sentences(self, texts: Iterator[str]) -> Iterator[Ids]:
        while some := [text.replace("\n", " ") for text in islice(texts, _SENTENCES)]:
            check_text(text := "\n".join(some) + "\n")
            yield self._tokens(Block(self._number, text.encode()))
            self._number += len(some)

    def _tokens(self, block: Block) -> Ids:
        given, lines = self.reading.vocabulary, normalized(block.lines)
        unknown = given.unknown if given else END
        tokens, refused = self.words.encode(
            lines, self.reading.chars, True, unknown, not given, True
        )
        if refused >= 0:
            raise InputError(
                f"{', '.join(sorted(RESERVED))} are reserved, and the line has one within it; "
                "only a first <s> and a last </s> are passed over",
                path=self.name,
                line=block.first_line + refused,
            )
        return tokens

    def _lattices(self, machines: Iterable[Machine]) -> Iterator[Table]:
        from fstgrammar.ngram.counting.expected_counts import expected_counts

        return expected_counts(machines, self._word, lambda: len(self.words), self.reading)

    def _word(self, word: str) -> int:
        given = self.reading.vocabulary
        unknown, text = given.unknown if given else END, normalized(f"{word}\n".encode())
        tokens, refused = self.words.encode(text, False, False, unknown, not given, True)
        if refused >= 0 or len(tokens) != 3:
            raise InputError(f"a lattice has {word[:60]!r}, which cannot be a word")
        return int(tokens[1])


def files_in(source: Source) -> list[StrPath]:
    """Return those files of a corpus that are known without reading it."""
    if isinstance(source, str | os.PathLike):
        return [source]
    items = source if isinstance(source, list | tuple) else ()
    return [item for item in items if isinstance(item, os.PathLike)]


def _items_of(source: Any) -> Iterable[Any]:
    if isinstance(source, str | os.PathLike):
        return [Path(source)]
    if isinstance(source, Machine) or hasattr(source, "write_to_string"):
        return [source]
    check_many("sentences, Paths or lattices", source)
    is_list = isinstance(source, list | tuple) and source
    if is_list and all(isinstance(x, str) and os.path.isfile(x) for x in source):  # noqa: PTH113
        message = f"{source[0]!r} is taken as a sentence; for the lines of that file, give a Path"
        warnings.warn(message, FstGrammarWarning, stacklevel=2)
    return cast("Iterable[Any]", source)


def _as_lattice(item: Any) -> Machine:
    if not isinstance(item, Machine) and not hasattr(item, "write_to_string"):
        kind = type(item).__name__
        raise InputError(f"a corpus has a str for each sentence, Paths or lattices; not {kind}")
    return as_machine(item)


def size_of(piece: Piece) -> int:
    """Return a piece's tokens, or as many as would have its n-grams."""
    if isinstance(piece, Table):
        return max([int(np.count_nonzero(piece.values[0])), *map(len, piece.levels[1:])])
    return len(piece)


def total_frequencies(pieces: Iterable[Piece], earlier: Column | None = None) -> Column:
    """Return how often each word is in some pieces, as far as they have them."""
    total = np.zeros(0) if earlier is None else earlier
    for piece in pieces:
        own = piece.values[0] if isinstance(piece, Table) else np.bincount(piece)
        total = np.append(total, np.zeros(max(len(own) - len(total), 0)))
        total[: len(own)] += own
    return total


def counts_of(
    pieces: Sequence[Piece], numbers: Ids | None, num_words: int, order: int, threads: int = 1
) -> Table:
    """Return the counts of some pieces. `numbers` renumbers their words."""
    tables = [piece for piece in pieces if isinstance(piece, Table)]
    texts = [piece for piece in pieces if not isinstance(piece, Table)]
    tokens = texts[0] if len(texts) == 1 else np.concatenate([np.zeros(0, np.int32), *texts])
    counts = count(tokens if numbers is None else numbers[tokens], num_words, order, threads)
    if not tables:
        return counts
    return add_counts([counts, *tables], [None, *[numbers] * len(tables)], num_words)
