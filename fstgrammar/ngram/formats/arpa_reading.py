"""Reads the ARPA text format, one order at a time, without holding the words of its lines."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import groupby
from typing import NamedTuple

import numpy as np

from fstgrammar._native import ngram as kernels
from fstgrammar.errors import FormatError, FstGrammarError, FstGrammarWarning
from fstgrammar.files.accents import warn_of_decomposed
from fstgrammar.files.text import Block
from fstgrammar.ngram.arrays import Column, Ids, take, where
from fstgrammar.ngram.formats.arpa import CHARS_NOTE
from fstgrammar.ngram.formats.completion import Listed, completed, listed_of
from fstgrammar.ngram.settings import MAX_ORDER
from fstgrammar.ngram.table import Level, Table
from fstgrammar.ngram.vocabulary import END, START, Vocabulary, empty_words, looks_like_chars
from fstgrammar.threads import in_order, thread_count

_ROUNDING = 0.01
"""How far below 0 a cost may be. IRSTLM writes such costs for a probability of 1."""
_MOST_THREADS = 4
_FIRST_COLUMN = re.compile(rb"[ \t]*\\")


def read_arpa(blocks: Iterable[Block | FstGrammarError], name: str) -> tuple[Table, Vocabulary]:
    """Return the model of a file. N-grams that lack their history or suffix get them.

    Raises:
        FormatError: a line is wrong, or the file is cut short.
    """
    outline, orders = _Outline(name), _Orders(name)
    for order, sections in groupby(outline.sections(blocks), key=lambda section: section[0]):
        orders.pad(order - 1)
        orders.read(block for _, block in sections)
    if not outline.began:
        message = "this is no n-gram model: it is not an OpenFst file, and has no \\data\\ line"
        raise FormatError(message, path=name)
    orders.pad(max([1, outline.order, *outline.promised]))
    for order, count in enumerate(orders.counts, 1):
        outline.check_count(order, count)
    if not orders.counts[0]:
        raise outline.error("the model has no 1-grams")
    orders.warn_of_repeats()
    table, words = orders.table, orders.words.lines()
    assert table.backoffs is not None
    table.backoffs[-1][:] = 0
    table.values[0][START] = np.inf  # Tools give it anything from 0 to -99.
    if table.values[0][END] == np.inf:
        message = f"{name}: there is no </s>, so no sentence can end; score with --no-end"
        warnings.warn(message, FstGrammarWarning, stacklevel=2)
    warn_of_decomposed(words.decode(), name)
    chars = outline.chars or looks_like_chars(words.decode().split("\n"))
    return table.trimmed(), Vocabulary(words, chars)


class _Outline:
    """Reads all but the lines of n-grams."""

    def __init__(self, name: str) -> None:
        self._name, self._line, self._ended = name, 1, False
        self.promised: dict[int, int] = {}
        self.order, self.began, self.chars = 0, False, False

    def sections(self, blocks: Iterable[Block | FstGrammarError]) -> Iterator[tuple[int, Block]]:
        """Yield the lines between the headings, each block with its order."""
        uncounted = b""  # The lines of a whole block are counted only if it is the last.
        for block in blocks:
            if isinstance(block, FstGrammarError):
                raise block
            text, start, self._line = block.lines, 0, block.first_line
            while start < len(text) and not self._ended:
                if self.order and (end := _next_heading(text, start)) > start:
                    yield self.order, Block(self._line, uncounted := text[start:end])
                else:
                    self._line += uncounted.count(b"\n") if start else 0
                    uncounted = b""
                    end = text.index(b"\n", start) + 1
                    self._read_line(text[start:end].strip())
                    self._line += 1
                start = end
        self._line += uncounted.count(b"\n")

    def _read_line(self, line: bytes) -> None:
        if not self.began:
            if re.match(rb"[iq]ARPA\b", line):
                raise self.error(
                    f"IRSTLM's {line[:5].decode()} is not ARPA; `compile-lm --text=yes` makes that"
                )
            self.began = line.lower() == b"\\data\\"
            self.chars |= line == CHARS_NOTE
        elif found := re.fullmatch(rb"(?i)ngram\s+(\d{1,3})\s*=\s*(\d{1,18})", line):
            if int(found[1]) > MAX_ORDER:
                raise self.error(f"the order is above the limit of {MAX_ORDER}")
            self.promised[int(found[1])] = int(found[2])
        elif found := re.fullmatch(rb"(?i)\\(\d{1,3})-grams\s*:?", line):
            if not self.order < int(found[1]) <= MAX_ORDER:
                raise self.error(f"the {int(found[1])}-grams are out of order")
            self.order = int(found[1])
        elif line.lower() == b"\\end\\":
            self._ended = True
        elif line:
            raise self.error(f"expected a count or a heading, not {line.decode()[:60]!r}")

    def check_count(self, order: int, count: int) -> None:
        promised = self.promised.get(order, 0)
        message = f"the file promises {promised:,} {order}-grams, and has {count:,}"
        if count < promised and not self._ended:
            raise self.error(f"{message}; it is cut short")
        if count != promised:
            warnings.warn(f"{self._name}: {message}", FstGrammarWarning, stacklevel=2)

    def error(self, message: str) -> FormatError:
        return FormatError(message, path=self._name, line=self._line)


def _next_heading(text: bytes, start: int) -> int:
    """Return where the next line that begins with a backslash does, or else the text's end."""
    while (at := text.find(b"\\", start)) >= 0:
        if _FIRST_COLUMN.match(text, line := max(text.rfind(b"\n", start, at) + 1, start)):
            return line
        start = text.index(b"\n", at) + 1
    return len(text)


