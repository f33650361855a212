"""How much an algorithm that may never end gets to do. A step is about one arc followed."""

from __future__ import annotations

from numbers import Integral

from fstgrammar._native.algorithms import Budget
from fstgrammar._native.core import Graph
from fstgrammar.errors import InputError

MAX_ARCS = 20_000_000
"""The most that one step of compiling may make before it is minimized."""

_MOST_STATES = 2**31 - 2
_STEPS_PER_STATE = 20
_STEPS_PER_ARC = 40


def state_limit(max_states: int | None, *graphs: Graph) -> int:
    """Return the caller's limit, or else one that grows with the machines."""
    if max_states is None:
        return 250_000 + 5 * sum(graph.num_states for graph in graphs)
    if not isinstance(max_states, Integral) or max_states < 1:
        raise InputError(f"max_states must be a whole number of 1 or more, not {max_states!r}")
    return min(int(max_states), _MOST_STATES)


def budget_for(states: int, *graphs: Graph) -> Budget:
    """Return a budget of `states`. Its steps also stop a few subsets from filling the memory."""
    steps = _STEPS_PER_STATE * max(states, state_limit(None, *graphs))
    return Budget(states, steps + _STEPS_PER_ARC * sum(graph.num_arcs for graph in graphs))
