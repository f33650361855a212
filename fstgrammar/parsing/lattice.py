"""What is parsed: a sentence, or any weighted automaton of words."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from fstgrammar.errors import InputError


class Arc(NamedTuple):
    source: int
    word: str
    target: int
    cost: float = 0.0


@dataclass(frozen=True)
class Lattice:
    """An automaton that starts in state 0 and has no empty arcs. It may have cycles.

    In a forest, its constants are the costs of its arcs, and then the final cost of each state.
    """

    arcs: Sequence[Arc]
    finals: Mapping[int, float]

    def __post_init__(self) -> None:
        states = [*self.finals, *(state for arc in self.arcs for state in (arc.source, arc.target))]
        if min(states, default=0) < 0:
            raise InputError("the states of a lattice are numbered from 0")

    @classmethod
    def of(cls, words: str | Sequence[str]) -> Lattice:
        """Return the lattice of one sentence. A `str` is split at spaces."""
        tokens = words.split() if isinstance(words, str) else words
        return cls([Arc(i, word, i + 1) for i, word in enumerate(tokens)], {len(tokens): 0.0})

    @cached_property
    def size(self) -> int:
        """The number of states."""
        return 1 + max([0, *self.finals, *(max(arc.source, arc.target) for arc in self.arcs)])

    @property
    def final_costs(self) -> list[float]:
        """That of each state."""
        return [self.finals.get(state, math.inf) for state in range(self.size)]

    @property
    def constants(self) -> list[float]:
        """The costs of its axioms."""
        return [arc.cost for arc in self.arcs] + self.final_costs

    def order(self) -> list[int] | None:
        """Return the states that the start reaches, with no arc leading back; None for a cycle."""
        if all(arc.source < arc.target for arc in self.arcs):
            return list(range(self.size))
        targets: list[list[int]] = [[] for _ in range(self.size)]
        for arc in self.arcs:
            targets[arc.source].append(arc.target)
        reached, incoming = [0], [0] * self.size
        for state in reached:
            for target in targets[state]:
                incoming[target] += 1
                reached += [target] * (incoming[target] == 1 and target != 0)
        ordered = [] if incoming[0] else [0]
        for state in ordered:
            for target in targets[state]:
                incoming[target] -= 1
                ordered += [target] * (incoming[target] == 0)
        return ordered if len(ordered) == len(reached) else None
