"""Reads spreadsheets, which have a row for each lemma and a column for each cell."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator, Sequence
from difflib import get_close_matches

from fstgrammar.errors import FstGrammarWarning, InputError
from fstgrammar.files import tables as files
from fstgrammar.files.cells import Rows
from fstgrammar.files.tables import Column, TableOptions
from fstgrammar.paradigms.tables.columns import (
    ALIKE,
    COLUMNS,
    FORM,
    LEMMA,
    POS,
    SAMPLE_ROWS,
    TAGS,
    cell_rows,
    is_filled,
    likeness,
    with_part,
)
from fstgrammar.paradigms.tables.table import Word
from fstgrammar.paradigms.tables.tags import cell_of

_REMARKS = "gloss meaning translation english definition note notes comment comments source example"
_CLASSES = "gender class conjugation declension paradigm frequency freq id nr no. #"
_SKIPPED = Column("-", (*_REMARKS.split(), *_CLASSES.split()))
_ROLES = (*COLUMNS, POS, _SKIPPED)
_SAME_WORD = 0.65
"""Names of cells, such as `nominative` and `dative`, are less alike than this."""

_Sheet = Sequence[Sequence[str]]


def is_wide(rows: Rows, options: TableOptions) -> bool:
    """Return whether the names of the columns, or else their content, show a spreadsheet."""
    if options.columns is not None:
        roles = files.named_columns(names := _given_names(options.columns), _ROLES)
        is_misspelled = any(get_close_matches(n, ["form", "tags"], cutoff=0.8) for n in names)
        return {LEMMA, None} <= set(roles) and not ({FORM, TAGS} & set(roles) or is_misspelled)
    header, *body = _sheet(_from_header(rows), SAMPLE_ROWS)
    if options.header is False or files.is_header(header, COLUMNS) or not body:
        return False
    if _is_transposed(header, body):
        return True
    roles = files.named_columns(header, _ROLES)
    if TAGS in roles:
        return False
    key = _key(roles)
    others = [i for i, role in enumerate(roles) if i != key and not role and header[i].strip()]
    alike = [_is_like_lemma(body, key, column) for column in others]
    if LEMMA in roles or roles[0] == FORM:
        distinct = set(map(tuple, body))
        repeats = 2 * len({row[key] for row in distinct}) <= len(distinct)
        has_tags = any(all(";" in row[i] for row in body) for i in others)
        return all(alike) or not (repeats or has_tags)
    # With other names, a spreadsheet shows in that its rows are all words and its header is not.
    return len(alike) > 1 and (all(alike) if len(alike) == 2 else 2 * sum(alike) > len(alike) + 1)


def wide_blocks(rows: Rows, name: str, options: TableOptions) -> Iterator[Word]:
    """Yield the rows of each word."""
    rows = _from_header(rows)
    sheet, lines = _sheet(rows, len(rows.lines)), rows.lines
    if options.columns is None and _is_transposed(sheet[0], sheet[1:SAMPLE_ROWS]):
        yield from _by_column(sheet, lines, name)
        return
    header, first = _header(sheet, options, name, lines[0])
    header = [*header, *[""] * (len(sheet[0]) - len(header))]
    roles = files.named_columns(header, _ROLES)
    key = _key(roles)
    # The lemma's column is a cell as well if it has a name of its own, such as "infinitive".
    cells = {i: tags for i, tags in enumerate(header) if tags.strip() and not roles[i]}
    if options.columns is None:
        _warn_of_remarks(sheet[first : first + SAMPLE_ROWS], key, cells, name)
    # Data frames write their row numbers first, under no name.
    unnamed = [i for i in range(key + 1, len(header)) if not header[i].strip()]
    for row, line in zip(sheet[first:], lines[first:], strict=True):
        if first and row == sheet[0]:
            continue
        if first and roles[key] and row[key].strip() == sheet[0][key].strip() and line == lines[1]:
            raise InputError("give each column all its tags in one header", path=name, line=line)
        for index in (i for i in unnamed if row[i].strip()):
            message = f"{row[index][:60]!r} stands in a column whose header names no tags"
            raise InputError(message, path=name, line=line, column=index + 1)
        part = row[roles.index(POS)] if POS in roles else ""
        filled = [(row[i], with_part(part, tags)) for i, tags in cells.items() if row[i].strip()]
        if not filled:
            raise InputError("the row has a lemma and no forms", path=name, line=line)
        yield Word(r for cell in filled for r in cell_rows(row[key], *cell, path=name, line=line))


def _header(
    sheet: _Sheet, options: TableOptions, name: str, line: int
) -> tuple[Sequence[str], int]:
    """Return the names of the columns, and the number of the first row of forms."""
    top = sheet[0]
    if options.columns is not None:
        names = _given_names(options.columns)
        if len(names) > len(top):
            raise InputError(f"--columns has {len(names)} names for {len(top)} columns", path=name)
        key = _key(files.named_columns(names, _ROLES))
        is_named = any(files.named_columns(top, COLUMNS)) or not top[key].strip()
        is_named |= any(cell.strip() == own for cell, own in zip(top, names, strict=False) if own)
        if options.header is None and not is_named and not _is_one_word(top, key, names):
            message = "the first row could be a header; say --header or --no-header"
            raise InputError(message, path=name, line=line)
        return names, int(is_named if options.header is None else options.header)
    if options.header is False or (options.header is None and _is_one_word(top, 0, top)):
        raise InputError(
            "the first row has forms, not the tags of the columns; add a header or name them as in "
            "--columns 'lemma,N;SG,N;PL', or give --header if it is one",
            path=name,
            line=line,
        )
    return top, 1


def _is_one_word(row: Sequence[str], key: int, names: Sequence[str]) -> bool:
    """Return whether a row repeats its lemma or has plain words much alike, as no header does."""
    roles = files.named_columns(names, _ROLES)
    forms = [row[i] for i, role in enumerate(roles) if not role and i != key and is_filled(row[i])]
    is_plain = all(not re.search(r"[\d;._=]", f) and f[1:] == f[1:].lower() for f in forms)
    is_alike = likeness((row[key], form) for form in forms) >= _SAME_WORD
    return (is_plain and is_alike) or (row[key].isalpha() and row[key] in forms)


def _by_column(sheet: _Sheet, lines: Sequence[int], name: str) -> Iterator[Word]:
    for column, lemma in enumerate(sheet[0][1:], 1):
        cells = ((row[column], row[0], line) for row, line in zip(sheet, lines, strict=True))
        filled = [cell for cell in cells if cell[0].strip() and cell[2] > lines[0]]
        yield Word(r for f, tags, line in filled for r in cell_rows(lemma, f, tags, name, line))


def _is_transposed(header: Sequence[str], body: _Sheet) -> bool:
    """Return whether lemmas stand above their forms, as grammar books print them."""
    corner, *roles = files.named_columns(header, COLUMNS)
    if any(roles) or (header[0].strip() and corner != TAGS):
        return False
    down = likeness(pair for row in body for pair in zip(header[1:], row[1:], strict=True))
    return down >= max(ALIKE, likeness((row[0], cell) for row in body for cell in row[1:]))


def _warn_of_remarks(body: _Sheet, key: int, cells: dict[int, str], name: str) -> None:
    for index, tags in cells.items():
        # One irregular word says nothing of its column.
        is_known = sum(is_filled(row[index]) for row in body) > 2 and len(cell_of(tags)) == 1
        if is_known and not _is_like_lemma(body, key, index):
            warnings.warn(
                f"{name}: the column {tags[:60]!r} is read as forms, but they are unlike their "
                "lemmas; if it holds something else, give it the name - in the header or --columns",
                FstGrammarWarning,
                stacklevel=2,
            )


def _is_like_lemma(body: _Sheet, key: int, column: int) -> bool:
    return likeness((row[key], row[column]) for row in body) >= ALIKE


def _key(roles: Sequence[Column | None]) -> int:
    """Return the column of the lemma."""
    if LEMMA in roles:
        return roles.index(LEMMA)
    return next((i for i, role in enumerate(roles) if role not in (POS, _SKIPPED)), 0)


def _given_names(columns: str | Sequence[str]) -> list[str]:
    return [name.strip() for name in (columns.split(",") if isinstance(columns, str) else columns)]


def _sheet(rows: Rows, count: int) -> list[list[str]]:
    """Return the first rows, all of one width."""
    head = rows.head(count)
    width = max(map(len, head))
    return [row + [""] * (width - len(row)) for row in head]


def _from_header(rows: Rows) -> Rows:
    """Return a spreadsheet without the titles above it."""
    head = rows.head(files.HEADER_WITHIN)
    is_title = (sum(bool(cell.strip()) for cell in row) == 1 and bool(row[0]) for row in head)
    return rows.after(next((i for i, title in enumerate(is_title) if not title), 0))
