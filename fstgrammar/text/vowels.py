"""Tells vowels from consonants in any alphabet, by how they alternate."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import pairwise


def find_vowels(words: Iterable[str]) -> str:
    """Return the letters that part the others best, as in Sukhotin's method.

    One letter at a time changes sides, while that leaves fewer neighbours on the same side.
    """
    neighbours: dict[str, Counter[str]] = defaultdict(Counter)
    for (a, b), count in Counter(pair for word in words for pair in pairwise(word)).items():
        if a != b and " " not in (a, b):
            neighbours[a][b] += count
            neighbours[b][a] += count
    gains = {letter: neighbours[letter].total() for letter in sorted(neighbours)}
    vowels: set[str] = set()
    while gains and gains[letter := max(gains, key=gains.__getitem__)] > 0:
        vowels ^= {letter}
        gains[letter] = -gains[letter]
        for other, count in neighbours[letter].items():
            gains[other] += 2 * count if (other in vowels) == (letter in vowels) else -2 * count
    return "".join(sorted(vowels))
