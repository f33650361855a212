"""Decision diagrams over the next few symbols of a text. Equal diagrams are one object."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from functools import cache


@dataclass(frozen=True, eq=False)
class Branch:
    """What holds after each symbol. Any value that is no `Branch` is a decision."""

    cases: Mapping[int, Hashable]
    default: Hashable


def after(diagram: Hashable, symbol: int) -> Hashable:
    """Return what is left of a diagram once a symbol is read."""
    return diagram.cases.get(symbol, diagram.default) if isinstance(diagram, Branch) else diagram


def decisions(diagram: Hashable) -> list[Hashable]:
    """Return the distinct decisions of a diagram, in a fixed order."""
    if not isinstance(diagram, Branch):
        return [diagram]
    parts = dict.fromkeys([diagram.default, *diagram.cases.values()])
    return list(dict.fromkeys(decision for part in parts for decision in decisions(part)))


class Diagrams:
    """Makes diagrams, and remembers them for as long as it lives."""

    def __init__(self) -> None:
        self._known: dict[Hashable, Branch] = {}
        self.combine = cache(self._combine)

    def branch(self, cases: Mapping[int, Hashable], default: Hashable) -> Hashable:
        """Return the diagram that looks at one symbol, or a decision if that does not matter."""
        cases = {symbol: cases[symbol] for symbol in sorted(cases) if cases[symbol] != default}
        if not cases and not isinstance(default, Branch):
            return default
        return self._known.setdefault((default, *cases.items()), Branch(cases, default))

    def _combine(
        self, join: Callable[..., Hashable], first: Hashable, second: Hashable
    ) -> Hashable:
        """Return the diagram that joins the decisions of two."""
        branches = [part for part in (first, second) if isinstance(part, Branch)]
        if not branches:
            return join(first, second)
        cases = {
            symbol: self.combine(join, after(first, symbol), after(second, symbol))
            for branch in branches
            for symbol in branch.cases
        }
        return self.branch(cases, self.combine(join, after(first, -1), after(second, -1)))
