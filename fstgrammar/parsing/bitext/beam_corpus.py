"""A corpus for EM whose likelihood cannot fall, although a beam prunes its forests."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from threading import Lock
from typing import Generic, TypeVar

from fstgrammar.forest import Corpus, Forest, Weights

X = TypeVar("X")


def beam_corpus(
    examples: Sequence[X],
    parse: Callable[[X, Weights], Forest],
    *,
    keep_bytes: int = 2 << 30,
    threads: int | None = None,
) -> Corpus[int]:
    """Return a corpus that parses anew in each iteration, and takes a forest only if it is better.

    An M-step raises the likelihood of the old forests, but a new beam may lose more than that. So
    each example stays with its old forest unless the new one has more weight under the new
    probabilities. Both steps then raise one lower bound on the likelihood.

    Args:
        parse: it must give the same forest whenever it is given the same weights.
        keep_bytes: old forests beyond this are parsed again under the weights that found them.
    """
    memory = _BestForests(examples, parse, keep_bytes)
    return Corpus(range(len(examples)), memory.forest, keep_bytes=0, threads=threads)


class _BestForests(Generic[X]):
    def __init__(
        self, examples: Sequence[X], parse: Callable[[X, Weights], Forest], room: int
    ) -> None:
        self._examples, self._parse, self._room = examples, parse, room
        self._best: dict[int, Forest | Weights] = {}
        self._lock = Lock()

    def forest(self, n: int, weights: Weights) -> Forest:
        new, kept = self._parse(self._examples[n], weights), self._best.get(n)
        if kept is not None:
            old = kept if isinstance(kept, Forest) else self._parse(self._examples[n], kept)
            if (old := old.reweighted(weights)).sums().cost < new.sums().cost:
                return old
        with self._lock:
            self._room += _bytes(kept) if isinstance(kept, Forest) else 0
            fits = (size := _bytes(new)) <= self._room
            self._room -= size * fits
            self._best[n] = new if fits else weights
        return new


def _bytes(forest: Forest) -> int:
    graph = forest.graph
    numbers = len(graph.tails) + len(graph.first_tails)
    return 1000 + 8 * numbers + 40 * len(forest) + 24 * len(graph.constants.costs)
