from collections.abc import Sequence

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

MAX_FAN_OUT: int

class LcfrsRules:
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

def fit_supertags(
    words: NDArray[np.int32],
    cues: NDArray[np.int32],
    first_weights: NDArray[np.int32],
    weight_traits: NDArray[np.int32],
    supertag_traits: NDArray[np.int32],
    priors: NDArray[np.float64],
    traits: int,
    epochs: int,
    /,
) -> NDArray[np.float64]: ...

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
