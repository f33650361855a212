"""Tells a grammar from the table that its name makes it."""

from __future__ import annotations

import re
from contextlib import suppress
from pathlib import Path

from fstgrammar.errors import FstGrammarError, InputError
from fstgrammar.files.streams import StrPath
from fstgrammar.files.tables import TableOptions
from fstgrammar.files.text import read_utf8

LEXD = "a lexd grammar; compile it with lexd, and build the .att file that lexd writes"

_MOST_BYTES = 1 << 20
_SIGNS = {
    LEXD: r"^PATTERNS *$",
    "an XFST script; name it .xfst or .foma": (
        r"^ *(?:(?:define +\S+|(?:read +)?regex) +[^\t;]+;(?: *[#!].*)? *$|read lexc +\S+$)"
    ),
    "a lexc lexicon; name it .lexc": r"^LEXICON +\S+ *(?:!.*)?\n(?s:.{0,2000}?);",
    "a two-level grammar; name it .twol": r"^Alphabet\s(?s:.{0,20000}?)^Rules\s",
}


def check_no_grammar(path: StrPath, options: TableOptions) -> None:
    """Raise `InputError` for a text with a grammar's statements, unless it has columns."""
    file, text = Path(path), ""
    is_told = options.columns or options.delimiter or file.suffix.lower() in (".tsv", ".csv")
    if not is_told and file.is_file() and file.stat().st_size < _MOST_BYTES:
        with suppress(FstGrammarError):  # The reader of tables has the better message.
            text = read_utf8(path, options.encoding).decode()
    for kind, sign in _SIGNS.items():
        if re.search(sign, text, re.MULTILINE) and (kind != LEXD or "\nLEXICON " in f"\n{text}"):
            raise InputError(f"this seems to be {kind}. If it is a table, name it .tsv", path=path)
