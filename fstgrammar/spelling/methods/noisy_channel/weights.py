"""How much each kind of evidence counts in the default model, and how that is learned."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Weights(NamedTuple):
    """A candidate costs the sum of these, each times the candidate's feature of the same name."""

    channel: float = 0
    """The cost of its edits and copies."""
    distance: float = 0
    """The number of its edits."""
    remembered: float = 0
    """Whether the pairs have it for this very input, which they never have as a right word."""
    known_kept: float = 0
    """Whether it is the input, and a known word."""
    unknown_kept: float = 0
    unknown: float = 0
    """Whether neither the pairs nor the lexicon have it."""
    unknown_spelling: float = 0
    """For such a word, the cost of its letters."""
    seen: float = 0
    """Whether it is a right word of the pairs, but perhaps for the case of its first letter."""
    seen_rarity: float = 0
    seen_spelling: float = 0
    recased: float = 0
    listed: float = 0
    """Whether it is in the lexicon."""
    listed_rarity: float = 0
    """Its cost there. A word that only the pairs have counts as a rare one."""


class Example(NamedTuple):
    """The features of some candidates for one input, and which is right."""

    candidates: Sequence[Weights]
    right: int
    count: int  # type: ignore[assignment]


_LEAST = {
    "channel": 0.2,
    "distance": 0,
    "unknown_spelling": 0.05,
    "listed_rarity": 0.05,
    "seen_spelling": 0,
}
"""The search needs edits and cycles to cost something, and a likelier word must not rank lower."""
_PULL = 0.5
"""How many examples' worth the first guess counts."""


def fit(examples: Sequence[Example], guess: Weights, fixed: Sequence[str] = ()) -> Weights:
    """Return the weights near `guess` that make the right candidates likeliest."""
    from scipy.optimize import minimize

    features = np.array([c for example in examples for c in example.candidates], dtype=float)
    sizes = np.array([len(example.candidates) for example in examples])
    starts = np.cumsum(sizes) - sizes
    counts = np.array([example.count for example in examples], dtype=float)
    rights = counts @ features[starts + [example.right for example in examples]]

    def loss(weights: NDArray[np.float64]) -> tuple[float, NDArray[np.float64]]:
        costs = features @ weights
        least = np.minimum.reduceat(costs, starts)
        chances = np.exp(np.repeat(least, sizes) - costs)
        totals = np.add.reduceat(chances, starts)
        expected = (chances * np.repeat(counts / totals, sizes)) @ features
        drift = weights - guess
        value = rights @ weights + counts @ (np.log(totals) - least) + _PULL * drift @ drift / 2
        return value, rights - expected + _PULL * drift

    bounds = [
        (value, value) if name in fixed else (_LEAST.get(name), None)
        for name, value in guess._asdict().items()
    ]
    found = minimize(loss, np.array(guess, dtype=float), jac=True, bounds=bounds).x
    return Weights(*found.round(2).tolist())
