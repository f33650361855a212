"""Opens a file of tables, which is text or a workbook, whatever its name."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

from fstgrammar.errors import InputError
from fstgrammar.files.cells import Rows
from fstgrammar.files.containers import is_zip
from fstgrammar.files.streams import StrPath, display_name, read_chunks
from fstgrammar.files.text import join_blocks, split_blocks


class TableSource(NamedTuple):
    """What errors call a table, and its text in UTF-8, or else the rows of a sheet."""

    name: str
    content: bytes | Rows


def read_sources(
    path: StrPath, encoding: str | None = None, sheet: str | Sequence[str] = ()
) -> list[TableSource]:
    """Return a file's text, or the named sheets of a workbook. Its only sheet needs no name.

    Raises:
        InputError: the file is neither, or it is not clear which sheet is meant.
        LimitError: it is too large.
    """
    name, chunks = display_name(path), read_chunks(path)
    head = next(chunks, b"")
    if not is_zip(head):
        text = join_blocks(split_blocks(chain([head], chunks), name, encoding), path)
        return [TableSource(name, text)]
    from fstgrammar.files.workbooks.books import check_workbook_size, read_workbook

    content = bytearray(head)
    for chunk in chunks:
        content += chunk
        check_workbook_size(len(content), name)
    wanted = [sheet] if isinstance(sheet, str) else sheet
    return [TableSource(*found) for found in read_workbook(bytes(content), name, wanted)]


def read_source(
    path: StrPath, encoding: str | None = None, sheet: str | Sequence[str] = ()
) -> TableSource:
    """Do as `read_sources` where one table is wanted."""
    first, *others = read_sources(path, encoding, sheet)
    if others:
        raise InputError("one table is read here, so name one --sheet", path=display_name(path))
    return first
