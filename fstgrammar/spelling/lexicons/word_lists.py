"""Reads a file of words, with or without their counts."""

from __future__ import annotations

import re
import warnings
from collections.abc import Collection, Sequence
from itertools import groupby
from pathlib import PurePath

from fstgrammar.errors import FstGrammarWarning, InputError
from fstgrammar.files.cells import Rows
from fstgrammar.files.sources import read_source
from fstgrammar.files.streams import StrPath
from fstgrammar.files.tables import (
    HEADER_WITHIN,
    Column,
    Table,
    TableOptions,
    is_header,
    lay_out,
    named_columns,
    read_rows,
)

_COLUMNS = (
    Column(
        "word", ("words", "term", "form", "token", "wordform", "word form", "lemma", "spelling")
    ),
    Column("count", ("frequency", "freq"), optional=True),
)
_COUNT_NAME = re.compile(r"(?!.*(?:rank|log|lg|zipf|cum)).*(?:freq|count|occur|per.?mil)|[nf]$")
_RANK_NAME = re.compile(r".*rank|#$")
_FEWEST_RANKS = 10
"""With fewer rows, numbers that rise by one beside the words alone may well be counts."""
_NUMBER = r"-?[0-9](?:[0-9.,]*[0-9.])?(?:[eE][-+]?[0-9]+)?"
# A comma or semicolon is a word only by itself. After one, it parts the cells.
_WORD = r"[^\n,;]*[^\s,;]|[,;]"
_SPACED_COUNT = re.compile(
    rf"^ *(?:({_WORD}) +({_NUMBER})|({_NUMBER}) +({_WORD})) *$".encode(), re.MULTILINE
)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}")
_GRAMMAR_SUFFIXES = {".lexc", ".xfst", ".foma", ".regex", ".att", ".py"}
_FORM = "a lexicon has a word, or a word and its count, on each line"

_Layout = tuple[Rows, int, int, bool]
"""The rows of data, the columns of the words and of their numbers or -1, and if those are ranks."""


def read_counts(path: StrPath, encoding: str | None) -> dict[str, float]:
    """Return the words of a file, each with its count or else 0.

    Raises:
        InputError: a row is malformed, or the file is of another kind.
    """
    try:
        name, text = read_source(path, encoding)
    except InputError as error:  # That flag is for the pairs, too.
        error.message = error.message.replace("say which with --sheet", "a lexicon must have one")
        raise
    if isinstance(text, bytes):
        _check_kind(text, name)
    try:
        table, is_ranked = _table(text, name)
        words = table.columns["word"]
        numbers = _numbers(table) if "count" in table.columns else [0.0] * len(words)
        if is_ranked:  # By Zipf's law.
            numbers = [1 / (rank + 1 - min(numbers[0], 1)) if rank >= 0 else -1 for rank in numbers]
    except InputError as error:
        # The flags that a table's errors advise are for the pairs.
        fault = re.sub(r"; [^;]*--(columns|delimiter).*", f"; {_FORM}", error.message)
        raise InputError(fault, path=name, line=error.line, column=error.column) from None
    counts: dict[str, float] = {}
    for word, number, line in zip(words, numbers, table.lines, strict=True):
        if number < 0 or not word:
            fault = f"the count of {word[:60]!r} is negative" if word else "the row has no word"
            raise InputError(fault, path=name, line=line)
        counts[word] = counts.get(word, 0) + number
    _warn_of_odd_words(counts, name)
    return counts


def _check_kind(text: bytes, name: str) -> None:
    if re.match(rb"\d+\s*\n(?:.*\n){0,50}?[^\s/]+/\S", text):
        message = "this is a Hunspell dictionary; name it NAME.dic, and put NAME.aff beside it"
    elif PurePath(name).suffix.lower() in _GRAMMAR_SUFFIXES:
        message = "this is a grammar; compile it with `fstc build`, and give the .fst"
    elif re.match(rb'\s*(\[\s*)*[\[{]\s*"[^"\n]+"\s*[:,\]]', text):
        message = f"this is JSON; {_FORM}"
    else:
        return
    raise InputError(message, path=name)


def _table(text: bytes | Rows, name: str) -> tuple[Table, bool]:
    """Return the words and their numbers, and whether those are ranks."""
    options = TableOptions(trim=True)
    rows = read_rows(_tabbed(text) if isinstance(text, bytes) else text, name, _COLUMNS, options)
    if not (found := _named_layout(rows, name) or _wide_layout(rows)):
        return lay_out(rows, name, _COLUMNS, options, _order), False
    rows, word, number, is_ranked = found
    names = {number: "count", word: "word"}
    columns = [names.get(index, "-") for index in range(max([*rows.widths, word + 1, number + 1]))]
    options = TableOptions(trim=True, header=False, columns=columns)
    return lay_out(rows, name, _COLUMNS, options), is_ranked


def _tabbed(text: bytes) -> bytes:
    """Put tabs between cells that only spaces part. A word may have spaces of its own."""
    if b"\t" in text:
        return text
    lines = [line.split() for line in text.split(b"\n", 200)[:200] if line.strip()]
    if 2 * sum(sum(map(_is_number, map(bytes.decode, line))) > 1 for line in lines) > len(lines):
        return b"\n".join(map(_spread, text.split(b"\n")))
    spaced, changed = _SPACED_COUNT.subn(rb"\1\4\t\2\3", text)
    if 2 * changed > len(text.split(b"\n")) - text.count(b"\n\n") - 1:
        return re.sub(rb"(?i)\A(?=.*\b(?:word|count|freq))(\w+) +(\w+) *\n", rb"\1\t\2\n", spaced)
    return text


