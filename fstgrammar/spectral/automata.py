"""Automata with real weights, and their correspondence with matrix grammars (section 3)."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from fstgrammar.spectral.grammar import MatrixGrammar, check_weights


@dataclass(frozen=True)
class WeightedAutomaton:
    """A string's value is the sum, over its paths, of the product of their weights.

    Attributes:
        arcs: each is a source, a token, a target and a weight. A state is anything hashable.
    """

    initial: Mapping[Hashable, float]
    arcs: Sequence[tuple[Hashable, str, Hashable, float]]
    final: Mapping[Hashable, float]


def to_grammar(automaton: WeightedAutomaton) -> MatrixGrammar:
    """Return the grammar with the same values. Rows are states, in the order of first mention.

    Raises:
        LimitError: the matrices would be too large.
    """
    ends = (state for source, _, target, _ in automaton.arcs for state in (source, target))
    named = dict.fromkeys([*automaton.initial, *ends, *automaton.final])
    rows = {state: row for row, state in enumerate(named)}
    tokens = sorted({arc[1] for arc in automaton.arcs})
    check_weights(len(tokens), len(rows))
    matrices = {token: np.zeros((len(rows), len(rows))) for token in tokens}
    for source, token, target, weight in automaton.arcs:
        matrices[token][rows[source], rows[target]] += weight
    initial = [automaton.initial.get(state, 0.0) for state in rows]
    return MatrixGrammar.of(matrices, initial, [automaton.final.get(state, 0.0) for state in rows])


def to_automaton(grammar: MatrixGrammar) -> WeightedAutomaton:
    """Return the automaton with the same values: a state for each row, and no weight of 0."""
    arcs = [
        (source, grammar.tokens[token], target, float(grammar.matrices[token, source, target]))
        for token, source, target in np.argwhere(grammar.matrices).tolist()
    ]
    return WeightedAutomaton(
        {state: weight for state, weight in enumerate(grammar.initial.tolist()) if weight},
        arcs,
        {state: weight for state, weight in enumerate(grammar.final.tolist()) if weight},
    )
