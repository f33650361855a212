"""Reads a file of words, with or without their counts."""

from __future__ import annotations

import re
import warnings
from collections.abc import Collection
from pathlib import PurePath

from fstgrammar.errors import FstGrammarWarning, InputError
from fstgrammar.files.cells import Rows
from fstgrammar.files.sources import read_source
from fstgrammar.files.streams import StrPath
from fstgrammar.files.tables import Column, Table, TableOptions, lay_out, read_rows

_COLUMNS = (
    Column("word", ("term", "form", "token")),
    Column("count", ("frequency", "freq"), optional=True),
)
_NUMBER = r"-?[0-9](?:[0-9.,]*[0-9.])?(?:[eE][-+]?[0-9]+)?"
# A comma or semicolon is a word only by itself. After one, it parts the cells.
_WORD = r"[^\n,;]*[^\s,;]|[,;]"
_SPACED_COUNT = re.compile(
    rf"^ *(?:({_WORD}) +({_NUMBER})|({_NUMBER}) +({_WORD})) *$".encode(), re.MULTILINE
)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}")
_GRAMMAR_SUFFIXES = {".lexc", ".xfst", ".foma", ".regex", ".att", ".py"}
_FORM = "a lexicon has a word, or a word and its count, on each line"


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
        table = _table(text, name)
        words = table.columns["word"]
        numbers = _numbers(table) if "count" in table.columns else [0.0] * len(words)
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


def _table(text: bytes | Rows, name: str) -> Table:
    if isinstance(text, bytes) and b"\t" not in text:
        spaced, changed = _SPACED_COUNT.subn(rb"\1\4\t\2\3", text)
        if 2 * changed > len(text.split(b"\n")) - text.count(b"\n\n") - 1:
            text = re.sub(rb"(?i)\A(\w+) +(count|freq|frequency) *\n", rb"\1\t\2\n", spaced)
    options = TableOptions(trim=True)
    return lay_out(read_rows(text, name, _COLUMNS, options), name, _COLUMNS, options, _order)


def _order(rows: Rows) -> list[Column]:
    if max(rows.widths) == 1:
        return [_COLUMNS[0]]
    first, second = (
        sum(bool(re.fullmatch(_NUMBER, cell.strip())) for cell in rows.column(i)[:200])
        for i in range(2)
    )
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
