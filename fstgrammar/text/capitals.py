"""What a word would be without the capitals of its place, and how to put them back."""

from __future__ import annotations

import re
from itertools import islice, product
from unicodedata import normalize

_MOST_RARE = 32
_GREEK_VOWEL = re.compile("[αεηιουωϊϋ]")
_GREEK_ACCENT = re.compile("(?<=[Α-Ω])(\u0308?)\u0301")


def spellings(word: str, may_have_capital: bool, dotless: bool | None = None) -> list[str]:
    """Return what a word might be in a table, were it not for its place or for emphasis.

    `dotless` tells whether `I` is the capital of `ı`, if that is known.
    """
    if len(word) > 1 and word.isupper():
        small = lowered(word, dotless)
        return list(dict.fromkeys([word, *small, *(word[0] + text[1:] for text in small)]))
    if may_have_capital and word[0] != word[0].lower():
        return [word, *(first + word[1:] for first in lowered(word[0], dotless))]
    return [word]


def rare_spellings(word: str, dotless: bool | None = None) -> list[str]:
    """Return the spellings that have what capitals lose: a `ß` for `SS`, or a Greek accent.

    Most of them are no words, so they are looked up, and never guessed at.
    """
    if not word.isupper():
        return []
    found: list[str] = []
    for small in lowered(word, dotless):
        # Of three, as in FLUSSSAND, either pair may be the ß.
        pieces = re.split("(s{2,3})", small)
        ways = [
            [piece, *dict.fromkeys(["ß" + piece[2:], piece[2:] + "ß"])] if n % 2 else [piece]
            for n, piece in enumerate(pieces)
        ]
        found += map("".join, islice(product(*ways), 1, _MOST_RARE))
        for vowel in islice(_GREEK_VOWEL.finditer(small), _MOST_RARE):
            found.append(normalize("NFC", f"{small[: vowel.end()]}\u0301{small[vowel.end() :]}"))
    return [*found, *(text[0].title() + text[1:] for text in found)]


def lowered(text: str, dotless: bool | None = None) -> list[str]:
    """Return a text in small letters: in both ways, unless it is known what `I` stands for."""
    ways = (False, True) if dotless is None else (dotless,)
    return list(dict.fromkeys(small_letters(text, way) for way in ways))


def small_letters(text: str, dotless: bool) -> str:
    """Return a text in small letters, with its length unchanged."""
    dotted = text.replace("İ", "i")
    return (dotted.replace("I", "ı") if dotless else dotted).lower()


def capitalized(word: str, dotless: bool = False) -> str:
    """Return a word with a capital first, and the rest as it is."""
    return ("İ" if dotless and word[:1] == "i" else word[:1].title()) + word[1:]


def in_capitals_like(pattern: str, word: str, dotless: bool = False) -> str:
    """Return a word in capitals. Greek loses its accents, unless `pattern` has one."""
    upper = (word.replace("i", "İ") if dotless else word).upper()
    if upper.isascii() or _GREEK_ACCENT.search(normalize("NFD", pattern)):
        return upper
    return normalize("NFC", _GREEK_ACCENT.sub(r"\1", normalize("NFD", upper)))


def differ_only_in_case(word: str, other: str) -> bool:
    """Case folding would also take the long s for s and a ligature for its letters."""
    fold = str.casefold if word.isupper() else str.lower
    return fold(normalize("NFC", word)) == fold(normalize("NFC", other))
