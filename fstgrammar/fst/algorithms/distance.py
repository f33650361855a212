"""Shortest distances. OpenFst's hang on negative cycles, and cut the sums of log cycles short."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from fstgrammar._native import algorithms as kernels
from fstgrammar._native.core import Graph, costs_to_final
from fstgrammar.errors import LimitError
from fstgrammar.fst.bridge import FstLike, to_machine
from fstgrammar.fst.labels import cycles_spelled
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.pushdown import refuse_pushdown

_QUICK_ELIMINATION_STEPS = 1_000_000
_MOST_ELIMINATION_STEPS = 100_000_000


def shortest_distance(fst: FstLike, *, reverse: bool = False) -> list[float]:
    """Return for each state the cost of getting there from the start, or with `reverse` of ending.

    That is the cost of the cheapest path in the tropical semiring, and of all paths together in the
    log semirings. A state on no accepting path gets infinity, and its cycles are no error.

    Raises:
        NegativeCycleError: the machine is tropical and an accepting path has a negative cycle.
        DivergenceError: it is a log machine and its accepting paths have no finite sum.
        LimitError: a large log machine is so near to that as to defeat the solvers.
    """
    machine = to_machine(fst)
    distances: list[float] = (to_final(machine) if reverse else from_start(machine)).tolist()
    return distances


def to_final(machine: Machine) -> NDArray[np.float64]:
    """Return each state's distance to acceptance."""
    refuse_pushdown(machine)
    if machine.semiring != "tropical":
        return _sums_to_final(machine.graph)
    with cycles_spelled(machine):
        return costs_to_final(machine.graph)


def from_start(machine: Machine) -> NDArray[np.float64]:
    """Return each state's distance from the start."""
    refuse_pushdown(machine)
    if machine.semiring != "tropical":
        return _sums_to_final(kernels.reversal(machine.graph))[:-1]
    to_final(machine)  # The reversed machine would spell a negative cycle backwards.
    return costs_to_final(kernels.reversal(machine.graph))[:-1]


def _sums_to_final(graph: Graph) -> NDArray[np.float64]:
    try:
        return kernels.log_costs_to_final(
            kernels.accepting_part(graph, log=True),
            _iterate,
            _QUICK_ELIMINATION_STEPS,
            _MOST_ELIMINATION_STEPS,
        )
    except LimitError:
        raise LimitError(
            "the sum over paths could neither be found nor be shown to diverge within the budget, "
            "since a large set of cycles has a probability very near 1; raise their costs, or use "
            "the tropical semiring"
        ) from None


def _iterate(component: kernels.NoisyGraph, states: list[int]) -> list[float] | None:
    # SciPy takes longer to load than most machines take to solve without it.
    from fstgrammar.fst.algorithms.path_sums import sum_paths

    return sum_paths(component, states)
