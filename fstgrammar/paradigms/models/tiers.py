"""The three unweighted analyzers of Forsberg and Hulden (2016), sections 3 to 5."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from fstgrammar.paradigms.models.variables import Exit, Group
from fstgrammar.paradigms.paradigm import Paradigm

TIERS = ("original", "constrained", "unconstrained")
"""An analysis costs the number of its tier, so the best ones are the priority union."""

MAX_UNSEEN = 0.05

_State = tuple[str | None, str, int]


@dataclass(frozen=True)
class Constraint:
    """The values that a variable may have: `whole` ones, or any with these edges and lengths."""

    whole: frozenset[str] | None = None
    prefixes: frozenset[str] = frozenset({""})
    suffixes: frozenset[str] = frozenset({""})
    lengths: range | None = None


def p_unseen(types: int, tokens: int) -> float:
    """Return the chance of having missed one more type, were all equally likely (equation 1)."""
    return (1 - 1 / (types + 1)) ** tokens


def constrain(values: Sequence[str]) -> Constraint:
    """Return the whole values if they seem a closed set, and else the longest such edges.

    The lengths are bounded too, if the steps from the shortest to the longest seem a closed set.
    The paper leaves this out, but its authors' code has it. Without it a paradigm with one word
    fits nearly everything, and a Finnish verb form gets 140 lemmas.
    """
    if _seems_closed(len(set(values)), values):
        return Constraint(frozenset(values))
    prefixes = suffixes = frozenset({""})
    least, most = min(map(len, values)), max(map(len, values))
    for size in range(1, least + 1):
        if _seems_closed(len(edges := frozenset(value[:size] for value in values)), values):
            prefixes = edges
        if _seems_closed(len(edges := frozenset(value[-size:] for value in values)), values):
            suffixes = edges
    lengths = range(least, most + 1) if _seems_closed(most - least, values) else None
    return Constraint(None, prefixes, suffixes, lengths)


def _seems_closed(types: int, values: Sequence[str]) -> bool:
    return p_unseen(types, len(values)) <= MAX_UNSEEN


class Tier:
    """One of `TIERS`, as a layer."""

    shares_first = False

    def __init__(self, paradigms: Sequence[Paradigm], number: int) -> None:
        self._paradigms, self._number = paradigms, number
        self._variables: dict[tuple[int, int], _Constrained] = {}

    def prior(self, paradigm: int) -> float | None:
        return self._number

    def variable(self, group: Group, index: int) -> _Constrained:
        if (key := (group[0], index)) not in self._variables:
            values = [word[index] for word in self._paradigms[group[0]].words]
            self._variables[key] = _Constrained(self._constraint(values), group[0])
        return self._variables[key]

    def _constraint(self, values: Sequence[str]) -> Constraint:
        if TIERS[self._number] == "original":
            return Constraint(frozenset(values))
        return constrain(values) if TIERS[self._number] == "constrained" else Constraint()


class _Constrained:
    """A state is the text until the prefix is whole, the start of a suffix, and the length."""

    start = ("", "", 0)

    def __init__(self, constraint: Constraint, paradigm: int) -> None:
        self._constraint, self._paradigm = constraint, paradigm
        heads = constraint.prefixes if constraint.whole is None else constraint.whole
        self._heads = _beginnings(heads)
        self._tails = _beginnings(constraint.suffixes)
        self.letters = frozenset("".join(heads) + "".join(constraint.suffixes))

    def step(self, state: _State, letter: str) -> tuple[_State, float] | None:
        lengths = self._constraint.lengths
        head, tail, length = state[0], state[1] + letter, state[2] + 1 if lengths else 0
        if lengths and length > lengths[-1]:
            return None
        while tail not in self._tails:
            tail = tail[1:]
        if head is None:
            return (None, tail, length), 0
        prefixes = self._constraint.prefixes
        if self._constraint.whole is None and (head + letter in prefixes or "" in prefixes):
            return (None, tail, length), 0
        return ((head + letter, tail, length), 0) if head + letter in self._heads else None

    def exit(self, state: _State) -> Exit:
        head, tail, length = state
        if self._constraint.whole is not None:
            fits = head in self._constraint.whole
        else:
            fits = head is None and tail.endswith(tuple(self._constraint.suffixes))
            fits &= self._constraint.lengths is None or length in self._constraint.lengths
        return Exit({self._paradigm: 0} if fits else {})


def _beginnings(strings: Collection[str]) -> set[str]:
    return {string[:size] for string in strings for size in range(len(string) + 1)}
