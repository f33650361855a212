"""A semiring that is written in Python, and the values of a forest in it (Goodman 1999)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Generic, TypeVar

from fstgrammar.errors import LimitError
from fstgrammar.forest.forest import Forest

T = TypeVar("T")

_MOST_SWEEPS, _MOST_NEWTON_STEPS = 10_000, 200


@dataclass(frozen=True, eq=False)
class Semiring(Generic[T]):
    """A way to sum derivations.

    Attributes:
        lift: an axiom's value, from its number and its cost.
        star: the sum of all powers of a value. With it, loops are solved exactly, and `times` must
            be commutative. Without it, they are repeated until no value changes.
    """

    zero: T
    one: T
    plus: Callable[[T, T], T]
    times: Callable[[T, T], T]
    lift: Callable[[int, float], T]
    star: Callable[[T], T] | None = None

    def total(self, forest: Forest) -> T:
        """Return the value of the goal, which exists."""
        return self.inside(forest)[-1]

    def inside(self, forest: Forest) -> list[T]:
        """Return the value of each item."""
        return self.solve(forest, self._axioms(forest))

    def reverse(self, forest: Forest) -> tuple[list[T], list[T]]:
        """Return the reverse values, which are the inside values of the forest turned over."""
        size, axioms = len(forest), len(forest.costs)
        known = [*self.inside(forest), *self._axioms(forest)]
        # Items and then axioms are the new items. Their inside values are the new axioms.
        heads, offsets, tails = [size - 1] * bool(size), [0] * (1 + bool(size)), []
        for head, edges in enumerate(forest.edges()):
            for edge in edges:
                nodes = [tail if tail >= 0 else size + ~tail for tail in edge]
                for i, node in enumerate(nodes):
                    heads.append(node)
                    tails += [head, *(~other for other in nodes[:i] + nodes[i + 1 :])]
                    offsets.append(len(tails))
        for node in sorted(set(heads)):
            heads.append(size + axioms)
            tails.append(node)
            offsets.append(len(tails))
        turned = Forest.from_arrays(heads, offsets, tails, size + axioms, [0] * len(known))
        values = [self.zero] * (size + axioms + 1)
        for node, value in zip(turned.graph.origins, self.solve(turned, known), strict=True):
            values[node] = value
        return values[:size], values[size:-1]

    def solve(self, forest: Forest, axioms: Sequence[T]) -> list[T]:
        """Return the value of each item, given those of the axioms."""
        edges, ends = forest.edges(), dict(forest.graph.loops)
        # A tail of ~k finds axiom k from the end.
        values = [self.zero] * len(forest) + list(reversed(axioms))
        item = 0
        while item < len(forest):
            if item not in ends:
                values[item] = self._sum(edges[item], values)
            elif not (self._newton if self.star else self._repeat)(
                range(item, ends[item]), edges, values
            ):
                raise LimitError(
                    f"the values on the loop through {forest.describe(range(item, ends[item]))} "
                    "do not settle" + "; give the semiring a `star`" * (self.star is None)
                )
            item = ends.get(item, item + 1)
        return values[: len(forest)]

    def _axioms(self, forest: Forest) -> list[T]:
        tails, costs = forest.graph.tails, forest.costs.tolist()
        used = set((~tails[tails < 0]).tolist())
        return [self.lift(k, cost) if k in used else self.zero for k, cost in enumerate(costs)]

    def _product(self, tails: list[int], values: list[T]) -> T:
        return reduce(self.times, (values[tail] for tail in tails), self.one)

    def _sum(self, edges: list[list[int]], values: list[T]) -> T:
        return reduce(self.plus, (self._product(tails, values) for tails in edges), self.zero)

    def _repeat(self, loop: range, edges: list[list[list[int]]], values: list[T]) -> bool:
        for _ in range(_MOST_SWEEPS + len(loop)):
            before = values[loop.start : loop.stop]
            for item in loop:
                values[item] = self._sum(edges[item], values)
            if values[loop.start : loop.stop] == before:
                return True
        return False

    def _newton(self, loop: range, edges: list[list[list[int]]], values: list[T]) -> bool:
        """Newton's method with no subtraction. A loop of unary rules takes one step."""
        lacking = {item: self._sum(edges[item], values) for item in loop}
        for _ in range(_MOST_NEWTON_STEPS):
            rows: dict[int, dict[int, T]] = {item: {} for item in loop}
            for item, row in rows.items():
                for tails in edges[item]:
                    for i, tail in enumerate(tails):
                        if tail in loop:
                            rest = self._product(tails[:i] + tails[i + 1 :], values)
                            row[tail] = self.plus(row.get(tail, self.zero), rest)
            gains = self._eliminate(rows, lacking)
            lacking = {item: self._beyond_linear(edges[item], values, gains) for item in loop}
            before = values[loop.start : loop.stop]
            for item in loop:
                values[item] = self.plus(values[item], gains[item])
            is_solved = all(value == self.zero for value in lacking.values())
            if is_solved or values[loop.start : loop.stop] == before:
                return True
        return False

    def _beyond_linear(self, edges: list[list[int]], values: list[T], gains: dict[int, T]) -> T:
        """Multiply out the tails' values plus their gains, and keep the terms of several gains."""
        plus, times, total = self.plus, self.times, self.zero
        for tails in edges:
            none, one, more = self.one, self.zero, self.zero
            for tail in tails:
                value, gain = values[tail], gains.get(tail, self.zero)
                more = plus(times(more, plus(value, gain)), times(one, gain))
                one = plus(times(one, value), times(none, gain))
                none = times(none, value)
            total = plus(total, more)
        return total

    def _eliminate(self, rows: dict[int, dict[int, T]], constants: dict[int, T]) -> dict[int, T]:
        """Return the least x with x = rows x + constants, by Gauss and Jordan."""
        assert self.star is not None
        x = dict(constants)
        for pivot, row in rows.items():
            loops = self.star(row.pop(pivot, self.zero))
            x[pivot] = self.times(loops, x[pivot])
            row.update({column: self.times(loops, value) for column, value in row.items()})
            for item, other in rows.items():
                if pivot in other:
                    factor = other.pop(pivot)
                    x[item] = self.plus(x[item], self.times(factor, x[pivot]))
                    for column, value in row.items():
                        old = other.get(column, self.zero)
                        other[column] = self.plus(old, self.times(factor, value))
        return x
