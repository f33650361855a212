"""How much of each count a smoothing method gives up, from the counts of counts."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fstgrammar.errors import FstGrammarWarning
from fstgrammar.ngram.arrays import Column
from fstgrammar.ngram.settings import Smoothing

BINS = 8
"""A histogram has the counts from 0 to 6, and then all the higher ones."""

_KATZ_LIMIT, _KATZ_RATIO = 5, 0.999
_FALLBACK = (0.5, 1.0, 1.5)


@dataclass(frozen=True)
class Discount:
    """What is taken from the counts 0, 1, 2 and so on; the last holds for all higher ones."""

    amounts: tuple[float, ...] = (0.0,)
    is_share: bool = False

    def kept(self, counts: Column) -> Column:
        """Return what is left of counts. Between whole numbers, an amount is in proportion."""
        if self.is_share:
            return counts * (1 - np.take(self.amounts, _rounded(counts), mode="clip"))
        if counts.dtype.kind == "i":
            return counts - np.take(self.amounts, counts, mode="clip")
        return counts - np.interp(counts, range(len(self.amounts)), self.amounts)


def histogram(counts: Column) -> Column:
    """Return how many n-grams have each count, to the nearest whole number."""
    return np.bincount(_rounded(counts), minlength=BINS)


def discounts_of(method: Smoothing, histograms: Sequence[Column]) -> list[Discount]:
    """Return each order's discount, with a warning for those that the counts cannot give."""
    discounts, failed = [], []
    for order, counted in enumerate(histograms, 1):
        n = counted.astype(float)
        with np.errstate(divide="ignore", invalid="ignore"):
            if method == "witten-bell" or (order == 1 and method != "modified-kneser-ney"):
                discount, is_sound = Discount(), True
            elif method == "katz":
                discount, is_sound = _katz(n)
            else:
                discount, is_sound = _absolute(n, 3 if method == "modified-kneser-ney" else 1)
        discounts.append(discount)
        failed += [str(order)] * bool(not is_sound and n[1:].any())
    if failed:
        fallback = ", ".join(f"{a:g}" for a in discounts[int(failed[0]) - 1].amounts[1:4])
        warnings.warn(
            f"the text is too small or too repetitive to give the discounts of order "
            f"{', '.join(failed)}; "
            + ("they are next to none" if method == "katz" else f"they fall back to {fallback}")
            + ", and --smoothing witten-bell needs none",
            FstGrammarWarning,
            stacklevel=2,
        )
    return discounts


def _absolute(n: Column, size: int) -> tuple[Discount, bool]:
    """Chen and Goodman's estimates. That of count 1 is Ney's single discount."""
    y = n[1] / (n[1] + 2 * n[2])
    amounts = [float(c - (c + 1) * y * n[c + 1] / n[c]) for c in range(1, size + 1)]
    is_sound = n[2] > 0 and all(0 < amount <= c for c, amount in enumerate(amounts, 1))
    return Discount((0.0, *(amounts if is_sound else _FALLBACK[:size]))), bool(is_sound)


def _katz(n: Column) -> tuple[Discount, bool]:
    """Good-Turing ratios. If no n-gram has the next count, OpenGrm takes it that one does."""
    common = (_KATZ_LIMIT + 1) * n[_KATZ_LIMIT + 1] / n[1]
    ratios = [
        float(((c + 1) * max(n[c + 1], 1) / (c * n[c]) - common) / (1 - common))
        for c in range(1, _KATZ_LIMIT + 1)
    ]
    shares = [1 - (ratio if 0 < ratio < 1 else _KATZ_RATIO) for ratio in [*ratios, 1]]
    return Discount((shares[0], *shares), is_share=True), 0 < ratios[0] < 1


def _rounded(counts: Column) -> Column:
    small = np.minimum(counts, BINS - 1)
    return small if small.dtype.kind == "i" else np.rint(small).astype(np.int32)
