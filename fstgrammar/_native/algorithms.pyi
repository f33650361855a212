from collections.abc import Callable, Sequence
from enum import Enum
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from fstgrammar._native.core import Graph

_Pair: TypeAlias = tuple[list[int], list[int]]

class Budget:
    """What one call may use. Past it comes a `LimitError` that says "states" or "work"."""

    def __init__(self, states: int, steps: int) -> None: ...

class Letter(Enum):
    """What no two arcs of one state have in common after determinization."""

    PAIR = 0
    PAIR_AND_WEIGHT = 1
    INPUT = 2

class NoisyGraph(Graph):
    """A graph with sorted arcs, all on accepting paths, and a rounding bound for each weight."""

    @property
    def log(self) -> bool: ...
    def arc_noise(self) -> NDArray[np.float64]: ...
    def with_sides(self, input_from_output: bool, output_from_input: bool) -> NoisyGraph:
        """A projection, or with both flags the inverse."""

def compose(left: Graph, right: Graph, wildcards: bool, max_arcs: int) -> Graph:
    """The composition, without useless states. With `wildcards`, both name the same symbols."""

def product(left: Graph, right: Graph, wildcards: bool, max_arcs: int) -> Graph:
    """As `compose`, but with the states that lead nowhere."""

def product_with_unnamed(
    left: Graph, right: Graph, on_left: bool, unnamed: Sequence[int], max_arcs: int
) -> Graph:
    """As `product` with wildcards. One graph has none, and names symbols that the other lacks.

    The other's outer side must be without the unknown label.
    """

def widened(graph: Graph, symbols: Sequence[int], max_arcs: int) -> Graph:
    """With arcs of their own for some symbols that its wildcards matched."""

def not_reading(graph: Graph, labels: Sequence[int]) -> Graph:
    """Without the arcs that read one of some labels."""

class LabelClasses:
    """The labels of an alphabet that none of some graphs tells apart.

    Work on the shrunk graphs may only copy, delete or replace a label that has others in its class.
    """

    def __init__(self, graphs: Sequence[Graph], alphabet: Sequence[int]) -> None: ...
    @property
    def leaders(self) -> list[int]:
        """The lowest label of each class."""

    def shrink(self, graph: Graph) -> Graph:
        """One of the graphs, with only the arcs of the leaders."""

    def expand(self, graph: Graph, max_arcs: int) -> Graph:
        """A graph over the leaders, with the arcs of all labels, sorted."""

def union_of(parts: Sequence[Graph]) -> Graph: ...
def concatenation(parts: Sequence[Graph], least: int) -> Graph:
    """From the part numbered `least` on, a path may end before each part."""

def closure(graph: Graph) -> Graph: ...
def reversal(graph: Graph) -> Graph:
    """The states keep their numbers. A new last one starts, and leads to those that were final."""

def cross_product(upper: Graph, lower: Graph) -> Graph:
    """Each string of one acceptor with each of another, aligned from the left."""

class FlagProduct:
    """The paths that obey some flags, each given as its label, operator, feature and value.

    The two sides have features of their own. A state here is a pair of a state of the graph and
    the settings that reach it. The start is pair 0.
    """

    def __init__(
        self,
        graph: Graph,
        on_input: list[tuple[int, str, int, int]],
        on_output: list[tuple[int, str, int, int]],
        max_arcs: int,
    ) -> None: ...
    def state_of(self, pair: int) -> int: ...
    def arcs(self, pair: int) -> list[tuple[int, int, int]]:
        """The input, output and target of each arc that is allowed, without its flags."""

    def whole(self, report: Callable[[int], object]) -> Graph:
        """All accepting paths, once. `report` is told the states so far."""

def accepting_part(graph: Graph, log: bool) -> NoisyGraph:
    """Drop the arcs on no accepting path and sum parallel ones. States keep their numbers."""

def remove_epsilons(graph: NoisyGraph, budget: Budget) -> NoisyGraph:
    """Raises `NegativeCycleError` or `DivergenceError` if epsilon cycles have no sum."""

def determinize(graph: NoisyGraph, letter: Letter, budget: Budget) -> NoisyGraph:
    """With `Letter.INPUT`, an input with two outputs is a `LimitError` that says "outputs"."""

def is_unweighted(graph: Graph) -> bool: ...
def minimize_unweighted(graph: Graph, budget: Budget) -> Graph:
    """The minimal tropical graph that is deterministic in its pairs, for one without weights."""

def merge_states(graph: NoisyGraph) -> NoisyGraph:
    """Merge states whose paths differ by a constant cost. A deterministic graph becomes minimal."""

def push_by_suffixes(graph: NoisyGraph) -> NoisyGraph:
    """Reweight so that each state's shortest, then least, way to a final state is free."""

def log_costs_to_final(
    graph: NoisyGraph,
    iterate: Callable[[NoisyGraph, list[int]], list[float] | None],
    quick_steps: int,
    most_steps: int,
) -> NDArray[np.float64]:
    """Sum the paths from each state. `iterate` gets the components too dense to eliminate."""

def have_same_paths(first: NoisyGraph, second: NoisyGraph, tolerance: float) -> bool:
    """Whether `merge_states` would make the start states one, at the same cost."""

# The graphs below must have a start state, and no arc that neither reads nor writes.

def shortest_pair(graph: NoisyGraph) -> _Pair:
    """The input and output of an accepting path with the fewest arcs."""

def differing_costs(
    first: NoisyGraph, second: NoisyGraph, pair: _Pair, tolerance: float, budget: Budget
) -> tuple[float, float] | None:
    """The costs of a pair in two relations, unless they agree. Empty graphs are allowed."""

def first_difference(
    first: NoisyGraph, second: NoisyGraph, letter: Letter, tolerance: float, budget: Budget
) -> _Pair | None:
    """A shortest string of letters on which the graphs differ, or None if there is none."""

def sampled_difference(
    graph: NoisyGraph, other: NoisyGraph, tolerance: float, walks: int, budget: Budget
) -> _Pair | None:
    """A pair of `graph` that has another cost in `other`, if one turns up within the budget."""

def unmatched_path(
    leader: NoisyGraph,
    follower: NoisyGraph,
    most_lag: float,
    most_delay: int,
    tolerance: float,
    budget: Budget,
) -> _Pair | None:
    """None if each path of `leader` has one in `follower` with its strings and no higher cost.

    Otherwise the strings of a path for which none was found among those that are never further
    behind than `most_lag` in cost and `most_delay` in labels.
    """

def synchronize(graph: NoisyGraph, budget: Budget) -> NoisyGraph:
    """Pair the n-th input label of each path with its n-th output label."""

def conflicting_outputs(first: NoisyGraph, second: NoisyGraph, budget: Budget) -> list[_Pair]:
    """Pairs that show an input with one output in `first` and another in `second`, if any has."""
