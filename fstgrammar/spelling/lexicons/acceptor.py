"""Turns a word list, a list with counts, a dictionary or a machine into one acceptor of words."""

from __future__ import annotations

import math
import os
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import astuple, dataclass
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from fstgrammar._native.core import Graph, costs_to_final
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
from fstgrammar.spelling.hunspell.acceptor import acceptor_of
from fstgrammar.spelling.hunspell.compiler import Compiled, compile_dictionary
from fstgrammar.spelling.hunspell.dictionary import Dictionary
from fstgrammar.spelling.hunspell.reading import is_dictionary
from fstgrammar.spelling.lexicons.word_lists import read_counts
from fstgrammar.spelling.pairs import nfc
from fstgrammar.text.letters import Letters

if TYPE_CHECKING:
    import pynini

LexiconSource: TypeAlias = (
    "StrPath | Iterable[Any] | Mapping[str, float] | pynini.Fst | Machine | Lexicon"
)
_Counts = dict[str, float]

CAPITAL_COST = 2.0
"""What a word of the lexicon costs more with a capital."""
SEAM_COST = 6.0
"""What a compound costs more for each further part, since most that can be made never are."""
UNCOUNTED_COST = 1.0
"""What a word that the counts lack costs more than their rarest."""
MAX_LETTERS = 96
"""Each letter can be mistaken for each other, so only the commonest take part."""


@dataclass(frozen=True)
class Lexicon:
    """An acceptor over bytes with the cost of each word, and the words' commonest letters."""

    graph: Graph
    letters: str
    dictionary: Dictionary | None = None
    """The Hunspell dictionary that it came from, which has the last word on what is right."""
    added: Sequence[str] = ()
    """The words that it has besides that dictionary's."""
    signs: Letters | None = None
    """The signs that its words have, if it was a list."""

    def stored(self) -> dict[str, Any]:
        """Return what a model keeps of it, apart from the graph."""
        if self.dictionary is None:
            return {"letters": self.letters} | (
                {"signs": astuple(self.signs)} if self.signs else {}
            )
        return {"letters": self.letters, "hunspell": self.dictionary.stored(), "added": self.added}

    @property
    def rare_cost(self) -> float:
        """What a rare word may be taken to cost. Arcs stand in for words, which may be endless."""
        return math.log(self.graph.num_arcs)

    @property
    def least_cost(self) -> float:
        """What the commonest word costs."""
        return float(costs_to_final(self.graph)[self.graph.start])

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
    """Return the lexicon of a file, of words with or without counts, of a machine, or of several.

    A word in small letters is also accepted with a capital. Lists of words are joined. Beside a
    Hunspell dictionary or a machine, a list with counts says how common its words are, and one
    without counts adds words.

    Raises:
        InputError: it has no words, or a count is not a number.
    """
    if isinstance(source, Lexicon):
        return source
    sources = _several(source)
    parts = [_read_one(one, encoding) for one in sources]
    lists = [part for part in parts if isinstance(part, dict)]
    wholes = [part for part in parts if not isinstance(part, dict)]
    whole = wholes[0] if wholes else None
    if wholes[1:]:
        raise InputError("only one lexicon can be a Hunspell dictionary or a machine")
    dictionary = whole.dictionary if isinstance(whole, Compiled) else None
    added = sorted({word for words in lists if not any(words.values()) for word in words})
    signs = None
    if whole is None:
        graph, signs = _counted(counts := _summed(lists)), Letters.of(counts)
    else:
        graph = _weighed(whole, _summed(some for some in lists if any(some.values())), added)
    if graph.start < 0 or not graph.num_arcs:
        path = display_name(sources[0]) if isinstance(sources[0], str | os.PathLike) else None
        raise InputError("the lexicon has no words", path=path)
    letters = _count_letters(graph)
    common = sorted(letters, key=lambda letter: (-letters[letter], letter))[:MAX_LETTERS]
    graph = _with_capitals(graph, letters)
    return Lexicon(graph, "".join(sorted(common)), dictionary, added if dictionary else (), signs)


def _several(source: Any) -> list[Any]:
    """A list of `str` is words, unless one names a Hunspell dictionary."""
    is_list = isinstance(source, list | tuple) and any(
        isinstance(item, os.PathLike | Mapping)
        or (isinstance(item, str) and item.endswith(".dic") and is_dictionary(item))
        for item in source
    )
    return list(source) if is_list else [source]


def _read_one(source: Any, encoding: str | None) -> _Counts | Graph | Compiled:
    if not isinstance(source, str | os.PathLike):
        if isinstance(source, Iterable):
            return _checked(source if isinstance(source, Mapping) else _listed(source))
        return _of_machines([as_machine(source)])
    if is_dictionary(source):
        return compile_dictionary(source, encoding)
    if file_kind(source) is None:
        return _checked(read_counts(source, encoding))
    try:
        return _of_machines([machine for _, machine in read_machines(source, symbols=True)])
    except InputError as error:
        error.path = display_name(source)
        raise


