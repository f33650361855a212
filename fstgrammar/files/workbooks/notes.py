"""Tells the sheets of a workbook that are only notes from those that are tables."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

_TITLES = re.compile(
    r"not[ae]s?|read ?me|info(?:rmation)?|about|help|instructions|comments|remarks|legend|key|"
    r"abbreviations|sources|references|bibliography|credits|licen[cs]e|metadata|change ?log|"
    r"to ?do|notizen|anmerkungen|hinweise|legende|remarques|légende|leyenda|legenda|примечания"
)
_ROWS, _COLUMNS = 50, 20
_SENTENCE_WORDS = 4


def without_notes(sheets: Mapping[str, Any]) -> list[str]:
    """Return the titles of the sheets that are no notes, or all if each of them is."""
    titles = list(sheets)
    if len(titles) > 1:
        titles = [t for t in titles if not _TITLES.fullmatch(t.strip(" _#").casefold())] or titles
    if len(titles) > 1:
        titles = [title for title in titles if not _is_prose(title, sheets[title])] or titles
    return titles


def _is_prose(title: str, sheet: Any) -> bool:
    """Return whether most rows have a single cell, and the title or sentences show notes."""
    sheet.reset_dimensions()
    cells = sheet.iter_rows(max_row=_ROWS, max_col=_COLUMNS, values_only=True)
    rows = [texts for row in cells if (texts := [str(c) for c in row if c is not None])]
    lengths = [len(row[0].split()) for row in rows if len(row) == 1]
    in_sentences = sum(length for length in lengths if length >= _SENTENCE_WORDS)
    is_named = any(map(_TITLES.fullmatch, title.casefold().split()))
    return 2 * len(lengths) > len(rows) and (is_named or 2 * in_sentences > sum(lengths))
