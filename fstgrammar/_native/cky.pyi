from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from fstgrammar._native.forest import Hypergraph

class RuleTrie:
    parts: list[tuple[int, int]]
    def __init__(
        self, symbols: int, start: int, rules: Sequence[Sequence[int]], costs: Sequence[float], /
    ) -> None: ...

class Chart:
    def __init__(
        self,
        trie: RuleTrie,
        arcs: Sequence[tuple[int, int, int, float]],
        finals: Sequence[float],
        order: Sequence[int],
        max_work: int,
        /,
    ) -> None: ...
    def forest(self, margin: float, /) -> tuple[Hypergraph, NDArray[np.int32], bool]:
        """Also the state, start and end of each item, and whether the margin left nothing out."""
