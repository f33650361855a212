"""What a word would be without the capitals of its place."""

from __future__ import annotations


def spellings(word: str, may_have_capital: bool) -> list[str]:
    """Return what a word might be in a table, were it not for its place or for emphasis."""
    if len(word) > 1 and word.isupper():
        return list(dict.fromkeys([word, *lowered(word), word.capitalize()]))
    if may_have_capital and word[0] != word[0].lower():
        return [word, *(first + word[1:] for first in lowered(word[0]))]
    return [word]


def lowered(text: str) -> list[str]:
    """Return a text in small letters. Turkish has its own small I, and its own capital of i."""
    dotted = text.replace("İ", "i")
    return list(dict.fromkeys([dotted.lower(), dotted.replace("I", "ı").lower()]))
