"""Small operations on automata over any labels, from which rules are put together."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import lru_cache

import numpy as np
import pynini

from fstgrammar._native import rules as kernels
from fstgrammar._native.core import Graph
from fstgrammar.errors import LimitError
from fstgrammar.fst.algorithms import budgets, optimize
from fstgrammar.fst.bridge import to_machine, to_pynini
from fstgrammar.fst.machine import Machine

_QUICK_ARCS = 500_000


def one_of(labels: Iterable[int]) -> pynini.Fst:
    """Return an acceptor of any one of some labels."""
    return one_pair([(label, label) for label in labels])


def one_pair(pairs: Sequence[tuple[int, int]]) -> pynini.Fst:
    """Return a transducer of any one of some pairs of labels."""
    return _fan(tuple(sorted(pairs)), target=1).copy()


def any_string(labels: Iterable[int]) -> pynini.Fst:
    """Return an acceptor of every string of some labels."""
    return mapping([(label, label) for label in labels])


def mapping(pairs: Sequence[tuple[int, int]]) -> pynini.Fst:
    """Return a one-state transducer that maps label to label."""
    return _fan(tuple(sorted(pairs)), target=0).copy()


def sequence(*parts: pynini.Fst) -> pynini.Fst:
    """Return the concatenation of machines."""
    if len(parts) == 1:
        return parts[0].copy()
    # Each concatenation visits all states of its left side, so one by one would be quadratic.
    middle = len(parts) // 2
    return sequence(*parts[:middle]).concat(sequence(*parts[middle:]))


def language(fst: pynini.Fst) -> pynini.Fst:
    """Return the inputs of a machine as an acceptor without weights or epsilons."""
    return pynini.rmepsilon(pynini.arcmap(fst, map_type="rmweight").project("input"))


def is_empty(fst: pynini.Fst) -> bool:
    """Return whether a machine has no accepting path."""
    return not pynini.connect(fst).num_states()


def avoiding(fst: pynini.Fst, patterns: Iterable[pynini.Fst]) -> pynini.Fst:
    """Return the paths whose input has no stretch that matches a pattern. None may match "".

    Raises:
        LimitError: the result would have more than `MAX_ARCS` arcs.
    """
    machine, patterns = to_machine(fst), list(patterns)
    # Watching for all patterns at once is fastest. Where their combinations are too many, it pays
    # to take them one by one, and minimize in between.
    if len(patterns) > 1:
        with suppress(LimitError):
            budget = _QUICK_ARCS + 20 * machine.graph.num_arcs
            return to_pynini(
                _avoid(machine, pynini.union(*patterns), min(budget, budgets.MAX_ARCS))
            )
    try:
        for number, pattern in enumerate(patterns):
            machine = to_machine(optimize(to_pynini(machine))) if number else machine
            machine = _avoid(machine, pattern, budgets.MAX_ARCS)
    except LimitError:
        raise LimitError(
            f"it needs more than {budgets.MAX_ARCS:,} arcs, as when a pattern must be remembered "
            "over many characters; shorten the pattern, or split the rule"
        ) from None
    return to_pynini(machine)


def _avoid(machine: Machine, pattern: pynini.Fst, max_arcs: int) -> Machine:
    forbidden = to_machine(language(pattern).arcsort("ilabel")).graph
    return dataclasses.replace(machine, graph=kernels.avoid(machine.graph, forbidden, max_arcs))


@lru_cache(maxsize=256)
def _fan(pairs: tuple[tuple[int, int], ...], target: int) -> pynini.Fst:
    inputs, outputs = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
    zeros = np.zeros(len(pairs), dtype=np.int64)
    finals = np.array([np.inf] * target + [0.0])
    graph = Graph.from_arrays(0, finals, zeros, inputs, outputs, zeros * 0.0, zeros + target)
    return to_pynini(Machine(graph))
