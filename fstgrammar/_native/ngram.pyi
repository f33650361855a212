from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

_Ids: TypeAlias = NDArray[np.int32]
_Costs: TypeAlias = NDArray[np.float32]

class Words:
    """Words by number and by text. While it grows, only one thread may use it."""

    def __init__(self, lines: bytes) -> None:
        """`lines` has each word and a line feed."""

    def __len__(self) -> int: ...
    def lines(self) -> bytes: ...
    def find(self, word: str) -> int:
        """A word's number, or -1."""

    def encode(
        self,
        lines: bytes,
        chars: bool,
        wide_spaces: bool,
        unknown: int,
        grows: bool,
        training: bool,
    ) -> tuple[NDArray[np.int32], int]:
        """Turn each line of valid UTF-8 into 0, its tokens and 1.

        A new word is added if it `grows`, and else is `unknown`. For `training`, empty lines are
        left out, and the first line with a reserved token is returned, from 0; else that is -1.
        """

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

def write_lines(
    words: Words, rows: Sequence[_Ids], costs: _Costs, backoffs: _Costs | None
) -> NDArray[np.uint8]:
    """ARPA's lines for some n-grams. `rows` has a column for each place in them."""

def read_lines(
    words: Words, block: bytes, order: int
) -> tuple[
    list[NDArray[np.int32]], NDArray[np.float32], NDArray[np.float32], NDArray[np.int32], str, int
]:
    """Columns of words, costs, back-off costs and line numbers from 0; any fault and its line."""

def decimal_lines(values: NDArray[np.float64]) -> bytes:
    """A line for each number, with six decimals."""

class WfstWalk:
    """The n-grams in the states of a vector file. `fault` is how it is no canonical WFST."""

    fault: str
    least: float

    def __init__(self, file: bytes, position: int, num_states: int, start: int) -> None: ...
    def is_done(self) -> bool: ...
    def next(
        self,
    ) -> tuple[NDArray[np.int32], NDArray[np.int32], NDArray[np.float32], NDArray[np.float32]]:
        """An order's histories, labels and costs, and the back-off costs of the order before."""

def write_states(
    firsts: _Ids,
    lasts: _Ids,
    backoffs: _Costs,
    backoff_targets: _Ids,
    words: _Ids,
    costs: _Costs,
    targets: _Ids,
    labels: _Ids,
) -> NDArray[np.uint8]:
    """States as a vector file has them. A target of -1 leaves an arc out."""

def pack_records(columns: Sequence[NDArray[np.uint32]], widths: Sequence[int]) -> NDArray[np.uint8]:
    """So many low bits of each column's value, record after record."""

class MappingGuard:
    """While it lives, a mapped file that is cut short reads as zeros, and kills no process."""

    def __init__(self, mapping: memoryview) -> None: ...

class TrieLevel:
    """The packed n-grams of one order. It uses the arrays in place."""

    def __init__(
        self,
        size: int,
        word_bits: int,
        cost_bits: int,
        is_top: bool,
        records: NDArray[np.uint8],
        bases: NDArray[np.uint32],
        wide: NDArray[np.uint32],
        cost_book: NDArray[np.float32],
        backoff_book: NDArray[np.float32],
    ) -> None: ...

class Scorer:
    """A trie in which each n-gram's history and suffix are n-grams too."""

    def __init__(self, levels: tuple[TrieLevel, ...]) -> None: ...
    def score(self, tokens: NDArray[np.int32]) -> tuple[NDArray[np.float64], NDArray[np.uint8]]:
        """Each token's cost, and the length of the n-gram that gave it. Token 0 starts anew."""

    def cost_lines(
        self,
        words: Words,
        lines: bytes,
        chars: bool,
        wide_spaces: bool,
        unknown: int,
        start: bool,
        end: bool,
    ) -> bytes:
        """The cost of each line of text, as `decimal_lines` prints it."""

    def step(self, state: Sequence[int], word: int) -> tuple[float, list[int]]:
        """A word's cost, and the state after it. The empty history is -1 throughout."""

    def steps(
        self, states: NDArray[np.int32], words: NDArray[np.int32]
    ) -> tuple[NDArray[np.float64], NDArray[np.int32]]:
        """The same for states that lie end to end."""

    def followers(self, history: Sequence[int]) -> tuple[int, int, float]:
        """Where a history's n-grams begin and end in their level, or -1; and its back-off cost."""

    def columns(
        self, level: int, first: int, last: int
    ) -> tuple[NDArray[np.int32], NDArray[np.float32], NDArray[np.float32], NDArray[np.int32]]:
        """The words, costs, back-off costs and numbers of extensions of some n-grams."""

def lattice_product(
    arcs: _Ids,
    ends: _Ids,
    tokens: _Ids,
    start: int,
    history: Sequence[int],
    steps: Callable[[_Ids, _Ids], tuple[NDArray[np.float64], _Ids]],
    most: int,
) -> tuple[_Ids, NDArray[np.float64], _Ids, NDArray[np.float64]] | None:
    """Pair a lattice's states with a model's, whose `steps` go from states that lie end to end.

    For each pair, its lattice state and the cost of ending; and for each of its arcs, the target
    and the cost. None if there are more than `most` arcs.
    """
