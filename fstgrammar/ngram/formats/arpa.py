"""Writes the ARPA text format."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from fstgrammar._native import ngram as kernels
from fstgrammar.errors import InputError
from fstgrammar.files.atomic import Content
from fstgrammar.ngram.arrays import Column, Ids, Mask, take, where
from fstgrammar.ngram.table import Table
from fstgrammar.ngram.vocabulary import START, Vocabulary
from fstgrammar.threads import in_order

CHARS_NOTE = b"# A model of characters."
FOOT = b"\n\\end\\\n"

_LINES = 1 << 15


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
