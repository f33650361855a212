"""Gives a word to a model in the spellings that it knows, and puts the word's own way back."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from fstgrammar.spelling.model import TextPolicy
from fstgrammar.spelling.pairs import nfc
from fstgrammar.text.capitals import capitalized, in_capitals_like, small_letters

Way = tuple[str, Callable[[str], str]]
"""A spelling of a word, and what writes an output for it the way that the word was written."""


def ways_of(word: str, policy: TextPolicy, dotless: bool | None) -> list[Way]:
    """Return the ways to give a word to the model. Lexicons mostly have a straight apostrophe.

    `dotless` tells whether `I` is the capital of `ı`, if that is known.
    """
    if word == word.lower():
        ways: list[Way] = [(word, str)]
    else:
        word = nfc(word)
        dotless = True if "İ" in word or "ı" in word else dotless
        habits = [False, True] if dotless is None and "I" in word else [bool(dotless)]
        ways = [way for habit in habits for way in _cases(word, policy, habit)]
    if "’" in word:
        ways += [(key.replace("’", "'"), partial(_curled, restore)) for key, restore in ways]
    return ways


def _cases(word: str, policy: TextPolicy, dotless: bool) -> list[Way]:
    small, with_capital = small_letters(word, dotless), partial(capitalized, dotless=dotless)
    ways: list[Way]
    if word.isupper():
        upper = partial(in_capitals_like, word, dotless=dotless)
        ways = [(word, upper), (with_capital(small), upper), (small, upper)]
    elif word[1:] == word[1:].lower():
        ways = [(word, with_capital if policy.folds_case else str), (small, with_capital)]
    else:  # A name such as iPhone is left alone, unless the model has learned stray capitals.
        return [] if policy.folds_case else [(word, str)]
    if not policy.reads_capitals:
        return ways[-1:]
    return ways if policy.folds_case else ways[:-1]


def _curled(restore: Callable[[str], str], word: str) -> str:
    return restore(word).replace("'", "’")
