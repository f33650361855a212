from fstgrammar._native.graph import Graph

IDENTITY: int
"""On both sides of an arc: any character that the machine does not name, copied."""

UNKNOWN: int
"""On either side of an arc: any character that the machine does not name."""

def compose(left: Graph, right: Graph, max_arcs: int) -> Graph:
    """The composition of two graphs that name the same symbols, without useless states."""
