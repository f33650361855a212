from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

_Ids: TypeAlias = NDArray[np.int32]

def count(
    tokens: _Ids, num_words: int, order: int, threads: int
) -> list[tuple[_Ids, _Ids, _Ids, _Ids]]:
    """Each order's histories, words, suffixes and counts. Unigrams have no history or suffix."""

def join(history: _Ids, word: _Ids, num_histories: int) -> tuple[_Ids, _Ids, _Ids]:
    """The distinct pairs in order, as histories and words; and the index of each given pair."""

def starts_of(history: _Ids, num_histories: int) -> _Ids:
    """Where each history's n-grams begin, and then their end."""

def find(starts: _Ids, words: _Ids, history: _Ids, word: _Ids) -> _Ids:
    """The index of each n-gram, or -1. A history may be -1."""

def gather(values: NDArray[np.uint8], width: int, indices: _Ids, out: NDArray[np.uint8]) -> None:
    """Copy the items at some indices, each of 1, 2, 4 or 8 bytes."""

def closure(links: Sequence[Sequence[_Ids]], seeds: Sequence[_Ids]) -> list[list[_Ids]]:
    """For each order from 2 up: the seeds and all that links lead to, and then their new links."""
