"""The reduct of a hybrid grammar, in polynomial time (Drewes et al. 2016, section 5.2).

A part of a hybrid tree is known by its boundary, so an item is a nonterminal and the vertices of
its ports. Terminals are items too. A rule is then a join of items on the vertices that they share.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from fstgrammar.errors import LimitError
from fstgrammar.forest import Axiom
from fstgrammar.parsing.hybrid.bimorphisms import Bigraph
from fstgrammar.parsing.hybrid.hypergraphs import Vertices
from fstgrammar.parsing.hybrid.terms import HybridRule, HybridTree

Item = tuple[Hashable, Vertices]
"""A nonterminal, or a word's and a node's labels; and vertices, with ~v for those of the string."""
_Binding = dict[int, int]


class _Pattern(NamedTuple):
    """A rule as items over its own vertices. The children are the first of the `body`."""

    axiom: Axiom
    head: Item
    body: list[Item]
    rank: int
    free: list[int]
    """Ports that touch nothing in the body, as that between two inherited attributes."""


class Matcher:
    """Rules, filed under each name in their bodies and the name after it."""

    def __init__(self, rules: Sequence[HybridRule]) -> None:
        patterns = [_pattern(number, rule) for number, rule in enumerate(rules)]
        self.bodiless = [pattern for pattern in patterns if not pattern.body]
        self.uses: dict[Hashable, dict[Hashable, list[tuple[_Pattern, Item, list[Item]]]]] = {}
        for pattern in patterns:
            for i, item in enumerate(pattern.body):
                others = pattern.body[:i] + pattern.body[i + 1 :]
                partners = self.uses.setdefault(item[0], {})
                partners.setdefault((others or [item])[0][0], []).append((pattern, item, others))
        # Unless a rule has an empty term, no attribute is ever empty, which rules out many items.
        self.shortest = int(all(all(rule.strings) and all(rule.tree_terms()) for rule in rules))

    def edges(self, tree: HybridTree, max_steps: int) -> tuple[list[Sequence[Hashable]], Vertices]:
        """Return the edges of all items that can be derived, and the ports of the whole tree."""
        bigraph = tree.bigraph()
        chart = _Chart(self, bigraph, max_steps)
        return list(chart.edges), _joined(bigraph.first.ports, bigraph.second.ports)


class _Chart:
    def __init__(self, matcher: Matcher, bigraph: Bigraph, max_steps: int) -> None:
        self.edges: dict[tuple[Hashable, ...], None] = {}
        self._steps, self._max_steps, self._shortest = 0, max_steps, matcher.shortest
        self._string = range(-1, ~bigraph.first.size, -1)
        self._tree = range(bigraph.second.size)
        self._sequence_of = dict.fromkeys(self._string, self._string)
        for first, last in [bigraph.second.ports, *(e.vertices[:2] for e in bigraph.second.edges)]:
            self._sequence_of.update(dict.fromkeys(run := range(first, last + 1), run))
        self._agenda = _terminals(bigraph)
        self._known = set(self._agenda)
        self._by_name: dict[Hashable, list[Vertices]] = {}
        self._by_port: dict[Hashable, list[Vertices]] = defaultdict(list)
        for pattern in matcher.bodiless:
            self._join(pattern, [], {})
        for name, vertices in self._agenda:
            self._by_name.setdefault(name, []).append(vertices)
            for port, vertex in enumerate(vertices):
                self._by_port[name, port, vertex].append(vertices)
            for partner, uses in matcher.uses.get(name, {}).items():
                if partner in self._by_name:
                    for pattern, (_, variables), others in uses:
                        if (binding := self._bound({}, variables, vertices)) is not None:
                            self._join(pattern, others, binding)

    def _bound(self, known: _Binding, variables: Sequence[int], to: Vertices) -> _Binding | None:
        self._steps += 1
        if self._steps > self._max_steps:
            raise LimitError(
                f"the reduct passed its budget of {self._max_steps:,} steps; use a smaller tree, "
                "or raise max_steps"
            )
        binding = known.copy()
        for variable, vertex in zip(variables, to, strict=True):
            if binding.setdefault(variable, vertex) != vertex:
                return None
        return binding

    def _join(self, pattern: _Pattern, wanted: list[Item], binding: _Binding) -> None:
        if not wanted:
            for whole in self._completions(pattern, binding) if pattern.free else [binding]:
                self._add(pattern, whole)
            return
        name, variables = wanted[0]
        candidates: Sequence[Vertices] = self._by_name.get(name, ())
        for port, variable in enumerate(variables):
            if variable in binding:
                candidates = self._by_port.get((name, port, binding[variable]), ())
                break
        for vertices in candidates:
            if (more := self._bound(binding, variables, vertices)) is not None:
                self._join(pattern, wanted[1:], more)

    def _completions(self, pattern: _Pattern, binding: _Binding) -> Iterator[_Binding]:
        ports, choices = pattern.head[1], []
        for variable in pattern.free:
            other_end = binding.get(ports[ports.index(variable) ^ 1])
            anywhere = self._string if variable < 0 else self._tree
            choices.append(anywhere if other_end is None else self._sequence_of[other_end])
        for vertices in product(*choices):
            yield self._bound(binding, pattern.free, vertices) or binding

    def _add(self, pattern: _Pattern, binding: _Binding) -> None:
        ports = tuple([binding[variable] for variable in pattern.head[1]])
        for start, end in zip(ports[::2], ports[1::2], strict=True):
            sequence = self._sequence_of[start]
            if end not in sequence or (end - start) * sequence.step < self._shortest:
                return
        head = pattern.head[0], ports
        children = [
            (name, tuple([binding[variable] for variable in variables]))
            for name, variables in pattern.body[: pattern.rank]
        ]
        self.edges[head, pattern.axiom, *children] = None
        if head not in self._known:
            self._known.add(head)
            self._agenda.append(head)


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
