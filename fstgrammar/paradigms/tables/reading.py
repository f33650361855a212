"""Reads inflection tables: a row for each form, a spreadsheet, or a treebank."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from difflib import SequenceMatcher
from itertools import combinations
from os import PathLike
from pathlib import Path
from typing import Any, cast

from fstgrammar.errors import InputError
from fstgrammar.files import tables as files
from fstgrammar.files.cells import Rows
from fstgrammar.files.sources import TableSource, read_sources
from fstgrammar.files.streams import StrPath, display_name
from fstgrammar.files.tables import TableOptions
from fstgrammar.fst.formats.binary import FST_MAGIC
from fstgrammar.paradigms.paradigm import Paradigm
from fstgrammar.paradigms.tables.account import Account, Report
from fstgrammar.paradigms.tables.entries import cell_rows
from fstgrammar.paradigms.tables.layouts.columns import COLUMNS, LEMMA
from fstgrammar.paradigms.tables.layouts.long import long_blocks
from fstgrammar.paradigms.tables.layouts.wide import is_wide, wide_blocks
from fstgrammar.paradigms.tables.table import Row, Table, Word, gather
from fstgrammar.paradigms.tables.treebanks import is_treebank, read_treebank
from fstgrammar.paradigms.text_form import is_text_form, parse_paradigms

Source = StrPath | Table | Row
"""A file of tables, a table, or one row."""
Sources = StrPath | Iterable[Source]

_COMMENT = re.compile(rb"^# .*", re.MULTILINE)


def read_tables(
    sources: Sources, *, wide: bool | None = None, report: Report | None = None, **options: Any
) -> list[Table]:
    """Return the tables of some files, or of rows of lemma, form and tags. A file may be CoNLL-U.

    Args:
        wide: whether a file has a row for each lemma and a column for each cell. By default, its
            header and its columns tell.
        report: a function such as `print`. It is told how each file is read: which columns are
            forms, which are tags, and which are skipped.
        options: `encoding`, `delimiter`, `columns`, `header` and `sheet`, as for any table.

    Raises:
        InputError: a file is empty or ambiguous, or has a malformed row.
    """
    paradigms, blocks = _read(sources, wide, report, TableOptions(**options))
    return gather([*blocks, *_table_blocks(p.table(word) for p in paradigms for word in p.words)])


def read_material(
    sources: StrPath | Iterable[Source | Paradigm],
    *,
    wide: bool | None = None,
    report: Report | None = None,
    **options: Any,
) -> tuple[list[Paradigm], list[Table]]:
    """Do as `read_tables`, but keep what is given as paradigms apart from the tables."""
    paradigms, blocks = _read(sources, wide, report, TableOptions(**options))
    return paradigms, gather(blocks)


def _read(
    sources: object, wide: bool | None, report: Report | None, options: TableOptions
) -> tuple[list[Paradigm], list[list[Row]]]:
    """Return what is given as paradigms, and the runs of all other rows."""
    paradigms: list[Paradigm] = []
    blocks: list[list[Row]] = []
    tables: list[Source] = []
    for source in _each_source(sources):
        if isinstance(source, Paradigm):
            paradigms.append(source)
        elif not isinstance(source, str | PathLike):
            tables.append(source)
        else:
            for name, content in _sources(source, options):
                given, rows = _read_file(content, Account(name, report), wide, options)
                paradigms += given
                blocks += rows
    return paradigms, [*blocks, *_table_blocks(tables)]


def _read_file(
    content: bytes | Rows, account: Account, wide: bool | None, options: TableOptions
) -> tuple[list[Paradigm], list[list[Row]]]:
    if isinstance(content, bytes) and is_text_form(content):
        account.tell("paradigms in their text form")
        return parse_paradigms(content.decode(), account.name), []
    if isinstance(content, bytes) and is_treebank(content, account.name):
        signs, rows = read_treebank(content, account)
        return signs, [rows]
    return [], _blocks(content, account, wide, options)


def _sources(path: StrPath, options: TableOptions) -> list[TableSource]:
    try:
        return read_sources(path, options.encoding, options.sheet)
    except InputError as error:
        if error.line is not None and Path(path).is_file():
            with Path(path).open("rb") as file:
                if file.read(len(FST_MAGIC)) == FST_MAGIC:
                    message = "this is a model, not tables; `fstc morph show` prints its paradigms"
                    raise InputError(message, path=display_name(path)) from None
        raise


def _each_source(sources: object) -> Iterable[Any]:
    """Return several sources as they are, and a single one in a list."""
    is_single = isinstance(sources, str | PathLike) or not isinstance(sources, Iterable)
    return [sources] if is_single else cast("Iterable[Any]", sources)


def _table_blocks(sources: Iterable[Source]) -> list[list[Row]]:
    """Return the rows of each table, and then those that are given singly."""
    blocks: list[list[Row]] = []
    loose: list[Row] = []
    for source in sources:
        if isinstance(source, Table):
            blocks.append(Word(r for f in source.forms for r in cell_rows(source.lemma, *f)))
        elif isinstance(source, Sequence) and [*map(type, source)] == [str] * 3:
            loose += cell_rows(*source)
        else:
            raise InputError(f"expected a path, a Table or (lemma, form, tags), not {source!r:.80}")
    return [*blocks, loose]


def _blocks(
    content: bytes | Rows, account: Account, wide: bool | None, options: TableOptions
) -> list[list[Row]]:
    """Return a file's rows, in the runs that blank lines part."""
    name = account.name
    if isinstance(content, bytes):
        content = _COMMENT.sub(b"", content)
    rows = files.read_rows(content, name, COLUMNS, options, _is_typical)
    if not rows.lines:
        raise InputError("the table has no rows", path=name)
    layout = wide_blocks if (is_wide(rows, options) if wide is None else wide) else long_blocks
    blocks: list[list[Row]] = list(layout(rows, account, options))
    account.close()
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
