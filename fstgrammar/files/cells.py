"""Cuts the lines of a table into cells, at tabs, commas or semicolons."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from fstgrammar.errors import InputError

DELIMITERS = {"tab": "\t", "comma": ",", "semicolon": ";"}

_SAMPLE_LINES = 200
_DECIMAL_COMMA = re.compile(r";\s*[-+−]?\d+,\d+\s*(?=;|$)")
_QUOTED = re.compile(r'"(?:[^"]|"")*"')


class Rows(NamedTuple):
    """The rows that are not empty, and the line on which each begins."""

    cells: list[list[str]]
    lines: list[int]


def split_rows(
    lines: list[str], path: str, delimiter: str | None, is_header: Callable[[list[str]], bool]
) -> Rows:
    """Return the cells of a table.

    Raises:
        InputError: a quote is not closed, or commas and semicolons fit equally well.
    """
    if lines and re.fullmatch(r"sep=[\t,;|]", lines[0]):  # Spreadsheets write and obey this.
        delimiter, lines = delimiter or lines[0][-1], ["", *lines[1:]]
    if delimiter is None:
        delimiter = _find_delimiter(lines, path, is_header)
    delimiter = DELIMITERS.get(delimiter, delimiter)
    if len(delimiter) != 1:
        raise InputError(f"the delimiter must be one character or one of {', '.join(DELIMITERS)}")
    if delimiter != "\t":
        return _split_quoted(lines, delimiter, path)
    numbers = [number for number, line in enumerate(lines, start=1) if line and not line.isspace()]
    rows = [lines[number - 1].split("\t") for number in numbers]
    # Between tabs a quote is a character like any other, unless a writer put them on every row.
    if all(_QUOTED.fullmatch(row[0]) for row in rows) and len(rows) > 1:
        return _split_quoted(lines, delimiter, path)
    return Rows(rows, numbers)


def _split_quoted(lines: Sequence[str], delimiter: str, path: str) -> Rows:
    rows = Rows([], [])
    reader = csv.reader(
        (line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    number = 1
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                rows.cells.append(cells)
                rows.lines.append(number)
            number = reader.line_num + 1
    except csv.Error as error:
        message = f'the row cannot be split: {error}; a quote within a quoted cell is written ""'
        raise InputError(message, path=path, line=number) from None
    return rows


def _find_delimiter(lines: list[str], path: str, is_header: Callable[[list[str]], bool]) -> str:
    sample = [line for line in lines[: 10 * _SAMPLE_LINES] if line.strip()][:_SAMPLE_LINES]
    if any("\t" in line for line in sample):
        return "\t"
    tables = {
        delimiter: [_split_leniently(line, delimiter) for line in sample] for delimiter in ",;"
    }
    likely = [d for d, rows in tables.items() if 2 * sum(len(r) > 1 for r in rows) > len(rows)]
    if len(likely) < 2:
        return likely[0] if likely else "\t"
    tests: list[Callable[[str], bool]] = [
        lambda d: any(map(is_header, tables[d][:10])),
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
