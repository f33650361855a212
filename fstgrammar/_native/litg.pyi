from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from fstgrammar._native.forest import Hypergraph, Weights

class Skeleton:
    """A linear grammar without its words. A rule of -1 is none.

    A start or a stop is a nonterminal and a rule. A move is a nonterminal, the next one, a table, a
    rule, and whether it takes from the end of the source span and from that of the target span.
    """

    def __init__(
        self,
        symbols: int,
        starts: Sequence[tuple[int, int]],
        moves: Sequence[tuple[int, int, int, int, bool, bool]],
        stops: Sequence[tuple[int, int]],
        /,
    ) -> None: ...
    def parse(
        self,
        tables: NDArray[np.int32],
        constants: NDArray[np.float64],
        weights: Weights,
        beam: int,
        max_work: int,
        /,
    ) -> tuple[Hypergraph, NDArray[np.int32]]:
        """Also the nonterminal and the two spans of each item.

        `tables[k, i, j]` is the rule for source word i with target word j; the last row and column
        are for no word. `constants` is empty, or has a cost for each i and j.
        """

def common_lengths(
    sources: Sequence[Sequence[int]], targets: Sequence[Sequence[int]], /
) -> NDArray[np.int32]: ...
