"""Matrix grammars as acceptors in the log semiring."""

from __future__ import annotations

import numpy as np

from fstgrammar._native.core import Graph
from fstgrammar.errors import InputError
from fstgrammar.fst.machine import Machine, SymbolTable
from fstgrammar.spectral.grammar import MatrixGrammar


def to_machine(grammar: MatrixGrammar) -> Machine:
    """Return an acceptor, for `save`, whose paths for a string sum to the cost of its value.

    Its labels are the tokens, by a symbol table. It has no epsilon arc.

    Raises:
        InputError: a weight is negative, and so has no logarithm.
    """
    _refuse_negative(grammar)
    # OpenFst has no initial weights, so a new state 0 takes the first step of all the others.
    rows = np.concatenate([(grammar.initial @ grammar.matrices)[:, None], grammar.matrices], axis=1)
    sources, tokens, targets = np.nonzero(rows.swapaxes(0, 1))
    with np.errstate(divide="ignore"):
        finals = 0.0 - np.log(np.append(grammar.initial @ grammar.final, grammar.final))
    costs = 0.0 - np.log(rows[tokens, sources, targets])
    graph = Graph.from_arrays(0, finals, sources, tokens + 1, tokens + 1, costs, targets + 1)
    epsilon = "<eps>"
    while epsilon in grammar.tokens:
        epsilon = f"<{epsilon}>"
    table = SymbolTable("tokens", dict(enumerate([epsilon, *grammar.tokens])))
    return Machine(graph, "log", table, table)


def _refuse_negative(grammar: MatrixGrammar) -> None:
    parts = {"the initial vector": grammar.initial, "the final vector": grammar.final}
    for token, matrix in zip(grammar.tokens, grammar.matrices, strict=True):
        parts[f"the matrix of {token!r}"] = matrix
    if count := sum(int((part < 0).sum()) for part in parts.values()):
        worst = min(parts, key=lambda name: parts[name].min())
        raise InputError(
            f"the model has {count:,} negative weight{'s' * (count > 1)}, such as "
            f"{parts[worst].min():.3g} in {worst}, and the log semiring holds only logarithms of "
            "positive ones; keep it as a matrix model, or train it with --nonnegative"
        )
