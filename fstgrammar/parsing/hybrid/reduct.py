"""The reduct of a hybrid grammar, in polynomial time (Drewes et al. 2016, section 5.2).

A part of a hybrid tree is known by its boundary, so an item is a nonterminal and the vertices of
its ports. Terminals are items too. A rule is then a join of items on the vertices that they share.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, filterfalse, product
from operator import itemgetter
from typing import NamedTuple

from fstgrammar.errors import LimitError
from fstgrammar.forest import Axiom
from fstgrammar.garbage import uncollected
from fstgrammar.parsing.hybrid.bimorphisms import Bigraph
from fstgrammar.parsing.hybrid.hypergraphs import Vertices
from fstgrammar.parsing.hybrid.terms import HybridRule, HybridTree

Item = tuple[Hashable, Vertices]
"""A nonterminal, or a word's and a node's labels; and vertices, with ~v for those of the string."""
_Picker = Callable[[Vertices], Vertices]
_Index = tuple[_Picker, dict[Vertices, list[Vertices]]]


class _Pattern(NamedTuple):
    """A rule as items over its own vertices. The children are the first of the `body`."""

    axiom: Axiom
    head: Item
    body: list[Item]
    rank: int
    free: list[int]
    """Ports that touch nothing in the body, as that between two inherited attributes."""


class _Stage(NamedTuple):
    """The next item of a join: which of its ports are known, and from where; and those alike."""

    name: Hashable
    ports: tuple[int, ...]
    key_of: _Picker
    twins: list[tuple[int, int]]


@dataclass(eq=False)
class _Use:
    """A join that begins at one item. A binding is the vertices of its items, end to end."""

    pattern: _Pattern
    body: list[Item]

    @cached_property
    def places(self) -> dict[int, int]:
        """Where each of the rule's vertices first is in a binding."""
        variables = [v for _, some in self.body for v in some] + self.pattern.free
        return {variable: variables.index(variable) for variable in variables}

    @cached_property
    def stages(self) -> list[_Stage]:
        found, size = [], 0
        for name, variables in self.body:
            places = [self.places[variable] for variable in variables]
            ports = tuple(n for n, place in enumerate(places) if place < size)
            twins = [
                (n, place - size) for n, place in enumerate(places) if size <= place < size + n
            ]
            found.append(_Stage(name, ports, _picker([places[n] for n in ports]), twins))
            size += len(variables)
        return found

    @cached_property
    def pickers(self) -> list[tuple[Hashable, _Picker]]:
        """The names of the head and the children, and what takes their ports from a binding."""
        items = [self.pattern.head, *self.pattern.body[: self.pattern.rank]]
        return [(name, _picker([self.places[v] for v in some])) for name, some in items]


