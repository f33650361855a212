"""The automaton that an importance sampler draws from, expanded only as far as it is visited."""

from __future__ import annotations

import math
from bisect import bisect
from collections.abc import Callable, Generator, Hashable, Iterable, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import combinations, product
from random import Random
from typing import Any, NamedTuple

import numpy as np

from fstgrammar.errors import InputError, LimitError
from fstgrammar.forest.forest import Floats

Rules = Callable[[Any], Iterable[tuple[Hashable, Sequence[Hashable]]]]
"""From a state to its rules, each a label and the states of its children."""

MAX_NODES, MAX_CHECK = 1_000_000, 2_000_000


@dataclass(eq=False)
class Choices:
    """The rules of one state, with their parameters as they were in some round."""

    rules: list[tuple[Hashable, tuple[Hashable, ...]]]
    centre: Floats
    theta: Floats
    squares: Floats
    round: int = -1
    probabilities: Floats | None = None
    sums: Sequence[float] = ()
    costs: Sequence[float] = ()


class Draw(NamedTuple):
    """The rules of a derivation, from the top and the left, and its cost under the proposal."""

    steps: list[tuple[Choices, int]]
    cost: float


class Proposal:
    """Probabilities are the softmax of `centre + theta`, and regularization pulls theta to 0."""

    def __init__(
        self,
        rules: Rules,
        centre: Callable[[Any], Floats] | None,
        rate: float,
        regularization: float,
        is_unambiguous: bool,
    ) -> None:
        self.round, self.states = 0, dict[Hashable, Choices]()
        self._rules, self._centre, self._rate, self._weakness = rules, centre, rate, regularization
        self._checks_left = 0 if is_unambiguous else MAX_CHECK
        self._overlaps: dict[tuple[Hashable, Hashable], bool | None] = {}
        self._acyclic_size = 0

    def draw(self, start: Hashable, random: Random) -> Draw:
        """Return a random derivation."""
        steps, cost, rest = [], 0.0, [start]
        while rest:
            choices = self.states.get(state := rest.pop()) or self._expand(state)
            if choices.round != self.round:
                self._refresh(state, choices)
            number = bisect(choices.sums, random.random()) if choices.sums else 0
            steps.append((choices, number))
            cost += choices.costs[number]
            rest += choices.rules[number][1][::-1]
            if len(steps) > MAX_NODES:
                self.refuse_cycles()
                raise LimitError(f"a sample has more than the limit of {MAX_NODES:,} nodes")
        return Draw(steps, cost)

    def adapt(self, draws: Sequence[Draw], shares: Sequence[float]) -> None:
        """Take AdaGrad's step on the states that were drawn. The others catch up when they are."""
        counts: dict[Choices, list[float]] = {}
        for draw, share in zip(draws, shares, strict=True):
            for choices, number in draw.steps:
                if choices.sums:
                    if choices not in counts:
                        counts[choices] = [0.0] * len(choices.rules)
                    counts[choices][number] += share
        for choices, uses in counts.items():
            assert choices.probabilities is not None
            gradient = sum(uses) * choices.probabilities - uses
            choices.squares += gradient**2
            choices.theta -= self._rates(choices) * gradient
        self.round += 1

    def refuse_cycles(self) -> None:
        """Raise `InputError` if a state seen so far can be expanded to itself."""
        if self._acyclic_size < len(self.states):
            below = {
                q: [c for rule in some.rules for c in rule[1]] for q, some in self.states.items()
            }
            try:
                TopologicalSorter(below).prepare()
            except CycleError as error:
                raise _cyclic(error.args[1][0]) from None
            self._acyclic_size = len(self.states)

    def _rates(self, choices: Choices) -> Floats:
        return self._rate / np.sqrt(choices.squares)

    def _expand(self, state: Hashable) -> Choices:
        if state not in self.states:
            if not (rules := [(label, tuple(children)) for label, children in self._rules(state)]):
                raise InputError(f"the state {state!r} has no rule, so a sample could not end")
            zeros = np.zeros(len(rules))
            centre = self._centre(state) if self._centre else zeros
            self.states[state] = Choices(rules, centre, zeros.copy(), zeros + 1e-4)
        return self.states[state]

    def _refresh(self, state: Hashable, choices: Choices) -> None:
        if choices.round < 0 < self._checks_left:
            self._refuse_ambiguity(state, choices)
        idle = self.round - choices.round
        choices.theta *= (1 + self._rates(choices) / self._weakness) ** -idle
        scores = choices.centre + choices.theta
        costs = np.logaddexp.reduce(scores) - scores
        choices.round, choices.probabilities, choices.costs = (
            self.round,
            np.exp(-costs),
            costs.tolist(),
        )
        choices.sums = np.cumsum(choices.probabilities)[:-1].tolist()

    def _refuse_ambiguity(self, state: Hashable, choices: Choices) -> None:
        """Two rules of a state make it ambiguous if they can derive the same tree."""
        alike: dict[tuple[Hashable, int], list[tuple[Hashable, ...]]] = {}
        for label, children in choices.rules:
            alike.setdefault((label, len(children)), []).append(children)
        for (label, _), some in alike.items():
            if len(some) == len(set(some)) and math.comb(len(some), 2) >= self._checks_left:
                raise _unproven()
            if self._run(self._any_overlap(combinations(some, 2))):
                raise InputError(
                    f"the proposal is ambiguous: two rules of {state!r} with the label {label!r} "
                    "derive the same tree; give them different labels"
                )

    def _any_overlap(
        self, pairs: Iterable[Any]
    ) -> Generator[tuple[Hashable, Hashable], bool, bool]:
        """Yield pairs of states, and be told whether they share a tree."""
        for first, second in pairs:
            self._checks_left -= 1
            if self._checks_left <= 0:
                raise _unproven()
            for pair in zip(first, second, strict=True):
                if pair[0] != pair[1] and not (
                    self._overlaps.get(pair) is not False and (yield pair)
                ):
                    break
            else:
                return True
        return False

    def _run(self, question: Generator[tuple[Hashable, Hashable], bool, bool]) -> bool:
        """Answer a question and those that it asks, with no recursion."""
        stack: list[tuple[Any, Any]] = [(None, question)]
        answer = None
        while stack:
            try:
                pair = stack[-1][1].send(answer)
            except StopIteration as end:
                answer = self._overlaps[stack.pop()[0]] = end.value
                continue
            if pair not in self._overlaps:
                rules = product(*(self._expand(state).rules for state in pair))
                alike = ((a[1], b[1]) for a, b in rules if (a[0], len(a[1])) == (b[0], len(b[1])))
                stack.append((pair, self._any_overlap(alike)))
                self._overlaps[pair] = None
            elif self._overlaps[pair] is None:
                raise _cyclic(pair[0])
            answer = self._overlaps[pair]
        return bool(answer)


def _unproven() -> LimitError:
    return LimitError(
        f"{MAX_CHECK:,} steps cannot show that the proposal is unambiguous; if it is, say so with "
        "is_unambiguous=True"
    )


def _cyclic(state: Hashable) -> InputError:
    return InputError(f"the proposal is cyclic: {state!r} can be expanded to itself")
