"""The columns of inflection tables, and what their cells may hold."""

from __future__ import annotations

import re
from collections.abc import Iterable
from difflib import SequenceMatcher
from functools import lru_cache
from statistics import fmean

from fstgrammar.errors import InputError
from fstgrammar.files.tables import Column
from fstgrammar.paradigms.tables.table import Row, check_characters, tidy
from fstgrammar.paradigms.tables.tags import cell_of, part_of_speech, tag_class

LEMMA = Column("lemma", ("lemmas", "lexeme", "headword", "citation", "citation form", "base"))
FORM = Column(
    "form", ("forms", "word", "wordform", "word form", "inflected", "inflection", "surface")
)
TAGS = Column("tags", ("tag", "features", "feats", "msd", "cell"))
POS = Column("pos", ("upos", "part of speech", "word class"), optional=True)
COLUMNS = (LEMMA, FORM, TAGS)

SAMPLE_ROWS = 200
ALIKE = 0.3
"""The share of their letters that forms of one word have in common, on average, at least."""

_NO_FORM = frozenset({"-", "--", "–", "—", "_", "?", "N/A", "n/a", "#N/A", "NA"})
_INVISIBLE = "\ufeff\u200b"


def cell_rows(
    lemma: str, forms: str, tags: str, path: str | None = None, line: int | None = None
) -> list[Row]:
    """Return a tidy row for each of the forms in a cell, which may be `dreamed/dreamt` or `-`."""
    lemma, text, tags = _cleaned_again(lemma), _cleaned(forms), _cleaned_again(tags)
    if not (lemma and text and cell_of(tags)):
        part = "tags" if lemma and text else "form" if lemma else "lemma"
        advice = "; write - for a form that does not exist" * (part == "form")
        raise InputError(f"the row has no {part}{advice}", path=path, line=line)
    if text in _NO_FORM and text != lemma:
        return []
    if text == lemma or text.isalpha():
        parts = [text]
    else:
        separators = "".join(mark for mark in "/,;|" if mark not in lemma)
        parts = [p for p in map(_cleaned, re.split(f"[\n{separators}]", forms)) if p]
        parts = [part for part in parts if part not in _NO_FORM]
    if not (text.isprintable() and lemma.isprintable() and tags.isprintable()):
        check_characters("the row", lemma + text + tags, path, line)
    return [(lemma, form, tags) for form in parts]


def _cleaned(cell: str) -> str:
    """Return a tidy cell without the marks that joined files and web pages leave at its edges."""
    return tidy(cell).strip(_INVISIBLE + " ")


_cleaned_again = lru_cache(maxsize=1 << 10)(_cleaned)


def with_part(part: str, tags: str) -> str:
    """Return tags with a part of speech from another column. CoNLL-U writes _ for none."""
    part, tags = ("" if text.strip() == "_" else text.strip() for text in (part, tags))
    is_there = part in cell_of(tags) or "" != tag_class(part) == part_of_speech(tags)
    return tags if is_there or not part else f"{part};{tags}".rstrip(";")


def likeness(pairs: Iterable[tuple[str, str]]) -> float:
    """Return the share of letters that pairs have in common, of those whose second is filled."""
    ratios = [SequenceMatcher(None, a[:100], b[:100]).ratio() for a, b in pairs if is_filled(b)]
    return fmean(ratios) if ratios else 0


def is_filled(cell: str) -> bool:
    """Return whether a cell holds more than a sign for no form."""
    return bool(cell.strip()) and cell.strip() not in _NO_FORM
