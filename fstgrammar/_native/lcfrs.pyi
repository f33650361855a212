from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

MAX_FAN_OUT: int

class Rules:
    def __init__(
        self,
        rules: Sequence[tuple[int, int, int, int, int, float]],
        priors: Sequence[float],
        finals: Sequence[float],
        fan_out: int,
        /,
    ) -> None:
        """A rule is its number, shape, left side, leftmost child, other child and cost."""
    def parse(
        self,
        offsets: NDArray[np.int32],
        nonterminals: NDArray[np.int32],
        numbers: NDArray[np.int32],
        costs: NDArray[np.float64],
        beam: float,
        gapped_cells: int,
        max_work: int,
        /,
    ) -> tuple[float, int, list[int]]:
        """The cost, the top nonterminal or -1, and the rules with the leftmost child first."""
