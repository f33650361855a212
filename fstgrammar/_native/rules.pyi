from collections.abc import Sequence

from fstgrammar._native.graph import Graph

def build(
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