def _spread(line: bytes) -> bytes:
    cells: list[bytes] = []
    for is_number, run in groupby(line.split(), lambda cell: _is_number(cell.decode())):
        fields = list(run)
        cells += fields if is_number else [b" ".join(fields)]
    return b"\t".join(cells if cells[1:] else line.split())


def _named_layout(rows: Rows, path: str) -> _Layout | None:
    """Read a header that has the word's column, whatever it calls the others."""
    head = rows.head(HEADER_WITHIN)
    filled = (sum(bool(cell.strip()) for cell in row) for row in head)
    at = next((number for number, cells in enumerate(filled) if cells > 1), 0)  # After any titles.
    header = [cell.strip().casefold() for cell in head[at]] if head else []
    roles = named_columns(header, _COLUMNS)
    if len(header) < 2 or _COLUMNS[0] not in roles or any(map(_is_number, header)):
        return None
    if is_header(header, _COLUMNS):
        return None
    words = [i for i, role in enumerate(roles) if role == _COLUMNS[0]]
    word = min(words, key=lambda i: header[i] == "lemma")
    rows = rows.after(at + 1).without(head[at])
    numeric = (
        [i for i in range(len(header)) if i != word and _is_numeric(rows.column(i))]
        if rows.lines
        else []
    )
    for pattern in (_COUNT_NAME, _RANK_NAME):
        for index in (index for index in numeric if pattern.match(header[index])):
            return rows, word, index, pattern is _RANK_NAME
    if numeric:
        message = (
            f"{path}: the column {head[at][numeric[0]]!r} is skipped; call it count if it is one"
        )
        warnings.warn(message, FstGrammarWarning, stacklevel=2)
    return rows, word, -1, False


def _wide_layout(rows: Rows) -> _Layout | None:
    """Without a header, the count is the first column of numbers that are no ranks."""
    if not rows.lines or any(is_header(row, _COLUMNS) for row in rows.head(HEADER_WITHIN)):
        return None
    width = sorted(rows.widths)[len(rows.widths) // 2]
    columns = [rows.first(200).column(index) for index in range(min(width, HEADER_WITHIN))]
    numeric = [index for index, cells in enumerate(columns) if _is_numeric(cells)]
    others = [i for i, cells in enumerate(columns) if i not in numeric and "".join(cells).strip()]
    if not numeric or not others:
        return None
    rows = rows.after(int(not any(_is_number(columns[index][0]) for index in numeric)))
    ranks = [index for index in numeric if _are_ranks(rows.first(200).column(index))]
    if counts := [index for index in numeric if index not in ranks]:
        return (rows, others[0], counts[0], False) if len(numeric + others) > 2 else None
    if ranks[0] < others[0] and len(rows.lines) >= _FEWEST_RANKS:
        return rows, others[0], ranks[0], True
    return (rows, others[0], ranks[-1], False) if len(numeric + others) > 2 else None


def _is_number(cell: str) -> bool:
    return bool(re.fullmatch(_NUMBER, cell.strip()))


def _is_numeric(cells: Sequence[str]) -> bool:
    return 2 * sum(map(_is_number, cells[:200])) > len(cells[:200])


def _are_ranks(cells: Sequence[str]) -> bool:
    """Words that tie may share a rank."""
    found = (re.fullmatch(r"\s*([0-9]{1,9})\.?\s*", cell) for cell in cells)
    ranks = [int(match[1]) for match in found if match]
    if not 1 < len(ranks) == len(cells) or ranks != sorted(ranks):
        return False
    return 0.9 * (len(ranks) - 1) <= ranks[-1] - ranks[0] < len(ranks)


def _order(rows: Rows) -> list[Column]:
    if max(rows.widths) == 1:
        return [_COLUMNS[0]]
    first, second = (sum(map(_is_number, rows.column(i)[:200])) for i in range(2))
    return list(_COLUMNS[::-1] if first > second else _COLUMNS)


def _numbers(table: Table) -> list[float]:
    cells = table.columns["count"]
    dotted = [cell for cell in cells if "." in cell]
    is_small = any(cell.isdigit() for cell in cells) and not any(
        cell.isdigit() and len(cell) > 3 for cell in cells
    )
    if dotted and is_small and all(map(_THOUSANDS.fullmatch, dotted)):
        message = f"the point in {dotted[0]!r} could mark decimals or thousands; use whole numbers"
        raise InputError(message, line=table.lines[cells.index(dotted[0])])
    return table.numbers("count", 0)


def _warn_of_odd_words(words: Collection[str], name: str) -> None:
    if 2 * sum(" " in word for word in words) > len(words):
        fault = f"most lines have several words, and each is taken as one; {_FORM}"
    elif 2 * sum("|" in word for word in words) > len(words):
        fault = f"most lines have a |, which is taken as part of the word; {_FORM}"
    elif "".join(words).isupper():
        fault = "all words are in capitals, so none in small letters is known or corrected"
    else:
        return
    warnings.warn(f"{name}: {fault}", FstGrammarWarning, stacklevel=2)
