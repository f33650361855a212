"""Minimization. OpenFst's pushes by shortest distances, which a negative cycle lacks."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fstgrammar._native import algorithms as kernels
from fstgrammar.fst.algorithms.determinization import determinized
from fstgrammar.fst.algorithms.operands import accepting_part, to_result
from fstgrammar.fst.bridge import FstLike, to_machine

if TYPE_CHECKING:
    import pynini


def minimize(fst: FstLike, *, max_states: int | None = None) -> pynini.Fst:
    """Return a smallest deterministic machine with the same weighted relation.

    Cycles may be negative, and their sums may diverge. A transducer counts as an acceptor of label
    pairs, so it need not be functional: no two arcs of a state have the same pair, and no such
    machine with the same alignments has fewer states. Weights move only where states merge.

    Args:
        max_states: the budget of determinization, as in `determinize`.

    Raises:
        LimitError: determinization passed its budget.
        NegativeCycleError, DivergenceError: the epsilon cycles of an accepting path have no sum.
    """
    machine = to_machine(fst)
    graph = determinized(accepting_part(machine), kernels.Letter.PAIR, max_states)
    return to_result(kernels.merge_states(graph), machine)
