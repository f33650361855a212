"""Reads users' tables: finds the header and the columns, and checks every row."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate

from fstgrammar.errors import FstGrammarWarning, InputError
from fstgrammar.files.cells import Rows, split_rows
from fstgrammar.files.numbers import first_ambiguous, parse_number
from fstgrammar.files.sources import TableSource, read_source
from fstgrammar.files.streams import StrPath

_SKIP = "-"
HEADER_WITHIN = 10
_TOTALS = frozenset({"total", "totals", "grand total", "sum"})


@dataclass(frozen=True)
class Column:
    """A column that a reader wants, and the other names that a header may give it."""

    name: str
    aliases: tuple[str, ...] = ()
    optional: bool = False
    """Whether a row may stop before this column, although other rows have it."""


@dataclass(frozen=True)
class TableOptions:
    """What settles a table that could be read in several ways. Each is a flag of `fstc` too."""

    encoding: str | None = None
    delimiter: str | None = None
    columns: str | Sequence[str] | None = None
    """The names of the file's columns in order, with "-" for one to skip."""
    header: bool | None = None
    trim: bool = False
    """Whether spaces at the edges of cells are dropped."""
    sheet: str | Sequence[str] = ()
    """The sheet of a workbook that has several; or some, for a reader that takes several files."""


@dataclass(frozen=True)
class Table:
    """The wanted columns that a file has, and the line of each row."""

    path: str
    columns: dict[str, list[str]]
    lines: list[int]

    def numbers(self, name: str, default: float) -> list[float]:
        """Return a column of finite numbers, with a decimal point or comma, or empty cells."""
        cells = self.columns[name]
        if doubt := first_ambiguous(cells):
            index, mark = doubt
            raise InputError(
                f"the {'comma' if mark == ',' else 'point'} in {cells[index].strip()!r} could mark "
                "decimals or thousands; use a point for decimals, and nothing for thousands",
                path=self.path,
                line=self.lines[index],
            )
        values = [parse_number(cell) if cell.strip() else default for cell in cells]
        for value, cell, line in zip(values, cells, self.lines, strict=True):
            if not math.isfinite(value):
                raise InputError(
                    f"the {name} {cell[:60]!r} is not a finite number; if the columns are not "
                    f"{', '.join(self.columns)}, name them with --columns, or skip a header with "
                    "--header",
                    path=self.path,
                    line=line,
                )
        self._check_no_total(values)
        return values

    def _check_no_total(self, values: Sequence[float]) -> None:
        labels = {cells[-1].strip(" :").casefold() for cells in self.columns.values()}
        is_named = len(values) > 2 and not _TOTALS.isdisjoint(labels)
        if is_named and values[-1] and math.isclose(values[-1], sum(values[:-1]), rel_tol=1e-3):
            message = (
                "the last row is the total of the others; delete it, or move it up if it is data"
            )
            raise InputError(message, path=self.path, line=self.lines[-1])


def read_table(
    path: StrPath, wanted: Sequence[Column], options: TableOptions | None = None
) -> Table:
    """Read a table whose columns are `wanted` in that order, unless it or `options` says otherwise.

    Raises:
        InputError: the table is empty or ambiguous, or a row has too few or too many cells.
    """
    options = options or TableOptions()
    return table_of(read_source(path, options.encoding, options.sheet), wanted, options)


def table_of(source: TableSource, wanted: Sequence[Column], options: TableOptions) -> Table:
    """Do as `read_table` for a file that has been read."""
    rows = read_rows(source.content, source.name, wanted, options)
    return lay_out(rows, source.name, wanted, options)


def read_rows(
    content: bytes | Rows,
    name: str,
    wanted: Sequence[Column],
    options: TableOptions,
    is_typical: Callable[[list[str]], bool] = lambda _: False,
) -> Rows:
    """Return the cells of a table, with its titles and its header.

    Where commas and semicolons both fit, that one is taken which gives a header or a typical row.
    """
    if isinstance(content, Rows):
        return content
    return split_rows(
        content, name, options.delimiter, lambda row: is_header(row, wanted) or is_typical(row)
    )


def named_columns(row: Sequence[str], wanted: Sequence[Column]) -> list[Column | None]:
    """Return the column that each cell names, if any."""
    roles = {alias: column for column in wanted for alias in (column.name, *column.aliases)}
    return [roles.get(_as_name(cell)) for cell in row]


def _as_name(cell: str) -> str:
    """Return a header's cell in small letters, with plain single spaces and no final colon."""
    words = cell[:100].replace("_", " ").replace("\u200b", "").casefold().split()
    return " ".join(words).rstrip(": ")


