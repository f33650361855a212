"""Reads inflection tables: a row for each form, or a spreadsheet with a row for each lemma."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from difflib import SequenceMatcher
from functools import lru_cache
from itertools import combinations
from os import PathLike
from statistics import fmean
from typing import Any, cast

from fstgrammar.errors import InputError
from fstgrammar.files import tables as files
from fstgrammar.files.cells import Rows
from fstgrammar.files.streams import StrPath, display_name
from fstgrammar.files.tables import Column, TableOptions
from fstgrammar.files.text import read_utf8
from fstgrammar.paradigms.tables import Row, Table, gather, tidy
from fstgrammar.paradigms.tags import cell_of

LEMMA = Column("lemma", ("lemmas", "lexeme", "headword", "citation", "citation form", "base"))
FORM = Column("form", ("forms", "word", "wordform", "word form", "inflected", "surface"))
TAGS = Column("tags", ("tag", "features", "feats", "msd", "cell"))
COLUMNS = (LEMMA, FORM, TAGS)

Source = StrPath | Table | Row
"""A file of tables, a table, or one row."""
Sources = StrPath | Iterable[Source]

_NO_FORM = {"-", "--", "–", "—"}
_CONTROL = re.compile(r"[\x00-\x1f]")
_SAMPLE_ROWS = 200
_ALIKE = 0.3
"""The share of their letters that the words of one row have in common, on average, at least."""


def read_tables(sources: Sources, *, wide: bool | None = None, **options: Any) -> list[Table]:
    """Return the tables of some files, or of rows of lemma, form and tags.

    Args:
        wide: whether a file has a row for each lemma and a column for each cell. By default, its
            header and its columns tell.
        options: `encoding`, `delimiter`, `columns` and `header`, as for any table.

    Raises:
        InputError: a file is empty or ambiguous, or has a malformed row.
    """
    settled = TableOptions(**options)
    blocks: list[list[Row]] = []
    tables = []
    for source in each_source(sources):
        if isinstance(source, str | PathLike):
            text = read_utf8(source, settled.encoding)
            blocks += file_blocks(text, display_name(source), wide, settled)
        else:
            tables.append(source)
    return gather([*blocks, *table_blocks(tables)])


def each_source(sources: object) -> Iterable[Any]:
    """Return several sources as they are, and a single one in a list."""
    is_single = isinstance(sources, str | PathLike) or not isinstance(sources, Iterable)
    return [sources] if is_single else cast("Iterable[Any]", sources)


def table_blocks(sources: Iterable[Source]) -> list[list[Row]]:
    """Return the rows of each table, and then those that are given singly."""
    blocks: list[list[Row]] = []
    loose: list[Row] = []
    for source in sources:
        if isinstance(source, Table):
            blocks.append([r for f in source.forms for r in _rows(source.lemma, *f)])
        elif isinstance(source, Sequence) and [*map(type, source)] == [str] * 3:
            loose += _rows(*source)
        else:
            raise InputError(f"expected a path, a Table or (lemma, form, tags), not {source!r:.80}")
    return [*blocks, loose]


def file_blocks(
    text: bytes, name: str, wide: bool | None, options: TableOptions
) -> list[list[Row]]:
    """Return a file's rows, in the runs that blank lines part."""
    rows = files.read_rows(text, name, COLUMNS, options, _is_typical)
    if not rows.lines:
        raise InputError("the table has no rows", path=name)
    if wide is None:
        wide = options.columns is None and options.header is not False and _is_wide(rows)
    blocks = list(_wide_blocks(rows, name) if wide else _long_blocks(rows, name, options))
    if not any(blocks):
        raise InputError("the table has no forms", path=name)
    return blocks


def _is_typical(row: Sequence[str]) -> bool:
    """Return whether a row begins as a spreadsheet's header, or has two plain words much alike."""
    if files.named_columns(row[:1], COLUMNS) == [LEMMA]:
        return True
    words = [cell[:100] for cell in row[:3] if cell and not re.search("[,;]", cell)]
    pairs = combinations(words, 2)
    return len(row) > 2 and any(SequenceMatcher(None, *pair).ratio() > 0.7 for pair in pairs)


def _long_blocks(rows: Rows, name: str, options: TableOptions) -> Iterator[list[Row]]:
    table = files.lay_out(rows, name, COLUMNS, options, lambda data: _column_order(data, name))
    if missing := [column.name for column in COLUMNS if column.name not in table.columns]:
        raise InputError(f"no column holds the {missing[0]}; name it with --columns", path=name)
    block: list[Row] = []
    last = 0
    for line, lemma, form, tags in zip(
        table.lines, *(table.columns[c.name] for c in COLUMNS), strict=True
    ):
        if line > last + 1 and block:
            yield block
            block = []
        block += _rows(lemma, form, tags, path=name, line=(last := line))
    yield block


