"""Automata of unranked trees, to and from those of binarized ones (Dietze 2016, Theorems 7, 8)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Any

from fstgrammar.errors import InputError, LimitError
from fstgrammar.forest import GOAL, INSIDE, Semiring
from fstgrammar.parsing.tree_automata.automata import (
    Edge,
    State,
    StringAutomaton,
    Transition,
    TreeAutomaton,
    total_weight,
)
from fstgrammar.parsing.tree_automata.binarization import (
    CONS,
    FLIP,
    INNER_NULL,
    NULL,
    RANKS,
    SNOC,
    Kind,
    check_kind,
)
from fstgrammar.parsing.trees import Tree

MAX_SIZE = 5_000_000
_END = ()
_Below = dict[State, list[tuple[Transition, Any]]]


@dataclass(frozen=True)
class UnrankedAutomaton:
    """For a state and a symbol, `horizontal` weighs the states of a node's children."""

    roots: Mapping[State, Any]
    horizontal: Mapping[tuple[State, str], StringAutomaton]
    semiring: Semiring[Any] = INSIDE

    @cached_property
    def _by_symbol(self) -> dict[str, list[tuple[State, StringAutomaton]]]:
        found = defaultdict(list)
        for (state, symbol), automaton in self.horizontal.items():
            found[symbol].append((state, automaton))
        return found

    def weight(self, tree: Tree) -> Any:
        """Return the sum over its runs on a tree."""
        edges: list[Edge] = []
        numbers = count()

        def visit(symbol: str, below: list[dict[State, Any]]) -> dict[State, Any]:
            node, items = next(numbers), dict[State, Any]()
            for state, automaton in self._by_symbol.get(symbol, ()):
                some, ends = automaton.runs((node, state), below)
                edges.extend(some + [((node, state), weight, [end]) for end, weight in ends])
                items |= {state: [(node, state)]} if ends else {}
            return items

        tops = tree.fold(lambda n, below: visit(n.label, below), lambda word: visit(word, []))
        edges += [(GOAL, weight, tops[q]) for q, weight in self.roots.items() if q in tops]
        return total_weight(edges, self.semiring)

    def normalize(self) -> UnrankedAutomaton:
        """Return a probabilistic automaton with weights in the same ratios (section 4.2).

        Each horizontal state's arcs and final weight sum to 1, and so do the initial weights of a
        state over all symbols.
        """
        return to_unranked(to_sorted(self).normalize())


def _check_size(size: int, max_size: int) -> None:
    if size > max_size:
        raise LimitError(f"the automaton would have over {max_size:,} transitions; raise max_size")


def to_sorted(
    automaton: UnrankedAutomaton, kind: Kind = "left", *, max_size: int = MAX_SIZE
) -> TreeAutomaton:
    """Return an automaton that gives the binarizations of each tree the tree's weight in all.

    Of the "mixed" ones, it gives all the weight to that which never flips.
    """
    check_kind(kind)
    parts = automaton.horizontal
    _check_size(sum(len(a.initial) + len(a.arcs) + len(a.final) for a in parts.values()), max_size)
    transitions = {}
    for (q, symbol), given in parts.items():
        if symbol in RANKS:
            raise InputError(f"{symbol} is a symbol of the binarization; rename it")
        part = given.reverse() if kind == "right" else given
        for p, weight in part.initial.items():
            transitions[Transition(("T", q), symbol, (("H", q, symbol, p),))] = weight
        for (p, child, r), weight in part.arcs.items():
            head, tree, rest = ("H", q, symbol, p), ("T", child), ("H", q, symbol, r)
            key = (head, SNOC, (rest, tree)) if kind == "right" else (head, CONS, (tree, rest))
            transitions[Transition(*key)] = weight
        for p, weight in part.final.items():
            transitions[Transition(("H", q, symbol, p), NULL, ())] = weight
    states: list[Any] = [q for key in transitions for q in (key.state, *key.children)]
    roots: dict[State, Any] = {("T", q): weight for q, weight in automaton.roots.items()}
    return TreeAutomaton(roots, transitions, automaton.semiring, {q: q[0] for q in states})


