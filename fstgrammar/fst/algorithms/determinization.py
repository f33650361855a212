"""Determinization within a budget. OpenFst's has none, and rounds weights to 1/1024."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fstgrammar._native import algorithms as kernels
from fstgrammar.errors import LimitError
from fstgrammar.fst.algorithms.budgets import budget_for, state_limit
from fstgrammar.fst.algorithms.epsilon_removal import without_epsilons
from fstgrammar.fst.algorithms.operands import accepting_part, is_acceptor, to_result
from fstgrammar.fst.bridge import FstLike, to_machine

if TYPE_CHECKING:
    import pynini


def determinize(fst: FstLike, *, max_states: int | None = None) -> pynini.Fst:
    """Return an equivalent machine in which no two arcs of a state read the same label.

    An acceptor comes out without epsilons. A transducer must have one output for each input. It
    reads epsilon only to write the rest of a longer output, or what remains when the input ends.

    Args:
        max_states: the most states to build. The default is 250,000 and five for each of `fst`.

    Raises:
        LimitError: an input has two outputs, or the budget ran out, as it must on a machine that
            has no deterministic form.
        NegativeCycleError, DivergenceError: the epsilon cycles of an accepting path have no sum.
    """
    machine = to_machine(fst)
    graph = accepting_part(machine)
    letter = kernels.Letter.PAIR if is_acceptor(graph) else kernels.Letter.INPUT
    return to_result(determinized(graph, letter, max_states), machine)


def determinized(
    graph: kernels.NoisyGraph, letter: kernels.Letter, max_states: int | None
) -> kernels.NoisyGraph:
    """Return `graph` without epsilons and deterministic in `letter`, or raise as `determinize`."""
    limit = state_limit(max_states, graph)
    graph = without_epsilons(graph, max_states)
    try:
        return kernels.determinize(graph, letter, budget_for(limit, graph))
    except LimitError as error:
        if error.message == "outputs":
            raise LimitError(
                "the transducer has no deterministic form, since some input has more than one "
                "output; use `minimize` or `optimize`, which work on pairs of labels"
            ) from None
        spent = "the work allowed for " * (error.message == "work")
        raise LimitError(
            f"determinization passed {spent}{limit:,} states. The machine may have no "
            "deterministic form, as when two cycles read the same input and differ in cost or "
            "output; use `optimize`, which always ends, or raise max_states"
        ) from None