class _Part(NamedTuple):
    """The n-grams of one block. A history or a suffix that the file lacks is -1."""

    history: Ids
    word: Ids
    suffix: Ids
    costs: Column
    backoffs: Column
    orphans: Ids
    """The rows of words of those that lack their history."""
    lines: Sequence[int] | Ids


class _Orders:
    """The table of the orders so far."""

    def __init__(self, name: str) -> None:
        self._name, self.words, self.table = name, empty_words(), Table([], [], [])
        self.counts: list[int] = []
        self._repeats: list[tuple[int, int]] = []

    def pad(self, order: int) -> None:
        while self.table.order < order:
            self.read([])

    def read(self, blocks: Iterable[Block]) -> None:
        """Add the next order."""
        below, n = self.table, self.table.order
        for level in below.levels[1:]:
            _ = level.starts  # Once, and not by each thread.
        threads = min(thread_count(0), _MOST_THREADS) if n else 1
        parts = [self._part(Block(1, b"")), *in_order(self._part, blocks, threads)]
        *columns, orphans, lines = map(list, zip(*parts, strict=True))
        del parts
        history, word, suffix, costs, backoffs = (_joined(some) for some in columns)
        self.counts.append(len(word))
        if n and suffix.min(initial=0) < 0:
            rows = np.empty((len(word), n + 1), np.int32)
            rows[history < 0], placed = np.concatenate(orphans), where(history >= 0)
            rows[placed] = np.column_stack([*below.rows(n - 1, history[placed]), word[placed]])
            firsts = self._firsts(np.unique(rows, axis=0, return_inverse=True)[1].ravel(), lines)
            listed = Listed(rows[firsts], costs[firsts], backoffs[firsts])
            self.table = completed([*listed_of(below), listed], len(below.levels[0]))
            return
        if n == 0:
            # The vocabulary will add <unk>, if the file has none.
            size = len(self.words) + (self.words.find("<unk>") < 0 and self.words.find("<UNK>") < 0)
            level, firsts = Level.of_unigrams(size), self._firsts(word, lines)
            own = np.full(size, np.inf, np.float32), np.zeros(size, np.float32)
            own[0][word[firsts]], own[1][word[firsts]] = costs[firsts], backoffs[firsts]
            costs, backoffs = own
        else:
            if not _is_sorted(history, word):
                history, word, places = kernels.join(history, word, len(below.levels[-1]))
                firsts = self._firsts(places, lines)
                del places
                suffix, costs, backoffs = (take(c, firsts) for c in (suffix, costs, backoffs))
            level = Level(history, word, suffix, len(below.levels[-1]))
        self.table = Table(
            [*below.levels, level], [*below.values, costs], [*(below.backoffs or ()), backoffs]
        )

    def warn_of_repeats(self) -> None:
        if self._repeats:
            total, line = sum(count for count, _ in self._repeats), self._repeats[0][1]
            more = f", and so are {total - 1:,} more" * (total > 1)
            message = f"this n-gram is listed before{more}; the first line counts, as in KenLM"
            warnings.warn(f"{self._name}:{line}: {message}", FstGrammarWarning, stacklevel=3)

    def _firsts(self, places: Column, lines: Sequence[Sequence[int] | Ids]) -> Ids:
        """Return the first row at each place that has any, in the order of the places."""
        rows = np.arange(len(places), dtype=np.int32)
        firsts = np.full(places.max(initial=-1) + 1, -1, np.int32)
        firsts[places] = rows
        if np.count_nonzero(firsts >= 0) < len(places):
            np.minimum.at(firsts, places, rows)
            repeated = where(firsts[places] != rows)
            self._repeats.append((len(repeated), int(np.concatenate(lines)[repeated[0]])))
        return firsts[firsts >= 0]

    def _part(self, block: Block) -> _Part:
        below, error = self.table, partial(FormatError, path=self._name)
        rows, costs, backoffs, lines, fault, line = kernels.read_lines(
            self.words, block.lines, below.order + 1
        )
        if fault:
            raise error(fault, line=block.first_line + line)
        word = history = suffix = rows[-1]
        # The start of a sentence is never predicted, so its number does not matter.
        for at in where((costs < -_ROUNDING) & (word != START))[:1]:
            message = "the probability is above 1; its logarithm must not be positive"
            raise error(message, line=block.first_line + int(lines[at]))
        if below.order:
            history = below.locate(rows[:-1])
        if below.order > 1:
            last = below.levels[-1]
            suffix = last.find(
                take(last.suffix, np.maximum(history, 0)) if len(last) else history, word
            )
            suffix[history < 0] = -1
        lacking = where(history < 0)
        orphans = np.column_stack([column[lacking] for column in rows])
        is_run = not len(lines) or lines[-1] == len(lines) - 1
        numbers = range(block.first_line, block.first_line + len(lines))
        places = numbers if is_run else lines + np.int64(block.first_line)
        return _Part(history, word, suffix, costs, backoffs, orphans, places)


def _joined(parts: list[Column]) -> Column:
    whole = np.concatenate(parts)
    parts.clear()
    return whole


def _is_sorted(history: Ids, word: Ids) -> bool:
    is_same = history[1:] == history[:-1]
    return bool(((history[1:] > history[:-1]) | (is_same & (word[1:] > word[:-1]))).all())
