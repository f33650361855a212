"""Turns a word list, a list with counts or a machine into one acceptor of the right words."""

from __future__ import annotations

import math
import os
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from fstgrammar._native.core import Graph
from fstgrammar._native.rules import build_lexicon
from fstgrammar.errors import InputError
from fstgrammar.files.numbers import MAX_COUNT
from fstgrammar.files.streams import StrPath, display_name
from fstgrammar.fst.arrays import reweighted
from fstgrammar.fst.formats.binary import as_machine
from fstgrammar.fst.formats.kinds import file_kind
from fstgrammar.fst.formats.store import read_machines
from fstgrammar.fst.labels import check_text
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.network import Network
from fstgrammar.runtime.transducer import Transducer
from fstgrammar.spelling.lexicons.word_lists import read_counts
from fstgrammar.spelling.pairs import nfc

if TYPE_CHECKING:
    import pynini

LexiconSource: TypeAlias = (
    "StrPath | Iterable[str] | Mapping[str, float] | pynini.Fst | Machine | Lexicon"
)

CAPITAL_COST = 2.0
"""What a word of the lexicon costs more with a capital."""
MAX_LETTERS = 96
"""Each letter can be mistaken for each other, so only the commonest take part."""


@dataclass(frozen=True)
class Lexicon:
    """An acceptor over bytes with the cost of each word, and the words' commonest letters."""

    graph: Graph
    letters: str

    @property
    def rare_cost(self) -> float:
        """What a rare word may be taken to cost. Arcs stand in for words, which may be endless."""
        return math.log(self.graph.num_arcs)

    @cached_property
    def unweighted(self) -> Graph:
        """The same words at no cost."""
        return reweighted(self.graph, np.zeros_like)

    @cached_property
    def _acceptor(self) -> Transducer:
        return Transducer(Machine(self.graph), labels="byte")

    def costs(self, words: Iterable[str]) -> list[float | None]:
        """Return the cost of each word, or None for one that it lacks."""
        return [found[0].cost if found else None for found in self._acceptor.batch(words, nbest=1)]


def read_lexicon(source: LexiconSource, encoding: str | None = None) -> Lexicon:
    """Return the lexicon of a file, of words with or without counts, or of a machine.

    A word in small letters is also accepted with a capital.

    Raises:
        InputError: it has no words, or a count is not a number.
    """
    if isinstance(source, Lexicon):
        return source
    if isinstance(source, str | os.PathLike):
        graph = _read_file(source, encoding)
    elif isinstance(source, Iterable):
        graph = _counted(source if isinstance(source, Mapping) else _listed(source))
    else:
        graph = _of_machines([as_machine(source)])
    if graph.start < 0 or not graph.num_arcs:
        path = display_name(source) if isinstance(source, str | os.PathLike) else None
        raise InputError("the lexicon has no words", path=path)
    letters = _count_letters(graph)
    common = sorted(letters, key=lambda letter: (-letters[letter], letter))[:MAX_LETTERS]
    return Lexicon(_with_capitals(graph, letters), "".join(sorted(common)))


def _read_file(path: StrPath, encoding: str | None) -> Graph:
    if file_kind(path) is None:
        return _counted(read_counts(path, encoding))
    try:
        return _of_machines([machine for _, machine in read_machines(path, symbols=True)])
    except InputError as error:
        error.path = display_name(path)
        raise


def _of_machines(machines: list[Machine]) -> Graph:
    from fstgrammar.spelling.lexicons.vocabulary import vocabulary

    words = vocabulary(machines)
    return words if isinstance(words, Graph) else _counted(dict.fromkeys(words, 1))


def _listed(words: Iterable[str]) -> dict[str, float]:
    words = list(words)
    for word in (word for word in words if not isinstance(word, str)):
        raise InputError(f"a lexicon has words, or is a dict of their counts; not {word!r:.60}")
    return dict.fromkeys(words, 1)


def _counted(given: Mapping[str, float]) -> Graph:
    """A word without a count is as rare as the rarest that has one."""
    counts: dict[str, float] = {}
    for word, count in given.items():
        if not isinstance(word, str) or not isinstance(count, int | float | np.number):
            raise InputError(f"a lexicon has words, or maps them to counts; not {word!r:.60}")
        if not 0 <= count <= MAX_COUNT:
            raise InputError(f"the count of {word[:60]!r} is not a number from 0 to {MAX_COUNT:g}")
        if word := nfc(word.strip()):
            counts[word] = counts.get(word, 0) + count
    check_text("".join(counts))
    least = min(filter(None, counts.values()), default=1)
    numbers = np.maximum(np.fromiter(counts.values(), float), least)
    words = list(counts)
    return build_lexicon(words, words, (np.log(numbers.sum()) - np.log(numbers)).tolist())


def _count_letters(graph: Graph) -> Counter[str]:
    """Count the arcs that each character has. Those of four bytes are passed over."""
    inputs, targets, offsets = (a.tolist() for a in (graph.inputs, graph.targets, graph.offsets))

    @cache
    def endings(state: int, size: int) -> list[bytes]:
        if size == 0:
            return [b""]
        arcs = range(offsets[state], offsets[state + 1])
        found = {bytes([inputs[i]]) + e for i in arcs for e in endings(targets[i], size - 1)}
        return list(found)

    codes = Counter(bytes([label]) for label in inputs if 0x20 <= label < 0x7F)
    leads = Counter(arc for arc in zip(inputs, targets, strict=True) if 0xC2 <= arc[0] < 0xF0)
    for (lead, target), count in leads.items():
        for ending in endings(target, 1 + (lead >= 0xE0)):
            codes[bytes([lead]) + ending] += count
    letters = Counter({code.decode(errors="ignore"): count for code, count in codes.items()})
    return Counter({letter: count for letter, count in letters.items() if len(letter) == 1})


def _with_capitals(graph: Graph, letters: Collection[str]) -> Graph:
    network = Network("use a smaller lexicon")
    offset = network.include(graph)
    network.arc(0, offset + graph.start)
    capitals = [(letter, nfc(letter.title())) for letter in sorted(letters)]
    for letter, capital in capitals + [("i", "İ")] * ("ı" in letters):
        if capital != letter:
            for state, cost in _read(graph, graph.start, letter.encode()):
                network.path(0, capital, capital, offset + state, cost + CAPITAL_COST)
    return network.graph()


def _read(graph: Graph, state: int, code: bytes, cost: float = 0) -> Iterator[tuple[int, float]]:
    if not code:
        yield state, cost
        return
    first, last = graph.offsets[state : state + 2]
    for arc in np.flatnonzero(graph.inputs[first:last] == code[0]) + first:
        yield from _read(graph, int(graph.targets[arc]), code[1:], cost + graph.weights[arc])
