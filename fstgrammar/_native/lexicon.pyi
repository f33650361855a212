from collections.abc import Sequence

from fstgrammar._native.graph import Graph

def build(inputs: Sequence[str], outputs: Sequence[str], weights: Sequence[float]) -> Graph:
    """A byte machine for the pairs, sorted by input. A repeated pair keeps its lowest weight."""