def _of_machines(machines: list[Machine]) -> Graph:
    from fstgrammar.spelling.lexicons.vocabulary import vocabulary

    words = vocabulary(machines)
    return words if isinstance(words, Graph) else _counted(_checked(_listed(words)))


def _weighed(whole: Graph | Compiled, counts: _Counts, added: list[str]) -> Graph:
    """Return all words as rare ones, beside those of them that have counts."""
    if isinstance(whole, Compiled):
        graph, has = acceptor_of(whole, SEAM_COST, suggested=True), whole.dictionary.lists
    elif not (counts or added) or whole.start < 0:
        return whole
    else:
        graph, acceptor = whole, Transducer(Machine(whole), labels="byte")

        def has(word: str) -> bool:
            return acceptor.batch([word])[0] is not None

    if graph.start < 0:
        return graph
    # Lists of counts have misspellings, and are often all in small letters.
    known: _Counts = {}
    extra = set(added)
    for word, count in counts.items():
        for spelling in dict.fromkeys((word, word[:1].title() + word[1:], word.upper())):
            if count and (has(spelling) or spelling in extra):
                known[spelling] = known.get(spelling, 0) + count
                break
    rare = math.log(graph.num_arcs)
    if known:
        rare = max(rare, math.log(sum(known.values()) / min(known.values())) + UNCOUNTED_COST)
    network = Network("use a smaller lexicon")
    network.arc(0, network.include(graph) + graph.start, rare)
    if added:
        network.arc(0, network.include(build_lexicon(added, added, [0.0] * len(added))), rare)
    if known:
        network.arc(0, network.include(_counted(known)))
    return network.graph()


def _summed(lists: Iterable[_Counts]) -> _Counts:
    counts: _Counts = {}
    for some in lists:
        counts |= {word: counts.get(word, 0) + count for word, count in some.items()}
    return counts


def _listed(words: Iterable[str]) -> dict[str, float]:
    words = list(words)
    for word in (word for word in words if not isinstance(word, str)):
        raise InputError(f"a lexicon has words, or is a dict of their counts; not {word!r:.60}")
    return dict.fromkeys(words, 0)


def _checked(given: Mapping[str, float]) -> _Counts:
    counts: _Counts = {}
    for word, count in given.items():
        if not isinstance(word, str) or not isinstance(count, int | float | np.number):
            raise InputError(f"a lexicon has words, or maps them to counts; not {word!r:.60}")
        if not 0 <= count <= MAX_COUNT:
            raise InputError(f"the count of {word[:60]!r} is not a number from 0 to {MAX_COUNT:g}")
        if word := nfc(word.strip()):
            counts[word] = counts.get(word, 0) + count
    check_text("".join(counts))
    return counts


def _counted(counts: _Counts) -> Graph:
    """A word without a count is as rare as the rarest that has one."""
    least = min(filter(None, counts.values()), default=1)
    numbers = np.maximum(np.fromiter(counts.values(), float), least)
    costs = dict(zip(counts, (np.log(numbers.sum()) - np.log(numbers)).tolist(), strict=True))
    # Running text is looked up word by word, so the words of `New York` must be known too.
    for phrase in sorted((word for word in counts if " " in word), key=costs.__getitem__):
        for word in phrase.split():
            costs.setdefault(word, costs[phrase])
    return build_lexicon(list(costs), list(costs), list(costs.values()))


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

    uses = np.bincount(graph.inputs, minlength=0x7F).tolist()
    codes = Counter({bytes([label]): uses[label] for label in range(0x20, 0x7F) if uses[label]})
    is_lead = (graph.inputs >= 0xC2) & (graph.inputs < 0xF0)
    leads = Counter(
        zip(graph.inputs[is_lead].tolist(), graph.targets[is_lead].tolist(), strict=True)
    )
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
    steps = (
        (capital, offset + state, cost + CAPITAL_COST)
        for letter, capital in capitals + [("i", "İ")] * ("ı" in letters)
        if capital != letter
        for state, cost in _read(graph, graph.start, letter.encode())
    )
    network.copy_letters(0, steps)
    return network.graph()


def _read(graph: Graph, state: int, code: bytes, cost: float = 0) -> Iterator[tuple[int, float]]:
    if not code:
        yield state, cost
        return
    first, last = graph.offsets[state : state + 2]
    for arc in np.flatnonzero(graph.inputs[first:last] == 0) + first:
        yield from _read(graph, int(graph.targets[arc]), code, cost + graph.weights[arc])
    for arc in np.flatnonzero(graph.inputs[first:last] == code[0]) + first:
        yield from _read(graph, int(graph.targets[arc]), code[1:], cost + graph.weights[arc])
