"""The bracketing linear ITG, which has one nonterminal and a rule for every pair of words.

Its rules are only numbers. First come `S -> A` and `A -> ε/ε`. The preterminalized form goes on
with `A -> [X A]`, `[A X]`, `<X A>` and `<A X>`, and then `X -> a/x` for each biterminal. The plain
form has a run of `A -> [a/x A]` for each biterminal, and so for the three other shapes.
"""

from __future__ import annotations

import unicodedata
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fstgrammar._native.parsing import Skeleton, common_lengths
from fstgrammar.forest import Forest, Weights
from fstgrammar.forest.forest import Floats
from fstgrammar.parsing.bitext.pairs import Pair
from fstgrammar.parsing.parser import MAX_WORK

KEY_BITS = 32

_SHAPES = [(False, False), (True, True), (False, True), (True, False)]
_LETTERS_COMPARED = 40
_CHANCE_LIKENESS, _SPELLING_WEIGHT = 0.4, 8.0


@dataclass(frozen=True)
class Bracketing:
    """How the rules are laid out, and how a pair is parsed with them."""

    is_preterminalized: bool

    @property
    def first(self) -> int:
        """The number of the first rule with a biterminal."""
        return 6 if self.is_preterminalized else 2

    @property
    def runs(self) -> int:
        """How many rules each biterminal has."""
        return 1 if self.is_preterminalized else len(_SHAPES)

    def groups(self, biterminals: int) -> NDArray[np.intp]:
        """Return a number for the left side of each rule."""
        sizes = [1, self.first - 1, self.runs * biterminals]
        return np.repeat([0, 1, 1 + self.is_preterminalized], sizes)

    def forest(
        self, cells: NDArray[np.int32], constants: Floats, weights: Weights, beam: int
    ) -> Forest:
        """Return the forest of a pair, given the biterminal and a fixed cost for each cell.

        A cell is a source word and a target word. The last row and column are for no word.
        """
        run = (len(weights.costs) - self.first) // self.runs
        tables = cells + (self.first + run * np.arange(self.runs, dtype=np.int32))[:, None, None]
        graph, _ = self._skeleton.parse(
            tables, constants.ravel(), weights, min(beam, MAX_WORK), MAX_WORK
        )
        return Forest(graph, weights)

    @cached_property
    def _skeleton(self) -> Skeleton:
        moves = [
            (0, 0, 0, 2 + k, *ends) if self.is_preterminalized else (0, 0, k, -1, *ends)
            for k, ends in enumerate(_SHAPES)
        ]
        return Skeleton(1, [(0, 0)], moves, [(0, 1)])


def terminal(word: str, prefix: int) -> str:
    """Return what the grammar sees of a word: its first letters, or all for 0, without case."""
    return word.casefold()[: prefix or None]


def cell_keys(sources: NDArray[np.int64], targets: NDArray[np.int64]) -> NDArray[np.int64]:
    """Return one number for each pair of a source terminal's number and a target terminal's."""
    return sources[:, None] << KEY_BITS | targets


def spelling_costs(pair: Pair) -> Floats:
    """Return a cost for each cell: 0, or less where the two words are spelled alike.

    It takes the place of the indicator function, so it serves words that training never saw.
    """
    sources, targets = ([_letters(word) for word in side] for side in pair)
    longer = np.maximum.outer(*(np.fromiter(map(len, side), int) for side in (sources, targets)))
    common = common_lengths(sources, targets).reshape(longer.shape)
    # Short words are often alike by chance.
    likeness = common / np.where(common == longer, np.maximum(longer, 1), longer + 1)
    excess = (likeness - _CHANCE_LIKENESS).clip(min=0) / (1 - _CHANCE_LIKENESS)
    return np.pad(-_SPELLING_WEIGHT * excess, (0, 1))


def _letters(word: str) -> list[int]:
    parts = unicodedata.normalize("NFKD", word[:_LETTERS_COMPARED].casefold())
    return [ord(part) for part in parts if not unicodedata.combining(part)]
