from collections.abc import Sequence

from fstgrammar._native.core import Graph

def avoid(graph: Graph, patterns: Graph, max_work: int) -> Graph:
    """The paths of `graph` whose input contains no string of `patterns`.

    `patterns` has no epsilons, does not accept the empty string, and is sorted by input label.
    """

def build_lexicon(inputs: Sequence[str], outputs: Sequence[str], weights: Sequence[float]) -> Graph:
    """A byte machine for the pairs, sorted by input. A repeated pair keeps its lowest weight."""

def build_lexc_entries(
    forms: Sequence[str],
    firsts: Sequence[int],
    lasts: Sequence[int],
    weights: Sequence[float],
    symbols: Sequence[str],
    labels: Sequence[int],
    first_character: int,
) -> Graph:
    """A path for each form `upper:lower` in lexc's notation, between its first and last label.

    `labels` are those of `symbols`. A character's label is `first_character` plus its code point.
    """