def to_unranked(automaton: TreeAutomaton, *, max_size: int = MAX_SIZE) -> UnrankedAutomaton:
    """Return an automaton that gives each tree the total weight of its binarizations.

    Which binarization it is shows in the symbols. Horizontal automata share their arcs if they can.
    """
    below: _Below = defaultdict(list)
    tops: dict[tuple[State, str], dict[State, Any]] = defaultdict(dict)
    symbols = set()
    for key, weight in automaton.transitions.items():
        state, symbol, children = key = Transition(*key)
        if len(children) != RANKS.get(symbol, 1):
            raise InputError(
                f"this is no automaton of binarized trees: {symbol} has the wrong rank"
            )
        symbols.add(symbol)
        if symbol in RANKS:
            below[state].append((key, weight))
        else:
            tops[state, symbol][children[0]] = weight
    is_right = SNOC in symbols and not symbols & {CONS, FLIP, INNER_NULL}
    shared: dict[frozenset[State], _Hedges] = {}
    horizontal, size = {}, 0
    for top, initial in tops.items():
        if (starts := frozenset(initial)) not in shared:
            shared[starts] = _Hedges(
                automaton, below, list(initial), is_right, max_size - size, max_size
            )
            size += len(shared[starts].arcs)
        hedges, first = shared[starts], {(p,): weight for p, weight in initial.items()}
        ends: tuple[Any, Any] = (hedges.final, first) if is_right else (first, hedges.final)
        horizontal[top] = StringAutomaton(ends[0], hedges.arcs, ends[1], automaton.semiring)
    return UnrankedAutomaton(automaton.roots, horizontal, automaton.semiring)


class _Hedges:
    """The arcs that some states of lists lead to.

    Past a FLIP, a state is that of the inner list so far, with that of the outer list where it
    flipped. Construction 8 also keeps the last child; guessing which is last makes that needless.
    """

    def __init__(
        self,
        automaton: TreeAutomaton,
        below: _Below,
        starts: list[State],
        is_right: bool,
        room: int,
        limit: int,
    ) -> None:
        self.arcs: dict[tuple[State, State, State], Any] = {}
        self.final: dict[State, Any] = {}
        self._semiring, self._below, self._room, self._limit = (
            automaton.semiring,
            below,
            room,
            limit,
        )
        known = set(starts)
        for p in starts:
            flips = []
            for (_, symbol, children), weight in below.get(p, ()):
                if symbol == NULL:
                    self.final[p,] = weight
                elif symbol == FLIP:
                    flips.append((*children, weight))
                elif symbol == (SNOC if is_right else CONS):
                    child, rest = children[::-1] if is_right else children
                    source, target = (rest, p) if is_right else (p, rest)
                    self._add((source,), child, (target,), weight)
                    starts += [rest] * (rest not in known)
                    known.add(rest)
            self._flip(p, flips)

    def _flip(self, outer: State, flips: list[tuple[Any, ...]]) -> None:
        steps: list[tuple[State, State, State, Any]] = [
            (inner, child, _END, weight) for inner, child, weight in flips
        ]
        inners = list(dict.fromkeys(inner for inner, *_ in flips))
        known, beginnings = set(inners), {}
        for inner in inners:
            for (_, symbol, children), weight in self._below.get(inner, ()):
                if symbol == INNER_NULL:
                    beginnings[inner] = weight
                elif symbol == SNOC:
                    steps.append((children[0], children[1], (inner, outer), weight))
                    inners += [children[0]] * (children[0] not in known)
                    known.add(children[0])
        for inner, child, target, weight in steps:
            self._add((inner, outer), child, target, weight)
            if inner in beginnings:
                self._add((outer,), child, target, self._semiring.times(beginnings[inner], weight))
        self.final |= {_END: self._semiring.one} if flips else {}

    def _add(self, source: State, child: State, target: State, weight: Any) -> None:
        arc = source, child, target
        self.arcs[arc] = self._semiring.plus(self.arcs[arc], weight) if arc in self.arcs else weight
        _check_size(len(self.arcs) + self._limit - self._room, self._limit)
