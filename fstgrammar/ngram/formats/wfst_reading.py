"""Reads a canonical WFST of counts or of a model."""

from __future__ import annotations

import re
import warnings
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fstgrammar._native import ngram as kernels
from fstgrammar.errors import FormatError, FstGrammarWarning
from fstgrammar.fst.formats.binary import Cursor, DamageError, from_bytes, read_header, to_bytes
from fstgrammar.fst.formats.given_symbols import given_words
from fstgrammar.fst.machine import Machine, SymbolTable
from fstgrammar.ngram.arrays import Column, Ids, take
from fstgrammar.ngram.formats.completion import completed, listed_of
from fstgrammar.ngram.formats.wfst import FORMAT_VERSION, TABLE_NAME
from fstgrammar.ngram.settings import MAX_ORDER
from fstgrammar.ngram.table import Level, Table, compact
from fstgrammar.ngram.vocabulary import (
    BACKOFF_SYMBOL,
    END,
    RESERVED,
    SPACE,
    START,
    Vocabulary,
    looks_like_chars,
)
from fstgrammar.threads import in_order, thread_count

OWN_TABLE = re.compile(rf"{TABLE_NAME} (\d+) (words|chars) (model|counts)")

LEAST_COST = -700

_MARK = re.compile(r"#[0-9]+|</?s>").fullmatch
_CHUNK = 1 << 18
_Columns = tuple[Ids, Ids, Column, Column]


def read_wfst(source: list[bytes] | Machine) -> tuple[Table, Vocabulary]:
    """Return the n-grams of a machine. Another tool's holds counts if its unigrams sum to over 1.

    The content of a file comes in a list, which is emptied so that its memory is freed early.

    Raises:
        FormatError: it does not have the layout of an n-gram model.
    """
    own, columns = _walked(_vector_file(source))
    if (name := OWN_TABLE.fullmatch(own.name) if own else None) and name[1] != str(FORMAT_VERSION):
        raise FormatError(f"this fstgrammar reads version {FORMAT_VERSION} of n-gram models only")
    used = _used([labels for _, labels, _, _ in columns])
    vocabulary = vocabulary_of(
        symbols := own or given_words(), used, name[2] == "chars" if name else None
    )
    table = _table(columns, vocabulary)
    if used and not symbols:
        message = (
            "the model has no symbol table, so its words are numbers; give --symbols words.txt"
        )
        warnings.warn(message, FstGrammarWarning, stacklevel=2)
    assert table.backoffs is not None
    if not (name[3] == "counts" if name else np.exp(-table.values[0].astype(float)).sum() > 1.5):
        return table.trimmed(), vocabulary
    table.values[0][START] = table.backoffs[0][START] if table.order > 1 else table.values[0][END]
    return Table(table.levels, [*map(_counts, table.values)]), vocabulary


def vocabulary_of(symbols: SymbolTable | None, used: list[int], chars: bool | None) -> Vocabulary:
    """Return the words of a symbol table. Without one, a word is its label's digits.

    In a table with Kaldi's `#0`, that and `#1` and so on are no words, unless an arc has them.
    """
    names = {label: str(label) for label in used} if symbols is None else symbols.symbols
    marks = {label: word for label, word in names.items() if word[:1] in "#<" and _MARK(word)}
    is_kaldi = BACKOFF_SYMBOL in marks.values() and marks.keys().isdisjoint(used)
    marks = {n: word for n, word in marks.items() if is_kaldi and 0 < n < 2**31 - 2}
    words = {
        label: SPACE if word == " " else word
        for label, word in sorted(names.items())
        if 0 < label < 2**31 - 1 and word not in RESERVED and label not in marks
    }
    for label in (label for label in used if label not in words):
        word = names.get(label)
        raise _not_canonical(f"an arc has {word}" if word else f"label {label} has no symbol")
    chars = looks_like_chars(words.values()) if chars is None else chars
    return Vocabulary.of(words.values(), chars, list(words), marks)


