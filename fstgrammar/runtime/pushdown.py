"""The search of a pushdown transducer, behind the same calls as that of a plain machine."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NoReturn

from fstgrammar._native.search import Layout, PushdownParser, TextCodec
from fstgrammar.errors import FormatError, FstGrammarError, InputError, NegativeCycleError
from fstgrammar.fst.labels import check_text
from fstgrammar.fst.machine import PRECISION, Machine
from fstgrammar.fst.pushdown import parentheses
from fstgrammar.runtime.results import Result

_Failures = list[tuple[int, FstGrammarError]]
_Outcome = list[Result] | FstGrammarError
_TEXTS_IN_A_JOB = 64
_PATTERNS = {
    Layout.BEST: ("{1}", "", "\n"),
    Layout.ROWS: ("{0}\t{1}\t{2:.7g}\n", "", ""),
    Layout.FLOOKUP: ("{0}\t{1}\n", "{0}\t+?\n", "\n"),
    Layout.HFST_LOOKUP: ("{0}\t{1}\t{2:f}\n", "{0}\t{0}+?\tinf\n", "\n"),
}
"""What is printed for an output, for a rejected text, and after either."""


class PushdownEngine:
    """Has the methods of `_native.search.Engine`."""

    def __init__(self, machine: Machine, invert: bool, codec: TextCodec, max_work: int) -> None:
        pairs = parentheses(machine)
        if machine.semiring != "tropical":
            raise FormatError("a pushdown transducer must be in the tropical semiring")
        precision = PRECISION[machine.semiring]
        self._parser = PushdownParser(
            machine.graph, pairs, invert, codec, codec, precision, max_work
        )

    def search(
        self, text: str, n: int, result_type: type[Result], ties_only: bool = False
    ) -> list[Result]:
        if not isinstance(text, str):
            raise InputError("the input is not text")
        check_text(text)
        try:
            found = self._parser.search(text, n)
        except NegativeCycleError:
            error = NegativeCycleError((), (), -math.inf)
            error.message = (
                "a recursion or a loop of the network reads nothing and costs less than 0, so no "
                "output is the best; raise a weight on it until it costs 0 or more"
            )
            error.args = (error.message,)
            raise error from None
        return [result_type(*r) for r in found if not ties_only or r[1] == found[0][1]]

    def search_batch(
        self,
        texts: tuple[str, ...],
        n: int,
        threads: int,
        result_type: type[Result] | None,
        ties_only: bool,
    ) -> tuple[list[Any], _Failures]:
        failures: _Failures = []
        found = list(self._search_each(texts, n, threads, failures, ties_only))
        if result_type is None:
            return [results[0].output if results else None for results in found], failures
        return found, failures

    def search_lines(
        self,
        block: bytes,
        layout: Layout,
        n: int,
        rows: int,
        threads: int,
        emit: Callable[[bytes], object],
    ) -> tuple[list[int], list[int], _Failures]:
        texts = block.decode(errors="surrogateescape").removesuffix("\n").split("\n") * bool(block)
        empty, truncated = [], []
        row, rejected, end = _PATTERNS[layout]
        failures: _Failures = []
        for index, results in enumerate(self._search_each(texts, n, threads, failures)):
            outputs = [(output.replace("\n", "\\n"), cost + 0.0) for output, cost in results]
            lines = [row.format(texts[index], *output) for output in outputs[:rows]]
            emit("".join([*(lines or [rejected.format(texts[index])]), end]).encode())
            if not results:
                empty.append(index)
            elif rows < len(results):
                truncated.append(index)
        return empty, truncated, failures

    def furthest(self, text: str) -> int:
        return self._parser.furthest(text)

    def align(self, text: str) -> NoReturn:
        raise InputError("the output of a pushdown transducer cannot be aligned with its input")

    def _search_each(
        self,
        texts: Sequence[str],
        n: int,
        threads: int,
        failures: _Failures,
        ties_only: bool = False,
    ) -> Iterator[list[Result]]:
        """Yield each text's results. One that fails has none, and is added to `failures`."""
        from concurrent.futures import ThreadPoolExecutor

        def attempt(text: str) -> _Outcome:
            try:
                return self.search(text, n, Result, ties_only)
            except FstGrammarError as error:
                return error

        def job(first: int) -> list[_Outcome]:
            return [attempt(text) for text in texts[first : first + _TEXTS_IN_A_JOB]]

        with ThreadPoolExecutor(threads) as pool:
            jobs = pool.map(job, range(0, len(texts), _TEXTS_IN_A_JOB)) if threads > 1 else None
            outcomes = map(attempt, texts) if jobs is None else (o for done in jobs for o in done)
            for index, outcome in enumerate(outcomes):
                if isinstance(outcome, FstGrammarError):
                    failures.append((index, outcome))
                yield outcome if isinstance(outcome, list) else []
