from collections.abc import Callable, Sequence
from enum import Enum
from typing import TypeVar, overload

from fstgrammar._native.core import Graph
from fstgrammar.errors import FstGrammarError

_Result = TypeVar("_Result", bound=tuple[str, float])
_Found = list[tuple[list[int], list[int], float]]
_Failures = list[tuple[int, FstGrammarError]]

class TextCodec:
    @staticmethod
    def of_bytes() -> TextCodec: ...
    @staticmethod
    def of_codepoints() -> TextCodec: ...
    @staticmethod
    def of_symbols(symbols: dict[int, bytes], separator: str) -> TextCodec: ...
    def add_generated(self, label: int, name: bytes) -> None:
        """Let a text over bytes or code points have a label by its name, which is in brackets."""

class SymbolAlphabet:
    """The name of each label, and each flag's label, operator, feature and value."""

    def __init__(self, names: list[str], flags: list[tuple[int, str, int, int]]) -> None: ...

class Layout(Enum):
    BEST = 0
    ROWS = 1
    FLOOKUP = 2
    HFST_LOOKUP = 3

class Ties(Enum):
    ORDERED = 0
    OPENFST = 1
    TOP_REWRITE = 2

class Engine:
    """Applies one or more graphs in turn. `n`, `rows` and `threads` must be at least 1.

    A graph with an alphabet is a machine over symbols. The other graphs and both codecs are then
    over bytes. If the first to be applied is one, any string of `tail` may follow an input.
    """

    def __init__(
        self,
        graphs: Sequence[Graph],
        alphabets: Sequence[SymbolAlphabet | None],
        invert: bool,
        input: TextCodec,
        output: TextCodec,
        tail: Graph | None,
        sum_paths: bool,
        guided: bool,
        precision: float,
        max_work: int,
        cache_bytes: int,
        ties: Ties,
        is_marked_acyclic: bool,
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
        self,
        block: bytes,
        layout: Layout,
        n: int,
        rows: int,
        threads: int,
        emit: Callable[[bytes], object],
    ) -> tuple[list[int], list[int], _Failures]:
        """Emit up to `rows` rows for each line.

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

def set_time_left(seconds: float | None) -> None:
    """Make this thread's searches raise `LimitError` after some time; with None, never."""

def check_deadline() -> None:
    """Raise `LimitError` if this thread's time is up."""

def best_paths(graph: Graph, n: int, distinct: bool, precision: float, max_work: int) -> _Found:
    """The input labels, output labels and cost of the `n` cheapest paths or distinct pairs."""

def best_sums(graph: Graph, n: int, precision: float, max_work: int) -> _Found:
    """The `n` outputs whose paths sum to the most probability. The input labels are empty."""
