"""How often a model's pronunciations differ from a lexicon's."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from fstgrammar.files.tables import TableOptions
from fstgrammar.pronunciation.lexicons import Lexicons, read_entries
from fstgrammar.pronunciation.pronouncer import Pronouncer


class Scores(NamedTuple):
    """Rates are in percent. A word with several pronunciations is compared with the nearest."""

    words: int
    word_error_rate: float
    phone_error_rate: float
    """The phones to insert, delete or replace, for each phone of the lexicon."""
    listed: int
    """The words that the model was trained on, and so did not have to guess."""


def evaluate(pronouncer: Pronouncer, lexicons: Lexicons, **table: Any) -> Scores:
    """Compare each word's best pronunciation. The keywords settle how a table is read."""
    expected: dict[str, list[str]] = {}
    for word, phones, _ in read_entries(lexicons, TableOptions(**table)):
        expected.setdefault(word, []).append(phones)
    found = pronouncer.batch(expected)
    split: Callable[[str], list[str]] = str.split if pronouncer.separator else list
    wrong = edits = total = 0
    for rights, best in zip(expected.values(), found, strict=True):
        own = split(best[0].phones) if best else []
        least, size = min((edit_distance(own, right), len(right)) for right in map(split, rights))
        wrong, edits, total = wrong + bool(least), edits + least, total + size
    listed = sum(best[0].listed for best in found if best)
    return Scores(len(expected), 100 * wrong / len(expected), 100 * edits / total, listed)


def edit_distance(first: Sequence[str], second: Sequence[str]) -> int:
    """Return the fewest insertions, deletions and replacements that make one the other."""
    row = list(range(len(second) + 1))
    for n, item in enumerate(first if first != second else (), 1):
        above, row = row, [n]
        for other, replaced, deleted in zip(second, above, above[1:], strict=False):
            row.append(min(replaced + (item != other), deleted + 1, row[-1] + 1))
    return row[-1] if first != second else 0
