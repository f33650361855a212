"""Makes a table of a model that another tool wrote, whose n-grams may lack their parts."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fstgrammar._native import ngram as kernels
from fstgrammar.ngram.arrays import Column, Ids
from fstgrammar.ngram.table import Level, Table, filled


class Listed(NamedTuple):
    """The n-grams of one order as rows of words, in any order. A cost may be NaN for unknown."""

    rows: Ids
    costs: Column
    backoffs: Column


def listed_of(table: Table) -> list[Listed]:
    """Return the n-grams of a model."""
    rows = (np.column_stack(table.rows(n, slice(None))) for n in range(table.order))
    return list(map(Listed, rows, table.values, table.backoffs or ()))


def completed(listed: Sequence[Listed], num_words: int) -> Table:
    """Return the same distribution with every history and suffix as an n-gram of its own."""
    listed = list(listed)
    levels: list[Level] = []
    places: list[Ids] = []
    while len(levels) < len(listed):
        n, rows = len(levels), listed[len(levels)].rows
        level, place = Level.of_unigrams(num_words), rows[:, 0]
        if n > 0:
            histories = Table(levels, []).locate(list(rows.T[:-1]))
            words = np.ascontiguousarray(rows[:, -1])
            if len(lacking := rows[histories < 0, :-1]) == 0:
                history, word, place = kernels.join(histories, words, len(levels[-1]))
                suffix = levels[-1].find(levels[-1].suffix[history], word) if n > 1 else word
                lacking = rows[(suffix < 0)[place], 1:]
                level = Level(history, word, suffix, len(levels[-1]))
            if len(lacking):
                listed[n - 1] = _with_rows(listed[n - 1], np.unique(lacking, axis=0))
                del levels[-1], places[-1]
                continue
        levels.append(level)
        places.append(place)
    costs = [np.full(len(level), np.nan, np.float32) for level in levels]
    backoffs = [np.zeros(len(level), np.float32) for level in levels]
    for n, place in enumerate(places):
        costs[n][place], backoffs[n][place] = listed[n].costs, listed[n].backoffs
    return filled(Table(levels, costs, backoffs))


def _with_rows(listed: Listed, rows: Ids) -> Listed:
    return Listed(
        np.concatenate([listed.rows, rows]),
        np.append(listed.costs, np.full(len(rows), np.nan, np.float32)),
        np.append(listed.backoffs, np.zeros(len(rows), np.float32)),
    )
