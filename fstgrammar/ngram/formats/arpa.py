"""The ARPA text format."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

import numpy as np

from fstgrammar._native import ngram as kernels
from fstgrammar.errors import FormatError, FstGrammarError, FstGrammarWarning, InputError
from fstgrammar.files.accents import warn_of_decomposed
from fstgrammar.files.atomic import Content
from fstgrammar.files.text import Block
from fstgrammar.ngram.arrays import Column, Ids, Mask, take, where
from fstgrammar.ngram.formats.completion import Listed, completed
from fstgrammar.ngram.settings import MAX_ORDER
from fstgrammar.ngram.table import Table
from fstgrammar.ngram.vocabulary import END, START, Vocabulary, empty_words, looks_like_chars
from fstgrammar.threads import in_order

CHARS_NOTE = b"# A model of characters."
FOOT = b"\n\\end\\\n"

_LINES = 1 << 15
_ROUNDING = 0.01
"""How far below 0 a cost may be. IRSTLM writes such costs for a probability of 1."""


def write_arpa(table: Table, vocabulary: Vocabulary, threads: int = 1) -> Iterator[Content]:
    """Yield the text of a model, piece by piece."""
    words = listed_words(table)
    yield head([int(words.sum()), *map(len, table.levels[1:])], vocabulary)
    for n in range(table.order):
        yield heading(n)
        yield from lines(table, vocabulary, n, None if n else where(words), threads)
    yield FOOT


def listed_words(table: Table) -> Mask:
    """Return which words have a line among the unigrams."""
    words = table.is_present() | table.is_history(0)
    words[START] = True
    return words


def head(sizes: Sequence[int], vocabulary: Vocabulary) -> bytes:
    """Return the start of a file with so many n-grams of each order."""
    if re.search(rb"[ \t\r]", vocabulary.lines):
        word = next(word for word in vocabulary.words if re.search("[ \t\r]", word))
        raise InputError(f"ARPA cannot hold the word {word[:60]!r}, which has a space")
    counts = "".join(f"ngram {order}={size}\n" for order, size in enumerate(sizes, 1))
    return (CHARS_NOTE + b"\n") * vocabulary.chars + b"\\data\\\n" + counts.encode()


def heading(level: int) -> bytes:
    """Return what comes before the lines of a level."""
    return f"\n\\{level + 1}-grams:\n".encode()


def lines(
    table: Table, vocabulary: Vocabulary, n: int, indices: Ids | None, threads: int = 1
) -> Iterator[Column]:
    """Yield the lines of some n-grams of a level, or of all."""
    assert table.backoffs is not None
    backoffs = table.backoffs[n] if n + 1 < table.order else None

    def text(first: int) -> Column:
        some = slice(first, first + _LINES) if indices is None else indices[first : first + _LINES]
        rows, costs = table.rows(n, some), take(table.values[n], some)
        weights = None if backoffs is None else take(backoffs, some)
        return kernels.write_lines(vocabulary.index, rows, costs, weights)

    size = len(table.levels[n] if indices is None else indices)
    return in_order(text, range(0, size, _LINES), threads)


def read_arpa(blocks: Iterable[Block | FstGrammarError], name: str) -> tuple[Table, Vocabulary]:
    """Return the model of a file. N-grams that lack their history or suffix get them.

    Raises:
        FormatError: a line is wrong, or the file is cut short.
    """
    reader = _Reader(name)
    for block in blocks:
        if isinstance(block, FstGrammarError):
            raise block
        reader.read(block)
    return reader.finish()


class _Reader:
    def __init__(self, name: str) -> None:
        self._name, self._words, self._line = name, empty_words(), 1
        self._promised: dict[int, int] = {}
        self._parts: dict[int, list[Sequence[Column]]] = {}
        self._order = 0
        self._began = self._ended = self._chars = False

    def read(self, block: Block) -> None:
        text, start, self._line = block.lines, 0, block.first_line
        while start < len(text) and not self._ended:
            if self._order:
                *columns, numbers, start, passed, fault = kernels.read_lines(
                    self._words, text, start, self._order
                )
                self._parts[self._order].append([*columns, numbers + np.int64(self._line)])
                self._line += passed
                if fault:
                    raise self._error(fault)
            if start < len(text):
                end = text.index(b"\n", start)
                self._read_line(text[start:end].strip())
                start, self._line = end + 1, self._line + 1

    def _read_line(self, line: bytes) -> None:
        if not self._began:
            if re.match(rb"[iq]ARPA\b", line):
                raise self._error(
                    f"IRSTLM's {line[:5].decode()} is not ARPA; `compile-lm --text=yes` makes that"
                )
            self._began = line.lower() == b"\\data\\"
            self._chars |= line == CHARS_NOTE
        elif found := re.fullmatch(rb"(?i)ngram\s+(\d{1,3})\s*=\s*(\d{1,18})", line):
            self._promised[int(found[1])] = int(found[2])
        elif found := re.fullmatch(rb"(?i)\\(\d{1,3})-grams\s*:?", line):
            if not self._order < int(found[1]) <= MAX_ORDER:
                raise self._error(f"the {int(found[1])}-grams are out of order")
            self._order = int(found[1])
            self._parts[self._order] = []
        elif line.lower() == b"\\end\\":
            self._ended = True
        elif line:
            raise self._error(f"expected a count or a heading, not {line.decode()[:60]!r}")

    def finish(self) -> tuple[Table, Vocabulary]:
        if not self._began:
            message = "this is no n-gram model: it is not an OpenFst file, and has no \\data\\ line"
            raise FormatError(message, path=self._name)
        listed, numbers = [], []
        for order in range(1, max([1, *self._parts, *self._promised]) + 1):
            kinds = np.int32, np.float32, np.float32, np.int64
            parts = chain([[np.zeros(0, kind) for kind in kinds]], self._parts.pop(order, ()))
            rows, costs, backoffs, some = map(np.concatenate, zip(*parts, strict=True))
            self._check_count(order, len(costs))
            listed.append(Listed(rows.reshape(-1, order), costs, backoffs))
            numbers.append(some)
            # The start of a sentence is never predicted, so its number does not matter.
            high = where(costs < -_ROUNDING)
            for index in high[listed[-1].rows[high, -1] != START][:1]:
                message = "the probability is above 1; its logarithm must not be positive"
                raise FormatError(message, path=self._name, line=int(some[index]))
        if not len(listed[0].costs):
            raise self._error("the model has no 1-grams")
        words = self._words.lines()
        warn_of_decomposed(words.decode(), self._name)
        chars = self._chars or looks_like_chars(words.decode().split("\n"))
        vocabulary = Vocabulary(words, chars)

        def repeated(level: int, index: int) -> FormatError:
            line = int(numbers[level][index])
            return FormatError("this n-gram is listed before", path=self._name, line=line)

        table = completed(listed, len(vocabulary), repeated).trimmed()
        table.values[0][START] = np.inf  # Tools give it anything from 0 to -99.
        if table.values[0][END] == np.inf:
            message = f"{self._name}: there is no </s>, so no sentence can end; score with --no-end"
            warnings.warn(message, FstGrammarWarning, stacklevel=2)
        return table, vocabulary

    def _check_count(self, order: int, count: int) -> None:
        promised = self._promised.get(order, 0)
        message = f"the file promises {promised:,} {order}-grams, and has {count:,}"
        if count < promised and not self._ended:
            raise self._error(f"{message}; it is cut short")
        if count != promised:
            warnings.warn(f"{self._name}: {message}", FstGrammarWarning, stacklevel=2)

    def _error(self, message: str) -> FormatError:
        return FormatError(message, path=self._name, line=self._line)