def _wide_blocks(rows: Rows, name: str) -> Iterator[list[Row]]:
    rows = _from_header(rows)
    header, *body = rows.head(len(rows.lines))
    roles = files.named_columns(header, COLUMNS)
    key = roles.index(LEMMA) if LEMMA in roles else 0
    # A first column with a name of its own, such as "infinitive", is a cell as well.
    cells = {i: tags for i, tags in enumerate(header) if tags.strip() and not roles[i]}
    for row, line in zip(body, rows.lines[1:], strict=True):
        for index, form in enumerate(row):
            if form.strip() and index != key and index not in cells:
                message = f"{form[:60]!r} stands in a column whose header names no tags"
                raise InputError(message, path=name, line=line, column=index + 1)
        lemma = row[key] if key < len(row) else ""
        filled = [(row[i], tags) for i, tags in cells.items() if i < len(row) and row[i].strip()]
        if not filled:
            raise InputError("the row has a lemma and no forms", path=name, line=line)
        yield [r for cell in filled for r in _rows(lemma, *cell, path=name, line=line)]


def _rows(
    lemma: str, forms: str, tags: str, path: str | None = None, line: int | None = None
) -> list[Row]:
    """Return a tidy row for each of the forms in a cell, which may be `dreamed/dreamt` or `-`."""
    row = lemma, forms, tags = _tidy_again(lemma), tidy(forms), _tidy_again(tags)
    if not (lemma and forms and cell_of(tags)):
        part = "tags" if lemma and forms else "form" if lemma else "lemma"
        advice = "; write - for a form that does not exist" * (part == "form")
        raise InputError(f"the row has no {part}{advice}", path=path, line=line)
    if forms.isalpha() and lemma.isalpha() and tags.isprintable():
        return [row]
    if control := _CONTROL.search("".join(row)):
        message = f"the row has the control character U+{ord(control[0]):04X}"
        raise InputError(message, path=path, line=line)
    separators = "".join(mark for mark in "/,;|" if mark not in lemma)
    parts = re.split(f"[{separators}]", forms) if separators else [forms]
    return [(lemma, form, tags) for p in parts if (form := p.strip()) and form not in _NO_FORM]


_tidy_again = lru_cache(maxsize=1 << 10)(tidy)


def _from_header(rows: Rows) -> Rows:
    """Return a spreadsheet without the titles above it."""
    head = rows.head(files.HEADER_WITHIN)
    is_title = (sum(bool(cell.strip()) for cell in row) == 1 and bool(row[0]) for row in head)
    return rows.after(next((i for i, title in enumerate(is_title) if not title), 0))


def _is_wide(rows: Rows) -> bool:
    header, *body = _from_header(rows).head(_SAMPLE_ROWS)
    roles = files.named_columns(header, COLUMNS)
    if TAGS in roles or files.is_header(header, COLUMNS) or not body:
        return False
    if LEMMA in roles or roles[0] == FORM:
        return True
    # With other names, a spreadsheet shows in that its rows are all words and its header is not.
    width = len(header)
    full = [row for row in body if len(row) >= width]
    if width < 3 or not full:
        return False
    alike = [_likeness(full, 0, column) >= _ALIKE for column in range(1, width)]
    return all(alike) if width == 3 else sum(alike) > width / 2


def _column_order(rows: Rows, name: str) -> Sequence[Column]:
    """Tell tags by their semicolons or by being unlike words, and lemmas by being fewer."""
    sample = [row for row in rows.head(_SAMPLE_ROWS) if len(row) >= 3]
    if not sample:
        return COLUMNS
    marked = [i for i in range(3) if 2 * sum(len(cell_of(r[i])) > 1 for r in sample) > len(sample)]
    if len(marked) == 1:
        first, second = (i for i in range(3) if i not in marked)
    else:
        likeness = {pair: _likeness(sample, *pair) for pair in combinations(range(3), 2)}
        first, second = max(likeness, key=likeness.__getitem__)
        if likeness[first, second] < max(_ALIKE, 1.5 * likeness[0, 1]):
            first, second = 0, 1
    ratio = len(set(rows.column(second))) / len(set(rows.column(first)))
    if 2 / 3 < ratio < 0.9:
        message = f"column {first + 1} or {second + 1} could be the lemma; name them with --columns"
        raise InputError(message, path=name)
    roles = {second: LEMMA, first: FORM} if ratio <= 2 / 3 else {first: LEMMA, second: FORM}
    return [roles.get(index, TAGS) for index in range(3)]


def _likeness(rows: Sequence[Sequence[str]], first: int, second: int) -> float:
    pairs = [(row[first][:100], row[second][:100]) for row in rows if row[second].strip()]
    return fmean(SequenceMatcher(None, *pair).ratio() for pair in pairs) if pairs else 0
