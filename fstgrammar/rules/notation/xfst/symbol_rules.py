"""Compiles thousands of parallel rules that each replace one symbol, as a learner writes them.

The general construction takes time in the square of the number of rules, or more. Here a state is
what the left contexts have seen, and what the text must go on with for the replacements so far to
have been the right ones.
"""

from __future__ import annotations

import operator
from array import array
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from functools import cache
from itertools import islice
from typing import cast

import numpy as np

from fstgrammar._native.core import Graph
from fstgrammar.fst.symbolic import relations
from fstgrammar.fst.symbolic.alphabet import IDENTITY
from fstgrammar.fst.symbolic.numbering import BOUNDARY, MARK
from fstgrammar.fst.symbolic.relations import Relation
from fstgrammar.rules.notation.xfst.diagrams import Diagrams, after, decisions

_MOST_PATHS, _MOST_STATES = 1000, 20

_Rule = tuple[Relation, ...]
"""A change, a left context and a right context."""
_Outputs = tuple[tuple[tuple[int, ...], float], ...]
_Seen = frozenset[tuple[int, int]]
"""Left contexts that are under way, each with its state."""


def replace_symbols(rules: Sequence[_Rule], sigma: frozenset[int]) -> Relation | None:
    """Return obligatory rules with contexts in the input, or None unless all are that simple."""
    changes = [_outputs_by_symbol(change) for change, _, _ in rules]
    contexts = [context.graph for rule in rules for context in rule[1:]]
    if None in changes or not all(map(_is_short, contexts)):
        return None
    builder = _Builder()
    for (_, left, right), change in zip(rules, changes, strict=True):
        builder.add(change or {}, left, right)
    return relations.reduced(builder.graph([IDENTITY, *sorted(sigma)]), sigma)


def _is_short(graph: Graph) -> bool:
    return 0 < graph.num_states <= _MOST_STATES and 0 not in graph.inputs and not graph.is_cyclic()


def _outputs_by_symbol(change: Relation) -> dict[int, _Outputs] | None:
    graph = change.graph
    if change.is_open or not 0 < graph.num_states < _MOST_PATHS // 4 or graph.is_cyclic():
        return None
    paths = list(islice(_paths(graph, graph.start), _MOST_PATHS))
    if len(paths) == _MOST_PATHS or any(len(r) != 1 or MARK in w for r, w, _ in paths):
        return None
    outputs: dict[int, _Outputs] = defaultdict(tuple)
    for (symbol,), written, weight in sorted(paths):
        outputs[symbol] += ((written, weight),)
    return outputs


def _paths(graph: Graph, state: int) -> Iterator[tuple[tuple[int, ...], tuple[int, ...], float]]:
    if graph.finals[state] < np.inf:
        yield (), (), float(graph.finals[state])
    arcs = slice(*graph.offsets[state : state + 2])
    columns = graph.inputs, graph.outputs, graph.weights, graph.targets
    for read, write, weight, target in zip(*(c[arcs].tolist() for c in columns), strict=True):
        for reads, writes, rest in _paths(graph, target):
            yield (read,) * bool(read) + reads, (write,) * bool(write) + writes, weight + rest


class _Context:
    """An acceptor without epsilons."""

    def __init__(self, relation: Relation) -> None:
        graph = relation.graph
        self.start, self.named = graph.start, relation.sigma | {BOUNDARY}
        self.finals = frozenset(np.flatnonzero(graph.finals < np.inf).tolist())
        columns = graph.sources, graph.inputs, graph.targets
        arcs = tuple(zip(*(column.tolist() for column in columns), strict=True))
        self.key = self.start, self.named, self.finals, arcs
        self._targets = defaultdict(list)
        for source, symbol, target in arcs:
            self._targets[source, symbol].append(target)

    def targets(self, state: int, symbol: int) -> list[int]:
        return self._targets.get((state, symbol if symbol in self.named else IDENTITY), [])


