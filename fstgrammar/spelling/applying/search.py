"""Finds the best outputs of a cascade for words, with the faster of two exact searches."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

from fstgrammar._native.spelling import ChannelTables
from fstgrammar.errors import FstGrammarError, check_count
from fstgrammar.fst.machine import Machine
from fstgrammar.runtime.deadlines import in_time
from fstgrammar.runtime.results import Result
from fstgrammar.runtime.transducer import DEFAULT_MAX_WORK, Transducer
from fstgrammar.threads import thread_count

_MOST_STEPS = 2_000_000
"""After these the kernel leaves a word to the general search, which merges paths that meet."""
_ANY = 1 << 30
_SEVERAL = 8
_MOST_THREADS = 1024
_BETWEEN_CHECKS = 16
"""The words that the kernel gets at once under a deadline."""


class Search:
    """The default model has a kernel of its own, unless it makes words that it does not know.

    Both searches give the costs of the machines, and order ties alike.
    """

    def __init__(
        self, machines: Sequence[Machine], is_default: bool, max_work: int = DEFAULT_MAX_WORK
    ) -> None:
        check_count("max_work", max_work, 1)
        self._machines, self._max_work = machines, max_work
        self._is_default, self._steps = (
            is_default and len(machines) == 2,
            min(max_work, _MOST_STEPS),
        )
        if not self._is_default:
            self._cascade.batch([])  # Machines that do not compose are reported at once.

    def best(self, words: Sequence[str], threads: int = 1) -> list[str]:
        """Return each word's best output, or the word if it has none."""
        found: list[str | None] = []
        if self._tables:
            for some in in_time(words, _BETWEEN_CHECKS):
                found += self._tables.best(tuple(some), self._steps, _count(threads))
        if len(found) == len(words) and None not in found:
            return found  # type: ignore[return-value]
        pairs = zip(words, self.results(words, 1, threads), strict=True)
        return [results[0].output if results else word for word, results in pairs]

    def results(
        self,
        words: Sequence[str],
        nbest: int,
        threads: int = 1,
        edits: int = _ANY,
        slip: float = math.inf,
    ) -> list[list[Result]]:
        """Return each word's best outputs.

        Only the kernel can limit the `edits` and their cost, `slip`. The general search gives
        several outputs instead.
        """
        found: list[list[Result] | None] = [None] * len(words)
        if words and self._tables:
            limits = min(nbest, _ANY), edits, slip, self._steps, _count(threads)
            found = []
            for some in in_time(words, _BETWEEN_CHECKS):
                found += self._tables.candidates(tuple(some), *limits, Result)
        nbest = nbest if (edits, slip) == (_ANY, math.inf) else _SEVERAL
        rest = [word for word, results in zip(words, found, strict=True) if results is None]
        try:
            general = iter(self._cascade.batch(rest, nbest=nbest, threads=threads) if rest else ())
        except FstGrammarError as error:
            error.path = error.line = None
            raise
        return [next(general) if some is None else some for some in found]

    @cached_property
    def _tables(self) -> ChannelTables | None:
        return ChannelTables.of(*(m.graph for m in self._machines)) if self._is_default else None

    @cached_property
    def _cascade(self) -> Transducer:
        return Transducer(*self._machines, guided=True, max_work=self._max_work)


def _count(threads: int) -> int:
    return min(thread_count(threads), _MOST_THREADS)
