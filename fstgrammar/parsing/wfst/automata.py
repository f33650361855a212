"""Productions as automata of tokens: finite (Nederhof 2000), or with a stack.

Label k + 1 is token k. The labels after the tokens are nonterminals, or else parentheses.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np

from fstgrammar._native import algorithms as kernels
from fstgrammar._native.core import Graph
from fstgrammar.errors import DivergenceError, LimitError, NegativeCycleError
from fstgrammar.fst.algorithms.optimization import optimized
from fstgrammar.fst.arrays import assemble
from fstgrammar.parsing.wfst.forecast import Forecast
from fstgrammar.parsing.wfst.productions import LEFT, RIGHT, Productions

_Block = tuple[object, object, object, object, object]
_ALL_PARTS = 5
"""The automata of all nonterminals together may have this many times the arcs of one."""


def finite_automaton(given: Productions, is_log: bool, max_arcs: int) -> Graph:
    """Return an acceptor for productions that have no self-embedding.

    Each nonterminal's automaton is made small before it is copied into those that use it.

    Raises:
        LimitError: one would have more than `max_arcs` arcs, or is forecast to have far more.
        NegativeCycleError, DivergenceError: a recursion that adds no token has no sum.
    """
    first, room = len(given.tokens) + 1, _ALL_PARTS * max_arcs
    outlines, wanted = {}, [given.start]
    while wanted:
        if (symbol := wanted.pop()) not in outlines:
            regions = {side: _region(given, symbol, side) for side in (LEFT, RIGHT)}
            side = max(regions, key=lambda side: len(regions[side]))
            outline = _outline(given, symbol, regions[side], side)
            if (room := room - outline.num_arcs) < 0:
                raise _too_large(given.names[symbol], max_arcs)
            outlines[symbol] = _reduced(outline, is_log, given.names[symbol])
            wanted += [label - first for label in outline.labels(False) if label >= first]
    forecast = Forecast(given.names, first, outlines, max_arcs)
    done: dict[int, Graph] = {}
    for symbol, outline in sorted(outlines.items()):
        size = forecast.size_of(symbol)
        if size > max_arcs or (room := room - size) < 0:
            raise _too_large(given.names[symbol], max_arcs)
        parts = {first + part: done[first + part] for part in forecast.copies[symbol]}
        whole = _substituted(outline, parts)
        done[first + symbol] = _reduced(whole, is_log, given.names[symbol]) if parts else outline
        if (hopeless := forecast.after(symbol, done[first + symbol])) is not None:
            raise _too_large(given.names[hopeless], max_arcs)
    return done[first + given.start]


def pushdown_automaton(given: Productions) -> tuple[Graph, int]:
    """Return a tropical acceptor, and its number of pairs of parentheses.

    Each pair has two labels in a row, and stands for one nonterminal and one state to return to.
    """
    first = len(given.tokens) + 1
    parts = [
        _reduced(_outline(given, symbol, [], LEFT), False, name)
        for symbol, name in enumerate(given.names)
    ]
    # Each part is followed by one more state, to which its final states lead.
    bounds = np.cumsum([0, *(part.num_states + 1 for part in parts)])
    entries, exits = bounds[:-1] + [part.start for part in parts], bounds[1:] - 1
    blocks: list[_Block] = []
    pairs = 0
    for g, shift, last in zip(parts, bounds, exits, strict=False):
        is_call, ends = g.inputs >= first, np.flatnonzero(g.finals < math.inf)
        called = g.inputs[is_call] - first
        returns = np.stack([called, g.targets[is_call] + shift])
        (callees, places), numbers = np.unique(returns, axis=1, return_inverse=True)
        openings = first + 2 * (pairs + np.arange(len(places)))
        labels, targets = g.inputs.copy(), g.targets + shift
        labels[is_call], targets[is_call] = openings[numbers.ravel()], entries[called]
        blocks.append((g.sources + shift, labels, labels, g.weights, targets))
        blocks.append((ends + shift, 0, 0, g.finals[ends], last))
        blocks.append((exits[callees], openings + 1, openings + 1, 0.0, places))
        pairs += len(places)
    finals = np.append(np.full(exits[-1], math.inf), 0.0)
    return assemble(int(entries[-1]), finals, blocks), pairs


def _too_large(name: str, max_arcs: int) -> LimitError:
    return LimitError(
        f"the machine for {name} passes the limit of {max_arcs:,} arcs; raise max_arcs, lower any "
        "depth, or ask for a pushdown transducer, which has each rule only once"
    )


def _region(given: Productions, symbol: int, side: int) -> list[int]:
    """Return the nonterminals that can be states of one automaton which grows on `side`.

    With `LEFT` they are reached through the last symbols of rules, and with `RIGHT` the first.
    """

    def fits(a: int) -> bool:
        return a >= 0 and given.sides[given.components[a]] in (0, side)

    region, seen = [symbol] * fits(symbol), {symbol}
    for a in region:
        for _, symbols in given.choices[a]:
            if symbols and (b := symbols[-1 if side == LEFT else 0]) not in seen and fits(b):
                seen.add(b)
                region.append(b)
    return region


def _outline(given: Productions, symbol: int, region: Sequence[int], side: int) -> Graph:
    """Return a path for each rule of `symbol` and of a region, whose members are states.

    With `LEFT` a member's rules leave its state, and with `RIGHT` they end there.
    """
    first = len(given.tokens) + 1
    states = {a: state for state, a in enumerate(region, 1)}
    size, costs = 1 + max(len(region), 1), []
    arcs: list[tuple[int, int, int]] = []
    for own, a in enumerate(region or [symbol], 1):
        for cost, symbols in given.choices[a]:
            other = states.get(symbols[-1 if side == LEFT else 0], 0) if symbols else 0
            rest = symbols if not other else symbols[:-1] if side == LEFT else symbols[1:]
            labels = [-s if s < 0 else first + s for s in rest] or [0]
            source, target = (own, other) if side == LEFT else (other, own)
            path = [source, *range(size, size + len(labels) - 1), target]
            arcs += zip(path, labels, path[1:], strict=False)
            costs += [0.0] * (len(labels) - 1) + [cost]
            size += len(labels) - 1
    start, end = (1, 0) if side == LEFT else (0, 1)
    finals = np.where(np.arange(size) == end, 0.0, math.inf)
    sources, inputs, targets = np.array(arcs).T
    return assemble(start, finals, [(sources, inputs, inputs, costs, targets)])


def _substituted(outline: Graph, parts: Mapping[int, Graph]) -> Graph:
    """Put a copy of a part in place of each arc that has its label."""
    sources, labels, targets = outline.sources, outline.inputs, outline.targets
    kept, size = ~np.isin(labels, list(parts)), outline.num_states
    blocks: list[_Block] = [
        (sources[kept], labels[kept], labels[kept], outline.weights[kept], targets[kept])
    ]
    for label, g in parts.items():
        calls, ends = np.flatnonzero(labels == label), np.flatnonzero(g.finals < math.inf)
        # Arcs to one state share a copy.
        places, copies = np.unique(targets[calls], return_inverse=True)
        shifts = size + g.num_states * np.arange(len(places))[:, None]
        blocks.append((sources[calls], 0, 0, outline.weights[calls], shifts[copies, 0] + g.start))
        blocks.append((g.sources + shifts, g.inputs, g.inputs, g.weights, g.targets + shifts))
        blocks.append((ends + shifts, 0, 0, g.finals[ends], places[:, None]))
        size += g.num_states * len(places)
    finals = np.append(outline.finals, np.full(size - outline.num_states, math.inf))
    return assemble(outline.start, finals, blocks)


def _reduced(graph: Graph, is_log: bool, name: str) -> Graph:
    useful = kernels.accepting_part(graph, is_log)
    try:
        # `optimized` would keep a cycle that has no sum, and leave the error to whoever applies it.
        with suppress(LimitError):
            budget = kernels.Budget(0, 100_000 + 10 * graph.num_arcs)
            useful = kernels.remove_epsilons(useful, budget)
    except DivergenceError:
        raise DivergenceError((), f"the rules below {name} that add no word") from None
    except NegativeCycleError as error:
        where = f"the rules below {name} that add no word"
        raise NegativeCycleError((), (), error.cost, where=where) from None
    return optimized(useful)