class _Builder:
    def __init__(self) -> None:
        self._diagrams = Diagrams()
        self._lefts: dict[Hashable, tuple[int, _Context]] = {}
        # For each symbol and left context: from what follows, to the outputs of the rules that fit.
        self._rules: dict[int, dict[int, Hashable]] = defaultdict(dict)

    def add(self, change: dict[int, _Outputs], left: Relation, right: Relation) -> None:
        context, ahead = _Context(left), _Context(right)
        number, _ = self._lefts.setdefault(context.key, (len(self._lefts), context))
        for symbol, outputs in change.items():
            rule = self._diagram(ahead, frozenset([ahead.start]), outputs)
            earlier = self._rules[symbol].get(number, ())
            self._rules[symbol][number] = self._diagrams.combine(operator.add, earlier, rule)

    def _diagram(self, context: _Context, states: frozenset[int], outputs: _Outputs) -> Hashable:
        if not states or states & context.finals:
            return outputs if states else ()

        def follow(symbol: int) -> Hashable:
            reached = frozenset(t for state in states for t in context.targets(state, symbol))
            ends = symbol == BOUNDARY
            return self._diagram(context, reached & context.finals if ends else reached, outputs)

        return self._diagrams.branch({s: follow(s) for s in context.named}, follow(IDENTITY))

    def graph(self, alphabet: Sequence[int]) -> Graph:
        lefts, combine = [context for _, context in self._lefts.values()], self._diagrams.combine
        fresh = frozenset((number, context.start) for number, context in enumerate(lefts))
        states: list[tuple[_Seen, Hashable] | tuple[tuple[int, ...], int]] = []

        @cache
        def number_of(state: tuple[_Seen, Hashable] | tuple[tuple[int, ...], int]) -> int:
            states.append(state)
            return len(states) - 1

        @cache
        def step(seen: _Seen, symbol: int) -> _Seen:
            return frozenset((n, t) for n, s in seen | fresh for t in lefts[n].targets(s, symbol))

        @cache
        def outcomes(seen: _Seen, symbol: int) -> list[tuple[_Outputs, Hashable]]:
            whole: Hashable = ()
            rules = self._rules.get(symbol, {})
            for n in sorted({n for n, s in seen | fresh if n in rules and s in lefts[n].finals}):
                whole = combine(operator.add, whole, rules[n])
            found = cast("list[_Outputs]", decisions(whole))
            return [(outputs, combine(operator.eq, whole, outputs)) for outputs in found]

        def arc(read: int, written: tuple[int, ...], weight: float, target: int) -> list[float]:
            target = number_of((written[1:], target)) if written[1:] else target
            return [read, written[0] if written else 0, weight, target]

        @cache
        def arcs_reading(seen: _Seen, symbol: int, promised: Hashable) -> array[float]:
            arcs = array("d")
            for outputs, condition in outcomes(seen, symbol) if promised is not False else ():
                if (promise := combine(operator.and_, promised, condition)) is not False:
                    target = number_of((step(seen, symbol), promise))
                    for written, weight in outputs or [((symbol,), 0)]:
                        arcs.extend(arc(symbol, written, weight, target))
            return arcs

        number_of((step(frozenset(), BOUNDARY), True))
        arcs, ends, finals = array("d"), [], []
        for first, second in states:  # It grows as states are found.
            if isinstance(first, frozenset):
                for symbol in alphabet:
                    arcs.extend(arcs_reading(first, symbol, after(second, symbol)))
            else:
                arcs.extend(arc(0, first, 0, second))  # type: ignore[arg-type]
            finals.append(0 if isinstance(first, frozenset) and after(second, BOUNDARY) else np.inf)
            ends.append(len(arcs) // 4)
            relations.check_size(ends[-1])
        sources = np.repeat(np.arange(len(ends)), np.diff(ends, prepend=0))
        columns = np.frombuffer(arcs).reshape(-1, 4).T
        (inputs, outputs, _, targets), weights = columns.astype(np.int32), columns[2]
        return Graph.from_arrays(
            0, np.array(finals, float), sources, inputs, outputs, weights, targets
        )
