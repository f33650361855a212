"""Epsilon removal. OpenFst's hangs on negative cycles, and cuts the sums of log cycles short."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fstgrammar._native import algorithms as kernels
from fstgrammar.errors import LimitError
from fstgrammar.fst.algorithms.budgets import budget_for, state_limit
from fstgrammar.fst.algorithms.operands import accepting_part, to_result
from fstgrammar.fst.bridge import FstLike, to_machine

if TYPE_CHECKING:
    import pynini

# Unlike determinization this always ends, so by default it may go on for longer.
_EXTRA_STATES = 2_000_000


def remove_epsilons(fst: FstLike, *, max_states: int | None = None) -> pynini.Fst:
    """Return an equivalent machine with no useless state and no arc that neither reads nor writes.

    No state is added, but the arcs can grow with the square of the states. A larger `max_states`
    allows for more of them.

    Raises:
        NegativeCycleError, DivergenceError: the epsilon cycles of an accepting path have no sum.
        LimitError: the work passed its budget.
    """
    machine = to_machine(fst)
    return to_result(without_epsilons(accepting_part(machine), max_states), machine)


def without_epsilons(
    graph: kernels.NoisyGraph, max_states: int | None = None
) -> kernels.NoisyGraph:
    """Do the work of `remove_epsilons` on a graph."""
    budget = budget_for(state_limit(max_states, graph) + _EXTRA_STATES, graph)
    try:
        return kernels.remove_epsilons(graph, budget)
    except LimitError:
        raise LimitError(
            "removing epsilons passed its budget of work, since they lead from many states to "
            "many arcs; raise max_states by some millions, or use `optimize`, which can keep them"
        ) from None
