"""A machine, or a cascade of machines, made ready to be applied to text."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Literal, NamedTuple, get_args, overload

from fstgrammar._native import search
from fstgrammar._native.core import Graph
from fstgrammar._native.search import Engine, TextCodec
from fstgrammar.errors import (
    DivergenceError,
    FstGrammarError,
    InputError,
    NegativeCycleError,
    RejectedError,
    check_count,
)
from fstgrammar.fst.formats.binary import OpenFstObject, as_machine
from fstgrammar.fst.labels import (
    Alphabet,
    LabelKind,
    Names,
    alphabets,
    check_text,
    generated_names,
    spell_cycle,
    warn_of_code_points,
)
from fstgrammar.fst.machine import PRECISION, Machine
from fstgrammar.fst.metadata import is_model_table
from fstgrammar.fst.pushdown import is_pushdown
from fstgrammar.fst.symbolic.alphabet import flag_rows, flags_of, is_symbolic, names_of
from fstgrammar.runtime.alignment import pieces, whole_characters
from fstgrammar.runtime.cascades import bytes_between, check_joints, check_pushdown, sums_paths
from fstgrammar.runtime.deadlines import check_deadline
from fstgrammar.runtime.pushdown import PushdownEngine
from fstgrammar.runtime.results import Piece, Result, Results
from fstgrammar.threads import thread_count

DEFAULT_LIMIT = 1000
DEFAULT_MAX_WORK = 40_000_000
DEFAULT_CACHE_BYTES = 256 << 20
_LARGEST_COUNT = 2**31 - 2

Ties = Literal["ordered", "openfst", "top_rewrite"]
Layout = Literal["best", "nbest", "all", "flookup", "hfst-lookup"]
_LAYOUTS = {
    "best": search.Layout.BEST,
    "nbest": search.Layout.ROWS,
    "all": search.Layout.ROWS,
    "flookup": search.Layout.FLOOKUP,
    "hfst-lookup": search.Layout.HFST_LOOKUP,
}
Failures = list[tuple[int, FstGrammarError]]


class LineReport(NamedTuple):
    """The lines of a block, counted from 0, that did not get all of their outputs."""

    rejected: list[int]
    truncated: list[int]
    failures: Failures


class Transducer:
    """Applies machines to text, exactly. One object is safe to share between threads.

    Outputs are ordered by cost, then by their number of labels, then by the labels. Any search may
    raise `NegativeCycleError`, `DivergenceError` or `LimitError` where an input has no best output
    or it cannot be found within `max_work`.

    Args:
        machines: a `pynini.Fst`, or several, of which each reads the outputs of the one before.
            They are copied, and are composed only as far as each input needs. A pushdown
            transducer must be the only one.
        labels: what the labels are, if the machines do not show it; see `alphabets`.
        separator: what stands between the symbols of a symbol table. With "", the input is cut
            into the longest symbols that match.
        generated: the names of Pynini's generated symbols, so that a text can have `[case=gen]`:
            `pynini.generated_symbols()`, or names by their labels. A Thrax archive has its own.
        sum_paths: whether an output costs the sum of its paths or the best one. By default it
            follows the semiring.
        guided: whether the search is led by each state's least cost to the end. That gives the
            same results, and is faster on a guesser or a corrector. By default it is on for the
            models that we train.
        ties: "openfst" makes the best output the string that Pynini's `compose` and `shortestpath`
            give, which grammars that are full of equal costs may rely on. "top_rewrite" makes it
            that of the function of that name in `pynini.lib.rewrite`.
        max_work: the number of states, arcs and hypotheses that one search may store.
        cache_bytes: the memory for remembered steps of the search.
    """

    def __init__(
        self,
        *machines: OpenFstObject | Machine,
        labels: LabelKind | None = None,
        separator: str | None = None,
        generated: Names | None = None,
        sum_paths: bool | None = None,
        guided: bool | None = None,
        ties: Ties = "ordered",
        max_work: int = DEFAULT_MAX_WORK,
        cache_bytes: int = DEFAULT_CACHE_BYTES,
    ) -> None:
        if not machines:
            raise InputError("a transducer needs at least one machine")
        self._machines = [as_machine(m) for m in machines]
        self._is_pushdown = any(map(is_pushdown, self._machines))
        if self._is_pushdown:
            check_pushdown(self._machines, sum_paths)
        self._is_symbolic = any(map(is_symbolic, self._machines))
        if self._is_symbolic:
            sides = bytes_between(self._machines)
        else:
            plain = [Machine(self._machines[0].graph)] if self._is_pushdown else self._machines
            sides = alphabets(plain, labels, separator)
        check_joints(sides)
        if labels is None and not self._is_symbolic and sides[0][0].kind == "byte":
            warn_of_code_points(self._machines[0])
        self._generated = generated_names(generated, self._machines)
        self._sides = sides[0][0], sides[-1][1]
        self._sum_paths = sums_paths(self._machines) if sum_paths is None else sum_paths
        is_trained = is_model_table(self._machines[0].input_symbols)
        self._guided = is_trained if guided is None else guided
        self._ties = ties
        if ties != "ordered":
            _check_ties(ties, self._machines, self._sum_paths)
        self._max_work = _count("max_work", max_work)
        self._cache_bytes = max(cache_bytes, 0)
        self._labels = labels
        self._inverted = False
        self._tail: Graph | None = None
        self._prepare()

    def __call__(self, text: str) -> str:
        """Return the best output, or raise `RejectedError`."""
        return self.best(text).output

    def best(self, text: str) -> Result:
        """Return the best output with its cost, or raise `RejectedError`."""
        if results := self.nbest(text, 1):
            return results[0]
        raise self.rejection(text)

    def nbest(self, text: str, n: int, *, ties_only: bool = False) -> list[Result]:
        """Return the `n` best distinct outputs, best first; none if the input is rejected.

        With `ties_only`, those that cost more than the first are left out.
        """
        n = _count("n", n)
        try:
            return self._engine.search(text, n, Result, bool(ties_only))
        except FstGrammarError as error:
            raise self._explain(error, text) from None

    def all(self, text: str, limit: int = DEFAULT_LIMIT) -> Results:
        """Return every distinct output, or the best `limit` of them, marked as `truncated`."""
        results = self.nbest(text, _count("limit", limit) + 1)
        return Results(results[:limit], truncated=len(results) > limit)

    def accepts(self, text: str) -> bool:
        """Return whether the input has any output."""
        try:
            return bool(self.nbest(text, 1))
        except (NegativeCycleError, DivergenceError):
            return True

    def rejection(self, text: str) -> RejectedError:
        """Return the error that says how far a rejected input got."""
        separator = self._sides[0].separator
        advice = f"; the input is read as symbols, apart by {separator!r}" if separator else ""
        return RejectedError(text, readable(self, text), advice)

    def align(self, text: str) -> list[Piece]:
        """Return the best output in pieces, each with the span of input behind it.

        Raises:
            RejectedError: the input has no output.
        """
        try:
            alignment = self._engine.align(text)
        except FstGrammarError as error:
            raise self._explain(error, text) from None
        if alignment is None:
            raise self.rejection(text)
        return pieces(text, *alignment)

    @overload
    def batch(
        self, texts: Iterable[str], *, threads: int = ..., nbest: None = ...
    ) -> list[str | None]: ...
    @overload
    def batch(
        self, texts: Iterable[str], *, threads: int = ..., nbest: int, ties_only: bool = ...
    ) -> list[list[Result]]: ...
    def batch(
        self,
        texts: Iterable[str],
        *,
        threads: int = 1,
        nbest: int | None = None,
        ties_only: bool = False,
    ) -> Sequence[str | list[Result] | None]:
        """Return each text's best output, or None where it is rejected.

        With `nbest`, return each text's list of results instead, as that method does. `threads=0`
        uses every core. An error that one text causes has its number, counted from 1, as `line`.
        """
        if isinstance(texts, str):
            raise InputError("batch takes many texts; for a single one, call the transducer")
        texts, threads = tuple(texts), _thread_count(threads)
        results: Sequence[str | list[Result] | None]
        if nbest is None:
            results, failures = self._engine.search_batch(texts, 1, threads, None, False)
        else:
            results, failures = self._engine.search_batch(
                texts, _count("nbest", nbest), threads, Result, bool(ties_only)
            )
        for index, failure in failures:
            error = self._explain(failure, texts[index])
            error.path, error.line = "<batch>", index + 1
            raise error
        return results

    def write_lines(
        self,
        block: bytes,
        write: Callable[[bytes], object],
        *,
        layout: Layout = "best",
        n: int = DEFAULT_LIMIT,
        threads: int = 1,
    ) -> LineReport:
        """Apply the machine to lines of UTF-8, and pass what `fstc apply` prints to `write`.

        This is the fastest way through a file, since it makes no Python object for a line.
        """
        rows = 1 if layout == "best" else _count("n", n)
        wanted = rows + (layout not in ("best", "nbest"))
        empty, truncated, failures = self._engine.search_lines(
            block, _LAYOUTS[layout], wanted, rows, _thread_count(threads), write
        )
        if failures:
            lines, failed = block.split(b"\n"), dict(failures)
            failures = [
                (i, self._explain(e, lines[i].decode(errors="replace"))) for i, e in failures
            ]
            empty = [index for index in empty if index not in failed]
        return LineReport(empty, truncated, failures)

    def inverse(self) -> Transducer:
        """Return the transducer that maps outputs to inputs."""
        inverse = copy.copy(self)
        inverse._inverted = not self._inverted
        inverse._sides = self._sides[::-1]
        inverse._prepare()
        return inverse

    def __repr__(self) -> str:
        states = " + ".join(f"{machine.graph.num_states:,}" for machine in self._machines)
        kinds = " to ".join("symbol" if self._is_symbolic else s.kind for s in self._sides)
        notes = ", pushdown" * self._is_pushdown + ", inverted" * self._inverted
        return f"<Transducer of {states} states, {kinds}{notes}>"

    def _repr_svg_(self) -> str:
        """Return what a notebook shows: a picture, or a summary if that would be large."""
        from fstgrammar.fst.inspection.notebook import preview

        machines = self._machines
        if self._inverted and len(machines) == 1 and not self._is_pushdown:
            machines = [machines[0].inverted()]
        return preview(machines, self._labels)

    def _prepare(self) -> None:
        """Make a new engine. That of a symbol machine waits, as often only its inverse is used."""
        vars(self).pop("_engine", None)
        if not self._is_symbolic:
            _ = self._engine

    @cached_property
    def _engine(self) -> Engine | PushdownEngine:
        if self._is_pushdown:
            codec = _codec(self._sides[0], {})
            return PushdownEngine(self._machines[0], self._inverted, codec, self._max_work)
        return Engine(
            [machine.graph for machine in self._machines],
            [_symbol_alphabet(machine) for machine in self._machines],
            tail=self._tail,
            invert=self._inverted,
            input=_codec(self._sides[0], self._generated),
            output=_codec(self._sides[1], self._generated),
            sum_paths=self._sum_paths,
            guided=bool(self._guided),
            precision=max(PRECISION[machine.semiring] for machine in self._machines),
            max_work=self._max_work,
            cache_bytes=self._cache_bytes,
            ties=search.Ties[self._ties.upper()],
            is_marked_acyclic=all(machine.is_marked_acyclic for machine in self._machines),
        )

    def _explain(self, error: FstGrammarError, text: str) -> FstGrammarError:
        """Return a kernel's error in the terms of the text and the machine."""
        if not isinstance(text, str):
            return InputError(f"the input must be a str, not {type(text).__name__}")
        try:
            check_text(text)
        except InputError as cause:
            return cause
        if isinstance(error, NegativeCycleError) and not self._is_pushdown:
            return spell_cycle(error, self._sides)
        if isinstance(error, DivergenceError):
            return DivergenceError((), "states that read none of the input")
        return error


