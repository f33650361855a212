"""Hypergraphs and hyperedge replacement (Drewes, Gebhardt and Vogler 2016, section 2)."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

from fstgrammar.errors import GrammarError, LimitError

MAX_MATCHING_STEPS = 1_000_000

Vertices = tuple[int, ...]


class Edge(NamedTuple):
    """A label, and the vertices that the tentacles point to."""

    label: Hashable
    vertices: Vertices


@dataclass(frozen=True)
class Hypergraph:
    """The vertices are the numbers below `size`. Ports need not be distinct."""

    size: int
    edges: tuple[Edge, ...] = ()
    ports: Vertices = ()

    def __post_init__(self) -> None:
        self.check(self.ports, *(edge.vertices for edge in self.edges))

    def check(self, *sequences: Vertices) -> None:
        """Raise `GrammarError` unless all of these are vertices."""
        for vertex in (v for some in sequences for v in some if not 0 <= v < self.size):
            raise GrammarError(f"a hypergraph of {self.size} vertices has no vertex {vertex}")

    def is_isomorphic(self, other: Hypergraph) -> bool:
        """Whether the two differ only in the numbering of vertices and the order of edges.

        Raises:
            LimitError: the search passed `MAX_MATCHING_STEPS`.
        """
        if self.invariant() != other.invariant():
            return False
        ports = dict(zip(self.ports, other.ports, strict=True))
        return _embeds(self, other, ports)

    def is_subgraph(self, other: Hypergraph) -> bool:
        """Whether replacing one edge of some graph by this one could give `other` (Def. 5.2).

        Ports may fall together, but an internal vertex brings all its edges. Raises as above.
        """
        return _isolated(self) <= _isolated(other) and _embeds(self, other, {})

    def invariant(self) -> Hashable:
        """Return something that is equal for isomorphic graphs, and for few others."""
        return self._invariant

    @cached_property
    def _invariant(self) -> Hashable:
        names = {**self._degrees, **{port: ~self.ports.index(port) for port in self.ports}}
        edges = Counter([(label, *map(names.get, vertices)) for label, vertices in self.edges])
        return self.size, tuple(names[port] for port in self.ports), frozenset(edges.items())

    @cached_property
    def _degrees(self) -> Counter[int]:
        return Counter([vertex for edge in self.edges for vertex in edge.vertices])

    @cached_property
    def _filed(self) -> tuple[list[int], dict[Hashable, list[tuple[int, Vertices]]]]:
        """The copies of each distinct edge; and those by label and rank, and also by tentacle."""
        copies, by_label = Counter(self.edges), defaultdict(list)
        for number, (label, vertices) in enumerate(copies):
            for tentacle in ((), *enumerate(vertices)):
                by_label[label, len(vertices), *tentacle].append((number, vertices))
        return list(copies.values()), dict(by_label.items())


@dataclass(frozen=True)
class Operation:
    """An HR operation: a graph, and the attachments of the variable edges that it also has."""

    graph: Hypergraph
    variables: tuple[Vertices, ...] = ()

    def __post_init__(self) -> None:
        self.graph.check(*self.variables)

    def __call__(self, *arguments: Hypergraph) -> Hypergraph:
        """Return the graph with each variable replaced by an argument."""
        return self.replace(arguments)[0]

    def replace(self, arguments: Sequence[Hypergraph]) -> tuple[Hypergraph, list[list[int]]]:
        """Also return where the vertices went: this graph's, and then each argument's."""
        if len(arguments) != len(self.variables):
            raise GrammarError(f"the rank is {len(self.variables)}, not {len(arguments)}")
        graphs, starts = [self.graph, *arguments], [0]
        for graph in graphs:
            starts.append(starts[-1] + graph.size)
        fused = [
            (vertex, start + port)
            for variable, graph, start in zip(self.variables, arguments, starts[1:], strict=False)
            for vertex, port in zip(variable, graph.ports, strict=False)
        ]
        numbers = classes(starts[-1], fused)
        maps = [numbers[start : start + g.size] for start, g in zip(starts, graphs, strict=False)]
        edges = tuple(
            Edge(label, renamed(vertices, names))
            for graph, names in zip(graphs, maps, strict=True)
            for label, vertices in graph.edges
        )
        return Hypergraph(len(set(numbers)), edges, renamed(self.graph.ports, numbers)), maps


def renamed(vertices: Iterable[int], names: Sequence[int]) -> Vertices:
    """Return the new name of each vertex."""
    return tuple([names[vertex] for vertex in vertices])


def classes(size: int, pairs: Iterable[tuple[int, int]]) -> list[int]:
    """Return each vertex's class, from 0, under the least equivalence that holds the pairs."""
    parents = list(range(size))

    def find(vertex: int) -> int:
        while parents[vertex] != vertex:
            parents[vertex] = parents[parents[vertex]]
            vertex = parents[vertex]
        return vertex

    for first, second in pairs:
        parents[find(second)] = find(first)
    numbers: dict[int, int] = {}
    return [numbers.setdefault(find(vertex), len(numbers)) for vertex in range(size)]


