"""Optimization: as much of epsilon removal, determinization and minimization as is affordable."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING

from fstgrammar._native import algorithms as kernels
from fstgrammar._native.algorithms import Budget, Letter, NoisyGraph
from fstgrammar.errors import DivergenceError, LimitError, NegativeCycleError
from fstgrammar.fst.algorithms.operands import accepting_part, to_result
from fstgrammar.fst.bridge import FstLike, to_machine

if TYPE_CHECKING:
    import pynini


def optimize(fst: FstLike) -> pynini.Fst:
    """Return an equivalent machine that is as a rule smaller, with arcs sorted by input label.

    It always ends, in time and memory about linear in the size of `fst`. A step that has no result
    or would grow too large is left out, so epsilons and nondeterminism may remain. An arc's input
    and output label are never parted.
    """
    machine = to_machine(fst)
    return to_result(optimized(accepting_part(machine)), machine)


def optimized(graph: NoisyGraph) -> NoisyGraph:
    """Do the work of `optimize` on a graph."""
    # The later steps take an epsilon that stays for a label like any other, which keeps all paths.
    with suppress(LimitError, NegativeCycleError, DivergenceError):
        graph = kernels.remove_epsilons(graph, Budget(0, 5_000_000 + 50 * _size(graph)))
    results = []
    if graph.weights.any():
        # Many weighted grammars have no deterministic form, so this try must be cheap.
        budget = Budget(1_000 + 2 * graph.num_states, 100_000 + 4 * _size(graph))
        with suppress(LimitError):
            results.append(kernels.merge_states(kernels.determinize(graph, Letter.PAIR, budget)))
    if not results or _size(results[0]) > _size(graph):
        budget = Budget(50_000 + 10 * graph.num_states, 5_000_000 + 50 * _size(graph))
        with suppress(LimitError):
            graph = kernels.determinize(graph, Letter.PAIR_AND_WEIGHT, budget)
        results.append(kernels.merge_states(graph))
    return min(results, key=_size)


def _size(graph: NoisyGraph) -> int:
    return graph.num_states + graph.num_arcs
