"""Optimization: as much of epsilon removal, determinization and minimization as is affordable."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING

from fstgrammar._native import algorithms as kernels
from fstgrammar._native.algorithms import Budget, Letter, NoisyGraph
from fstgrammar._native.core import Graph
from fstgrammar.errors import DivergenceError, LimitError, NegativeCycleError
from fstgrammar.fst.algorithms.operands import accepting_part, to_result
from fstgrammar.fst.bridge import FstLike, to_machine
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.pushdown import refuse_pushdown

if TYPE_CHECKING:
    import pynini


def optimize(fst: FstLike) -> pynini.Fst:
    """Return an equivalent machine that is as a rule smaller, with arcs sorted by input label.

    It always ends, in time and memory about linear in the size of `fst`. A step that has no result
    or would grow too large is left out, so epsilons and nondeterminism may remain. An arc's input
    and output label are never parted.
    """
    machine = to_machine(fst)
    return to_result(optimized_graph(machine), machine)


def optimized_graph(machine: Machine) -> Graph:
    """Do the work of `optimize` on a machine."""
    graph = machine.graph
    if machine.semiring != "tropical" or not kernels.is_unweighted(graph):
        return optimized(accepting_part(machine))
    refuse_pushdown(machine)
    try:
        return kernels.minimize_unweighted(graph, _generous_budget(graph, effort=4))
    except LimitError:
        return kernels.merge_states(_fewer_epsilons(accepting_part(machine)))


def optimized(graph: NoisyGraph) -> NoisyGraph:
    """Do the work of `optimize` on a graph."""
    graph = _fewer_epsilons(graph)
    results = []
    if graph.weights.any():
        # Many weighted grammars have no deterministic form, so this try must be cheap.
        budget = Budget(1_000 + 2 * graph.num_states, 100_000 + 4 * _size(graph))
        with suppress(LimitError):
            results.append(kernels.merge_states(kernels.determinize(graph, Letter.PAIR, budget)))
    if not results or _size(results[0]) > _size(graph):
        budget = _generous_budget(graph)
        with suppress(LimitError):
            graph = kernels.determinize(graph, Letter.PAIR_AND_WEIGHT, budget)
        results.append(kernels.merge_states(graph))
    return min(results, key=_size)


def _fewer_epsilons(graph: NoisyGraph) -> NoisyGraph:
    # The later steps take an epsilon that stays for a label like any other, which keeps all paths.
    with suppress(LimitError, NegativeCycleError, DivergenceError):
        return kernels.remove_epsilons(graph, Budget(0, 5_000_000 + 50 * _size(graph)))
    return graph


def _generous_budget(graph: Graph, effort: int = 1) -> Budget:
    return Budget(50_000 + 10 * graph.num_states, effort * (5_000_000 + 50 * _size(graph)))


def _size(graph: Graph) -> int:
    return graph.num_states + graph.num_arcs
