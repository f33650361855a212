"""Cuts the lines of a table into cells, at tabs, commas or semicolons."""

from __future__ import annotations

import csv
import io
import re
import warnings
from bisect import bisect_right
from collections.abc import Callable
from itertools import accumulate, islice, pairwise
from typing import NamedTuple

from fstgrammar._native.core import split_tabs
from fstgrammar.errors import FstGrammarWarning, InputError

DELIMITERS = {"tab": "\t", "comma": ",", "semicolon": ";"}

_SAMPLE_LINES = 200
_DECIMAL_COMMA = re.compile(r";\s*[-+−]?\d+,\d+\s*(?=;|$)")
_BLANK = re.compile(rb"(?m)^(?:[ \t]|\xc2\xa0)++$")
_QUOTED = re.compile(r'"(?:[^"]|"")*"')


class Rows(NamedTuple):
    """The rows that are not empty. Their cells are in one list, since a list each is slow."""

    cells: list[str]
    widths: list[int]
    lines: list[int]
    """The line on which each row begins."""

    def head(self, count: int) -> list[list[str]]:
        """Return the cells of the first rows."""
        bounds = accumulate(self.widths[:count], initial=0)
        return [self.cells[begin:end] for begin, end in pairwise(bounds)]

    def first(self, count: int) -> Rows:
        """Return the first rows."""
        return Rows(self.cells[: sum(self.widths[:count])], self.widths[:count], self.lines[:count])

    def after(self, count: int) -> Rows:
        """Return all but the first rows."""
        return Rows(self.cells[sum(self.widths[:count]) :], self.widths[count:], self.lines[count:])

    def without(self, row: list[str]) -> Rows:
        """Return all but the rows that have just these cells."""
        if not all(cell in self.cells for cell in row if cell):
            return self
        kept = Rows([], [], [])
        for cells, line in zip(self.head(len(self.lines)), self.lines, strict=True):
            if cells != row:
                kept.cells.extend(cells)
                kept.widths.append(len(cells))
                kept.lines.append(line)
        return kept

    def column(self, index: int) -> list[str]:
        """Return one cell of each row, or "" where the row is too short."""
        if index < min(self.widths) == max(self.widths):
            return self.cells[index :: self.widths[0]]
        spans = pairwise(accumulate(self.widths, initial=0))
        return [self.cells[begin + index] if begin + index < end else "" for begin, end in spans]


def split_rows(
    text: bytes, path: str, delimiter: str | None, is_telling: Callable[[list[str]], bool]
) -> Rows:
    """Return the cells of a table.

    Raises:
        InputError: a quote is not closed, or commas and semicolons fit equally well.
    """
    if declared := re.match(rb"sep=([\t,;|])(?=\n)", text):  # Spreadsheets write and obey this.
        delimiter, text = delimiter or declared[1].decode(), text[declared.end() :]
    is_given = delimiter is not None
    if delimiter is None:
        delimiter = _find_delimiter(text, path, is_telling)
    delimiter = DELIMITERS.get(delimiter, delimiter)
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise InputError(f"the delimiter must be one character or one of {', '.join(DELIMITERS)}")
    if delimiter == "\t":
        rows = Rows(*split_tabs(_BLANK.sub(b"", text) if b"\xa0" in text else text))
        # Between tabs a quote is a character like any other, unless a writer put them on every row.
        firsts = (rows.cells[begin] for begin in accumulate(rows.widths[:-1], initial=0))
        if len(rows.lines) < 2 or not all(map(_QUOTED.fullmatch, firsts)):
            return rows if is_given or b'"' not in text else _unquoted(rows, path)
    return _split_quoted(text, delimiter, path)


def _unquoted(rows: Rows, path: str) -> Rows:
    """Drop the quotes of a spreadsheet, which puts them only around cells that need them."""
    quoted = [index for index, cell in enumerate(rows.cells) if '"' in cell]
    cells = [rows.cells[index] for index in quoted]
    if not all(_QUOTED.fullmatch(cell) and re.search('[",;]', cell[1:-1]) for cell in cells):
        return rows
    if not any('""' in cell[1:-1] for cell in cells):
        line = rows.lines[bisect_right(list(accumulate(rows.widths)), quoted[0])]
        warnings.warn(
            f"{path}:{line}: the quotes around {cells[0][:60]} and its like are taken for a "
            "spreadsheet's, and dropped; --delimiter tab keeps them",
            FstGrammarWarning,
            stacklevel=2,
        )
    for index, cell in zip(quoted, cells, strict=True):
        rows.cells[index] = cell[1:-1].replace('""', '"')
    return rows


def _split_quoted(text: bytes, delimiter: str, path: str) -> Rows:
    rows = Rows([], [], [])
    reader = csv.reader(
        map(bytes.decode, io.BytesIO(text)), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    number = 1
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                rows.cells.extend(cells)
                rows.widths.append(len(cells))
                rows.lines.append(number)
            number = reader.line_num + 1
    except csv.Error as error:
        message = f'the row cannot be split: {error}; a quote within a quoted cell is written ""'
        raise InputError(message, path=path, line=number) from None
    return rows


def _find_delimiter(text: bytes, path: str, is_telling: Callable[[list[str]], bool]) -> str:
    sample = [
        line.decode()[:-1] for line in islice(filter(bytes.strip, io.BytesIO(text)), _SAMPLE_LINES)
    ]
    if any("\t" in line for line in sample):
        return "\t"
    has_bars = sample and "," not in sample[0] and all("|" in line for line in sample)
    if has_bars and is_telling(sample[0].split("|")):
        return "|"
    tables = {
        delimiter: [_split_leniently(line, delimiter) for line in sample] for delimiter in ",;"
    }
    likely = [d for d, rows in tables.items() if 2 * sum(len(r) > 1 for r in rows) > len(rows)]
    if len(likely) < 2:
        return likely[0] if likely else "\t"
    tests: list[Callable[[str], bool]] = [
        lambda d: any(map(is_telling, tables[d][:10])),
        lambda d: d == ";" and not any("," in _DECIMAL_COMMA.sub("", line) for line in sample),
    ]
    for test in tests:
        if len(passed := [d for d in likely if test(d)]) == 1:
            return passed[0]
    raise InputError(
        "the cells could be apart by commas or by semicolons; say which with --delimiter", path=path
    )


def _split_leniently(line: str, delimiter: str) -> list[str]:
    return _QUOTED.sub(lambda cell: cell[0][1:-1].replace(delimiter, ""), line).split(delimiter)
