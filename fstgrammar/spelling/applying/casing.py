"""Gives a word to a model in the case that it knows, and puts the word's own case back."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from functools import partial

from fstgrammar.spelling.model import TextPolicy
from fstgrammar.spelling.pairs import nfc

Way = tuple[str, Callable[[str], str]]
"""A spelling of a word, and what writes an output for it the way that the word was written."""

_TURKISH_SMALL, _TURKISH_CAPITALS = str.maketrans("İI", "iı"), str.maketrans("i", "İ")
_GREEK_ACCENT = re.compile("(?<=[Α-Ω])(\u0308?)\u0301")


def spellings(word: str, policy: TextPolicy) -> list[Way]:
    """Return the ways to give a word to the model. Lexicons mostly have a straight apostrophe."""
    ways: list[Way] = [(word, str)] if word == word.lower() else _cases(nfc(word), policy)
    if "’" in word:
        ways += [(key.replace("’", "'"), partial(_curled, restore)) for key, restore in ways]
    return ways


def differs_only_in_case(word: str, output: str) -> bool:
    """Case folding would also take the long s for s and a ligature for its letters."""
    fold = str.casefold if word.isupper() else str.lower
    return fold(nfc(word)) == fold(nfc(output))


def _cases(word: str, policy: TextPolicy) -> list[Way]:
    is_turkish = "İ" in word or "ı" in word
    small = word.translate(_TURKISH_SMALL if is_turkish else {}).lower()
    capitalized = partial(_capitalized, is_turkish)
    ways: list[Way]
    if word.isupper():
        upper = partial(_upper, is_turkish, not _GREEK_ACCENT.search(_nfd(word)))
        ways = [(word, upper), (capitalized(small), upper), (small, upper)]
    elif word[1:] == word[1:].lower():
        ways = [(word, capitalized if policy.folds_case else str), (small, capitalized)]
    else:  # A name such as iPhone is left alone, unless the model has learned stray capitals.
        return [] if policy.folds_case else [(word, str)]
    if not policy.reads_capitals:
        return ways[-1:]
    return ways if policy.folds_case else ways[:-1]


def _capitalized(is_turkish: bool, word: str) -> str:
    return word[:1].translate(_TURKISH_CAPITALS if is_turkish else {}).title() + word[1:]


def _upper(is_turkish: bool, is_unaccented: bool, word: str) -> str:
    """Greek in capitals is written without its accents."""
    upper = word.translate(_TURKISH_CAPITALS if is_turkish else {}).upper()
    return nfc(_GREEK_ACCENT.sub(r"\1", _nfd(upper))) if is_unaccented else upper


def _curled(restore: Callable[[str], str], word: str) -> str:
    return restore(word).replace("'", "’")


def _nfd(text: str) -> str:
    return unicodedata.normalize("NFD", text)
