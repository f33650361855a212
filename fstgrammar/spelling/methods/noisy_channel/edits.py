"""Edits of a word in their contexts: those that pairs show, and those that any typist makes."""

from __future__ import annotations

import unicodedata
from collections.abc import Collection, Container, Iterable, Iterator
from itertools import groupby, pairwise, permutations
from typing import NamedTuple

from fstgrammar.learning.alignment import Aligned
from fstgrammar.spelling.hunspell.rules import Rules
from fstgrammar.spelling.keyboards import neighbours
from fstgrammar.text.words import EDGE

LONGEST_EDIT = 3
"""The most characters on either side of an edit."""

RATES = {
    "omitted": 0.01,
    "undoubled": 0.05,
    "apostrophe": 0.3,
    "inserted": 0.0003,
    "doubled": 0.005,
    "brushed": 0.001,
    "replaced": 0.0002,
    "neighbour": 0.002,
    "vowel": 0.002,
    "sound": 0.002,
    "accent": 0.02,
    "swapped": 0.005,
    "listed": 0.02,
}
"""How often each slip happens where it can, until pairs say otherwise. These are guesses."""

_VOWELS = frozenset("aeiouyаеиоуыэюяαεηιουω")
_SOUNDS = "c k q ck, c s z, f ph, f v, g j, m n, d t, b p, x ks cs, б п, в ф, г к, д т, ж ш, з с"
"""Groups of consonants that sound the same or nearly so, in many languages."""


class Edit(NamedTuple):
    """`right` came out as `wrong`, between letters that were copied or an `EDGE`."""

    wrong: str
    right: str
    before: str = ""
    after: str = ""

    @property
    def read(self) -> str:
        """The stretch of the wrong word."""
        return self.before + self.wrong + self.after

    @property
    def written(self) -> str:
        """The stretch of the right word."""
        return self.before + self.right + self.after

    def shorter(self) -> list[Edit]:
        """Return the same edit with one letter less of context, on either side."""
        wrong, right, before, after = self
        return [Edit(wrong, right, before[1:], after)] * bool(before) + [
            Edit(wrong, right, before, after[:-1])
        ] * bool(after)


def slips(letters: Iterable[str], keyboard: str) -> dict[Edit, str]:
    """Return every simple edit among some letters, each with its kind in `RATES`."""
    letters, touching = sorted(letters), neighbours(keyboard)
    bases = {letter: unicodedata.normalize("NFD", letter)[0].lower() for letter in letters}
    kinds = {}
    for a in letters:
        kinds[Edit("", a)], kinds[Edit("", a, a)] = "omitted", "undoubled"
        kinds[Edit(a, "")], kinds[Edit(a, "", a)] = "inserted", "doubled"
    for a, b in permutations(letters, 2):
        kinds[Edit(a, b)] = "vowel" if {bases[a], bases[b]} <= _VOWELS else "replaced"
        if bases[a] == bases[b]:
            kinds[Edit(a, b)] = "accent"
        elif (a.lower(), b.lower()) in touching:
            kinds[Edit(a, b)] = "neighbour"
            kinds[Edit(a, "", before=b)] = kinds[Edit(a, "", after=b)] = "brushed"
        kinds[Edit(a + b, b + a)] = "swapped"
    return kinds


def spelling_slips(letters: Collection[str]) -> dict[Edit, str]:
    """Return the edits of people who write a word as it sounds, each with its kind."""
    kinds = {Edit("", "'"): "apostrophe"} if "'" in letters else {}
    for group in _SOUNDS.split(", "):
        for a, b in permutations(group.split(), 2):
            if all(letter in letters for letter in a + b):
                kinds[Edit(a, b)] = "sound"
    return kinds


def listed_slips(rules: Rules) -> dict[Edit, str]:
    """Return the edits of a Hunspell dictionary's KEY, MAP and REP, each with its kind."""
    kinds = {}
    for row in rules.keys:
        for a, b in (*pairwise(row), *pairwise(row[::-1])):
            kinds[Edit(a, b)] = "neighbour"
            kinds[Edit(a, "", before=b)] = kinds[Edit(a, "", after=b)] = "brushed"
    for group in rules.related:
        kinds |= {Edit(a, b): "accent" for a, b in permutations(dict.fromkeys(group), 2)}
    for written, right in rules.replacements:
        wrong = written.removeprefix("^").removesuffix("$")
        if wrong and wrong != right:
            edges = EDGE * written.startswith("^"), EDGE * written.endswith("$")
            kinds[Edit(wrong, right, *edges)] = "listed"
    return kinds


def edits_of(pair: Aligned, habits: Container[tuple[str, str]] | None = None) -> Iterator[Edit]:
    """Yield the edits of a pair, each with all the copied letters beside it.

    Changes that touch are one edit. Given `habits`, the parts of any other are edits too.
    """
    runs = [list(run) for _, run in groupby(_steps(pair), key=lambda step: step[0] == step[1])]
    for index in range(1, len(runs), 2):  # The first and last runs are copies, of the edges.
        before, after = ("".join(step[0] for step in runs[index + side]) for side in (-1, 1))
        steps = runs[index]
        wrong, right = map("".join, zip(*steps, strict=True))
        if max(len(wrong), len(right)) <= LONGEST_EDIT and wrong != right:
            yield Edit(wrong, right, before, after)
        is_whole = len(steps) == 1 or habits is None or (wrong, right) in habits
        for number, step in enumerate(() if is_whole else steps, 1):
            yield Edit(*step, before * (number == 1), after * (number == len(steps)))


def distance(wrong: str, right: str) -> int:
    """Return the fewest insertions, deletions, replacements and swaps between two strings."""
    older, row = [0], list(range(len(right) + 1))
    for i, a in enumerate(wrong):
        new = [i + 1]
        for j, b in enumerate(right):
            new.append(min(row[j] + (a != b), row[j + 1] + 1, new[j] + 1))
            if i and j and a == right[j - 1] and b == wrong[i - 1]:
                new[-1] = min(new[-1], older[j - 1] + 1)
        older, row = row, new
    return row[-1]


def _steps(pair: Aligned) -> list[tuple[str, str]]:
    """Part what is inserted from the letter that it was aligned with, and join a swap's halves."""
    steps = [(EDGE, EDGE)]
    for letter, piece in zip(*pair, strict=True):
        first, kept, last = piece.partition(letter)
        parts = [("", first), (letter, letter), ("", last)] if kept else [(letter, piece)]
        for step in filter(any, parts):
            steps.append(step)
            if len(steps) > 3 and steps[-2][0] == steps[-2][1] and "" in step:
                wrong, right = map("".join, zip(*steps[-3:], strict=True))
                if len(wrong) == 2 and wrong == right[::-1] != right:
                    steps[-3:] = [(wrong, right)]
    return [*steps, (EDGE, EDGE)]
