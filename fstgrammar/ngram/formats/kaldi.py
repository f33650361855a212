"""Writes a model as Kaldi's `G.fst`, whose back-off arcs read `#0`."""

from __future__ import annotations

import warnings

import numpy as np

from fstgrammar._native.core import Graph
from fstgrammar.errors import FstGrammarWarning, InputError
from fstgrammar.fst.formats.binary import from_bytes, to_bytes
from fstgrammar.fst.formats.given_symbols import given_words
from fstgrammar.fst.machine import Machine, SymbolTable
from fstgrammar.ngram.formats.wfst import write_wfst
from fstgrammar.ngram.table import Table
from fstgrammar.ngram.vocabulary import BACKOFF_SYMBOL, END, UNKNOWN, Vocabulary


def kaldi_bytes(table: Table, vocabulary: Vocabulary) -> bytes:
    """Return the file of a model. As in `arpa2fst`, each n-gram below the top order is a state.

    Its labels are those of the table that was given, or that the model was trained with, and it
    holds no table. If there is neither, it holds its own, with `#0` after the words.
    """
    graph = from_bytes(b"".join(map(bytes, write_wfst(table, vocabulary, all_states=True)))).graph
    own = dict(zip(vocabulary.words[END + 1 :], vocabulary.labels[END + 1 :].tolist(), strict=True))
    labels, symbols = _labels(own, vocabulary)
    names, olds = list(own), np.array([0, *own.values()])
    news = np.array([0, *(labels.get(word, -1) for word in names)], np.int32)
    places = np.searchsorted(olds, graph.outputs)
    outputs = news[places]
    if lost := [names[n - 1] for n in np.unique(places[outputs < 0]) if names[n - 1] != UNKNOWN]:
        message = f"the symbol table lacks {len(lost):,} of the model's words, such as {lost[0]!r}"
        warnings.warn(f"{message}; their n-grams are left out", FstGrammarWarning, stacklevel=2)
    inputs = np.where(outputs == 0, labels[BACKOFF_SYMBOL], outputs).astype(np.int32)
    kept = np.flatnonzero(outputs >= 0)
    kept = kept[np.lexsort((inputs[kept], graph.sources[kept]))]
    columns = (
        column[kept] for column in (graph.sources, inputs, outputs, graph.weights, graph.targets)
    )
    result = Graph.from_arrays(graph.start, graph.finals, *columns).trimmed()
    return to_bytes(Machine(result, "tropical", symbols, symbols))


def _labels(
    own: dict[str, int], vocabulary: Vocabulary
) -> tuple[dict[str, int], SymbolTable | None]:
    """Return the label of each symbol, and the table to store if the user has none."""
    if given := given_words():
        labels = {symbol: label for label, symbol in given.symbols.items() if 0 < label < 2**31}
        if BACKOFF_SYMBOL not in labels:
            raise InputError(
                "it has no #0 for the back-off arcs; add a line for it", path=given.name
            )
        unknown = labels.get(UNKNOWN, labels.get(UNKNOWN.upper(), -1))
        return {UNKNOWN: unknown, UNKNOWN.upper(): unknown} | labels, None
    if BACKOFF_SYMBOL in own:
        raise InputError("#0 is a word of this model, and so cannot mark its back-off arcs")
    if vocabulary.others:
        marks = {symbol: label for label, symbol in vocabulary.others.items()}
        # An <unk> that the table lacked was given a label after all of its own.
        is_added = own.get(UNKNOWN, 0) > max(marks.values()) and own[UNKNOWN] == max(own.values())
        return own | marks | ({UNKNOWN: -1} if is_added else {}), None
    labels = own | {BACKOFF_SYMBOL: max(own.values()) + 1}
    return labels, SymbolTable("words", {0: "<eps>", **{n: word for word, n in labels.items()}})
