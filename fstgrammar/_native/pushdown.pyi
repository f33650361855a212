from collections.abc import Sequence

from fstgrammar._native.graph import Graph
from fstgrammar._native.lookup import TextCodec

class Parser:
    """Applies a tropical pushdown transducer. Texts must have no NUL, and `n` be at least 1."""

    def __init__(
        self,
        graph: Graph,
        parentheses: Sequence[tuple[int, int]],
        invert: bool,
        input: TextCodec,
        output: TextCodec,
        precision: float,
        max_work: int,
    ) -> None: ...
    def search(self, text: str, n: int) -> list[tuple[str, float]]:
        """The `n` best distinct outputs, with their costs."""

    def furthest(self, text: str) -> int:
        """The offset in bytes of the first token that no path gets past."""
