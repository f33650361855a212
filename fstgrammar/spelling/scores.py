"""Accuracy, and the correction rate of Silfverberg, Kauppinen and Lindén (2016), section 7."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist, fmean, stdev

from fstgrammar.spelling.pairs import Pair


@dataclass(frozen=True)
class Scores:
    """Rates are percentages. Without a wrong input there is no correction rate."""

    pairs: int
    corrected: int
    """Wrong inputs that became right: the paper's tp."""
    broken: int
    """Right inputs that were changed: fp."""
    missed: int
    """Wrong inputs that did not become right: fn."""
    accuracy: float
    correction_rate: float | None
    """(tp - fp) / (tp + fn)."""
    margin: float | None
    """Half the width of the correction rate's 95% interval."""


def score(pairs: Sequence[Pair], outputs: Sequence[str]) -> Scores:
    """Return the scores of some outputs. The interval is the normal one of a ratio."""
    kinds = Counter((a != b, c == b) for (a, b), c in zip(pairs, outputs, strict=True))
    corrected, broken, missed = kinds[True, True], kinds[False, False], kinds[True, False]
    accuracy, wrong = 100 * (1 - (broken + missed) / len(pairs)), corrected + missed
    if not wrong:
        return Scores(len(pairs), corrected, broken, missed, accuracy, None, None)
    rate = (corrected - broken) / wrong
    deviation = math.sqrt(corrected * (1 - rate) ** 2 + missed * rate**2 + broken) / wrong
    margin = 100 * NormalDist().inv_cdf(0.975) * deviation
    return Scores(len(pairs), corrected, broken, missed, accuracy, 100 * rate, margin)


def score_folds(folds: Sequence[tuple[Sequence[Pair], Sequence[str]]]) -> Scores:
    """Return the sums over folds, with the mean correction rate and its interval by Student's t."""
    from scipy.special import stdtrit

    whole = score([p for pairs, _ in folds for p in pairs], [o for _, some in folds for o in some])
    rates = [rate for fold in folds if (rate := score(*fold).correction_rate) is not None]
    if len(rates) < len(folds):
        return whole  # A fold without a wrong word has no rate.
    margin = float(stdtrit(len(rates) - 1, 0.975)) * stdev(rates) / math.sqrt(len(rates))
    return replace(whole, correction_rate=fmean(rates), margin=margin)
