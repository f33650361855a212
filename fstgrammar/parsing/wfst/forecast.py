"""The sizes of nonterminals' automata before they are built, so that a hopeless job ends early."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from fstgrammar._native.core import Graph

_TELLING = 64
"""How a part shrinks says something of larger ones once it has 1 in this many of the limit."""
_MARGIN = 8
"""A forecast must be this many times the limit to be believed."""


class Forecast:
    """Follows the parts as they are built, each after those that it has copies of.

    Unfolding gives a name one part at each depth, and these shrink alike when they are reduced.
    A name that has had no large part is taken to shrink to nothing.

    Attributes:
        copies: for each nonterminal, how often each other one is copied into its outline.
    """

    def __init__(
        self, names: Sequence[str], first: int, outlines: Mapping[int, Graph], max_arcs: int
    ) -> None:
        self._names, self._outlines, self._max_arcs = names, outlines, max_arcs
        self.copies = {symbol: _copies(outlines[symbol], first) for symbol in sorted(outlines)}
        self._sizes: dict[int, float] = {}
        self._shares: dict[str, float] = {}
        self._least = self._next_look = max(max_arcs / _TELLING, 1000)

    def size_of(self, symbol: int) -> int:
        """Return the arcs of a part before it is reduced. Those within it must be built."""
        return int(self._whole(symbol, self._sizes))

    def after(self, symbol: int, reduced: Graph) -> int | None:
        """Take note of a part that was built. Return a later one that has no hope, if any."""
        name, whole = self._names[symbol], self.size_of(symbol)
        self._sizes[symbol] = size = reduced.num_arcs + int(np.isfinite(reduced.finals).sum())
        if whole >= self._least:
            self._shares[name] = min(size / whole, self._shares.get(name, 1))
        if whole < self._next_look:
            return None
        self._next_look, sizes = 1.5 * whole, dict(self._sizes)
        for later in self.copies:
            if later not in sizes:
                if (expected := self._whole(later, sizes)) > _MARGIN * self._max_arcs:
                    return later
                sizes[later] = expected * self._shares.get(self._names[later], 0)
        return None

    def _whole(self, symbol: int, sizes: Mapping[int, float]) -> float:
        within = sum(count * sizes[part] for part, count in self.copies[symbol].items())
        return self._outlines[symbol].num_arcs + within


def _copies(outline: Graph, first: int) -> dict[int, int]:
    """Arcs to one state share a copy. Label `first` is nonterminal 0."""
    calls = np.stack([outline.inputs, outline.targets])[:, outline.inputs >= first]
    labels, counts = np.unique(np.unique(calls, axis=1)[0], return_counts=True)
    return dict(zip((labels - first).tolist(), counts.tolist(), strict=True))
