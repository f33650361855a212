"""What a model must say about the variables of paradigms, for it to be compiled."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

from fstgrammar.paradigms.paradigm import Paradigm, Pattern, Values

OTHER = "\x01"
"""Stands for every character that a variable does not tell apart."""

START, END = "\x02", "\x03"

Group = tuple[int, ...]
"""Paradigms, by their numbers."""

_COST_UNIT = 2.0**-10


def rounded(cost: float) -> float:
    """Return a cost that 32-bit sums keep exactly, so that OpenFst finds the same ties as we do."""
    return round(cost / _COST_UNIT) * _COST_UNIT


def cost_of(probability: float) -> float:
    """Return the rounded negative logarithm."""
    return rounded(-math.log(probability))


class Exit(NamedTuple):
    """What it costs to end a value and go on in each paradigm."""

    costs: Mapping[int, float]
    backoff: tuple[Hashable, float] | None = None
    """Another exit that may be taken instead, and what that adds."""


class Variable(Protocol):
    """A deterministic weighted automaton over the values of a variable."""

    @property
    def letters(self) -> frozenset[str]:
        """The characters that `step` tells apart."""

    @property
    def start(self) -> Hashable: ...

    def step(self, state: Any, letter: str) -> tuple[Hashable, float] | None:
        """Return the next state and the cost, for one of `letters` or for `OTHER`."""

    def exit(self, state: Any) -> Exit:
        """Return the ways to stop in a state, or in an exit that another backs off to."""


class Layer(Protocol):
    """Costs for the analyses that paradigms allow. An analyzer is the union of its layers."""

    @property
    def shares_first(self) -> bool:
        """Whether paradigms with the same prefix read their first variable together."""

    def prior(self, paradigm: int) -> float | None:
        """Return the cost of choosing a paradigm, or None if the layer leaves it out."""

    def variable(self, group: Group, index: int) -> Variable:
        """Return the automaton of a variable. Only a shared one has a group of several."""


def prefix_groups(paradigms: Sequence[Paradigm]) -> dict[tuple[str, str], Group]:
    """Return the paradigms with variables that have each prefix in a form and in the lemma."""
    groups: dict[tuple[str, str], dict[int, None]] = {}
    for number, paradigm in enumerate(paradigms):
        for pattern, _ in paradigm.forms if paradigm.arity else ():
            groups.setdefault(prefixes(pattern, paradigm), {})[number] = None
    return {pair: tuple(numbers) for pair, numbers in groups.items()}


def prefixes(pattern: Pattern, paradigm: Paradigm) -> tuple[str, str]:
    """Return what is read and what is written before the first variable."""
    return pattern[0], paradigm.lemma[0]


def derivation_cost(layer: Layer, paradigm: int, values: Values, group: Group) -> float:
    """Return what the compiled layer charges for a derivation, whose prefix has `group`."""
    total = layer.prior(paradigm)
    if total is None:
        return math.inf
    for index, value in enumerate(values):
        is_shared = layer.shares_first and index == 0
        variable = layer.variable(group if is_shared else (paradigm,), index)
        state = variable.start
        for letter in value:
            if (
                step := variable.step(state, letter if letter in variable.letters else OTHER)
            ) is None:
                return math.inf
            state, total = step[0], total + step[1]
        total += min(_exit_costs(variable, state, paradigm), default=math.inf)
    return total


def _exit_costs(variable: Variable, state: Hashable, paradigm: int) -> Iterator[float]:
    spent = 0.0
    while True:
        costs, backoff = variable.exit(state)
        if paradigm in costs:
            yield spent + costs[paradigm]
        if backoff is None:
            return
        state, spent = backoff[0], spent + backoff[1]
