"""Which keys are next to each other."""

from __future__ import annotations

from itertools import permutations

KEYBOARDS = {
    "qwerty": ("qwertyuiop", "asdfghjkl", "zxcvbnm"),
    "qwertz": ("qwertzuiopü", "asdfghjklöä", "yxcvbnm"),
    "azerty": ("azertyuiop", "qsdfghjklmù", "wxcvbn"),
    "nordic": ("qwertyuiopå", "asdfghjklöä", "zxcvbnm"),
    "dvorak": ("   pyfgcrl", "aoeuidhtns", " qjkxbmwvz"),
    "jcuken": ("йцукенгшщзхъ", "фывапролджэ", "ячсмитьбю"),
}
"""The three rows of letters of each layout."""

_INDENTS = (0, 0.25, 0.75)
"""How far each row is shifted to the right, in keys."""


def neighbours(keyboard: str) -> set[tuple[str, str]]:
    """Return the ordered pairs of small letters whose keys touch."""
    places = {
        letter: (row, column + _INDENTS[row])
        for row, letters in enumerate(KEYBOARDS[keyboard])
        for column, letter in enumerate(letters)
        if letter != " "
    }
    return {
        (a, b)
        for (a, (row, x)), (b, (other_row, other_x)) in permutations(places.items(), 2)
        if abs(row - other_row) <= 1 and abs(x - other_x) <= 1
    }
