"""Reads pairs of wrong and right words."""

from __future__ import annotations

import os
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import fields
from io import IOBase
from itertools import product
from typing import Any, TypeVar

from fstgrammar.errors import InputError, suggestion
from fstgrammar.files.cells import Rows
from fstgrammar.files.sources import read_sources
from fstgrammar.files.streams import StrPath, display_name
from fstgrammar.files.tables import (
    HEADER_WITHIN,
    Column,
    TableOptions,
    is_header,
    lay_out,
    read_rows,
)
from fstgrammar.fst.formats.kinds import is_machine_file
from fstgrammar.fst.labels import check_text
from fstgrammar.spelling.misspelling_lists import alternatives, listed_pairs
from fstgrammar.spelling.model import Settings

Pair = tuple[str, str]
PairSource = StrPath | Iterable[StrPath | Sequence[str]] | Mapping[str, str]
"""A file, several files, or the pairs themselves."""

FEWEST_PAIRS = 100
"""With fewer, none are held out, and the first guess at each setting stands."""

_Item = TypeVar("_Item")
_WRONG_NAMES = ("error", "typo", "mistake", "incorrect", "misspelling", "misspelled", "misspelt")
_RIGHT_NAMES = ("correct", "correction", "corrected", "fixed")
_COLUMNS = (
    Column("wrong", (*_WRONG_NAMES, "input", "ocr", "source", "original", "noisy")),
    Column("right", (*_RIGHT_NAMES, "output", "gold", "truth", "target", "clean")),
)


def nfc(text: str) -> str:
    """Return a text with composed accents."""
    return unicodedata.normalize("NFC", text)


def read_pairs(source: PairSource, **options: Any) -> list[Pair]:
    """Return pairs in their order, in NFC and without spaces around them. Repeats are kept.

    A wrong word with several right ones gives a pair for each.

    The keywords are those of `fstgrammar.files.tables.TableOptions`.

    Raises:
        InputError: a row lacks a side; the message names its line.
    """
    layout = table_options(options)
    if isinstance(source, IOBase) or not isinstance(source, Iterable | os.PathLike):
        kind = type(source).__name__
        raise InputError(f"pairs are the path of a file or a list of (wrong, right), not {kind}")
    items = source.items() if isinstance(source, Mapping) else source
    pairs: list[Pair] = []
    for number, item in enumerate([items] if isinstance(items, str | os.PathLike) else items, 1):
        if isinstance(item, str | os.PathLike):
            pairs += _read_file(item, layout)
        else:
            pairs.append(_checked(item, number))
    return pairs


def table_options(options: Mapping[str, Any]) -> TableOptions:
    """Return the keywords of `read_pairs`, checked even if no file is read with them."""
    known = [field.name for field in fields(TableOptions)]
    for name in sorted(options.keys() - known):
        advice = suggestion(name, [*known, *(field.name for field in fields(Settings))], "")
        raise InputError(f"the keyword {name!r} is not taken here{advice}")
    return TableOptions(**options)


def split(items: Sequence[_Item], fold: int, folds: int = 10) -> tuple[list[_Item], list[_Item]]:
    """Return the items to train on, and those of one fold: every `folds`th, as in the paper."""
    return [item for i, item in enumerate(items) if i % folds != fold], list(items[fold::folds])


def shows_right_words(pairs: Sequence[Pair]) -> bool:
    """Return whether enough inputs are right already to learn when to leave a word alone."""
    return 10 * sum(wrong == right for wrong, right in pairs) > len(pairs)


def _checked(item: object, number: int) -> Pair:
    sides = list(item) if isinstance(item, Iterable) else []
    if len(sides) != 2 or not all(isinstance(side, str) and side.strip() for side in sides):
        raise InputError(f"pair {number} is {item!r:.100}; a pair is a wrong word and a right one")
    check_text("".join(sides))
    return nfc(sides[0].strip()), nfc(sides[1].strip())


def _read_file(path: StrPath, options: TableOptions) -> Iterator[Pair]:
    if is_machine_file(path):
        raise InputError("this is a model, where pairs of words belong", path=display_name(path))
    for name, content in read_sources(path, options.encoding, options.sheet):
        table = _as_table(content, name, options) if isinstance(content, bytes) else content
        yield from _pairs(read_rows(table, name, _COLUMNS, options), name, options)


def _as_table(text: bytes, name: str, options: TableOptions) -> bytes | Rows:
    if re.search(rb"(?m)^regex$", text) and re.search(rb"(?m) -> .* ,,$|^# Spelling rules", text):
        message = "these are rules, not pairs; `fstc spell train` compiles them if named with .xfst"
        raise InputError(message, path=name)
    if options.delimiter is None and (listed := listed_pairs(text.decode(), name)):
        return listed
    if options.delimiter is None and _is_spaced(text):
        return re.sub(rb"(?<=\S) +(?=\S)", b"\t", text)
    return text


def _pairs(rows: Rows, name: str, options: TableOptions) -> Iterator[Pair]:
    has_header = any(is_header(row, _COLUMNS) for row in rows.head(HEADER_WITHIN))
    # A title has several words. One word alone is more likely half a pair.
    if not has_header and rows.widths[:1] == [1] and " " not in rows.cells[0].strip():
        raise _missing("right", name, rows.lines[0])
    columns = [_COLUMNS[0], Column(_COLUMNS[1].name, _COLUMNS[1].aliases, optional=True)]
    table = lay_out(rows, name, columns, options, lambda _: columns)
    if len(table.columns) < 2:
        raise InputError("--columns must name both wrong and right", path=name)
    sides = (table.columns[column.name] for column in _COLUMNS)
    for side in _COLUMNS:
        cells = table.columns[side.name]
        other = table.columns["right" if side.name == "wrong" else "wrong"]
        if all(map(_is_count, cells)) and _are_words(other):
            message = f"every {side.name} word is a number; give words and counts as --lexicon"
            raise InputError(message, path=name)
    for wrong, right, line in zip(*sides, table.lines, strict=True):
        if not wrong.strip() or not right.strip():
            raise _missing("right" if wrong.strip() else "wrong", name, line)
        wrong, right = nfc(wrong.strip()), nfc(right.strip())
        yield from product(alternatives(wrong, right), alternatives(right, wrong))


def _is_count(cell: str) -> bool:
    return bool(re.fullmatch(r"[0-9][0-9.,]*", cell.strip()))


def _are_words(cells: Sequence[str]) -> bool:
    """Misread numbers, such as l984, are not."""
    return 2 * sum(cell.strip().isalpha() for cell in cells) > len(cells)


def _is_spaced(text: bytes) -> bool:
    """Return whether most lines are two words with only spaces between them."""
    lines = [] if b"\t" in text else [line for line in text.splitlines() if line.strip()]
    return 2 * sum(bool(re.fullmatch(rb" *[^ ,;]+ +[^ ,;]+ *", x)) for x in lines) > len(lines)


def _missing(side: str, path: str, line: int) -> InputError:
    message = (
        f"the row has no {side} word; a pair is a wrong word, a tab and the right word, and "
        "another separator can be named with --delimiter"
    )
    return InputError(message, path=path, line=line)