def _vector_file(source: list[bytes] | Machine) -> Cursor:
    return Cursor(to_bytes(source) if isinstance(source, Machine) else source.pop())


def _walked(cursor: Cursor) -> tuple[SymbolTable | None, list[_Columns]]:
    head = read_header(cursor)
    if head.fst_type != "vector" or head.semiring == "log64" or head.num_states < 0:
        return _walked(_vector_file(replace(from_bytes(cursor.data), semiring="tropical")))
    try:
        walk = kernels.WfstWalk(cursor.data, cursor.position, head.num_states, head.start)
    except FormatError as error:
        raise DamageError(error.message) from None
    columns: list[_Columns] = []
    while not walk.is_done():
        if len(columns) == MAX_ORDER:
            raise _not_canonical(f"its order is above {MAX_ORDER}")
        columns.append(walk.next())
    if walk.fault:
        raise _not_canonical(walk.fault)
    if (least := walk.least) < LEAST_COST:
        raise FormatError(f"a cost of {least:g} is below {LEAST_COST}, and so no count or chance")
    return head.output_symbols or head.input_symbols, columns


def _used(columns: Sequence[Ids]) -> list[int]:
    if (top := max(labels.max(initial=0) for labels in columns)) >= 1 << 26:
        return [label for label in np.unique(np.concatenate(columns)).tolist() if label > 0]
    is_used = np.zeros(top + 2, bool)  # The last stands for the start of a sentence, which is -1.
    for labels in columns:
        is_used[labels] = True
    return list((np.flatnonzero(is_used[1:-1]) + 1).tolist())


def _table(columns: list[_Columns], vocabulary: Vocabulary) -> Table:
    """Empty the columns into a table, whose first level has every word."""
    _, labels, own, _ = columns.pop(0)
    unigrams, size = _word_numbers(labels, vocabulary), len(vocabulary)
    levels, costs, backoffs = [Level.of_unigrams(size)], [np.full(size, np.inf, np.float32)], []
    costs[0][unigrams] = own
    while columns:
        history, labels, own, shorter = columns.pop(0)
        suffix = words = _word_numbers(labels, vocabulary)
        if levels[1:]:
            suffix = _suffixes(levels[-1], history, words)
            backoffs.append(shorter)
        else:
            history = take(unigrams, history)
            backoffs.append(np.zeros(size, np.float32))
            backoffs[0][unigrams] = shorter
        levels.append(Level(history, words, suffix, len(levels[-1])))
        costs.append(own)
    table = Table(levels, costs, [*backoffs, np.zeros(len(levels[-1]), np.float32)])
    is_closed = all(level.suffix.min(initial=0) >= 0 for level in levels)
    return table if is_closed else completed(listed_of(table), size)


def _suffixes(below: Level, history: Ids, words: Ids) -> Ids:
    """Return the index of each n-gram's suffix, or -1."""

    def some(first: int) -> Ids:
        part = slice(first, first + _CHUNK)
        return below.find(take(below.suffix, history[part]), words[part])

    _ = below.starts  # Once, and not by each thread.
    parts = in_order(some, range(0, len(words), _CHUNK), thread_count(0))
    return np.concatenate([words[:0], *parts])


def _word_numbers(labels: Ids, vocabulary: Vocabulary) -> Ids:
    """Return the word of each label. -1 and 0 are the start and the end of a sentence."""
    known = vocabulary.labels[END:]
    if known[-1] == len(known) - 1:
        return np.add(labels, 1, out=labels)
    return np.searchsorted(known, labels, "right").astype(np.int32)


def _counts(costs: Column) -> Column:
    """Whole counts come back whole, although their logarithms were rounded."""
    counts = np.exp(-costs.astype(float))
    whole = np.rint(counts)
    return compact(np.where(np.abs(counts - whole) < 4e-6 * counts, whole, counts))


def _not_canonical(cause: str) -> FormatError:
    return FormatError(f"this is no n-gram model in OpenGrm's layout: {cause}")
