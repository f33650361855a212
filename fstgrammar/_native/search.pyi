from collections.abc import Callable, Sequence
from typing import TypeVar, overload

from fstgrammar._native.core import Graph
from fstgrammar.errors import FstGrammarError

_Result = TypeVar("_Result", bound=tuple[str, float])
_Failures = list[tuple[int, FstGrammarError]]

class TextCodec:
    @staticmethod
    def of_bytes() -> TextCodec: ...
    @staticmethod
    def of_codepoints() -> TextCodec: ...
    @staticmethod
    def of_symbols(symbols: dict[int, bytes], separator: str) -> TextCodec: ...

class Engine:
    """Applies one or more graphs in turn. `n` and `threads` must be at least 1."""

    def __init__(
        self,
        graphs: Sequence[Graph],
        invert: bool,
        input: TextCodec,
        output: TextCodec,
        sum_paths: bool,
        guided: bool,
        precision: float,
        max_work: int,
        cache_bytes: int,
    ) -> None: ...
    def search(
        self, text: str, n: int, result_type: type[_Result], ties_only: bool
    ) -> list[_Result]:
        """The `n` best distinct outputs, with their costs."""

    @overload
    def search_batch(
        self, texts: tuple[str, ...], n: int, threads: int, result_type: None, ties_only: bool
    ) -> tuple[list[str | None], _Failures]: ...
    @overload
    def search_batch(
        self,
        texts: tuple[str, ...],
        n: int,
        threads: int,
        result_type: type[_Result],
        ties_only: bool,
    ) -> tuple[list[list[_Result]], _Failures]: ...
    def search_lines(
        self, block: bytes, n: int, rows: int, threads: int, emit: Callable[[bytes], object]
    ) -> tuple[list[int], list[int], _Failures]:
        """Emit up to `rows` rows for each line, or its best output alone if `rows` is 0.

        Returns the indices of the lines without output, those of the lines with more outputs than
        rows, and the failures.
        """

    def furthest(self, text: str) -> int:
        """The offset in bytes of the first token that no path gets past."""

    def align(self, text: str) -> tuple[bytes, list[tuple[int, int, int]]] | None:
        """The best output, and for each arc its input bytes and the output's length so far."""

class PushdownParser:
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
