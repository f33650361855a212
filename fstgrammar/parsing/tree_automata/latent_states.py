"""Rules over latent states, as arrays, and their splitting and merging (Petrov and others 2006)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fstgrammar.errors import LimitError
from fstgrammar.forest import Forest, Weights, normalized
from fstgrammar.forest.forest import Floats

Ints = NDArray[np.int64]

MAX_RULES = 20_000_000


@dataclass(frozen=True)
class Refinement:
    """Each rule refines a base rule, in whose order they are. Its states count within a symbol.

    Attributes:
        sides: for each base rule, its left symbol and two right ones, or -1 for none.
        sizes: for each symbol, the number of its states. Symbol 0 is the start, which has one.
        bases, states, counts: for each rule, its base rule, its three states and its count.
    """

    sides: Ints
    sizes: Ints
    bases: Ints
    states: Ints
    counts: Floats

    @classmethod
    def unsplit(cls, sides: Ints, counts: Floats) -> Refinement:
        """Return the base rules themselves."""
        sizes = np.ones(sides.max() + 1, np.int64)
        return cls(sides, sizes, np.arange(len(sides)), np.zeros_like(sides), counts)

    @cached_property
    def width(self) -> int:
        """State k of symbol s has the number `s * width + k`, as does that of a tree's node s."""
        return int(self.sizes.max())

    @cached_property
    def groups(self) -> Ints:
        """The number of each rule's left state."""
        return np.asarray(self.sides[self.bases, 0] * self.width + self.states[:, 0])

    @cached_property
    def totals(self) -> Floats:
        """The expected count of each state, by symbol."""
        totals = np.bincount(self.groups, self.counts, len(self.sizes) * self.width)
        return totals.astype(np.float64).reshape(-1, self.width)

    @cached_property
    def firsts(self) -> Ints:
        """Where the rules of each base rule begin."""
        return np.searchsorted(self.bases, np.arange(len(self.sides) + 1))

    def forest(self, tree: Ints, weights: Weights) -> Forest:
        """Return the runs on a tree, whose rows are a base rule and two later rows, or -1."""
        firsts = self.firsts[tree[:, 0]]
        sizes = self.firsts[tree[:, 0] + 1] - firsts
        nodes = np.repeat(np.arange(len(tree)), sizes)
        rules = np.arange(len(nodes)) + (firsts - np.cumsum(sizes) + sizes)[nodes]
        items = tree[nodes] * self.width + (states := self.states[rules])
        is_tail = items >= 0
        items[:, 0] = ~rules
        offsets = np.concatenate([[0], np.cumsum(1 + (tree[:, 1:] >= 0).sum(1)[nodes])])
        return Forest.from_arrays(
            nodes * self.width + states[:, 0], offsets, items[is_tail], 0, weights
        )

    def split(self, most: int, random: np.random.Generator) -> tuple[Refinement, Ints]:
        """Split each symbol's commonest states, up to `most`. Also return their twins, or -1."""
        order = np.argsort(-self.totals, axis=1, kind="stable").argsort(axis=1)
        added = np.minimum(self.sizes, most - self.sizes)
        # A symbol with one rule and no symbol in it has nothing to tell apart.
        is_empty = (self.sides[:, 1] < 0) & (np.bincount(self.sides[:, 0])[self.sides[:, 0]] == 1)
        added[[0, *self.sides[is_empty, 0]]] = 0
        twins = np.where(order < added[:, None], self.sizes[:, None] + order, -1)
        bases, states, origins = self.bases, self.states, np.arange(len(self.bases))
        for side in range(3):
            symbols = self.sides[bases, side]
            twin = np.where(symbols >= 0, twins[symbols, states[:, side]], -1)
            if (times := 1 + (twin >= 0)).sum() > MAX_RULES:
                raise LimitError(
                    f"the grammar would pass {MAX_RULES:,} rules; ask for fewer states"
                )
            bases, states = np.repeat(bases, times), np.repeat(states, times, axis=0)
            origins = np.repeat(origins, times)
            states[(np.cumsum(times) - 1)[twin >= 0], side] = twin[twin >= 0]
        # Twins that began alike would stay so, so a rule's copies get random shares of it.
        counts = self.counts[origins] * normalized(random.exponential(size=len(bases)), origins)
        return Refinement(self.sides, self.sizes + added, bases, states, counts), twins

    def losses(self, tree: Ints, forest: Forest, twins: Ints) -> Floats:
        """Estimate how much dearer a tree gets if a state is merged with its twin, node by node."""
        sums, shape = forest.sums(), (len(tree), self.width)
        uses, costs = np.zeros(shape), np.full(shape, 1e6)
        uses.flat[forest.graph.origins] = sums.add_counts(np.zeros(len(self.bases)), 1.0)
        costs.flat[forest.graph.origins] = sums.costs().clip(max=1e6)
        symbols = self.sides[tree[:, 0], 0]
        nodes, a = np.nonzero(twins[symbols] >= 0)
        symbols = symbols[nodes]
        b = twins[symbols, a]
        share = self.totals[symbols, a] / (
            self.totals[symbols, a] + self.totals[symbols, b] + 1e-300
        )
        ratio = np.exp((costs[nodes, a] - costs[nodes, b]).clip(-50, 50))
        merged = (share + (1 - share) * ratio) * (uses[nodes, a] + uses[nodes, b] / ratio)
        kept = (1 - uses[nodes, a] - uses[nodes, b] + merged).clip(1e-30, None)
        places = symbols * twins.shape[1] + a
        return (
            np.bincount(places, -np.log(kept), twins.size).astype(np.float64).reshape(twins.shape)
        )

    def merged(self, twins: Ints) -> Refinement:
        """Return the rules with some states joined to their twins."""
        symbols, states = np.nonzero(twins >= 0)
        is_kept = np.arange(self.width) < self.sizes[:, None]
        is_kept[symbols, twins[symbols, states]] = False
        numbers = np.cumsum(is_kept, axis=1) - 1
        numbers[symbols, twins[symbols, states]] = numbers[symbols, states]
        sides = self.sides[self.bases]
        renamed = np.where(sides >= 0, numbers[sides, self.states], 0)
        return replace(self, sizes=is_kept.sum(1))._summed(self.bases, renamed, self.counts)

    def smoothed(self, share: Floats, least: float) -> Refinement:
        """Move a `share`, for each base rule, of each probability to its mean over the left states.

        Rules whose count is then below `least` times that of their base rule's best are dropped.
        """
        lefts = self.sides[self.bases, 0]
        times, moved = self.sizes[lefts], share[self.bases]
        spread = np.repeat(np.arange(len(lefts)), times)
        states = self.states[spread]
        states[:, 0] = np.arange(len(spread)) - (np.cumsum(times) - times)[spread]
        means = (normalized(self.counts, self.groups) * moved / times)[spread]
        added = means * self.totals[lefts[spread], states[:, 0]]
        mixed = self._summed(
            np.concatenate([self.bases, self.bases[spread]]),
            np.concatenate([self.states, states]),
            np.concatenate([self.counts * (1 - moved), added]),
        )
        best = np.maximum.reduceat(mixed.counts, mixed.firsts[:-1])[mixed.bases]
        kept = mixed.counts >= least * np.minimum(best, 1)
        return replace(
            mixed, bases=mixed.bases[kept], states=mixed.states[kept], counts=mixed.counts[kept]
        )

    def _summed(self, bases: Ints, states: Ints, counts: Floats) -> Refinement:
        shape = (len(self.sides), *[int(states.max()) + 1] * 3)
        keys, places = np.unique(
            np.ravel_multi_index((bases, *states.T), shape), return_inverse=True
        )
        bases, *columns = np.unravel_index(keys, shape)
        sums = np.bincount(places, counts).astype(np.float64)
        return Refinement(self.sides, self.sizes, bases, np.stack(columns, axis=1), sums)
