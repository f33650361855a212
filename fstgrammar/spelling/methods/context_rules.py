"""The unstructured classifier of Silfverberg, Kauppinen and Lindén (2016), sections 3.1 and 4.1.

A character's context is the one before it and up to two after it: the longest such stretch that
training has often enough. Failing that it is the character alone. So each position has just one
context, and a context's rule is counted only from the positions that are its own.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from fstgrammar.learning.alignment import Aligned
from fstgrammar.text.words import EDGE

RIGHT_CONTEXT = 2
THRESHOLDS = (1, 2, 3, 5, 8, 12, 20)
"""Those that held-out pairs choose among."""

Choices = tuple[tuple[str, float], ...]
"""What a character may become, each with its cost, from the likeliest on."""


@dataclass(frozen=True)
class ContextRules:
    """Weighted rules, by their contexts."""

    contexts: Mapping[str, Choices]
    """A key is the character before, the character itself, and those after; `EDGE` among them."""
    letters: Mapping[str, Choices]
    """The rules without a context."""

    def best(self, word: str) -> str:
        """Return the likeliest output."""
        pieces = []
        for window in _windows(word):
            choices = self.contexts.get(longest_context(window, self.contexts))
            pieces.append((choices or self.letters.get(window[1]) or ((window[1], 0),))[0][0])
        return "".join(pieces)


def longest_context(window: str, contexts: Mapping[str, object]) -> str:
    """Return the longest beginning of a window that is a context, or "" for none."""
    while len(window) > 1 and window not in contexts:
        window = window[:-1]
    return window if len(window) > 1 else ""


class RuleCounts:
    """What each character became in each window, from which any threshold's rules follow."""

    def __init__(self, aligned: Sequence[Aligned]) -> None:
        self._windows: dict[str, Counter[str]] = defaultdict(Counter)
        for pair, count in Counter(aligned).items():
            for window, piece in zip(_windows(pair.input), pair.pieces, strict=True):
                self._windows[window][piece] += count
        self._all: dict[str, Counter[str]] = defaultdict(Counter)
        for window, pieces in self._windows.items():
            for key in (window[1], *(window[:size] for size in range(2, len(window) + 1))):
                self._all[key].update(pieces)

    def rules(self, threshold: int) -> ContextRules:
        """Return the rules of the contexts that occur at least `threshold` times."""
        chosen = {c: n for c, n in self._all.items() if len(c) > 1 and n.total() >= threshold}
        own: dict[str, Counter[str]] = defaultdict(Counter)
        for window, pieces in self._windows.items():
            own[longest_context(window, chosen) or window[1]].update(pieces)
        # Where longer contexts took every position, the rule is counted from theirs.
        contexts = {c: _choices(c[1], own.get(c) or n) for c, n in sorted(chosen.items())}
        letters = {}
        for letter in sorted(key for key in self._all if len(key) == 1):
            # Section 5.2 allows no insertion without a context.
            pieces = own.get(letter) or self._all[letter]
            kept = {p: n for p, n in pieces.items() if p == letter or letter not in p}
            letters[letter] = _choices(letter, kept or {letter: 1})
        return ContextRules(contexts, letters)


def _windows(word: str) -> Iterator[str]:
    padded = EDGE + word + EDGE
    return (padded[start : start + 2 + RIGHT_CONTEXT] for start in range(len(word)))


def _choices(letter: str, counts: Mapping[str, int]) -> Choices:
    """Costs have three decimals, to be read. They differ, so that rounding never settles a tie."""
    total, last, choices = sum(counts.values()), -1, []
    for piece in sorted(counts, key=lambda piece: (-counts[piece], piece != letter, piece)):
        last = max(round(1000 * math.log(total / counts[piece])), last + 1)
        choices.append((piece, last / 1000))
    return tuple(choices)
