"""What applying a machine returns."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple


class Result(NamedTuple):
    """One output and its cost, a negative natural logarithm: lower is better."""

    output: str
    cost: float


class Results(list[Result]):
    """The outputs of one input, best first. `truncated` says that there are more."""

    def __init__(self, results: Iterable[Result] = (), *, truncated: bool = False) -> None:
        super().__init__(results)
        self.truncated = truncated


class Piece(NamedTuple):
    """A piece of output, and the characters `text[start:end]` that it came from."""

    output: str
    start: int
    end: int
