"""Reads a canonical WFST of counts or of a model."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from fstgrammar._native.graph import Graph
from fstgrammar.errors import FormatError
from fstgrammar.fst.arrays import arcs_of
from fstgrammar.fst.machine import Machine, SymbolTable
from fstgrammar.ngram.arrays import Column, Ids, where
from fstgrammar.ngram.completion import Listed, completed
from fstgrammar.ngram.settings import MAX_ORDER
from fstgrammar.ngram.table import Table, compact
from fstgrammar.ngram.vocabulary import END, RESERVED, SPACE, START, Vocabulary, looks_like_chars
from fstgrammar.ngram.wfst import FORMAT_VERSION, TABLE_NAME

_NAME = re.compile(rf"{TABLE_NAME} (\d+) (words|chars) (model|counts)")


def read_wfst(machine: Machine) -> tuple[Table, Vocabulary]:
    """Return the n-grams of a machine. Another tool's holds counts if its unigrams sum to over 1.

    Raises:
        FormatError: it does not have the layout of an n-gram model.
    """
    graph, symbols = machine.graph, machine.output_symbols or machine.input_symbols
    if (name := _NAME.fullmatch(symbols.name) if symbols else None) and name[1] != str(
        FORMAT_VERSION
    ):
        raise FormatError(f"this fstgrammar reads version {FORMAT_VERSION} of n-gram models only")
    # Kaldi's back-off arcs read a symbol of their own.
    labels = graph.outputs
    if graph.start < 0 or ((labels != graph.inputs) & (labels != 0)).any():
        raise _not_canonical("it is no acceptor")
    vocabulary = vocabulary_of(symbols, graph.labels(True), name[2] == "chars" if name else None)
    words = np.searchsorted(vocabulary.labels[END + 1 :], labels).astype(np.int32) + END + 1
    listed, total = _listed(graph, words)
    is_counts = name[3] == "counts" if name else np.exp(-listed[0].costs.astype(float)).sum() > 1.5
    table = completed(listed, len(vocabulary), lambda *_: _not_canonical("two arcs have one word"))
    if not is_counts:
        return table.trimmed(), vocabulary
    table.values[0][START] = total if table.order > 1 else table.values[0][END]
    return replace(table, values=[*map(_counts, table.values)], backoffs=None), vocabulary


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


def _listed(graph: Graph, words: Ids) -> tuple[list[Listed], float]:
    """Walk up from the unigram state, order by order; also return the start's back-off cost."""
    sources, is_backoff = graph.sources, graph.outputs == 0
    has_backoff = np.bincount(sources[is_backoff], minlength=graph.num_states)
    if has_backoff.max() > 1 or len(roots := where(has_backoff == 0)) != 1:
        raise _not_canonical("all states but one must have one back-off arc")
    backoffs = np.zeros(graph.num_states, np.float32)
    backoffs[sources[is_backoff]] = graph.weights[is_backoff]
    is_reached = np.zeros(graph.num_states, bool)
    is_reached[[roots[0], graph.start]] = True
    states, histories, listed = roots, np.zeros((1, 0), np.int32), list[Listed]()
    while len(states) and len(listed) < MAX_ORDER:
        owners, arcs = arcs_of(graph.offsets, states)
        owners, arcs = owners[~is_backoff[arcs]], arcs[~is_backoff[arcs]]
        finals, targets = where(graph.finals[states] < np.inf), graph.targets[arcs]
        last = np.append(words[arcs], np.full(len(finals), END, np.int32))
        rows = np.column_stack([histories[np.append(owners, finals)], last])
        costs = np.append(graph.weights[arcs], graph.finals[states[finals]]).astype(np.float32)
        rising = where(~is_reached[targets])
        states, histories, own = targets[rising], rows[rising], np.zeros(len(rows), np.float32)
        own[rising], is_reached[states] = backoffs[states], True
        if not listed and graph.start != roots[0]:
            states = np.append(states, np.int32(graph.start))
            histories, rows = (
                np.vstack([some, np.array([START], np.int32)]) for some in (histories, rows)
            )
            costs, own = np.append(costs, np.float32(np.inf)), np.append(own, backoffs[graph.start])
        if len(np.unique(states)) < len(states):
            raise _not_canonical("two histories share a state, as after minimization")
        listed.append(Listed(rows, costs, own))
    if len(states):
        raise _not_canonical(f"its order is above {MAX_ORDER}")
    return listed, float(backoffs[graph.start])


def _counts(costs: Column) -> Column:
    """Whole counts come back whole, although their logarithms were rounded."""
    counts = np.exp(-costs.astype(float))
    whole = np.rint(counts)
    return compact(np.where(np.abs(counts - whole) < 4e-6 * counts, whole, counts))


def _not_canonical(cause: str) -> FormatError:
    return FormatError(f"this is no n-gram model in OpenGrm's layout: {cause}")
