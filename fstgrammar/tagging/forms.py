"""A word as the kernel takes it: in small letters, with its shape and an analyzer's hints."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from fstgrammar.text.capitals import small_letters
from fstgrammar.text.words import LONGEST_WORD

if TYPE_CHECKING:
    from fstgrammar.paradigms import Analyzer

SMALL, CAPITALIZED, CAPITALS, MIXED = range(4)

Hint = tuple[str, str]
"""A lemma in small letters, and tags separated by semicolons."""
Form = tuple[str, int, Sequence[Hint]]

_MOST_HINTS = 24
_DOUBT = 2.0
"""A guess that costs this much more than the best one is no hint."""


def small_key(word: str, dotless: bool) -> str:
    """Return a form or a lemma in small letters. Only the end of a very long one counts."""
    return small_letters(word[-LONGEST_WORD:], dotless)


def shape_of(word: str) -> int:
    """Return which letters are capitals."""
    if word == word.lower():
        return SMALL
    return CAPITALS if word[1:] and word.isupper() else CAPITALIZED if word[0].isupper() else MIXED


def forms_of(words: Sequence[str], hints: Sequence[Sequence[Hint]], dotless: bool) -> list[Form]:
    """Return words with their hints, of which there may be none at all."""
    pairs = zip(words, hints or [()] * len(words), strict=True)
    return [
        (w[-LONGEST_WORD:], SMALL, some)
        if w.islower()
        else (small_key(w, dotless), shape_of(w), some)
        for w, some in pairs
    ]


def hints_of(words: Sequence[str], analyzer: Analyzer | None, dotless: bool) -> list[list[Hint]]:
    """Return an analyzer's best analyses of each word, as it is written and in small letters."""
    if analyzer is None:
        return []
    from fstgrammar.paradigms.results import LEXICON

    options = [_spellings(word[-LONGEST_WORD:], dotless) for word in words]
    distinct = list({spelling: None for some in options for spelling in some})
    hints: dict[str, list[Hint]] = {}
    for spelling, found in zip(distinct, analyzer.batch(distinct, _MOST_HINTS), strict=True):
        hints[spelling] = [
            (small_key(a.lemma, dotless) or spelling, f"{a.tags};{a.tier}")
            for a in found
            if a.tier == LEXICON or a.cost <= found[0].cost + _DOUBT
        ]
    return [list({hint: None for one in some for hint in hints[one]}) for some in options]


def _spellings(word: str, dotless: bool) -> list[str]:
    small = small_letters(word, dotless)
    return list(dict.fromkeys([word, small, word[0] + small[1:]]))
