import numpy as np
from numpy.typing import NDArray

class Weights:
    def __init__(self, costs: NDArray[np.float64], /) -> None: ...
    @property
    def costs(self) -> NDArray[np.float64]: ...

class Hypergraph:
    size: int
    rule_count: int
    constants: Weights
    first_edges: NDArray[np.uint32]
    first_tails: NDArray[np.uint32]
    tails: NDArray[np.int32]
    origins: NDArray[np.int32]
    loops: list[tuple[int, int]]
    def __init__(
        self,
        heads: NDArray[np.int32],
        offsets: NDArray[np.uint32],
        tails: NDArray[np.int32],
        goal: int,
        rules: int,
        constants: NDArray[np.float64],
        /,
    ) -> None: ...
    def count(self) -> list[int] | None:
        """Digits in base 2**32, lowest first; None if there is a loop."""

class Sums:
    cost: float
    def __init__(self, graph: Hypergraph, rules: Weights, /) -> None: ...
    def costs(self) -> NDArray[np.float64]: ...
    def add_counts(self, counts: NDArray[np.float64], times: float) -> NDArray[np.float64]:
        """Add to the counts of the rules, or of all axioms, and return those of the items."""

    def sample(self, count: int, seed: int, longest: int, /) -> list[list[int]]: ...

class Best:
    def __init__(self, graph: Hypergraph, rules: Weights, /) -> None: ...
    def costs(self) -> NDArray[np.float64]: ...
    def derivation(self, item: int, rank: int, /) -> tuple[float, list[int]] | None: ...
