"""Reads a canonical WFST of counts or of a model."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from fstgrammar._native import ngram as kernels
from fstgrammar._native.core import Graph
from fstgrammar.errors import FormatError
from fstgrammar.fst.arrays import arcs_of
from fstgrammar.fst.machine import Machine, SymbolTable
from fstgrammar.ngram.arrays import Column, Ids, take, where
from fstgrammar.ngram.formats.completion import Listed, completed
from fstgrammar.ngram.formats.wfst import FORMAT_VERSION, TABLE_NAME
from fstgrammar.ngram.settings import MAX_ORDER
from fstgrammar.ngram.table import Level, Table, compact
from fstgrammar.ngram.vocabulary import END, RESERVED, SPACE, START, Vocabulary, looks_like_chars

OWN_TABLE = re.compile(rf"{TABLE_NAME} (\d+) (words|chars) (model|counts)")

LEAST_COST = -700


def read_wfst(machine: Machine) -> tuple[Table, Vocabulary]:
    """Return the n-grams of a machine. Another tool's holds counts if its unigrams sum to over 1.

    Raises:
        FormatError: it does not have the layout of an n-gram model.
    """
    graph, symbols = machine.graph, machine.output_symbols or machine.input_symbols
    if (name := OWN_TABLE.fullmatch(symbols.name) if symbols else None) and name[1] != str(
        FORMAT_VERSION
    ):
        raise FormatError(f"this fstgrammar reads version {FORMAT_VERSION} of n-gram models only")
    # Kaldi's back-off arcs read a symbol of their own.
    labels = graph.outputs
    if graph.start < 0 or ((labels != graph.inputs) & (labels != 0)).any():
        raise _not_canonical("it is no acceptor")
    if (least := min(graph.weights.min(initial=0), graph.finals.min())) < LEAST_COST:
        raise FormatError(f"a cost of {least:g} is below {LEAST_COST}, and so no count or chance")
    vocabulary = vocabulary_of(symbols, graph.labels(True), name[2] == "chars" if name else None)
    table = _table(graph, vocabulary)
    assert table.backoffs is not None
    if not (name[3] == "counts" if name else np.exp(-table.values[0].astype(float)).sum() > 1.5):
        return table.trimmed(), vocabulary
    table.values[0][START] = table.backoffs[0][START] if table.order > 1 else table.values[0][END]
    return Table(table.levels, [*map(_counts, table.values)]), vocabulary


def vocabulary_of(symbols: SymbolTable | None, used: list[int], chars: bool | None) -> Vocabulary:
    """Return the words of a symbol table. Without one, a word is its label's digits."""
    names = {label: str(label) for label in used} if symbols is None else symbols.symbols
    words = {
        label: SPACE if word == " " else word
        for label, word in sorted(names.items())
        if 0 < label < 2**31 - 1 and word not in RESERVED
    }
    for label in (label for label in used if label not in words):
        word = names.get(label)
        raise _not_canonical(f"an arc has {word}" if word else f"label {label} has no symbol")
    chars = looks_like_chars(words.values()) if chars is None else chars
    return Vocabulary.of(words.values(), chars, list(words))


def _table(graph: Graph, vocabulary: Vocabulary) -> Table:
    """Walk up from the unigram state. The first arc to reach a state is its n-gram."""
    numbers = _word_numbers(np.ascontiguousarray(graph.outputs), vocabulary)
    backoff_arcs = where(numbers == START)
    sources = np.searchsorted(graph.offsets, backoff_arcs.astype(np.uint32), "right") - 1
    has_backoff = np.bincount(sources, minlength=graph.num_states)
    if has_backoff.max() > 1 or len(states := where(has_backoff == 0)) != 1:
        raise _not_canonical("all states but one must have one back-off arc")
    weights, targets = graph.weights.astype(np.float32), np.ascontiguousarray(graph.targets)
    state_backoffs = np.zeros(graph.num_states, np.float32)
    state_backoffs[sources] = weights[backoff_arcs]
    is_reached, has_start = np.zeros(graph.num_states, bool), graph.start != states[0]
    is_reached[[states[0], graph.start]] = True
    histories, levels, costs, backoffs = np.zeros(1, np.int32), list[Level](), [], []
    while len(states):
        owners, arcs = (some.astype(np.int32) for some in arcs_of(graph.offsets, states))
        is_word = take(numbers, arcs) != START
        owners, arcs, finals = owners[is_word], arcs[is_word], where(graph.finals[states] < np.inf)
        words = np.append(take(numbers, arcs), np.full(len(finals), END, np.int32))
        level, places = _level(
            levels, take(histories, np.append(owners, finals)), words, vocabulary
        )
        levels.append(level)
        costs.append(np.full(len(level), np.inf, np.float32))
        costs[-1][places] = np.append(take(weights, arcs), graph.finals[states[finals]])
        rising = where(~take(is_reached, take(targets, arcs)))
        states, histories = take(targets, take(arcs, rising)), take(places, rising)
        reached = np.count_nonzero(is_reached) + len(states)
        is_reached[states] = True
        if np.count_nonzero(is_reached) < reached:
            raise _not_canonical("two histories share a state, as after minimization")
        if len(levels) == 1 and has_start:
            states, histories = (
                np.append(np.int32(graph.start), states),
                np.append(np.int32(START), histories),
            )
        backoffs.append(np.zeros(len(level), np.float32))
        backoffs[-1][histories] = take(state_backoffs, states)
    table = Table(levels, costs, backoffs)
    if all(level.suffix.min(initial=0) >= 0 for level in levels):
        return table
    rows = (np.column_stack(table.rows(n, slice(None))) for n in range(table.order))
    return completed(list(map(Listed, rows, costs, backoffs)), len(vocabulary))


def _word_numbers(labels: Ids, vocabulary: Vocabulary) -> Ids:
    """Return each arc's word, or `START` for an epsilon."""
    known = vocabulary.labels[END:]
    if known[-1] == len(known) - 1:
        return labels + (labels > 0)
    return np.searchsorted(known, labels).astype(np.int32) + (labels > 0)


def _level(
    below: Sequence[Level], history: Ids, word: Ids, vocabulary: Vocabulary
) -> tuple[Level, Ids]:
    """Return the level of some n-grams, and their indices. A suffix that is missing is -1."""
    if len(below) == MAX_ORDER:
        raise _not_canonical(f"its order is above {MAX_ORDER}")
    histories, words, places = kernels.join(history, word, len(below[-1]) if below else 1)
    if len(words) < len(word):
        raise _not_canonical("two arcs of a state have one word")
    if not below:
        return Level.of_unigrams(len(vocabulary)), word
    suffix = below[-1].find(take(below[-1].suffix, histories), words) if below[1:] else words
    return Level(histories, words, suffix, len(below[-1])), places


def _counts(costs: Column) -> Column:
    """Whole counts come back whole, although their logarithms were rounded."""
    counts = np.exp(-costs.astype(float))
    whole = np.rint(counts)
    return compact(np.where(np.abs(counts - whole) < 4e-6 * counts, whole, counts))


def _not_canonical(cause: str) -> FormatError:
    return FormatError(f"this is no n-gram model in OpenGrm's layout: {cause}")