class Matcher:
    """Rules, filed under each name in their bodies and the name after it."""

    def __init__(self, rules: Sequence[HybridRule]) -> None:
        patterns = [_pattern(number, rule) for number, rule in enumerate(rules)]
        self.bodiless = [_Use(pattern, []) for pattern in patterns if not pattern.body]
        self.uses: dict[Hashable, dict[Hashable, list[_Use]]] = {}
        for pattern in patterns:
            for i, item in enumerate(pattern.body):
                others = pattern.body[:i] + pattern.body[i + 1 :]
                partners = self.uses.setdefault(item[0], {})
                use = _Use(pattern, [item, *others])
                partners.setdefault((others or [item])[0][0], []).append(use)
        # Unless a rule has an empty term, no attribute is ever empty, which rules out many items.
        self.shortest = int(all(all(rule.strings) and all(rule.tree_terms()) for rule in rules))

    @uncollected()
    def edges(self, tree: HybridTree, max_steps: int) -> tuple[list[Sequence[Hashable]], Vertices]:
        """Return the edges of all items that can be derived, and the ports of the whole tree."""
        bigraph = tree.bigraph()
        if not (chart := _Chart(self, bigraph, max_steps, max_steps // 16)).is_whole:
            chart = _Chart(self, bigraph, max_steps, max_steps)
        return chart.edges(), _joined(bigraph.first.ports, bigraph.second.ports)


class _Chart:
    """After `kept_steps` it only counts, which is quick, so that a refusal comes early."""

    def __init__(self, matcher: Matcher, bigraph: Bigraph, max_steps: int, kept_steps: int) -> None:
        self._kept_steps = kept_steps
        self._steps, self._max_steps, self._shortest = 0, max_steps, matcher.shortest
        self._string = range(-1, ~bigraph.first.size, -1)
        self._tree = range(bigraph.second.size)
        self._sequence_of = dict.fromkeys(self._string, self._string)
        for first, last in [bigraph.second.ports, *(e.vertices[:2] for e in bigraph.second.edges)]:
            self._sequence_of.update(dict.fromkeys(run := range(first, last + 1), run))
        self._agenda = _terminals(bigraph)
        self._is_sound: dict[Hashable, dict[Vertices, bool]] = defaultdict(dict)
        self._by_name: dict[Hashable, list[Vertices]] = {}
        self._indices: dict[Hashable, dict[Vertices, _Index]] = defaultdict(dict)
        self._matches: list[tuple[_Use, list[Vertices]]] = []
        joins = [(use, self._join(use, ())) for use in matcher.bodiless]
        # All joins of a round are paid for before any is carried out.
        while joins or self._agenda:
            for use, bindings in joins:
                self._conclude(use, list(bindings))
            joins, agenda, self._agenda = [], self._agenda, []
            for name, vertices in agenda:
                self._by_name.setdefault(name, []).append(vertices)
                for key_of, index in self._indices[name].values():
                    index[key_of(vertices)].append(vertices)
                for partner, uses in matcher.uses.get(name, {}).items():
                    if partner in self._by_name:
                        joins += [
                            (use, some) for use in uses if (some := self._join(use, vertices))
                        ]

    @property
    def is_whole(self) -> bool:
        return self._steps <= self._kept_steps

    def edges(self) -> list[Sequence[Hashable]]:
        edges: dict[Sequence[Hashable], None] = {}
        for use, bindings in self._matches:
            for binding in bindings:
                head, *children = [(name, pick(binding)) for name, pick in use.pickers]
                if self._is_sound[head[0]][head[1]]:
                    edges[head, use.pattern.axiom, *children] = None
        return list(edges)

    def _spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > self._max_steps:
            raise LimitError(
                f"the reduct passed its budget of {self._max_steps:,} steps; use a smaller tree, "
                "or raise max_steps"
            )

    def _join(self, use: _Use, first: Vertices) -> Iterable[Vertices]:
        """Return the bindings that begin with an item. They are made only as they are taken."""
        self._spend(1)
        if use.body and not _alike([first], use.stages[0].twins):
            return ()
        bindings: Iterable[Vertices] = [first]
        for name, ports, key_of, twins in use.stages[1:]:
            index, longer = self._index(name, ports), []
            for binding in bindings:
                if candidates := index.get(key_of(binding)):
                    self._spend(len(candidates))
                    longer.append(map(binding.__add__, _alike(candidates[:], twins)))
            if not longer:
                return ()
            bindings = chain.from_iterable(longer)
        return bindings

    def _conclude(self, use: _Use, bindings: list[Vertices]) -> None:
        if use.pattern.free:
            bindings = [whole for binding in bindings for whole in self._completions(use, binding)]
        if self.is_whole:
            self._matches.append((use, bindings))
        name, pick = use.pickers[0]
        is_sound = self._is_sound[name]
        for ports in filterfalse(is_sound.__contains__, map(pick, bindings)):
            is_sound[ports] = all(map(self._is_stretch, ports[::2], ports[1::2]))
            if is_sound[ports]:
                self._agenda.append((name, ports))

    def _index(self, name: Hashable, ports: tuple[int, ...]) -> dict[Vertices, list[Vertices]]:
        """Return the items of a name by their vertices at some ports."""
        if ports not in self._indices[name]:
            key_of, index = self._indices[name][ports] = _picker(ports), defaultdict(list)
            for vertices in self._by_name.get(name, ()):
                index[key_of(vertices)].append(vertices)
        return self._indices[name][ports][1]

    def _completions(self, use: _Use, binding: Vertices) -> Iterator[Vertices]:
        ports, choices = use.pattern.head[1], []
        for variable in use.pattern.free:
            other_end = use.places[ports[ports.index(variable) ^ 1]]
            anywhere = self._string if variable < 0 else self._tree
            is_bound = other_end < len(binding)
            choices.append(self._sequence_of[binding[other_end]] if is_bound else anywhere)
        self._spend(math.prod(map(len, choices)))
        return map(binding.__add__, product(*choices))

    def _is_stretch(self, start: int, end: int) -> bool:
        sequence = self._sequence_of[start]
        return end in sequence and (end - start) * sequence.step >= self._shortest


def _picker(places: Sequence[int]) -> _Picker:
    """With fewer than two places, only a slice gives a tuple."""
    if len(places) > 1:
        return itemgetter(*places)
    return itemgetter(slice(places[0], places[0] + 1) if places else slice(0))


def _alike(items: Sequence[Vertices], twins: list[tuple[int, int]]) -> Sequence[Vertices]:
    return [some for some in items if all(some[a] == some[b] for a, b in twins)] if twins else items


def _joined(string: Vertices, tree: Vertices) -> Vertices:
    return (*(~vertex for vertex in string), *tree)


def _terminals(bigraph: Bigraph) -> list[Item]:
    """An aligned word and node are one item. Each is known by its input vertex."""
    words = {edge.vertices[-2]: edge for edge in bigraph.first.edges}
    nodes = {edge.vertices[-2]: edge for edge in bigraph.second.edges}
    pairs = [(words.pop(link.first[0]), nodes.pop(link.second[0])) for link in bigraph.alignment]
    return [
        *(((a.label, b.label), _joined(a.vertices, b.vertices)) for a, b in pairs),
        *(((label, None), _joined(vertices, ())) for label, vertices in words.values()),
        *(((None, label), vertices) for label, vertices in nodes.values()),
    ]


def _pattern(number: int, rule: HybridRule) -> _Pattern:
    meaning = rule.interpretation()
    first, second = meaning.first, meaning.second
    attachments = map(_joined, first.variables, second.variables)
    body: list[Item] = list(zip(rule.children, attachments, strict=True))
    body += _terminals(Bigraph(first.graph, meaning.alignment, second.graph))
    ports = _joined(first.graph.ports, second.graph.ports)
    free = sorted(set(ports).difference(*(vertices for _, vertices in body)))
    return _Pattern(Axiom(number), (rule.left, ports), body, len(rule.children), free)
