"""Weighted automata of strings and of sorted trees (Dietze 2016, section 2).

Weights are values of a commutative semiring, by default probabilities. A word in a tree is a node
with no children.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from typing import Any, NamedTuple

from fstgrammar.errors import InputError
from fstgrammar.forest import GOAL, INSIDE, LOG, Axiom, Forest, Semiring, costs_of
from fstgrammar.parsing.trees import Tree

State = Hashable
Edge = tuple[Hashable, Any, Sequence[Hashable]]
"""A head, a weight, and tails."""


class Transition(NamedTuple):
    """A node with a symbol may have a state if its children have some."""

    state: State
    symbol: str
    children: tuple[State, ...]


def _forest(edges: Sequence[Edge], costs: Any) -> Forest:
    numbered = ((head, Axiom(n), *tails) for n, (head, _, tails) in enumerate(edges))
    return Forest.from_edges(numbered, GOAL, costs)


def total_weight(edges: Sequence[Edge], semiring: Semiring[Any]) -> Any:
    """Return the sum over the derivations of `GOAL`."""
    forest = _forest(edges, [0] * len(edges))
    return semiring.solve(forest, [edge[1] for edge in edges])[-1] if forest else semiring.zero


def _renormalized(edges: Sequence[Edge], semiring: Semiring[Any]) -> list[float]:
    """Return each edge's share of its head's total weight, or 0 if no derivation uses it."""
    if semiring is not INSIDE:
        raise InputError("only an automaton of the semiring INSIDE can be made probabilistic")
    costs = costs_of([edge[1] for edge in edges])
    forest = _forest(edges, costs)
    totals = defaultdict(lambda: math.inf, zip(forest.items, forest.inside(LOG), strict=True))
    if totals[GOAL] == math.inf:
        raise InputError("the automaton gives nothing a weight, so it has no distribution")
    return [
        math.exp(totals[head] - cost - sum(map(totals.__getitem__, tails)))
        if totals[head] < math.inf
        else 0.0
        for (head, _, tails), cost in zip(edges, costs, strict=True)
    ]


@dataclass(frozen=True)
class StringAutomaton:
    """`arcs` gives the weight of each source, symbol and target."""

    initial: Mapping[State, Any]
    arcs: Mapping[tuple[State, Hashable, State], Any]
    final: Mapping[State, Any]
    semiring: Semiring[Any] = INSIDE

    def weight(self, symbols: Iterable[Hashable]) -> Any:
        """Return the sum over its runs on a string."""
        edges, ends = self.runs(0, [{symbol: ()} for symbol in symbols])
        return total_weight(edges + [(GOAL, weight, [end]) for end, weight in ends], self.semiring)

    def runs(
        self, name: Hashable, choices: Sequence[Mapping[Hashable, Sequence[Hashable]]]
    ) -> tuple[list[Edge], list[tuple[Hashable, Any]]]:
        """Return the edges of its runs on symbols that bring tails, and the items that end them."""
        edges: list[Edge] = [((name, 0, p), w, ()) for p, w in self.initial.items()]
        reached = dict.fromkeys(self.initial)
        for i, symbols in enumerate(choices):
            steps = [
                (r, weight, [(name, i, p), *symbols[symbol]])
                for p in reached
                for symbol in symbols
                for r, weight in self._moves.get((p, symbol), ())
            ]
            edges += [((name, i + 1, r), weight, tails) for r, weight, tails in steps]
            reached = dict.fromkeys(r for r, *_ in steps)
        return edges, [((name, len(choices), p), self.final[p]) for p in reached if p in self.final]

    @cached_property
    def _moves(self) -> dict[tuple[State, Hashable], list[tuple[State, Any]]]:
        moves = defaultdict(list)
        for (source, symbol, target), weight in self.arcs.items():
            moves[source, symbol].append((target, weight))
        return moves

    def reverse(self) -> StringAutomaton:
        """Return the automaton of its strings read backwards."""
        arcs = {(r, symbol, p): weight for (p, symbol, r), weight in self.arcs.items()}
        return StringAutomaton(self.final, arcs, self.initial, self.semiring)

    def normalize(self) -> StringAutomaton:
        """Return a probabilistic automaton on the same states, with weights in the same ratios.

        If they summed to 1 already, it is equivalent (Theorem 12).

        Raises:
            DivergenceError: they have no finite sum.
        """
        edges: list[Edge] = [(GOAL, weight, [(p,)]) for p, weight in self.initial.items()]
        edges += [((p,), weight, [(r,)]) for (p, _, r), weight in self.arcs.items()]
        edges += [((p,), weight, ()) for p, weight in self.final.items()]
        shares = iter(_renormalized(edges, self.semiring))
        parts: list[Any] = [self.initial, self.arcs, self.final]
        initial, arcs, final = ({key: w for key in part if (w := next(shares))} for part in parts)
        return StringAutomaton(initial, arcs, final)


@dataclass(frozen=True)
class TreeAutomaton:
    """An automaton of ranked trees, or with `sorts` of sorted ones.

    Raises:
        InputError: a symbol has children of different numbers, or states of different sorts.
    """

    roots: Mapping[State, Any]
    transitions: Mapping[Transition, Any]
    semiring: Semiring[Any] = INSIDE
    sorts: Mapping[State, Hashable] | None = None

    def __post_init__(self) -> None:
        signatures: dict[str, list[Hashable]] = {}
        for state, symbol, children in self.transitions:
            sorts = [(self.sorts or {}).get(q) for q in (state, *children)]
            if signatures.setdefault(symbol, sorts) != sorts:
                what = "sorts" if len(sorts) == len(signatures[symbol]) else "numbers of children"
                raise InputError(f"the transitions of {symbol!r} have different {what}")

    @cached_property
    def _by_start(self) -> dict[tuple[str, tuple[State, ...]], list[tuple[Transition, Any]]]:
        found = defaultdict(list)
        for key, weight in self.transitions.items():
            found[key[1], key[2][:1]].append((Transition(*key), weight))
        return found

    def weight(self, tree: Tree) -> Any:
        """Return the sum over its runs on a tree."""
        edges: list[Edge] = []
        numbers = count()

        def visit(symbol: str, below: list[dict[State, Hashable]]) -> dict[State, Hashable]:
            node, items = next(numbers), {}
            for start in [(q,) for q in below[0]] if below else [()]:
                for (state, _, children), weight in self._by_start.get((symbol, start), ()):
                    tails = [some.get(q) for some, q in zip(below, children, strict=False)]
                    if len(children) == len(below) and all(tails):
                        items[state] = node, state
                        edges.append((items[state], weight, tails))
            return dict(items)

        tops = tree.fold(lambda n, below: visit(n.label, below), lambda word: visit(word, []))
        edges += [(GOAL, weight, [tops[q]]) for q, weight in self.roots.items() if q in tops]
        return total_weight(edges, self.semiring)

    def normalize(self) -> TreeAutomaton:
        """Do as `StringAutomaton.normalize`: each state's transitions then sum to 1."""
        edges: list[Edge] = [(GOAL, weight, [(q,)]) for q, weight in self.roots.items()]
        edges += [((q,), w, [(c,) for c in some]) for (q, _, some), w in self.transitions.items()]
        shares = iter(_renormalized(edges, self.semiring))
        roots = {q: w for q in self.roots if (w := next(shares))}
        transitions = {key: w for key in self.transitions if (w := next(shares))}
        return replace(self, roots=roots, transitions=transitions)
