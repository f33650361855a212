from fstgrammar._native.graph import Graph

def avoid(graph: Graph, patterns: Graph, max_work: int) -> Graph:
    """The paths of `graph` whose input contains no string of `patterns`.

    `patterns` has no epsilons, does not accept the empty string, and is sorted by input label.
    """
