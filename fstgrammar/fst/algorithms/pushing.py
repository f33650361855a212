"""Weight pushing, and normalization, which is pushing in the log semiring."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import NDArray

from fstgrammar._native.core import Graph
from fstgrammar.errors import InputError
from fstgrammar.fst.algorithms.distance import from_start, to_final
from fstgrammar.fst.algorithms.operands import to_result
from fstgrammar.fst.bridge import FstLike, to_machine
from fstgrammar.fst.machine import Machine

if TYPE_CHECKING:
    import pynini

# A total this near to 1 is what rounding makes of 1, and is not worth a state of its own.
_NEGLIGIBLE_TOTAL = {"tropical": 2.0**-21, "log": 2.0**-21, "log64": 2.0**-40}


def push(
    fst: FstLike, *, to: Literal["initial", "final"] = "initial", remove_total: bool = False
) -> pynini.Fst:
    """Return an equivalent machine whose weights come as early, or as late, as they can.

    Pushed to "initial", each state has distance 0 to acceptance, except that the start state
    carries the total of all paths. If arcs lead back to it, a copy of it is added for that. Pushed
    to "final", each state is as far from the start as the start itself, and the final weights carry
    the total. States on no accepting path are dropped, and the others keep their order.

    Args:
        remove_total: take the total off the cost of each path.

    Raises:
        NegativeCycleError, DivergenceError, LimitError: as in `shortest_distance`.
    """
    if to not in ("initial", "final"):
        raise InputError(f'weights can be pushed to "initial" or "final", not {to!r}')
    machine = to_machine(fst)
    if to == "initial":
        return _push_to_start(machine, to_final(machine), remove_total)
    graph, distances = machine.graph, from_start(machine)
    if not np.isfinite(distances).any():
        return _empty(machine)
    ends = distances + graph.finals
    total = ends.min() if machine.semiring == "tropical" else -np.logaddexp.reduce(-ends)
    # Cycles through the start give it a distance of its own, which no path should pay again.
    shift = -distances[graph.start] - (total if remove_total else 0)
    return to_result(_reweighted(graph, -distances, final_shift=shift), machine)


def normalize(fst: FstLike, *, remove_total: bool = False) -> pynini.Fst:
    """Return an equivalent machine in which each state's arcs and final weight sum to 1.

    This is Construction 11 of Dietze (2016). Weights count as negative logarithms of probabilities
    in the tropical semiring too; each path keeps its cost, so the result is equivalent there also.
    OpenFst has no initial weight, so the start state sums to the total of all paths, as in `push`.

    Args:
        remove_total: divide each path by the total, so that the start state sums to 1 as well.

    Raises:
        DivergenceError, LimitError: as in `shortest_distance`.
    """
    machine = to_machine(fst)
    return _push_to_start(machine, to_final(replace(machine, semiring="log64")), remove_total)


def _push_to_start(
    machine: Machine, distances: NDArray[np.float64], remove_total: bool
) -> pynini.Fst:
    if not np.isfinite(distances).any():
        return _empty(machine)
    graph = _reweighted(machine.graph, distances)
    total = distances[machine.graph.start]
    if remove_total:
        return to_result(graph, machine)
    if graph.start in graph.targets:
        if abs(total) <= _NEGLIGIBLE_TOTAL[machine.semiring]:
            return to_result(_reweighted(machine.graph, distances, final_shift=total), machine)
        graph = _with_fresh_start(graph)
    potentials = np.where(np.arange(graph.num_states) == graph.start, -total, 0)
    return to_result(_reweighted(graph, potentials), machine)


def _reweighted(graph: Graph, potentials: NDArray[np.float64], final_shift: float = 0) -> Graph:
    """Make each state's future cheaper by its potential; drop the states that have none."""
    useful = np.isfinite(potentials)
    numbers = np.cumsum(useful) - 1
    kept = useful[graph.sources] & useful[graph.targets] & (graph.weights < np.inf)
    sources, targets = graph.sources[kept], graph.targets[kept]
    return Graph.from_arrays(
        int(numbers[graph.start]),
        graph.finals[useful] - potentials[useful] + final_shift,
        numbers[sources],
        graph.inputs[kept],
        graph.outputs[kept],
        graph.weights[kept] + potentials[targets] - potentials[sources],
        numbers[targets],
    )


def _with_fresh_start(graph: Graph) -> Graph:
    """Add a last state that starts, as a copy of the start state that no arc leads to."""
    own = np.arange(graph.offsets[graph.start], graph.offsets[graph.start + 1])
    arcs = np.append(np.arange(graph.num_arcs), own)
    return Graph.from_arrays(
        graph.num_states,
        np.append(graph.finals, graph.finals[graph.start]),
        np.append(graph.sources, np.full(len(own), graph.num_states)),
        graph.inputs[arcs],
        graph.outputs[arcs],
        graph.weights[arcs],
        graph.targets[arcs],
    )


def _empty(like: Machine) -> pynini.Fst:
    none = np.zeros(0, dtype=np.int64)
    return to_result(Graph.from_arrays(-1, np.zeros(0), none, none, none, np.zeros(0), none), like)
