"""Joins columns of tags, and fills the cells that are written only on their first row."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, pairwise

from fstgrammar.paradigms.tables.entries import is_filled
from fstgrammar.paradigms.tables.layouts.contents import Cells
from fstgrammar.paradigms.tables.tags import split_tags

_DITTO = frozenset({"", '"', "''", "〃", "”", "„"})
_ANSWERS = frozenset({"yes", "no", "y", "n", "true", "false", "+", "x", "0", "1"})


def filled_down(cells: Cells) -> list[str]:
    """Return cells with the one above in place of each blank or ditto mark."""
    if _DITTO.isdisjoint(map(str.strip, cells)):
        return list(cells)
    filled, last = [], ""
    for cell in cells:
        filled.append(last := last if cell.strip() in _DITTO else cell)
    return filled


def is_written_once(cells: Cells) -> bool:
    """Return whether a column has blanks where it might repeat the cell above."""
    blanks = sum(map(_DITTO.__contains__, map(str.strip, cells)))
    if not blanks or not cells[0].strip():
        return False
    return blanks > sum(a == b for a, b in pairwise(cells) if a.strip() not in _DITTO)


def joined_tags(lemmas: Cells, names: Sequence[str], columns: Sequence[Cells]) -> list[str]:
    """Return each row's tags. A value gets its column's name where it says too little alone."""
    if len(columns) < 2:
        return list(columns[0]) if columns else [""] * len(lemmas)
    columns = list(columns)
    for index, cells in enumerate(columns):
        # A blank is no tag, as for the person of an infinitive, unless rows then fall together.
        if is_written_once(cells):
            filled = [*columns[:index], filled_down(cells), *columns[index + 1 :]]
            if _count_cells(lemmas, filled) > _count_cells(lemmas, columns):
                columns = filled
    values = [{cell.strip() for cell in cells if is_filled(cell)} for cells in columns]
    named = {i for i, some in enumerate(values) if _are_answers(some)}
    for i, j in combinations(range(len(columns)), 2):
        if values[i] & values[j] and names[i] != names[j]:  # As for a subject and an object.
            named |= {i, j}
    spellings = [
        {v: ";".join(f"{names[i]}={t}" for t in split_tags(v)) if i in named else v for v in some}
        for i, some in enumerate(values)
    ]
    return [
        ";".join(own[c] for own, c in zip(spellings, map(str.strip, row), strict=True) if c in own)
        for row in zip(*columns, strict=True)
    ]


def _count_cells(lemmas: Cells, columns: Sequence[Cells]) -> int:
    return len(set(zip(lemmas, *columns, strict=True)))


def _are_answers(values: set[str]) -> bool:
    folded = {value.casefold() for value in values}
    return folded <= _ANSWERS and not folded <= {"n", "1"}
