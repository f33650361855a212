"""Deductive systems (Shieber, Schabes and Pereira 1995): axioms and inference rules to a forest."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from fstgrammar._native.parsing import Weights
from fstgrammar.errors import LimitError
from fstgrammar.forest.forest import Axiom, Forest
from fstgrammar.garbage import uncollected

GOAL = "GOAL"
"""A goal that several items may lead to, and that is never given to an inference rule."""
Edge = Sequence[Hashable]
"""A consequent, and then the items and `Axiom`s whose values multiply to give its value."""
Key = Callable[[Any], Hashable]
_Unary = Callable[[Any], Iterable[Edge]]
_Binary = Callable[[Any, Any], Iterable[Edge]]


class Step(NamedTuple):
    """One use of an inference rule, with the items that set it off."""

    name: str
    premises: tuple[Hashable, ...]
    edge: tuple[Hashable, ...]


class DeductiveSystem:
    """A goal, and rules that yield edges. An item is anything hashable.

    A premise that is left out of the edge is a side condition. An edge is never made twice.
    """

    def __init__(self, goal: Hashable = GOAL) -> None:
        self.goal = goal
        self._axioms: list[Edge] = []
        self._unary: list[_Unary] = []
        self._binary: list[tuple[_Binary, Key, Key]] = []

    def axiom(self, item: Hashable, *weights: Axiom) -> None:
        """State an item that needs no other."""
        self._axioms.append((item, *weights))

    def rule(self, infer: _Unary) -> _Unary:
        """Decorate a function that is given each item, and yields what follows from it."""
        self._unary.append(infer)
        return infer

    def join(self, first: Key, second: Key) -> Callable[[_Binary], _Binary]:
        """Decorate a function that is given each pair of items with equal keys, other than None."""

        def decorate(infer: _Binary) -> _Binary:
            self._binary.append((infer, first, second))
            return infer

        return decorate

    @uncollected()
    def prove(self, max_steps: int = 2_000_000) -> Proof:
        """Return everything that can be deduced, breadth first.

        Raises:
            LimitError: there are more than `max_steps` edges.
        """
        causes: list[Any] = []  # The three fields of each step, end to end.
        agenda: list[Hashable] = []
        # Only an item's further edges are hashed, which spares a long deduction much memory.
        firsts: dict[Hashable, tuple[Hashable, ...]] = {GOAL: ()}
        further: set[tuple[Hashable, ...]] = set()

        def add(name: str, premises: tuple[Hashable, ...], edges: Iterable[Edge]) -> None:
            for edge in map(tuple, edges):
                if (item := edge[0]) not in firsts:
                    firsts[item] = edge
                    agenda.append(item)
                elif edge in further or edge == firsts[item]:
                    continue
                else:
                    further.add(edge)
                causes.extend((name, premises, edge))
                if len(causes) > 3 * max_steps:
                    raise LimitError(
                        f"the deduction passed its budget of {max_steps:,} steps; shorten the "
                        "input, or raise the budget"
                    )

        add("axiom", (), self._axioms)
        waiting: dict[tuple[int, int, Hashable], list[Hashable]] = defaultdict(list)
        for item in agenda:
            for infer in self._unary:
                add(infer.__name__, (item,), infer(item))
            for n, (join, *keys) in enumerate(self._binary):
                for side, key_of in enumerate(keys):
                    if (key := key_of(item)) is not None:
                        waiting[n, side, key].append(item)
                        for other in waiting.get((n, 1 - side, key), ()):
                            pair = (other, item) if side else (item, other)
                            add(join.__name__, pair, join(*pair))
        return Proof(self.goal, list(map(Step, causes[::3], causes[1::3], causes[2::3])))


@dataclass(frozen=True)
class Proof:
    """The steps of a deduction, in order."""

    goal: Hashable
    steps: list[Step]

    def forest(self, costs: ArrayLike | Weights, constants: ArrayLike = ()) -> Forest:
        """Return the derivations of the goal, given the costs of the axioms."""
        return Forest.from_edges((step.edge for step in self.steps), self.goal, costs, constants)

    def table(
        self,
        item_text: Callable[[Any], str] = str,
        axiom_text: Callable[[int], str] = str,
        *,
        useful: bool = False,
    ) -> str:
        """Return the steps as Aziz (2017) lays them out; if `useful`, only those the goal needs.

        Items are numbered as they are found. The queue holds those not yet used as premises.
        """
        steps = self._useful() if useful else self.steps
        numbers: dict[Hashable, int] = {}
        rows, done = [("Rule", "Condition", "Statement", "Queue")], 0
        for name, premises, (item, *tails) in steps:
            number = numbers.setdefault(item, len(numbers) + 1)
            cited = [numbers[premise] for premise in premises]
            done = max([done, *cited])
            rule = name.capitalize() + ": " * bool(cited) + " ".join(f"[{n}]" for n in cited)
            conditions = [axiom_text(t.number) for t in tails if isinstance(t, Axiom)]
            queue = range(done + 1, len(numbers) + 1)
            shown = ", ".join(map(str, queue)) if len(queue) < 7 else f"{queue[0]}, …, {queue[-1]}"
            statement = f"{number} {item_text(item)}"
            rows.append((rule, "; ".join(filter(None, conditions)), statement, shown or "∅"))
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)

    def _useful(self) -> list[Step]:
        """An item that is only a side condition is kept with the step that first gave it."""
        by_item: dict[Hashable, list[Step]] = defaultdict(list)
        for step in self.steps:
            by_item[step.edge[0]].append(step)
        kept: set[Step] = set()
        agenda = list(by_item[self.goal])
        while agenda:
            if (step := agenda.pop()) not in kept:
                kept.add(step)
                agenda += [s for tail in step.edge[1:] for s in by_item[tail]]
                agenda += [by_item[premise][0] for premise in step.premises]
        return [step for step in self.steps if step in kept]