def is_header(row: Sequence[str], wanted: Sequence[Column]) -> bool:
    """Return whether a row names the first wanted column and some others, each once."""
    known = [column for column in named_columns(row, wanted) if column]
    return len(set(known)) == len(known) > 1 and wanted[0] in known


def lay_out(
    rows: Rows,
    name: str,
    wanted: Sequence[Column],
    options: TableOptions,
    order: Callable[[Rows], Sequence[Column]] | None = None,
) -> Table:
    """Do as `read_table` with cells. `order` tells the columns of rows that have no header."""
    head = rows.head(HEADER_WITHIN)
    found = (i for i, row in enumerate(head) if is_header(row, wanted))
    header = None if options.header is False else next(found, None)
    layout: list[Column | None] | None = None
    # Rows of data above a row that only looks like a header must not be lost.
    if header is not None and all(
        sum(map(bool, map(str.strip, row))) <= 1 for row in head[:header]
    ):
        layout = named_columns(head[header], wanted)
        rows = rows.after(header + 1).without(head[header])  # Joined files repeat their header.
        if rows.lines and options.columns is None:
            warn_of_unnamed(rows, head[header], name)
    else:
        if header is not None and {c.strip() for c in head[header]} == {c.name for c in wanted[:2]}:
            message = "this looks like a header; it is read as data, as are the rows above it"
            warnings.warn(
                f"{name}:{rows.lines[header]}: {message}", FstGrammarWarning, stacklevel=2
            )
        rows = rows.after(count_titles(rows, name) + bool(options.header))
    if not rows.lines:
        raise InputError("the table has no rows", path=name)
    if options.columns is not None:
        layout = _given_layout(options.columns, wanted)
    elif layout is None:
        layout = list(order(rows) if order else wanted[: max(rows.widths)])
    check_widths(rows, layout, name)
    columns = {column.name: rows.column(i) for i, column in enumerate(layout) if column}
    if options.trim:
        columns = {key: [cell.strip() for cell in cells] for key, cells in columns.items()}
    return Table(name, columns, rows.lines)


def count_titles(rows: Rows, path: str) -> int:
    """Return 1 if the first row is a single cell above rows of several."""
    if len(rows.widths) < 2 or rows.widths[0] > 1 or rows.widths[1] == 1:
        return 0
    warnings.warn(
        f"{path}:{rows.lines[0]}: {rows.cells[0][:60]!r} is skipped as a title",
        FstGrammarWarning,
        stacklevel=2,
    )
    return 1


def warn_of_unnamed(rows: Rows, header: Sequence[str], path: str) -> None:
    """Warn of cells to the right of the last name: often the rest of a cell that was split."""
    named = max(index for index, cell in enumerate(header) if cell.strip()) + 1
    for index in range(named, min(len(header), named + HEADER_WITHIN)):
        for cell, line in zip(rows.column(index), rows.lines, strict=True):
            if cell.strip():
                message = f"{path}:{line}: {cell[:60]!r} is skipped, since its column has no name"
                warnings.warn(message, FstGrammarWarning, stacklevel=2)
                return


def _given_layout(names: str | Sequence[str], wanted: Sequence[Column]) -> list[Column | None]:
    names = [n.strip().casefold() for n in (names.split(",") if isinstance(names, str) else names)]
    layout = named_columns(names, wanted)
    known = [column for column in layout if column]
    if len(set(known)) + names.count(_SKIP) != len(names) or wanted[0] not in known:
        raise InputError(
            f"--columns takes each of {', '.join(column.name for column in wanted)} at most once, "
            f"{wanted[0].name} among them, and {_SKIP} for a column to skip; not {','.join(names)}"
        )
    return layout


def check_widths(rows: Rows, layout: Sequence[Column | None], path: str) -> None:
    """Raise `InputError` if a row lacks a column, or has text after the last."""
    least = max(i + 1 for i, column in enumerate(layout) if column and not column.optional)
    if least <= min(rows.widths) and max(rows.widths) <= len(layout):
        return
    for width, end, line in zip(rows.widths, accumulate(rows.widths), rows.lines, strict=True):
        if width < least or "".join(rows.cells[end - width + len(layout) : end]).strip():
            names = ", ".join(column.name if column else _SKIP for column in layout)
            raise InputError(
                f"the row has {width} cell{'s' * (width > 1)}, but the columns are {names}; "
                "mend the row, or name the columns with --columns",
                path=path,
                line=line,
            )
