"""The letters and phones of a model, and which phones each letter may stand for."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from unicodedata import category, normalize

from fstgrammar._native import pronunciation as kernels
from fstgrammar.text.capitals import small_letters

_HANGUL = re.compile("[가-힣]+")
_MARKS = re.compile("[0-9ˈˌ˥-˩¹²³⁴⁵]")
_MOST_MARKS = 8


def spelled(word: str, folds_case: bool) -> str:
    """Return a word's letters. A Hangul syllable is its two or three letters."""
    word = small_letters(word, dotless=False) if folds_case else word
    return word if word.isascii() else _HANGUL.sub(lambda found: normalize("NFD", found[0]), word)


@dataclass(frozen=True)
class Inventory:
    """A piece is the numbers of the phones that one letter stands for."""

    letters: str
    phones: Sequence[str]
    pieces: Sequence[Sequence[int]]
    """The first has no phones."""
    options: Sequence[Sequence[int]]
    """The pieces of each letter."""
    vowels: str
    vowel_phones: Sequence[int]
    folds_case: bool

    def compiled(self) -> kernels.Inventory:
        """Return it as the kernel takes it."""
        labels: dict[object, int] = {}
        marks = sorted({mark for phone in self.phones for mark in _MARKS.findall(phone)})
        bits = {mark: 1 << n % _MOST_MARKS for n, mark in enumerate(marks)}
        pieces = []
        for piece in self.pieces:
            phones = [self.phones[number] for number in piece]
            own = _MARKS.findall("".join(phones))
            shared = [
                labels.setdefault(part, len(labels)) for part in _parts(phones, own, bool(marks))
            ]
            pieces.append((shared, piece, sum({bits[mark] for mark in own})))
        classes = [1 if c in self.vowels else 2 if c.isalpha() else 3 for c in self.letters]
        vowels = set(self.vowel_phones)
        phone_classes = [int(number in vowels) for number in range(len(self.phones))]
        return kernels.Inventory(pieces, [[0], *self.options], [0, *classes], phone_classes)

    def numbers(self, word: str) -> tuple[list[int], str]:
        """Return the numbers of a word's letters, and the letters that had to be left out.

        One that the model lacks is taken in its other case, or without its accents.
        """
        known, letters = self._numbers, spelled(word, self.folds_case)
        if all(numbers := [known.get(letter, 0) for letter in letters]):
            return numbers, ""
        likes = [(letter, self._like(letter)) for letter in letters]
        lost = (c for c, like in likes if not like and category(c)[0] in "LN")
        return [known[c] for _, like in likes for c in like], "".join(lost)

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {letter: number for number, letter in enumerate(self.letters, 1)}

    def _like(self, letter: str) -> str:
        bare = "".join(c for c in normalize("NFKD", letter) if category(c) != "Mn")
        ways = (
            letter,
            letter.swapcase(),
            letter.replace("’", "'"),
            bare,
            bare.casefold(),
            bare.upper(),
        )
        return next((way for way in ways if self._numbers.keys() >= set(way)), "")


def _parts(phones: Sequence[str], marks: Sequence[str], has_marks: bool) -> list[object]:
    """Pieces share weights by their phones without stress or length, and by their stress."""
    bare = [
        normalize("NFD", _MARKS.sub("", phone))[:1]
        if not phone.isascii()
        else _MARKS.sub("", phone)
        for phone in phones
    ]
    return [*[("marks", *marks)] * has_marks, ("bare", *bare), ("own", *phones)]
