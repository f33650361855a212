"""Inflection tables, and how rows of lemma, form and tags are gathered into them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field

from fstgrammar.errors import InputError
from fstgrammar.paradigms.tables.tags import UNSURE_PARTS, Cell, cell_of, part_of_speech

Row = tuple[str, str, str]
"""A lemma, one of its forms, and that form's tags."""

_NO_TEXT = re.compile("[\x00-\x1f\ud800-\udfff]")


class Word(list[Row]):
    """Rows that were given as one word.

    They are parted by part of speech only if each names one. Beside cells that name none, `N` and
    `V` are rather the nominative and the vocative.
    """


@dataclass(frozen=True)
class Table:
    """One word's forms. Each comes with its tags, and a cell may have several forms."""

    lemma: str
    forms: tuple[tuple[str, str], ...]


def tidy(text: str) -> str:
    """Return text as models know it: in NFC, with single spaces and none at its edges."""
    return unicodedata.normalize("NFC", " ".join(text.split()))


def check_characters(
    what: str, text: str, path: str | None = None, line: int | None = None
) -> None:
    """Raise `InputError` if tidy text has a control character, or a byte that was not decoded."""
    if found := _NO_TEXT.search(text):
        code = ord(found[0])
        fault = f"has the control character U+{code:04X}" if code < 0x20 else "is not valid UTF-8"
        raise InputError(f"{what} {fault}", path=path, line=line)


@dataclass
class _Draft:
    lemma: str
    last_block: int
    rows: dict[tuple[str, str], None] = field(default_factory=dict)

    def cells(self) -> dict[str, set[str]]:
        cells: dict[str, set[str]] = {}
        for form, tags in self.rows:
            cells.setdefault(tags, set()).add(form)
        return cells


def gather(blocks: Iterable[Iterable[Row]]) -> list[Table]:
    """Return a table for each lemma and part of speech, from runs of tidy rows.

    A cell is spelled as in its first row. A later block adds to a lemma's table, unless it is
    plainly another word: see `_is_other_word`.
    """
    spellings: dict[Cell, str] = {}
    words: dict[tuple[str, str], list[_Draft]] = {}
    drafts = []
    for number, block in enumerate(blocks):
        fresh: dict[tuple[str, str], _Draft] = {}
        is_whole = isinstance(block, Word) and not all(part_of_speech(row[2]) for row in block)
        rows = list(block)
        partless = {lemma for lemma, _, tags in rows if not part_of_speech(tags)}
        for lemma, form, tags in rows:
            tags = spellings.setdefault(cell_of(tags), tags)
            part = part_of_speech(tags)
            if is_whole or (part in UNSURE_PARTS and lemma in partless):
                part = ""
            if (word := (lemma, part)) not in fresh:
                fresh[word] = _Draft(lemma, number)
            fresh[word].rows[form, tags] = None
        for word, draft in fresh.items():
            earlier = words.setdefault(word, [])
            same = (old for old in reversed(earlier) if not _is_other_word(old, draft, word[1]))
            if (old := next(same, None)) is None:
                earlier.append(draft)
                drafts.append(draft)
            else:
                old.rows |= draft.rows
                old.last_block = number
    return [Table(draft.lemma, tuple(draft.rows)) for draft in drafts]


def _is_other_word(old: _Draft, new: _Draft, part: str) -> bool:
    """Tell homonyms from one table with a blank line in it, or with some rows given again."""
    before, after = old.cells(), new.cells()
    shared = before.keys() & after.keys()
    if len(shared) > 1:
        return any(not after[tags] <= before[tags] for tags in shared)
    # Where tags name no part of speech, cells of another kind are all that shows one.
    is_apart = new.last_block > old.last_block + 1
    return not part and not shared and is_apart and min(len(before), len(after)) > 1
