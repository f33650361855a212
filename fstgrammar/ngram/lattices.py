"""Finds the tokens along the output side of a lattice, whatever its labels are."""

from __future__ import annotations

import codecs
import unicodedata
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fstgrammar._native.core import Graph
from fstgrammar.errors import FstGrammarWarning, LimitError
from fstgrammar.fst.formats.given_symbols import seems_numbered
from fstgrammar.fst.labels import Alphabet, alphabets
from fstgrammar.fst.machine import Machine
from fstgrammar.ngram.arrays import Ids
from fstgrammar.ngram.vocabulary import RESERVED, SPACE, UNKNOWN

MAX_ARCS = 10_000_000
MAX_SPELT_ARCS, MAX_WORD_LENGTH = 2_000_000, 10_000
NO_TOKEN = -1

_Key = tuple[int, str, bytes, tuple[str, ...]]
"""A state, the word and the character that are begun, and the tokens that are due."""
_Arc = tuple[int, int, float, _Key, str]
"""Input, output, weight, target, and the token that it completes or ""."""


class Tokenized(NamedTuple):
    """A lattice with the same paths, and the token that each arc completes or `NO_TOKEN`."""

    graph: Graph
    tokens: Ids


def tokenized(
    lattice: Machine,
    chars: bool,
    number: Callable[[str], int],
    may_begin: Callable[[str], bool] = lambda _: True,
) -> Tokenized:
    """Return the tokens of a lattice. A symbol is one token; text is cut as a line of it would be.

    Args:
        number: gives a token's number.
        may_begin: whether a text begins a known word. The others need not be told apart.
    """
    graph, side = lattice.graph, _output_side(lattice)
    if graph.start < 0:
        return Tokenized(graph, np.full(len(graph.outputs), NO_TOKEN, np.int32))
    names = {label: side.name(label) for label in graph.labels(True)}
    is_tokens = side.table is not None and " " not in side.table.symbols.values()
    if is_tokens and not (chars and any(len(_letters(name)) > 2 for name in names.values())):
        found = {n: NO_TOKEN if name in RESERVED else number(name) for n, name in names.items()}
        labels = np.array([0, *found])
        tokens = np.array([NO_TOKEN, *found.values()], np.int32)
        return Tokenized(graph, tokens[np.searchsorted(labels, graph.outputs)])
    offsets, finals = graph.offsets.tolist(), graph.finals.tolist()
    columns = (c.tolist() for c in (graph.inputs, graph.outputs, graph.weights, graph.targets))
    arcs = list(zip(*columns, strict=True))

    def read(word: str, letter: str) -> tuple[str, list[str]]:
        """Return what is pending after a letter, and the tokens that it completes."""
        if chars:  # Pending is "" at the start, then "a" after a letter and " " after a space.
            if letter.isspace():
                return word and " ", []
            return "a", [SPACE] * (word == " ") + [letter]
        if letter.isspace():
            return "", [word] * bool(word)
        longer = word + letter
        may_be_known = may_begin(longer) or any(mark.startswith(longer) for mark in RESERVED)
        return longer if word != UNKNOWN and may_be_known else UNKNOWN, []

    def arcs_from(state: int, word: str, code: bytes, due: tuple[str, ...]) -> Iterator[_Arc]:
        if due:
            yield 0, 0, 0, (state, word, code, due[1:]), due[0]
            return
        if state < 0:
            return
        if finals[state] < np.inf and not code:
            yield 0, 0, finals[state], (-1, "", b"", ()), "" if chars else word
        for read_label, label, weight, target in arcs[offsets[state] : offsets[state + 1]]:
            pending, rest, tokens = word, code, list[str]()
            text: Sequence[str]
            if label and is_tokens:
                text = _letters(names[label])
            elif label and side.kind == "byte":
                try:
                    text, size = codecs.utf_8_decode(rest := code + bytes([label]))
                except ValueError:
                    continue  # No text has this path.
                rest = rest[size:]
            else:
                text = names[label] if label else ""
            for letter in text:
                pending, more = read(pending, letter)
                tokens += more
            following = target, pending, rest, tuple(tokens[1:])
            yield read_label, label, weight, following, "".join(tokens[:1])

    # After a whole character, an arc is taken unless it may break one.
    is_sure = (graph.outputs < 0x80) | (side.kind != "byte")
    sure = np.bincount(graph.sources[is_sure], minlength=graph.num_states).tolist()

    def least_arcs(state: int, _: str, code: bytes, due: tuple[str, ...]) -> int:
        return 1 if due else 0 if code or state < 0 else sure[state]

    return _explored((graph.start, "", b"", ()), arcs_from, least_arcs, number)


def _output_side(lattice: Machine) -> Alphabet:
    """An acceptor may have its symbols on one side only, as `fstcompile --acceptor` leaves it."""
    graph = lattice.graph
    if lattice.output_symbols is None and np.array_equal(graph.inputs, graph.outputs):
        lattice = replace(lattice, output_symbols=lattice.input_symbols)
    side = alphabets([lattice])[0][1]
    if lattice.output_symbols is None and seems_numbered(lattice):
        message = "a lattice has no symbol table, so its labels are read as text; give --symbols"
        warnings.warn(message, FstGrammarWarning, stacklevel=1)
    return side


def _letters(word: str) -> list[str]:
    """Return the characters of a word's symbol, and the space after it."""
    if word in RESERVED or word == SPACE:
        return [" "]
    return [UNKNOWN, " "] if word.lower() == UNKNOWN else [*unicodedata.normalize("NFC", word), " "]


def _explored(
    start: _Key,
    arcs_from: Callable[..., Iterator[_Arc]],
    least_arcs: Callable[..., int],
    number: Callable[[str], int],
) -> Tokenized:
    """The arcs of the states that still wait count toward the limit, which is so found early."""
    states, keys, waiting = {start: 0}, [start], least_arcs(*start)
    rows, weights, numbers = [], [], dict.fromkeys(["", *RESERVED], NO_TOKEN)
    for source, key in enumerate(keys):
        waiting -= least_arcs(*key)
        for read, write, weight, target, token in arcs_from(*key):
            if target not in states:
                states[target] = len(keys)
                keys.append(target)
                waiting += least_arcs(*target)
            if token not in numbers:
                numbers[token] = number(token)
            rows.append((source, read, write, states[target], numbers[token]))
            weights.append(weight)
        if len(rows) + waiting > MAX_SPELT_ARCS or len(key[1]) > MAX_WORD_LENGTH:
            raise LimitError("the lattice spells too many words; give it a symbol for each word")
    finals = np.array([0 if key == (-1, "", b"", ()) else np.inf for key in keys], float)
    sources, inputs, outputs, targets, tokens = np.array(rows, np.int32).reshape(-1, 5).T
    costs = np.array(weights, float)
    return Tokenized(Graph.from_arrays(0, finals, sources, inputs, outputs, costs, targets), tokens)
