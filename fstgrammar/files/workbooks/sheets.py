"""Turns the cells of a workbook's sheet into the rows of text that its CSV would hold."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any

from openpyxl.utils import get_column_letter, range_boundaries

from fstgrammar.errors import InputError
from fstgrammar.files.cells import Rows
from fstgrammar.files.workbooks.sheet_survey import Survey, check_cells

_Grid = dict[int, dict[int, str]]
"""The cells that are not empty, by row and then column, both from 1."""

_AS_TEXT = "format the cells as Text and type them again"
_ESCAPE = re.compile(r"_x(00[01][0-9A-Fa-f]|005[Ff])_")
_UNIT = re.compile(r"[%€£¥]|(?<!\[)\$|\[\$[^-\]]")


def sheet_rows(cells: Iterable[Sequence[Any]], found: Survey) -> tuple[Rows, list[str]]:
    """Return a sheet's rows, and a note on each kind of cell that may not read as it was typed.

    Raises:
        InputError: a cell holds an error, or a formula without its result.
        LimitError: the sheet is too large.
    """
    if found.uncalculated:
        raise InputError(
            f"{found.uncalculated} is a formula with no stored result; open the workbook in a "
            "spreadsheet program and save it, or put ' before a text that begins with ="
        )
    grid: _Grid = {}
    notes: dict[str, str] = {}
    size = 0
    for number, row in enumerate(cells, 1):
        check_cells(size := size + len(row))
        for column, cell in enumerate(row, 1):
            if cell.value is None:
                continue
            text, kind = _text(cell, number, column)
            if text:
                grid.setdefault(number, {})[column] = text
            if kind and kind not in notes:
                notes[kind] = (
                    f"{get_column_letter(column)}{number} is {kind}, and is read as {text!r}, as "
                    f"are its like; if other text was typed, {_AS_TEXT}"
                )
    grid = {number: row for number, row in grid.items() if "".join(row.values()).strip()}
    _spread(grid, found.merged)
    return _rows(grid), list(notes.values())


def _text(cell: Any, row: int, column: int) -> tuple[str, str | None]:
    """Return a cell as text, and its kind if the spreadsheet may have changed what was typed."""
    value = cell.value
    if cell.data_type == "e":
        if value == "#N/A":  # People type this for a form that does not exist.
            return value, "an error"
        message = f"the cell holds the error {value}; if it is text such as -ing, {_AS_TEXT}"
        raise InputError(message, line=row, column=column)
    if isinstance(value, str):
        if "_x00" in value:  # XML cannot hold control characters, so they come as codes.
            # The code of _ keeps a text that looks like a code as it is.
            value = _ESCAPE.sub(lambda code: chr(int(code[1], 16)), value)
            if "\0" in value:
                raise InputError("the cell has a NUL", line=row, column=column)
        return value.replace("\r\n", "\n").replace("\r", "\n"), None
    if isinstance(value, bool):
        return str(value).lower(), "a truth value"
    if isinstance(value, int | float):
        shape = cell.number_format
        # A spreadsheet keeps 15 digits. Any after them are noise from its arithmetic.
        text = str(value) if isinstance(value, int) else f"{value:.15g}"
        if text.isdigit() and not shape.strip("0"):
            text = text.zfill(len(shape))
        if abs(value) >= 1e15:
            return text, "a number that was cut to 15 digits"
        return text, "a percentage or an amount" if _UNIT.search(shape) else None
    text = str(value).removesuffix(" 00:00:00") if isinstance(value, datetime) else str(value)
    return text, "a date or a time"


def _spread(grid: _Grid, merged: Iterable[str]) -> None:
    """Give each of some merged cells their text, except in a title, which stays one cell."""
    body = min((number for number, row in grid.items() if len(row) > 1), default=0)
    size = 0
    for place in merged:
        left, top, right, bottom = (bound or 0 for bound in range_boundaries(place))
        if bottom >= body > 0 and (text := grid.get(top, {}).get(left)):
            check_cells(size := size + (right - left + 1) * (bottom - top + 1))
            for number in range(top, bottom + 1):
                grid.setdefault(number, {}).update(dict.fromkeys(range(left, right + 1), text))


def _rows(grid: _Grid) -> Rows:
    """Return rows of one width, without the empty margins. A title is a row of one cell."""
    rows = Rows([], [], [])
    numbers = sorted(grid)
    titles = next((i for i, number in enumerate(numbers) if len(grid[number]) > 1), 0)
    body = [grid[number] for number in numbers[titles:]]
    left = min(map(min, body), default=1)
    right = max(map(max, grid.values()), default=0)
    check_cells(len(numbers) * (right - left + 1))
    for index, number in enumerate(numbers):
        row = grid[number]
        is_title = index < titles and min(row) <= left
        cells = [row.get(column, "") for column in (row if is_title else range(left, right + 1))]
        rows.cells.extend(cells)
        rows.widths.append(len(cells))
        rows.lines.append(number)
    return rows
