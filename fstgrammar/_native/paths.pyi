from fstgrammar._native.graph import Graph

_Found = list[tuple[list[int], list[int], float]]

def best_paths(graph: Graph, n: int, distinct: bool, precision: float, max_work: int) -> _Found:
    """The input labels, output labels and cost of the `n` cheapest paths or distinct pairs."""

def best_sums(graph: Graph, n: int, precision: float, max_work: int) -> _Found:
    """The `n` outputs whose paths sum to the most probability. The input labels are empty."""
