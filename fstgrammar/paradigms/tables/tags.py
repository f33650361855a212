"""Tags name the cell of a table that a form fills. Their order does not matter."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection
from functools import lru_cache

from fstgrammar.errors import InputError, suggestion

Cell = tuple[str, ...]
"""A cell's tags, sorted."""

_UD_NAME = r"[A-Z][A-Za-z0-9]*(?:\[[a-z0-9]+\])?=[A-Z0-9][A-Za-z0-9]*"
UD_FEATURE = re.compile(rf"{_UD_NAME}(?:,(?:[A-Z][a-z]|[0-9])[A-Za-z0-9]*)*")
"""A feature of Universal Dependencies. It may have several values, as `PronType=Int,Rel` does."""
# UniMorph nests tags, as in NOM(3,SG).
_TAG = re.compile(rf"\s*{UD_FEATURE.pattern}(?=\s*(?:[;|,]|$))|(?:[^;|,(]|\([^()]*\)|\()+")

# By Universal Dependencies' names. Where a cell has two, the earlier wins: N may also be "neuter".
_PARTS_OF_SPEECH = {
    "VERB": ("v", "verb", "vblex", "v.ptcp", "v.cvb", "v.msdr"),
    "AUX": ("aux",),
    "ADJ": ("adj", "adjective"),
    "PROPN": ("propn",),
    "PRON": ("pro", "pron", "pronoun"),
    "DET": ("det", "art"),
    "NUM": ("num", "numeral"),
    "NOUN": ("n", "noun"),
    "ADV": ("adv", "adverb"),
    "ADP": ("adp",),
    "INTJ": ("intj",),
    "CCONJ": ("cconj",),
    "SCONJ": ("sconj",),
    "PUNCT": ("punct",),
    "SYM": ("sym",),
}
UNSURE_PARTS = ("PART", "X")
"""Parts of speech only where no other plain tag stands. PART is also a participle or partitive."""


def split_tags(tags: str) -> list[str]:
    """Return the tags that stand between semicolons, bars or commas."""
    return [tag for part in _TAG.findall(tags) if (tag := part.strip())]


@lru_cache(maxsize=1 << 14)
def cell_of(tags: str) -> Cell:
    """Return what all spellings of the same tags have in common."""
    return tuple(sorted(split_tags(tags)))


def select_cells(tags: str | None, cells: Collection[str], strict: bool = True) -> frozenset[str]:
    """Return the cell with just these tags, or else those that have them; all for None.

    Where no cell has the tags as they are written, case is ignored, and then they are also cut at
    spaces, points and the marks of lexc, as in `+V+Past`.

    Raises:
        InputError: there is no such cell, and `strict` is set.
    """
    if tags is None:
        return frozenset(cells)
    for cut in (cell_of, _folded, _loose):
        wanted = Counter(cut(tags))
        having = {c: own for c in cells if (own := Counter(cut(c))) >= wanted}
        if having and (wanted or cut is cell_of):
            return frozenset([c for c in having if having[c] == wanted] or having)
    if not strict:
        return frozenset()
    names = {tag: None for cell in cells for tag in cell_of(cell)}
    example = f"; the cells are like {next(iter(cells))}"
    for tag in (tag for tag in cell_of(tags) if tag not in names):
        raise InputError(f"no cell has the tag {tag[:60]!r}{suggestion(tag, names, example)}")
    raise InputError(f"no cell has all of the tags {tags[:60]!r}{example}")


def _folded(tags: str) -> Cell:
    return cell_of(tags.casefold())


def _loose(tags: str) -> Cell:
    return _folded(re.sub(r"[\s.+<>\[\]]", ";", tags))


@lru_cache(maxsize=1 << 14)
def part_of_speech(tags: str) -> str:
    """Return the part of speech that some tags name, or "" if they name none."""
    names = set()
    plain = [tag for tag in split_tags(tags) if "=" not in tag]
    for tag in split_tags(tags):
        key, _, value = tag.casefold().rpartition("=")
        if key in ("pos", "upos"):
            return tag_class(value) or value.upper()
        if not key:
            names.add(tag_class(value))
    unsure = plain[0] if len(plain) == 1 and plain[0] in UNSURE_PARTS else ""
    return next((name for name in _PARTS_OF_SPEECH if name in names), unsure)


def tag_class(tag: str) -> str:
    """Return the part of speech that one tag stands for, or ""."""
    return next((name for name, tags in _PARTS_OF_SPEECH.items() if tag.casefold() in tags), "")
