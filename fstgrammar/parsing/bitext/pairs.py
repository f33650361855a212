"""Pairs of sentences and their links, as text."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from fstgrammar.errors import InputError, LimitError
from fstgrammar.files.streams import StrPath, display_name
from fstgrammar.files.text import read_lines

Sentence = str | Sequence[str]
"""A `str` that is split at spaces, or its words."""
Link = tuple[int, int]
"""The place of a source word and that of a target word, from 0."""

_BARS = re.compile(r"(?<!\S)\|\|\|(?!\S)")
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
    has_bars = "\t" not in line.strip() and _BARS.search(line)
    columns = _BARS.split(line) if has_bars else line.split("\t")
    if len(columns) < 2:
        raise InputError("expected a source and a target sentence, with a tab or ||| between them")
    if any(map(str.strip, columns[3:])):
        raise InputError(f"the line has {len(columns)} columns, not a source, a target and links")
    return [*columns, ""][:3]


def read_pairs(
    path: StrPath, targets: StrPath | None = None, *, encoding: str | None = None
) -> list[Pair]:
    """Return a pair for each line `source TAB target` or `source ||| target`; links are ignored.

    With `targets`, the two files have a sentence on each line. A blank line is an empty pair.

    Raises:
        InputError: a line is no pair, or the files differ in length.
    """
    lines = read_lines(path, encoding)
    if targets is not None:
        others = read_lines(targets, encoding)
        if len(lines) != len(others):
            raise InputError(
                f"it has {len(lines):,} lines, but {display_name(targets)} has {len(others):,}; "
                "parallel files need a line for each pair",
                path=display_name(path),
            )
        return list(map(pair_of, lines, others))
    pairs = []
    for number, line in enumerate(lines, 1):
        try:
            source, target, _ = columns_of(line)
        except InputError as error:
            error.path, error.line = display_name(path), number
            raise
        pairs.append(pair_of(source, target))
    return pairs


def links_text(links: Iterable[Link]) -> str:
    """Return links as in `0-0 1-2`."""
    return " ".join(f"{i}-{j}" for i, j in links)
