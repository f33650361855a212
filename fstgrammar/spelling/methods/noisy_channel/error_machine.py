"""The first machine of the default model, from a word as it was written to what it may stand for.

It has two halves. One makes a few edits of any kind, and only known words may follow it. The other
makes any number of telling edits; it first writes `ANY_WORD`, which opens the letter model to it.
So both have few paths that the next machine can follow, and an exact search is fast.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

from fstgrammar._native.core import Graph
from fstgrammar.fst.network import Network
from fstgrammar.spelling.methods.noisy_channel.channel import Channel
from fstgrammar.spelling.methods.noisy_channel.edits import Edit, distance
from fstgrammar.spelling.methods.noisy_channel.weights import Weights
from fstgrammar.text.words import EDGE

ANY_WORD = 0xFF
"""A byte that no UTF-8 text has."""
LEAST_COST = 0.25
"""Of an edit, so that copying is always the cheapest way to leave a word as it is."""


@dataclass(frozen=True)
class Reach:
    """How far a candidate may be from the input."""

    edits: int
    """The most edits on the way to a known word."""
    slips: int
    """The most of these that are not telling ones."""
    is_open: bool
    """Whether telling edits may also lead to unknown words."""


def error_machine(channel: Channel, weights: Weights, reach: Reach) -> Graph:
    """Return the machine of a channel."""
    copies = {letter: weights.channel * cost for letter, cost in channel.copies.items()}

    def price(edit: Edit, cost: float) -> tuple[Edit, float]:
        cost = weights.channel * cost + weights.distance * distance(edit.wrong, edit.right)
        return edit, max(cost, LEAST_COST) + sum(copies.get(c, 0) for c in edit.before + edit.after)

    edits = [price(edit, cost) for edit, cost in channel.edits.items()]
    telling = [entry for entry in edits if entry[0] in channel.telling]
    slips = [entry for entry in edits if entry[0] not in channel.telling]
    whole = []
    for pair, cost in channel.pairs.items():
        edit, cost = price(Edit(*pair, EDGE, EDGE), cost)
        whole.append((edit, cost + weights.remembered * (pair in channel.certain)))
    builder = _Builder(copies)

    def at_start(entry: tuple[Edit, float]) -> tuple[Edit, float]:
        edit, cost = entry
        return edit, cost + weights.channel * channel.first_letter * (not edit.before)

    @cache
    def layer(edits_left: int, slips_left: int, is_first: bool = False) -> int:
        state = builder.layer(weights.known_kept if is_first else 0)
        groups = [(telling + whole * is_first, slips_left), (slips, slips_left - 1)]
        for some, left in groups if edits_left else ():
            if left >= 0:
                target = layer(edits_left - 1, min(left, edits_left - 1))
                builder.add_edits(None, state, target, some)
                if is_first:
                    builder.add_edits(0, 0, target, map(at_start, some))
        return state

    builder.copy(0, layer(reach.edits, reach.slips, is_first=True))
    builder.network.arc(0, start := builder.network.state(), write=ANY_WORD)
    builder.network.arc(start, unchanged := builder.layer(weights.unknown_kept))
    if reach.is_open:
        telling = [entry for entry in telling if entry[0].read]  # A bare insertion has no end.
        builder.add_edits(start, unchanged, changed := builder.layer(0), telling)
        builder.add_edits(None, changed, changed, telling)
    return builder.network.graph()


class _Builder:
    def __init__(self, copies: dict[str, float]) -> None:
        self.network = Network("train on fewer pairs")
        self._copies = copies
        self._end = self.network.state()
        self._heads: dict[tuple[int, int], int] = {}
        self._tails: dict[tuple[bytes, int], int] = {}
        self.network.accept(self._end)

    def layer(self, final_cost: float) -> int:
        """Return a state that copies any character."""
        state = self.network.state()
        self.network.accept(state, final_cost)
        self.copy(state, state)
        return state

    def copy(self, source: int, target: int) -> None:
        """Add arcs that copy any one character."""
        self.network.copy_letters(source, ((c, target, cost) for c, cost in self._copies.items()))
        self.network.copy_other(source, target, self._copies)

    def add_edits(
        self, start: int | None, source: int, target: int, edits: Iterable[tuple[Edit, float]]
    ) -> None:
        """Add edits from `source`, or from `start` if they begin a word.

        An edit reads all that it needs before it writes, so those that fit share their way.
        """
        for edit, cost in edits:
            if (state := start if edit.before.startswith(EDGE) else source) is None:
                continue
            for byte in edit.read.strip(EDGE).encode():
                if (following := self._heads.get((state, byte))) is None:
                    following = self._heads[state, byte] = self.network.state()
                    self.network.arc(state, following, read=byte)
                state = following
            written = edit.written.strip(EDGE).encode()
            tail = self._tail(written[1:], self._end if edit.after.endswith(EDGE) else target)
            self.network.arc(state, tail, cost, write=written[0] if written else 0)

    def _tail(self, written: bytes, target: int) -> int:
        state = target
        for start in reversed(range(len(written))):
            if (earlier := self._tails.get((written[start:], target))) is None:
                earlier = self._tails[written[start:], target] = self.network.state()
                self.network.arc(earlier, state, write=written[start])
            state = earlier
        return state
