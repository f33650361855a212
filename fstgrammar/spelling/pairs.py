"""Reads pairs of wrong and right words."""

from __future__ import annotations

import os
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

from fstgrammar.errors import InputError
from fstgrammar.files.streams import StrPath, display_name
from fstgrammar.files.tables import Column, TableOptions, lay_out, read_rows
from fstgrammar.files.text import read_utf8
from fstgrammar.fst.labels import check_text

Pair = tuple[str, str]
PairSource = StrPath | Iterable[StrPath | Sequence[str]] | Mapping[str, str]
"""A file, several files, or the pairs themselves."""

EDGE = "\0"
"""Stands before and after a word. No text has it."""
FEWEST_PAIRS = 100
"""With fewer, none are held out, and the first guess at each setting stands."""

_Item = TypeVar("_Item")
_COLUMNS = (
    Column("wrong", ("input", "error", "typo", "misspelling", "misspelled", "ocr", "source")),
    Column("right", ("correct", "correction", "output", "gold", "truth", "target")),
)


def nfc(text: str) -> str:
    """Return a text with composed accents."""
    return unicodedata.normalize("NFC", text)


def read_pairs(source: PairSource, **options: Any) -> list[Pair]:
    """Return pairs in their order, in NFC and without spaces around them. Repeats are kept.

    The keywords are those of `fstgrammar.files.tables.TableOptions`.

    Raises:
        InputError: a row lacks a side; the message names its line.
    """
    items = source.items() if isinstance(source, Mapping) else source
    pairs: list[Pair] = []
    for number, item in enumerate([items] if isinstance(items, str | os.PathLike) else items, 1):
        if isinstance(item, str | os.PathLike):
            pairs += _read_file(item, TableOptions(**options))
        else:
            pairs.append(_checked(item, number))
    return pairs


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
    name, text = display_name(path), read_utf8(path, options.encoding)
    if options.delimiter is None and _is_spaced(text):
        text = re.sub(rb"(?<=\S) +(?=\S)", b"\t", text)
    rows = read_rows(text, name, _COLUMNS, options)
    # A title has several words. One word alone is more likely half a pair.
    if rows.lines and rows.widths[0] == 1 and " " not in rows.cells[0].strip():
        raise _missing("right", name, rows.lines[0])
    columns = [_COLUMNS[0], Column(_COLUMNS[1].name, _COLUMNS[1].aliases, optional=True)]
    table = lay_out(rows, name, columns, options, lambda _: columns)
    if len(table.columns) < 2:
        raise InputError("--columns must name both wrong and right", path=name)
    sides = (table.columns[column.name] for column in _COLUMNS)
    for wrong, right, line in zip(*sides, table.lines, strict=True):
        if not wrong.strip() or not right.strip():
            raise _missing("right" if wrong.strip() else "wrong", name, line)
        yield nfc(wrong.strip()), nfc(right.strip())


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
