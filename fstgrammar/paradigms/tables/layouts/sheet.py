"""Finds the header of a spreadsheet, which may have several rows or stand down its side."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from fstgrammar.files import tables as files
from fstgrammar.files.cells import Rows
from fstgrammar.paradigms.tables.features import is_grammatical
from fstgrammar.paradigms.tables.layouts.columns import (
    COLUMNS,
    FORM,
    LEMMA,
    ROLES,
    SAMPLE_ROWS,
    TAGS,
    is_feature,
    is_remark,
)
from fstgrammar.paradigms.tables.layouts.contents import ALIKE, likeness, mostly
from fstgrammar.paradigms.tables.table import tidy
from fstgrammar.paradigms.tables.tags import cell_of

Grid = Sequence[Sequence[str]]

_MOST_HEADERS = 4


@dataclass(frozen=True)
class Sheet:
    """Rows of one width, of which the first `depth` are the header."""

    grid: Grid
    lines: Sequence[int]
    """The line of each row, or of each column if the file `is_turned`."""
    depth: int = 1
    is_turned: bool = False
    """Whether the file has its lemmas above their forms, as grammar books print them."""

    def line(self, row: int, column: int) -> int:
        """Return the line of a cell."""
        return self.lines[column if self.is_turned else row]

    def sample(self, column: int) -> list[str]:
        """Return the first cells under a header."""
        return [row[column] for row in self.grid[self.depth : self.depth + SAMPLE_ROWS]]

    def names(self) -> list[str]:
        """Return each column's header, with the tags of all its rows."""
        if self.depth == 1:
            return list(self.grid[0])
        stacks = _stacks([[*map(tidy, row)] for row in self.grid[: self.depth]])
        names = [";".join(stack) for stack in stacks]
        # Tags have no order, but 1SG over 3SG is another cell than 3SG over 1SG.
        uses = Counter(map(cell_of, set(names)))
        return [n.replace(";", ">") if uses[cell_of(n)] > 1 else n for n in names]


def find_sheet(rows: Rows, count: int) -> Sheet:
    """Return the first `count` rows, without the titles above them."""
    head = rows.head(files.HEADER_WITHIN)
    is_title = (sum(bool(cell.strip()) for cell in row) == 1 and bool(row[0]) for row in head)
    titles = next((i for i, title in enumerate(is_title) if not title), 0)
    head = rows.head(titles + count)[titles:]
    width = max(map(len, head))
    return sheet_of([row + [""] * (width - len(row)) for row in head], rows.lines[titles:])


def sheet_of(grid: Grid, lines: Sequence[int]) -> Sheet:
    """Return the sheet of some rows that begin with their header."""
    if side := _side_columns(grid[0], grid[1:SAMPLE_ROWS]):
        turned = [list(column) for column in zip(*grid, strict=True)]
        for row in turned[:side]:
            row[0] = LEMMA.name
        return Sheet(turned, lines, side, is_turned=True)
    depth = 1
    while depth < min(len(grid), _MOST_HEADERS) and _goes_on(grid[depth - 1], grid[depth]):
        depth += 1
    return Sheet(grid, lines, depth)


def _side_columns(top: Sequence[str], body: Grid) -> int:
    """Return how many columns have tags, if the lemmas stand across the top; otherwise 0."""
    roles = files.named_columns(top, COLUMNS)
    is_corner = [
        not c.strip() or role == TAGS or is_feature(c) for c, role in zip(top, roles, strict=True)
    ]
    if roles[0] == LEMMA:
        is_corner[0] = mostly((row[0] for row in body), is_grammatical)
    side = is_corner.index(False) if False in is_corner else 0
    if not 0 < side <= _MOST_HEADERS or any(roles[side:]) or mostly(top[side:], is_grammatical):
        return 0
    down = likeness(pair for row in body for pair in zip(top[side:], row[side:], strict=True))
    across = likeness((row[side - 1], cell) for row in body for cell in row[side:])
    return side if down >= max(ALIKE, across) else 0


def _goes_on(upper: Sequence[str], lower: Sequence[str]) -> bool:
    """Return whether the row under a header is more of it."""
    upper, lower = ([cell.strip() for cell in row] for row in (upper, lower))
    roles = files.named_columns(upper, ROLES)
    if upper == lower or TAGS in roles:
        return False
    if LEMMA in files.named_columns(lower, ROLES) and not upper[0]:
        return True
    key = roles.index(LEMMA) if LEMMA in roles else 0
    pairs = [pair for i, pair in enumerate(zip(upper, lower, strict=True)) if i != key]
    above = [a for a, b in pairs if b]
    spans = "" in above or len(set(above)) < len(above)
    is_tags = mostly((b for _, b in pairs), is_grammatical)
    if lower[key] in ("", upper[key]):
        is_long = FORM in roles and not spans
        return not is_long and (spans or is_tags) and (LEMMA in roles or not lower[key])
    return not upper[key] and spans and is_tags


def _stacks(levels: list[list[str]]) -> list[list[str]]:
    """Return each column's headers from the top down. One spans the blanks to its right."""
    width = len(levels[0])
    begins = [False] * width
    for number, level in enumerate(levels[:-1]):
        is_merged = any(a == b != "" for a, b in pairwise(level))  # Then a blank is meant.
        for column in range(width):
            begins[column] |= bool(level[column])
            if column and not begins[column] and not is_merged:
                below = [[row[c] for row in levels[number + 1 :]] for c in (column - 1, column)]
                if all(map(any, below)) and not any(map(_stands_alone, below[1])):
                    level[column] = level[column - 1]
    stacks = [list(filter(None, column)) for column in zip(*levels, strict=True)]
    for index in range(width):
        stack = stacks[index]
        # Cells that are merged downwards repeat their text, but so does 1SG over 1SG.
        if len(set(stack)) > 1 or levels[0].count(levels[0][index]) < 2:
            stack = stacks[index] = list(dict.fromkeys(stack))
        roles = files.named_columns(stack, ROLES)
        if named := [
            cell for cell, role in zip(stack, roles, strict=True) if role not in (None, FORM)
        ]:
            stacks[index] = named[:1]
        elif None in roles:  # "Forms" over several columns is no tag.
            stacks[index] = [cell for cell, role in zip(stack, roles, strict=True) if not role]
    return stacks


def _stands_alone(name: str) -> bool:
    return is_remark(name) or is_feature(name)
