"""The forms that paradigms were learned from, and whether they are whole tables."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence

from fstgrammar.paradigms.paradigm import Paradigm
from fstgrammar.paradigms.tables.table import Row, tidy
from fstgrammar.paradigms.tables.tags import part_of_speech

FULL = 0.6
"""The share of its cells that a whole table has, on average."""
_SEVERAL = 4


def rows_of(paradigms: Sequence[Paradigm]) -> list[Row]:
    """Return each known form once."""
    tables = (paradigm.table(word) for paradigm in paradigms for word in paradigm.words)
    return list(
        dict.fromkeys((tidy(t.lemma), tidy(f), tags) for t in tables for f, tags in t.forms)
    )


def is_scattered(paradigms: Sequence[Paradigm]) -> bool:
    """Return whether the words have a few forms each, and not whole tables.

    Tables are whole if they have most cells of their part of speech. They are also whole if most
    have just the same several cells as another, since tags need not name the class of a word.
    """
    shapes: Counter[frozenset[str]] = Counter()
    for paradigm in paradigms:
        shapes[frozenset(tags for _, tags in paradigm.forms)] += len(paradigm.words)
    cells: dict[str, set[str]] = defaultdict(set)
    for shape in shapes:
        cells[part_of_speech(min(shape))] |= shape
    filled = sum(n * len(s) / len(cells[part_of_speech(min(s))]) for s, n in shapes.items())
    alike = sum(n for shape, n in shapes.items() if n > 1 and len(shape) >= _SEVERAL)
    return max(filled, alike) < FULL * shapes.total()
