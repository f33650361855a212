"""Reads the words and pronunciations that a model learns from, or is measured on."""

from __future__ import annotations

import os
from collections.abc import Iterable
from unicodedata import normalize

from fstgrammar.errors import InputError
from fstgrammar.files.pronunciations import Entry, parse_pronunciations, pronunciations_in
from fstgrammar.files.sources import read_source
from fstgrammar.files.streams import StrPath
from fstgrammar.files.tables import Column, TableOptions, table_of
from fstgrammar.fst.labels import check_text

Lexicons = StrPath | Iterable[StrPath | tuple[str, str]]
"""Files, or pairs of a word and its phones."""

_COLUMNS = (
    Column("word", ("input", "spelling", "orthography", "graphemes", "source", "form", "lemma")),
    Column("phones", ("output", "pronunciation", "ipa", "phonemes", "transcription", "target")),
)


def read_entries(lexicons: Lexicons, options: TableOptions) -> list[Entry]:
    """Return the distinct entries, in NFC and with single spaces.

    Raises:
        InputError: there is none, or one lacks its word or its phones.
    """
    entries: dict[tuple[str, str], float] = {}
    for item in [lexicons] if isinstance(lexicons, str | os.PathLike) else lexicons:
        some = _of_file(item, options) if isinstance(item, str | os.PathLike) else [_of_pair(item)]
        for word, phones, cost in some:
            entries.setdefault((tidy(word), tidy(phones)), cost)
    if not entries:
        raise InputError("the lexicon has no words")
    return [Entry(*pair, cost) for pair, cost in entries.items()]


def tidy(text: str) -> str:
    """Return a word or its phones in NFC, with single spaces."""
    return normalize("NFC", " ".join(text.split()))


def _of_pair(pair: object) -> Entry:
    match pair:
        case (str(word), str(phones)) if word.strip() and phones.strip():
            check_text(word + phones)
            return Entry(word, phones)
    raise InputError(f"an entry is a word and its phones as two str, not {pair!r:.80}")


def _of_file(path: StrPath, options: TableOptions) -> list[Entry]:
    source = read_source(path, options.encoding, options.sheet)
    if entries := pronunciations_in(source, options):
        return entries
    content, is_told = source.content, options.columns or options.delimiter
    # With nothing that could part columns, the first space does.
    if isinstance(content, bytes) and not is_told and not any(c in content for c in b"\t,;|"):
        return parse_pronunciations(content.decode().split("\n"), source.name)
    table = table_of(source, _COLUMNS, options)
    words = table.columns["word"]
    rows = list(zip(words, table.columns.get("phones", [""] * len(words)), strict=True))
    for line in (
        n for n, row in zip(table.lines, rows, strict=True) if not all(map(str.strip, row))
    ):
        raise InputError("a row needs a word and its phones", path=source.name, line=line)
    return [Entry(*row) for row in rows]
