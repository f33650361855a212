"""Bounds self-embedding, by noting on each nonterminal which of its ancestors could embed it."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple, cast

from fstgrammar.errors import LimitError
from fstgrammar.garbage import uncollected
from fstgrammar.parsing.wfst.productions import LEFT, RIGHT, Choice, Productions, sides_of, trimmed


class _Context(NamedTuple):
    """A nonterminal, and how many more self-embeddings may lie below it.

    The others are sets of bits for its component: the symbols above it since the last
    self-embedding, and those of them whose phrase has more to its left, and to its right.
    """

    symbol: int
    depth: int
    above: int = 0
    left: int = 0
    right: int = 0


@uncollected()
def unfolded(given: Productions, depth: int, max_size: int) -> Productions:
    """Return productions with no self-embedding, for the derivations of at most `depth` of them.

    A derivation's depth is the most steps from an A down to u A v that lie one inside the other.
    Each derivation is kept once, so sums stay right.

    Raises:
        LimitError: the result has more than `max_size` symbols.
    """
    embedding = set(given.self_embedding)
    leads_there = set(embedding)
    for component in given.sides:
        if any(s in leads_there for a in component for c in given.choices[a] for s in c.symbols):
            leads_there.update(component)

    def below(parent: _Context, symbol: int, sides: int) -> _Context | None:
        if symbol not in embedding:
            return _Context(symbol, parent.depth * (symbol in leads_there))
        bit = 1 << symbol - given.components[symbol].start
        if parent.symbol not in given.components[symbol]:
            return _Context(symbol, parent.depth, bit)
        left = parent.above if sides & LEFT else parent.left
        right = parent.above if sides & RIGHT else parent.right
        if not left & right & bit:
            return _Context(symbol, parent.depth, parent.above | bit, left, right)
        return _Context(symbol, parent.depth - 1, bit) if parent.depth else None

    contexts = [_Context(given.start, depth)]
    numbers, rows, size = {contexts[0]: 0}, [], 0

    def number(context: _Context | None) -> int | None:
        if context is not None and numbers.setdefault(context, len(contexts)) == len(contexts):
            contexts.append(context)
        return None if context is None else numbers[context]

    @cache
    def steps_of(symbol: int) -> tuple[list[tuple[int, int]], list[tuple[float, list[int]]]]:
        """Return the distinct symbols below one, each with its sides; and its choices of these."""
        steps: dict[tuple[int, int], int] = {}
        choices = [
            (
                cost,
                [steps.setdefault((s, sides_of(i, some)), len(steps)) for i, s in enumerate(some)],
            )
            for cost, some in given.choices[symbol]
        ]
        return list(steps), choices

    for head, parent in enumerate(contexts):
        steps, choices = steps_of(parent.symbol)
        children = [s if s < 0 else number(below(parent, s, sides)) for s, sides in steps]
        for cost, places in choices:
            if None not in (right := tuple(map(children.__getitem__, places))):
                rows.append((head, Choice(cost, cast(tuple[int, ...], right))))
            size += 1 + len(places)
        if size > max_size:
            widest = max((given.components[a] for a in embedding), key=len)
            raise LimitError(
                f"unfolding the recursion of {given.names[widest[-1]]} to depth {depth:,} passes "
                f"the limit of {max_size:,} arcs; give no depth, for a pushdown transducer, or "
                f"{'lower it, or ' * (depth > 0)}raise max_arcs"
            )
    return trimmed(rows, 0, [given.names[c.symbol] for c in contexts], given.tokens)
