"""Writes the canonical WFST of Allauzen, Riley and Roark (2016), section 2, which is OpenGrm's.

A state is a history. It has an arc for each word after it, a final weight for the end, and an
epsilon arc to its suffix. In counts, weights are their negative logarithms, and that arc has the
history's own.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from fstgrammar._native import ngram as kernels
from fstgrammar.errors import InputError, LimitError
from fstgrammar.files.atomic import Content
from fstgrammar.fst.formats.binary import header_bytes
from fstgrammar.fst.machine import SymbolTable
from fstgrammar.ngram.arrays import Column, Ids, Mask, take, where
from fstgrammar.ngram.table import Table
from fstgrammar.ngram.vocabulary import END, START, Vocabulary

TABLE_NAME, FORMAT_VERSION = "ngram", 1

# OpenFst's bits for an acceptor with sorted labels.
_PROPERTIES = 0x10000 | 0x10000000 | 0x40000000
_STATES = 1 << 16


def write_wfst(
    table: Table, vocabulary: Vocabulary, *, all_states: bool = False
) -> Iterator[Content]:
    """Yield the bytes of a vector file, piece by piece."""
    masks = state_masks(table, all_states=all_states)
    numbers, num_states = state_numbers(masks, 1)
    is_counts = table.backoffs is None
    yield head(vocabulary, is_counts, num_states, max(numbers[0][START], 0))
    yield from states(table, vocabulary, masks, numbers, with_root=True)


def state_masks(table: Table, *, all_states: bool = False) -> list[Mask]:
    """Return which n-grams are states: those that make a difference, or else all that can be."""
    masks = [table.is_history(n) for n in range(table.order)]
    masks[0][START] = table.order > 1
    for n in range(table.order - 1) if table.backoffs else ():
        assert table.backoffs
        masks[n] |= table.values[n] < np.inf if all_states else table.backoffs[n] != 0
    # Another tool's model may have n-grams that no sentence can, such as `<s> <s>`.
    masks[0][END] = False
    for n, level in enumerate(table.levels[1:-1], 1):
        masks[n] &= (level.word > END) & take(masks[n - 1], level.history)
    # OpenGrm wants each state to back off to its own suffix, even if that has no arcs.
    for n in range(table.order - 2, 0, -1) if table.backoffs else ():
        masks[n - 1][table.levels[n].suffix[masks[n]]] = True
    return masks


def state_numbers(masks: Sequence[Mask], first: int) -> tuple[list[Column], int]:
    """Number states from `first` on; return each n-gram's number or -1, and the next free one."""
    numbers = []
    for mask in masks:
        numbers.append(np.where(mask, first - 1 + np.cumsum(mask), -1))
        first += int(mask.sum())
    return numbers, first


def head(vocabulary: Vocabulary, is_counts: bool, num_states: int, start: int) -> bytes:
    """Return the start of a file. Its symbol table's name says what the machine holds."""
    for word in (w for w in ("<eps>", "<epsilon>") if vocabulary.index.find(w) >= 0):
        raise InputError(f"a WFST cannot hold the word {word}; take its n-grams out of the model")
    if num_states >= 2**31:
        raise LimitError("OpenFst cannot hold 2^31 states; prune the model, or keep it in shards")
    kind = "chars" if vocabulary.chars else "words"
    name = f"{TABLE_NAME} {FORMAT_VERSION} {kind} {'counts' if is_counts else 'model'}"
    words = zip(vocabulary.labels[END + 1 :].tolist(), vocabulary.words[END + 1 :], strict=True)
    table = SymbolTable(
        name, dict(sorted({0: "<epsilon>", **dict(words), **vocabulary.others}.items()))
    )
    return header_bytes("tropical", (table, table), _PROPERTIES, int(start), num_states, 0)


def states(
    table: Table,
    vocabulary: Vocabulary,
    masks: Sequence[Mask],
    numbers: Sequence[Column],
    with_root: bool,
) -> Iterator[Column]:
    """Yield the states within `masks`, given the number of each state that their arcs may enter."""
    with np.errstate(divide="ignore"):
        is_counts = table.backoffs is None
        costs = [(0 - np.log(v)).astype(np.float32) if is_counts else v for v in table.values]
    backoffs = table.backoffs or costs
    # An arc leads to the longest suffix of its n-gram that is a state.
    targets: list[Ids] = []
    for level, own in zip(table.levels, numbers, strict=True):
        shorter = take(targets[-1], level.suffix) if targets else 0
        targets.append(np.where(own >= 0, own, shorter).astype(np.int32))

    def write(n: int, histories: Ids, weights: Column, suffixes: Ids, entered: Ids) -> Column:
        level = table.levels[n]
        firsts, lasts = level.starts[histories], level.starts[histories + 1]
        return kernels.write_states(
            firsts, lasts, weights, suffixes, level.word, costs[n], entered, vocabulary.labels
        )

    if with_root:
        root = np.zeros(1, np.int32)
        entered = np.where((costs[0] < np.inf) | (numbers[0] >= 0), targets[0], np.int32(-1))
        yield write(0, root, np.zeros(1, np.float32), root - 1, entered)
    for n in range(table.order - 1):
        chosen = where(masks[n])
        for first in range(0, len(chosen), _STATES):
            some = chosen[first : first + _STATES]
            suffixes = targets[n - 1][table.levels[n].suffix[some]] if n else np.zeros_like(some)
            yield write(n + 1, some, backoffs[n][some], suffixes, targets[n + 1])
