"""Aligns each character of a wrong word with zero or more characters of the right one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import accumulate, islice, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fstgrammar._native import learning as kernels
from fstgrammar.text.words import LONGEST_WORD

LONGEST_RUN = 3
"""The most characters that one input character can stand for."""
ROUNDS = 8


class Aligned(NamedTuple):
    """An input, and for each of its characters a piece of the right word."""

    input: str
    pieces: tuple[str, ...]

    @property
    def output(self) -> str:
        """The right word."""
        return "".join(self.pieces)


def can_align(wrong: str, right: str, longest: int = LONGEST_RUN) -> bool:
    """Return whether a pair has an alignment."""
    return 0 < len(wrong) <= LONGEST_WORD and len(right) <= longest * len(wrong)


def align(
    pairs: Iterable[tuple[str, str]], rounds: int = ROUNDS, longest: int = LONGEST_RUN
) -> list[Aligned]:
    """Return the likeliest alignment of each pair that has one, in order.

    The chance of each piece, given its character, is learned from these same pairs by EM.
    """
    usable = [(wrong, right) for wrong, right in pairs if can_align(wrong, right, longest)]
    wrong_pairs = Counter(pair for pair in usable if pair[0] != pair[1])
    # A right word is a copy. All that it teaches is how often its letters stand for themselves.
    copied = Counter("".join(wrong for wrong, right in usable if wrong == right))
    counts = wrong_pairs + Counter({(letter, letter): n for letter, n in copied.items()})
    sizes = iter(
        kernels.align(
            *_code_points([wrong for wrong, _ in counts]),
            *_code_points([right for _, right in counts]),
            np.fromiter(counts.values(), np.float64),
            longest,
            rounds,
        ).tolist()
    )
    found = {}
    for wrong, right in wrong_pairs:
        bounds = accumulate(islice(sizes, len(wrong)), initial=0)
        found[wrong, right] = Aligned(wrong, tuple(right[i:j] for i, j in pairwise(bounds)))
    return [found.get(pair) or Aligned(pair[0], tuple(pair[0])) for pair in usable]


def _code_points(words: Sequence[str]) -> tuple[NDArray[np.uint32], NDArray[np.int64]]:
    letters = np.frombuffer("".join(words).encode("utf-32-le"), np.uint32)
    return letters, np.fromiter(map(len, words), np.int64)