def _isolated(graph: Hypergraph) -> int:
    return graph.size - len({*graph._degrees, *graph.ports})


def _connected_order(edges: Sequence[Edge], reached: set[int]) -> list[Edge]:
    """Each edge touches those before it if it can, so that few choices are open."""
    left, order = list(edges), []
    while left:
        n = next((n for n, edge in enumerate(left) if not reached.isdisjoint(edge.vertices)), 0)
        order.append(left.pop(n))
        reached.update(order[-1].vertices)
    return order


def _embeds(part: Hypergraph, whole: Hypergraph, fixed: dict[int, int]) -> bool:
    """Search for a vertex mapping that extends `fixed` and sends edges to distinct edges.

    An internal vertex must go to an internal one of the same degree. The edges there are then all
    its own, so no other vertex goes to the same place.
    """
    own, degrees, (copies, by_label) = part._degrees, whole._degrees, whole._filed
    unused, known = list(copies), [fixed.get(v, -1) for v in range(part.size)]
    ports, other_ports = set(part.ports), set(whole.ports)
    order, reached, steps = [], set(fixed), 0
    for label, vertices in _connected_order(part.edges, set(fixed)):
        anchor = next((n for n, v in enumerate(vertices) if v in reached), None)
        fresh = {v: n for n, v in enumerate(vertices) if v not in reached}
        order.append((label, vertices, anchor, list(fresh.items())))
        reached.update(vertices)

    @cache
    def fitting(depth: int, image: int) -> list[tuple[int, Vertices]]:
        """Return the edges that one can go to, given the image of its first known vertex."""
        label, vertices, anchor, _ = order[depth]
        inner = [(n, own[v]) for n, v in enumerate(vertices) if v not in ports]
        return [
            (number, images)
            for number, images in by_label.get(
                (label, len(vertices), *(anchor, image) * (image >= 0)), ()
            )
            if all(degrees[images[n]] == size and images[n] not in other_ports for n, size in inner)
        ]

    def extensions(depth: int) -> Iterator[bool]:
        """Extend `known` in each way that sends an edge to a free one."""
        _, vertices, anchor, fresh = order[depth]
        for number, images in fitting(depth, -1 if anchor is None else known[vertices[anchor]]):
            if unused[number]:
                for vertex, place in fresh:
                    known[vertex] = images[place]
                if tuple(map(known.__getitem__, vertices)) == images:
                    unused[number] -= 1
                    yield True
                    unused[number] += 1

    choices = [iter([True])]
    while choices:
        if (steps := steps + 1) > MAX_MATCHING_STEPS:
            raise LimitError(
                f"matching two hypergraphs passed its budget of {MAX_MATCHING_STEPS:,} steps; "
                "use smaller graphs, or more distinct labels"
            )
        if not next(choices[-1], False):
            choices.pop()
        elif len(choices) > len(order):
            return True
        else:
            choices.append(extensions(len(choices) - 1))
    return False
