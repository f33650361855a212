from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from fstgrammar._native.core import Graph

def tagged_forms(
    sources: NDArray[np.int32],
    texts: Sequence[str],
    targets: NDArray[np.int32],
    contexts: NDArray[np.int32],
    kinds: NDArray[np.int32],
    tags: NDArray[np.int32],
    width: int,
    max_arcs: int,
) -> Graph:
    """The paths from node 0 of an acyclic network to its leaves, each with a last label 256 + tag.

    An edge sets its context, unless that is -1. A node's kind is -1 unless it is a leaf. The tag is
    `tags[context * width + kind]`, and a path is left out if that is -1.
    """

class WordClasses:
    """A deterministic automaton that gives each of its words a class from 1 up."""

    def __init__(self, block: bytes, classes: int, /) -> None: ...
    @staticmethod
    def pack(graph: Graph, /) -> bytes:
        """The block for a graph over bytes that starts at 0, and has classes as final weights."""

    def find(self, word: str, /) -> int:
        """The word's class, or 0."""

    def beginnings(self, text: str, /) -> list[tuple[int, int]]:
        """The length and the class of each word that the text begins with, shortest first."""

class Stretches:
    """The distinct stretches between the ASCII spaces and controls of some texts."""

    def __init__(self) -> None: ...
    def __len__(self) -> int: ...
    def read(self, text: str, /) -> list[str]:
        """Return the stretches that no earlier text had. They take the next numbers."""

    def flag(self, number: int, is_flagged: bool, /) -> None: ...
    def flagged(self) -> list[tuple[int, int, int]]:
        """The line, column and number of each flagged stretch of the last text, all from 0."""