def readable(transducer: Transducer, text: str) -> int:
    """Return how many characters of a text some path reads, whether or not it can end there."""
    return len(text.encode()[: transducer._engine.furthest(text)].decode(errors="ignore"))


def finest_pieces(transducer: Transducer, text: str) -> list[Piece] | None:
    """Return the best output in pieces as small as its path allows, or None for a rejected text."""
    alignment = transducer._engine.align(text)
    if alignment is None:
        return None
    found = []
    for piece in whole_characters(text, *alignment):
        check_deadline()
        found.append(piece)
    return found


def with_tail(transducer: Transducer, tail: Graph) -> Transducer:
    """Return a transducer that adds any string of an acceptor to each input.

    Its first machine must be a symbol machine, and the acceptor have that machine's labels.
    """
    result = copy.copy(transducer)
    result._tail = tail
    result._prepare()
    return result


def _symbol_alphabet(machine: Machine) -> search.SymbolAlphabet | None:
    if not is_symbolic(machine):
        return None
    return search.SymbolAlphabet(names_of(machine), flag_rows(flags_of(machine)))


def _codec(side: Alphabet, generated: Mapping[int, str]) -> TextCodec:
    if side.table is None:
        codec = TextCodec.of_bytes() if side.kind == "byte" else TextCodec.of_codepoints()
        for label, name in generated.items():
            codec.add_generated(label, f"[{name}]".encode(errors="surrogateescape"))
        return codec
    symbols = side.table.symbols
    names = {label: name.encode("utf-8", "surrogateescape") for label, name in symbols.items()}
    return TextCodec.of_symbols(names, side.separator)


def _check_ties(ties: str, machines: Sequence[Machine], sum_paths: bool) -> None:
    if ties not in get_args(Ties):
        raise InputError(f"ties must be one of {', '.join(get_args(Ties))}, not {ties!r}")
    if sum_paths or any(is_symbolic(machine) or is_pushdown(machine) for machine in machines):
        raise InputError(
            "OpenFst's ties are those of the best path through plain machines; they cannot be had "
            "with summed paths, a pushdown transducer, or a machine of foma or HFST"
        )


def _count(name: str, value: int) -> int:
    check_count(name, value, 1)
    return min(int(value), _LARGEST_COUNT)


def _thread_count(threads: int) -> int:
    return min(int(thread_count(threads)), 1024)
