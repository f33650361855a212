from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from fstgrammar._native.core import Graph
from fstgrammar._native.ngram import Scorer

_Result = TypeVar("_Result")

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

class ChannelTables:
    """The two machines of the default model, laid out for a search of their own.

    A word's answer is None if it took more than `work` steps.
    """

    @staticmethod
    def of(errors: Graph, words: Graph, /) -> ChannelTables | None:
        """None for machines of another shape, such as those that make unknown words."""

    def best(self, words: tuple[str, ...], work: int, threads: int, /) -> list[str | None]: ...
    def candidates(
        self,
        words: tuple[str, ...],
        nbest: int,
        edits: int,
        slip: float,
        work: int,
        threads: int,
        result: Callable[[str, float], _Result],
        /,
    ) -> list[list[_Result] | None]:
        """The best outputs of at most so many edits, which cost at most `slip`."""

def edge_regrets(
    model: Scorer | Callable[[tuple[int, ...], int], tuple[float, Sequence[int]]],
    start: Sequence[int],
    weight: float,
    most: float,
    grain: float,
    sources: Sequence[int],
    targets: Sequence[int],
    costs: Sequence[float],
    tokens: Sequence[Sequence[int]],
    /,
) -> list[float]:
    """How much more than the best path of a lattice the best one through each edge costs.

    Edges are in the order of their sources, and lead to later places. Each token adds its cost in
    the model, cut off at `most`, times `weight`. Costs are rounded to `grain`, a power of two, so
    that sums are exact. The model may be a function that takes a step.
    """
