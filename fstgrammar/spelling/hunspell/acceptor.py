"""A compiled dictionary's words and compounds as one plain acceptor over bytes.

The words are deterministic. The parts of compounds are joined by epsilons, since determinizing
them would multiply their states.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache

import numpy as np

from fstgrammar._native.algorithms import compose, concatenation, union_of
from fstgrammar._native.core import Graph
from fstgrammar._native.rules import avoid
from fstgrammar.errors import FstGrammarWarning, InputError
from fstgrammar.files.streams import StrPath, display_name
from fstgrammar.fst.arrays import assemble, linear, projected, relabeled
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.network import Network
from fstgrammar.spelling.hunspell.capitals import Capitals
from fstgrammar.spelling.hunspell.compiler import MAX_ARCS, Compiled, compile_dictionary, minimized
from fstgrammar.spelling.hunspell.rules import Part, Verdict, WordClass, rule_places

_HEAD = 256
"""Added to the bytes of all parts but the last, so that no seam is looked for in that one."""
_SEAM, _RULED_SEAM, _EDGE = 512, 513, 514
_MOST_UNROLLED = 8


def compile_acceptor(path: StrPath, encoding: str | None = None) -> Machine:
    """Return the acceptor of a `.dic` file, and warn of the checks that it cannot make.

    Raises:
        InputError: a file is missing or malformed, or has no words.
    """
    compiled = compile_dictionary(path, encoding)
    if lost := ", ".join(_beyond_acceptor(compiled)):
        message = f"{display_name(path)}: an acceptor cannot obey {lost}; `fstc spell check` does"
        warnings.warn(message, FstGrammarWarning, stacklevel=2)
    if (graph := acceptor_of(compiled)).start < 0:
        raise InputError("the dictionary has no words", path=display_name(path))
    return Machine(graph)


def acceptor_of(compiled: Compiled, seam_cost: float = 0, *, suggested: bool = False) -> Graph:
    """Return the acceptor: of all words, or only of those that may be `suggested`."""
    right = {Verdict.RIGHT, Verdict.KEEPS_CASE, *[Verdict.UNSUGGESTED] * (not suggested)}
    graph = _words(compiled, lambda found: found.alone in right)
    if (compounds := _Compounds(compiled, right).graph(seam_cost)).start >= 0:
        graph = union_of([graph, compounds]) if graph.start >= 0 else compounds
    return _as_written(graph, compiled).sorted_by_input()


def _words(compiled: Compiled, is_wanted: Callable[[WordClass], bool]) -> Graph:
    graph = compiled.graph
    numbers = [n for n, found in enumerate(compiled.dictionary.classes) if n and is_wanted(found)]
    finals = np.where(np.isin(graph.finals, numbers), 0, np.inf)
    finals[0] = np.inf  # FULLSTRIP can leave nothing.
    arcs = graph.sources, graph.inputs, graph.inputs, graph.weights, graph.targets
    return minimized(Graph.from_arrays(0, finals, *arcs))


class _Compounds:
    """State 0 is the start, 1 comes before the first part, and 2 is the end."""

    def __init__(self, compiled: Compiled, right: set[Verdict]) -> None:
        self._compiled, self._rules, self._right = compiled, compiled.dictionary.rules, right
        self._blocks: list[Sequence[object]] = [(0, _EDGE, _EDGE, 0.0, 1)]
        self._size = 3

    def graph(self, seam_cost: float) -> Graph:
        self._add_flagged()
        self._add_ruled()
        finals = np.where(np.arange(self._size) == 2, 0, np.inf)
        graph = assemble(0, finals, self._blocks).trimmed()
        self._blocks.clear()
        if graph.start < 0:
            return graph
        graph = _without(graph, union_of([*map(_string, self._bad_stretches())]))
        is_seam = (graph.inputs == _SEAM) | (graph.inputs == _RULED_SEAM)
        labels = np.where(graph.inputs == _EDGE, _EDGE, graph.inputs % _HEAD * ~is_seam)
        arcs = graph.sources, labels, labels, is_seam * float(seam_cost), graph.targets
        graph = Graph.from_arrays(graph.start, graph.finals, *arcs)
        wrong = {Verdict.FORBIDDEN, Verdict.UNSUGGESTED} - self._right
        if (banned := _words(self._compiled, lambda found: found.alone in wrong)).start >= 0:
            graph = _without(graph, concatenation([linear([_EDGE]), banned, linear([_EDGE])], 3))
        labels = graph.inputs * (graph.inputs != _EDGE)
        return relabeled(graph, labels, labels)

    def _state(self) -> int:
        self._size += 1
        return self._size - 1

    def _skip(self, source: int, target: int) -> None:
        self._blocks.append((source, 0, 0, 0.0, target))

    def _add(self, source: int, part: Graph, mark: int, target: int) -> None:
        if part.start < 0:
            return
        offset, labels = self._size, part.inputs + _HEAD * (mark != _EDGE)
        self._size += part.num_states
        self._skip(source, offset + part.start)
        self._blocks.append((part.sources + offset, labels, labels, 0.0, part.targets + offset))
        self._blocks.append((np.flatnonzero(part.finals == 0) + offset, mark, mark, 0.0, target))

    def _parts(self, role: str, is_wanted: Callable[[Part], bool] = bool) -> Graph:
        def has_role(found: WordClass) -> bool:
            parts = (part for part in getattr(found, role) if not part.needs_capital)
            return any(part.verdict in self._right and is_wanted(part) for part in parts)

        return _words(self._compiled, has_role)

    def _add_flagged(self) -> None:
        most = self._rules.most_words
        if most == 1 or not any(found.first for found in self._compiled.dictionary.classes):
            return
        self._add(1, self._parts("first"), _SEAM, state := self._state())
        self._add(before_last := self._state(), self._parts("last"), _EDGE, 2)
        self._skip(state, before_last)
        if most is None or most > _MOST_UNROLLED:
            self._add(state, self._parts("middle"), _SEAM, state)
        elif most > 2:
            middle = self._parts("middle")
            for _ in range(most - 2):
                self._add(state, middle, _SEAM, state := self._state())
                self._skip(state, before_last)

    def _add_ruled(self) -> None:
        @cache
        def stems(flag: int) -> Graph:
            return self._parts("ruled", lambda part: flag in part.flags and not part.affixed)

        @cache
        def last(flag: int) -> int:
            forms = self._parts("ruled", lambda part: flag in part.flags)
            self._add(state := self._state(), forms, _EDGE, 2)
            return state

        for rule in self._rules.compound_rules:
            # Before each place's part, and after any part when that place is next.
            entries, places = ([self._state() for _ in rule] for _ in range(2))
            for place in rule_places(rule, 0)[: len(rule)]:
                self._skip(1, entries[place])
            for place, (flag, repeat) in enumerate(rule):
                if (following := place + (repeat != "*")) < len(rule):
                    self._add(entries[place], stems(flag), _RULED_SEAM, places[following])
                for later in rule_places(rule, place)[: len(rule) - place]:
                    self._skip(places[place], entries[later])
                    if len(rule) in rule_places(rule, later + 1):
                        self._skip(places[place], last(rule[later][0]))

    def _bad_stretches(self) -> Iterator[list[Iterable[str | int]]]:
        """Yield the choices at each place of a stretch that no compound has."""
        rules, letters = self._rules, self._compiled.letters
        marks = _SEAM, _RULED_SEAM, _EDGE
        for size in range(min(rules.shortest_part, 100)):
            yield [marks, *[letters] * size, marks]
        if "CHECKCOMPOUNDTRIPLE" in rules.switches:
            for letter in filter(str.isascii, letters):
                yield [letter, letter, [_SEAM], letter]
                yield [letter, [_SEAM], letter, letter]
        if "CHECKCOMPOUNDCASE" in rules.switches:
            others, capitals = letters.replace("-", ""), Capitals(rules.dotless).capitals
            large = [letter for letter in others if capitals(letter) == letter]
            yield [large, [_SEAM], others]
            yield [others, [_SEAM], large]
        for end, end_flag, start, start_flag in rules.seams:
            if not (end_flag or start_flag or end.startswith("0")):
                yield [*end, [_SEAM], *(letters if c == "." else c for c in start)]


def _string(places: list[Iterable[str | int]]) -> Graph:
    """Letters before a seam are those of a head, and other letters may be of any part."""
    network, state = Network("lower COMPOUNDMIN"), 0
    seam = places.index([_SEAM]) if [_SEAM] in places else 0
    for number, choices in enumerate(places):
        following = network.state()
        for choice in choices:
            if isinstance(choice, int):
                network.arc(state, following, 0, choice, choice)
                continue
            for shift in (_HEAD,) if number < seam else (_HEAD, 0):
                *lead, last = (byte + shift for byte in choice.encode())
                inner = state
                for label in lead:
                    network.arc(inner, inner := network.state(), 0, label, label)
                network.arc(inner, following, 0, last, last)
        state = following
    network.accept(state)
    return network.graph()


def _without(graph: Graph, stretches: Graph) -> Graph:
    return avoid(graph, minimized(stretches), 20 * MAX_ARCS).trimmed()


def _as_written(graph: Graph, compiled: Compiled) -> Graph:
    """Spell out the letters that only the dictionary uses, such as the Dutch `ĳ` for `ij`."""
    rules = compiled.dictionary.rules
    inward = {(inner, outer) for outer, inner in rules.conversions}
    pairs = {
        inner: outer
        for inner, outer in rules.output_conversions
        if len(inner) == 1 and outer.isalpha() and (inner, outer) in inward
    }
    if not pairs or graph.start < 0:
        return graph
    network = Network("shorten OCONV")
    network.accept(0)
    for letter in compiled.letters:
        network.path(0, letter, pairs.get(letter, letter), 0)
    return projected(compose(graph, network.graph(), False, MAX_ARCS), output=True)


def _beyond_acceptor(compiled: Compiled) -> Iterator[str]:
    rules, classes = compiled.dictionary.rules, compiled.dictionary.classes
    parts = [part for found in classes for part in (*found.first, *found.last)]
    if not parts:
        return
    if rules.has_phrases:
        yield "the stems with a space, which forbid compounds"
    names = "CHECKCOMPOUNDDUP", "CHECKCOMPOUNDREP", "SIMPLIFIEDTRIPLE"
    yield from (name for name in names if name in rules.switches)
    if any(seam.end_flag or seam.start_flag or seam.end[:1] == "0" for seam in rules.seams):
        yield "the flags of CHECKCOMPOUNDPATTERN"
    if rules.most_words and rules.most_words > _MOST_UNROLLED:
        yield "COMPOUNDWORDMAX"
    if rules.most_words and rules.most_syllables:
        yield "COMPOUNDSYLLABLE"
    if rules.most_words and any(part.words > 1 for part in parts):
        yield "COMPOUNDROOT"
    if any(part.needs_capital for part in parts):
        yield "FORCEUCASE"
