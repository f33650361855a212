from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

class Scorer:
    """Hash tables of a model in which each n-gram's history and suffix are n-grams too."""

    def __init__(
        self,
        histories: Sequence[NDArray[np.int32]],
        words: Sequence[NDArray[np.int32]],
        costs: Sequence[NDArray[np.float32]],
        backoffs: Sequence[NDArray[np.float32]],
    ) -> None: ...
    def score(self, tokens: NDArray[np.int32]) -> tuple[NDArray[np.float64], NDArray[np.uint8]]:
        """Each token's cost, and the length of the n-gram that gave it. Token 0 starts anew."""
