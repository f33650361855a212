"""Finds the lemma and the tags in the rows of `fstc morph inflect --input`, one at a time."""

from __future__ import annotations

import csv
from functools import cache
from typing import NamedTuple

from fstgrammar.errors import InputError

_LONGEST_HEADER = 10_000


class Layout(NamedTuple):
    """Where a row has its lemma and tags. Without a header they are first and last, with tabs."""

    delimiter: str = "\t"
    columns: tuple[int, int] | None = None
    width: int = 3

    def is_filled(self, line: str) -> bool:
        return bool(line.replace(self.delimiter, "").strip())

    def cells(self, line: str) -> list[str]:
        if self.delimiter == "\t":
            cells = [_unquoted(cell.strip()) for cell in line.split("\t")]
        else:
            try:
                (row,) = csv.reader([line], delimiter=self.delimiter, skipinitialspace=True)
            except csv.Error:
                raise InputError("a cell is too long") from None
            cells = [cell.strip() for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def question(self, line: str) -> tuple[str, str]:
        cells = self.cells(line)
        if self.columns is None:
            if len(cells) not in (2, 3):
                raise InputError(f"expected lemma TAB tags, not {line[:60]!r}")
            return cells[0], cells[-1]
        if not max(self.columns) < len(cells) <= self.width:
            raise InputError(f"expected {self.width} cells, as in the header, not {line[:60]!r}")
        return cells[self.columns[0]], cells[self.columns[1]]


def layout_of(line: str) -> Layout | None:
    """Return the layout that a line names, if it is a header."""
    for delimiter in "\t,;|" if len(line) < _LONGEST_HEADER else ():
        names = [cell.casefold() for cell in Layout(delimiter).cells(line)]
        lemmas, tags = ([n for n, x in enumerate(names) if x in known] for known in _names())
        if lemmas and tags:
            columns = lemmas[0], tags[0]
            is_usual = delimiter == "\t" and columns == (0, len(names) - 1) and len(names) <= 3
            return Layout() if is_usual else Layout(delimiter, columns, len(names))
    return None


def is_header(lemma: str, tags: str) -> bool:
    """Return whether a row's cells are the names of their columns."""
    return lemma.casefold() in _names()[0] and tags.casefold() in _names()[1]


@cache
def _names() -> list[set[str]]:
    from fstgrammar.paradigms.tables.layouts.columns import LEMMA, TAGS

    return [{column.name, *column.aliases} for column in (LEMMA, TAGS)]


def _unquoted(cell: str) -> str:
    is_quoted = len(cell) > 1 and cell[0] == cell[-1] == '"'
    return cell[1:-1].replace('""', '"') if is_quoted else cell
