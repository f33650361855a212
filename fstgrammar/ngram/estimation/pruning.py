"""Takes n-grams out of a model, by the criteria that OpenGrm has."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Sequence

import numpy as np

from fstgrammar.errors import FstGrammarWarning, InputError
from fstgrammar.ngram.arrays import Column, Mask, take
from fstgrammar.ngram.estimation.smoothing import leftovers, normalized
from fstgrammar.ngram.settings import Pruning
from fstgrammar.ngram.table import Table
from fstgrammar.ngram.vocabulary import END, START

DIGITS = 1 << 16


def prune(table: Table, pruning: Pruning) -> Table:
    """Return the n-grams that score high enough, and all their parts."""
    scores = with_longer(table, scores_of(table, pruning))
    least = threshold(pruning, num_unigrams(table), lambda high: digit_counts(scores[1:], high))
    smaller = kept(table, [some >= least for some in scores])
    return smaller if table.backoffs is None else smaller.trimmed()


def kept(table: Table, masks: Sequence[Mask]) -> Table:
    """Return a table with fewer n-grams. In a model, their probability goes to backing off."""
    smaller = table.masked(masks)
    return smaller if table.backoffs is None else normalized(smaller)


def scores_of(table: Table, pruning: Pruning) -> list[Column]:
    """Return what each n-gram is worth by itself."""
    if table.backoffs is None and pruning.method != "count":
        raise InputError(
            f"{pruning.method} prunes a model; make one of the counts, or prune by count"
        )
    scores = [np.full(len(level), np.inf, np.float32) for level in table.levels]
    if table.backoffs is None:
        first = pruning.min_order - 1
        return scores[:first] + [counts.astype(np.float32) for counts in table.values[first:]]
    # The chance of a history is the product along its way. A sentence starts as often as one ends.
    paths, size = table.values[0].astype(float), implied_size(table)
    paths[START] = paths[END]
    for n, level in enumerate(table.levels[1:], 1):
        paths = take(paths, level.history) + table.values[n]
        for chunk in level.chunks() if n + 1 >= pruning.min_order else ():
            with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
                found = _score(table, n, chunk, np.exp(-paths[chunk]), pruning, size)
                scores[n][chunk] = np.nan_to_num(found, nan=0)
    return scores


def _score(
    model: Table, n: int, chunk: slice, joint: Column, pruning: Pruning, size: float
) -> Column:
    if pruning.method == "count":
        return joint * size
    local, spare, unseen = leftovers(model, n, chunk)
    spare, unseen = spare.take(local), unseen.take(local)
    own = np.exp(-model.values[n][chunk].astype(float))
    lower = np.exp(-take(model.values[n - 1], model.levels[n].suffix[chunk]).astype(float))
    backoff = (spare + own) / (unseen + lower)  # Were this n-gram alone taken out.
    loss = np.log(own / (backoff * lower))
    if pruning.method == "relative-entropy":  # Stolcke (1998)
        return joint * (loss + spare / own * np.log(spare / unseen / backoff))
    return joint * size * loss  # Seymore and Rosenfeld (1996)


def implied_size(model: Table) -> float:
    """Return the tokens of training, taking the two rarest kinds of word to differ by one."""
    words = model.values[0][END + 1 :]
    rarest = np.exp(-np.unique(words[words < np.inf])[::-1][:2].astype(float))
    return float(1 / (rarest[1] - rarest[0] if len(rarest) == 2 else rarest.sum() or 1))


def with_longer(table: Table, scores: Sequence[Column]) -> list[Column]:
    """Return each n-gram's best score among those that it is part of, which need it."""
    best = [some.copy() for some in scores]
    for n in range(table.order - 1, 1, -1):
        for links in (table.levels[n].history, table.levels[n].suffix):
            np.maximum.at(best[n - 1], links, best[n])
    return best


def num_unigrams(table: Table) -> int:
    """Return the number of unigrams, with the start of a sentence as in ARPA."""
    return 1 + int(table.is_present()[END:].sum())


def digit_counts(scores: Sequence[Column], high: int | None) -> Column:
    """Count scores by their upper 16 bits, or those with the upper bits `high` by the lower."""
    counts = np.zeros(DIGITS, np.int64)
    for some in scores:
        bits = (some + np.float32(0)).view(np.uint32)
        keys = np.where(bits >> 31, ~bits, bits | np.uint32(1 << 31))  # In the order of the scores.
        digits = keys >> 16 if high is None else keys[keys >> 16 == high] & 0xFFFF
        counts += np.bincount(digits, minlength=DIGITS)
    return counts


def threshold(pruning: Pruning, unigrams: int, count: Callable[[int | None], Column]) -> np.float32:
    """Return the least score that stays. `count` gives the `digit_counts` of all longer n-grams."""
    if pruning.size is None:
        theta = float(pruning.theta or 0)
        return np.float32(math.log1p(theta) if pruning.method == "relative-entropy" else theta)
    room, digits = max(pruning.size - unigrams, 0), list[int]()
    for _ in range(2):
        from_top = np.cumsum(count(digits[0] if digits else None)[::-1])
        if (place := int(np.searchsorted(from_top, room, "right"))) == DIGITS:
            return np.float32(-np.inf)
        room -= int(from_top[place - 1]) if place else 0
        digits.append(DIGITS - 1 - place)
    key = np.uint32(digits[0] << 16 | digits[1])
    best_lost = (key ^ np.uint32(1 << 31) if key >> 31 else ~key).view(np.float32)
    if pruning.size < unigrams or best_lost == np.inf:
        warnings.warn(
            f"the model keeps more than {pruning.size:,} n-grams, since its {unigrams:,} words and "
            "the orders below --min-order are not pruned",
            FstGrammarWarning,
            stacklevel=2,
        )
    return np.float32(np.nextafter(best_lost, np.float32(np.inf)))
