"""Pairs of sentences and their links, as text."""

from __future__ import annotations

import io
import re
import unicodedata
import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import PurePath
from typing import NamedTuple

from fstgrammar.errors import FstGrammarWarning, InputError, LimitError
from fstgrammar.files.cells import Rows
from fstgrammar.files.sources import read_source
from fstgrammar.files.streams import StrPath, display_name
from fstgrammar.files.tables import (
    HEADER_WITHIN,
    Column,
    TableOptions,
    is_header,
    lay_out,
    read_rows,
)
from fstgrammar.files.text import read_lines

Sentence = str | Sequence[str]
"""A `str` that is split at spaces, or its words."""
Link = tuple[int, int]
"""The place of a source word and that of a target word, from 0."""

_COLUMNS = (
    Column("source", ("src",)),
    Column("target", ("tgt", "trg", "translation")),
    Column("links", ("alignment",), optional=True),
)
_QUOTED_CELLS = re.compile(r'"(?:[^"]|"")*+"[\t,;]"')
_BARS = re.compile(r"(?<!\S)\|\|\|(?!\S)")
_CRAMPED_BARS = re.compile(r"(?<!\|)\|\|\|(?!\|)")
# Not `str.split`: a no-break space inside a token would shift the links after it.
_WORD = re.compile(r"[^ \t\n\r\f\v]+")


class Pair(NamedTuple):
    source: tuple[str, ...]
    target: tuple[str, ...]


def pair_of(source: Sentence, target: Sentence, max_length: int | None = None) -> Pair:
    """Return the words of two sentences, in NFC.

    Raises:
        LimitError: one has more than `max_length` words.
    """
    sides = [_WORD.findall(side) if isinstance(side, str) else side for side in (source, target)]
    for name, side in zip(Pair._fields, sides, strict=True):
        if max_length is not None and len(side) > max_length:
            raise LimitError(
                f"the {name} sentence has {len(side):,} words, past the limit of {max_length:,}; "
                "split it, or raise --max-length"
            )
    return Pair(*(tuple(unicodedata.normalize("NFC", word) for word in side) for side in sides))


def columns_of(line: str) -> list[str]:
    """Return the source, the target and the links of a line. What it lacks is empty.

    Raises:
        InputError: it has one column, or more than three.
    """
    if not line.strip():
        return ["", "", ""]
    bars = _BARS if _BARS.search(line) else _CRAMPED_BARS
    has_bars = "\t" not in line.strip() and bars.search(line)
    columns = bars.split(line) if has_bars else line.split("\t")
    if len(columns) < 2:
        raise InputError(
            "expected a source and a target sentence, with a tab or ||| between them; a table with "
            "a title or other separators needs the header source, target"
        )
    if any(map(str.strip, columns[3:])):
        raise InputError(f"the line has {len(columns)} columns, not a source, a target and links")
    return [*columns, ""][:3]


def read_columns(
    path: StrPath, encoding: str | None = None, sheet: str | Sequence[str] = ()
) -> list[list[str]]:
    """Return `columns_of` each line or row. Those of a title or a header are empty.

    Sentences have commas and quotes of their own, so text is read as a table only if it has a
    header, every line begins with a quoted cell, or its name ends in `.csv`.

    Raises:
        InputError: a line is no pair.
    """
    name, content = read_source(path, encoding, sheet)
    if isinstance(content, bytes) and not _is_table(content, name):
        found = []
        for number, line in enumerate(content.decode().split("\n")[:-1], 1):
            try:
                found.append(columns_of(line))
            except InputError as error:
                error.path, error.line = name, number
                raise
    else:
        found = _table_columns(content, name)
    for doubt in islice(_doubts(found, name), 1):
        warnings.warn(doubt, FstGrammarWarning, stacklevel=2)
    return found


def _doubts(lines: Sequence[Sequence[str]], name: str) -> Iterator[str]:
    sides = [[line[index] for line in lines] for index in range(2)]
    filled = [[bool(text.strip()) for text in side] for side in sides]
    halves = [n for n, has in enumerate(zip(*filled, strict=True), 1) if has[0] != has[1]]
    count = sum(map(max, *filled))
    if count > 1 and len(halves) == count:
        yield f"{name}: no line has both a source and a target; is there a stray tab or column?"
    if count > 2 and halves == [1]:
        yield f"{name}:1: this pair has an empty side; if it is a title, delete it"
    if any(text.count("\xa0") > text.count(" ") for text in map("".join, sides)):
        yield f"{name}: most spaces are no-break ones, which do not part words; replace them"


def _table_columns(content: bytes | Rows, name: str) -> list[list[str]]:
    rows = read_rows(content, name, _COLUMNS, TableOptions())
    table = lay_out(rows, name, _COLUMNS, TableOptions(), lambda _: _COLUMNS)
    if "target" not in table.columns:
        raise InputError("the header names no target", path=name)
    found = [["", "", ""] for _ in range(table.lines[-1])]
    for index, column in enumerate(_COLUMNS):
        for number, cell in zip(table.lines, table.columns.get(column.name, ()), strict=False):
            found[number - 1][index] = cell
    return found


def _is_table(text: bytes, name: str) -> bool:
    lines = [line.decode() for line in islice(filter(bytes.strip, io.BytesIO(text)), 200)]
    if not lines or any(map(_BARS.search, lines)):
        return False
    tops = (re.split("[\t,;]", line.replace('"', "")) for line in lines[:HEADER_WITHIN])
    return (
        ".csv" in PurePath(name.lower()).suffixes[-2:]
        or any(is_header(cells, _COLUMNS) for cells in tops)
        or (len(lines) > 1 and all(map(_QUOTED_CELLS.match, lines)))
    )


def read_pairs(
    path: StrPath,
    targets: StrPath | None = None,
    *,
    encoding: str | None = None,
    sheet: str | Sequence[str] = (),
) -> list[Pair]:
    """Return a pair for each line `source TAB target` or `source ||| target`; links are ignored.

    The file may also be CSV or a workbook; see `read_columns`. With `targets`, the two files have a
    sentence on each line. A blank line is an empty pair.

    Raises:
        InputError: a line is no pair, or the files differ in length.
    """
    if targets is None:
        return [
            pair_of(source, target) for source, target, _ in read_columns(path, encoding, sheet)
        ]
    lines, others = read_lines(path, encoding), read_lines(targets, encoding)
    if len(lines) != len(others):
        raise InputError(
            f"it has {len(lines):,} lines, but {display_name(targets)} has {len(others):,}; "
            "parallel files need a line for each pair",
            path=display_name(path),
        )
    return list(map(pair_of, lines, others))


def links_text(links: Iterable[Link]) -> str:
    """Return links as in `0-0 1-2`."""
    return " ".join(f"{i}-{j}" for i, j in links)
