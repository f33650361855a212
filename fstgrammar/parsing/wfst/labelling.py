"""Gives an automaton of tokens its final labels: the bytes of a sentence, or symbols."""

from __future__ import annotations

import math
from array import array
from collections.abc import Sequence
from functools import cache
from itertools import zip_longest

import numpy as np

from fstgrammar._native.core import Graph
from fstgrammar.errors import GrammarError, LimitError
from fstgrammar.fst.arrays import relabeled
from fstgrammar.fst.labels import check_text
from fstgrammar.fst.machine import Machine, Semiring, SymbolTable
from fstgrammar.fst.pushdown import FIRST_PARENTHESIS
from fstgrammar.parsing.wfst.productions import CLOSE, Token

_Begun = tuple[bool, bool]
"""Whether anything has been read, and written. After that, a space goes before each word."""


def in_bytes(graph: Graph, tokens: Sequence[Token], max_arcs: int) -> Graph:
    """Spell out the tokens, with single spaces between words. Later labels become parentheses.

    Raises:
        LimitError: the result has more than `max_arcs` arcs.
    """

    @cache
    def spelling(label: int, begun: _Begun) -> tuple[list[tuple[int, int]], _Begun]:
        if not 0 < label <= len(tokens):
            own = label and FIRST_PARENTHESIS + label - len(tokens) - 1
            return [(own, own)], begun
        read, written = token = tokens[label - 1]
        check_text(read + written)
        inputs = " " * (begun[0] and bool(read)) + read
        outputs = " " * (begun[1] and token != CLOSE) + written
        pairs = list(zip_longest(inputs.encode(), outputs.encode(), fillvalue=0))
        return pairs, (begun[0] or bool(read), True)

    offsets, labels = graph.offsets.tolist(), graph.inputs.tolist()
    weights, targets = graph.weights.tolist(), graph.targets.tolist()
    keys = [(graph.start, (False, False))]
    states, size, rows, costs = {keys[0]: 0}, 1, array("i"), array("d")
    for state, begun in keys:
        # The words that leave one state share their prefixes.
        prefixes: dict[tuple[int, tuple[int, int]], int] = {}
        for arc in range(offsets[state], offsets[state + 1]):
            pairs, after = spelling(labels[arc], begun)
            source = states[state, begun]
            for pair in pairs[:-1]:
                if (target := prefixes.setdefault((source, pair), size)) == size:
                    rows.extend((source, *pair, target))
                    costs.append(0)
                    size += 1
                source = target
            if (target := states.setdefault((targets[arc], after), size)) == size:
                keys.append((targets[arc], after))
                size += 1
            rows.extend((source, *pairs[-1], target))
            costs.append(weights[arc])
        if len(costs) > max_arcs:
            raise LimitError(
                f"spelt out in bytes, the machine passes the limit of {max_arcs:,} arcs; raise "
                "max_arcs, or ask for symbols as labels, or for a pushdown transducer"
            )
    finals = np.full(size, math.inf)
    finals[list(states.values())] = graph.finals[[state for state, _ in states]]
    sources, inputs, outputs, ends = np.array(rows).reshape(-1, 4).T
    return Graph.from_arrays(0, finals, sources, inputs, outputs, np.array(costs), ends)


def in_symbols(graph: Graph, tokens: Sequence[Token], semiring: Semiring) -> Machine:
    """Give each word a label, and each bracket too. Both sides have the same table.

    Raises:
        GrammarError: a word could not be told from others in a line of text.
    """
    words = sorted({token.read for token in tokens} - {""})
    for word in (word for word in words if word.split() != [word] or word == "<eps>"):
        raise GrammarError(f"the word {word!r} cannot be a symbol; change it, or keep to bytes")
    names = ["<eps>", *words, *sorted({token.written for token in tokens} - set(words))]
    numbers = {"": 0} | {name: label for label, name in enumerate(names)}
    pairs = np.array([(0, 0), *((numbers[read], numbers[written]) for read, written in tokens)])
    table = SymbolTable("words", dict(enumerate(names)))
    return Machine(relabeled(graph, *pairs[graph.inputs].T), semiring, table, table)
