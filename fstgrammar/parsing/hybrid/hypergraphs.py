"""Hypergraphs and hyperedge replacement (Drewes, Gebhardt and Vogler 2016, section 2)."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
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
        degrees = _degrees(self)
        names = {port: ~self.ports.index(port) for port in self.ports}
        edges = Counter(
            (label, *(names.get(v, degrees[v]) for v in vertices)) for label, vertices in self.edges
        )
        return self.size, tuple(names[port] for port in self.ports), frozenset(edges.items())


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


def _degrees(graph: Hypergraph) -> Counter[int]:
    return Counter(vertex for edge in graph.edges for vertex in edge.vertices)


def _isolated(graph: Hypergraph) -> int:
    return graph.size - len({*_degrees(graph), *graph.ports})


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
    own, degrees, unused = _degrees(part), _degrees(whole), Counter(whole.edges)
    by_label: dict[Hashable, list[Edge]] = defaultdict(list)
    for edge in unused:
        by_label[edge.label, len(edge.vertices)].append(edge)
        for tentacle in enumerate(edge.vertices):
            by_label[edge.label, len(edge.vertices), *tentacle].append(edge)
    order, steps = _connected_order(part.edges, set(fixed)), 0

    known, ports, other_ports = dict(fixed), set(part.ports), set(whole.ports)

    def extensions(edge: Edge) -> Iterator[bool]:
        """Extend `known` in each way that sends an edge to a free one, and take that back."""
        label, vertices = edge
        fresh = [vertex for vertex in dict.fromkeys(vertices) if vertex not in known]
        tentacle = next(((n, known[v]) for n, v in enumerate(vertices) if v in known), ())
        for image in by_label[label, len(vertices), *tentacle]:
            if not unused[image]:
                continue
            for v, w in zip(vertices, image.vertices, strict=True):
                if known.setdefault(v, w) != w:
                    break
                if v not in ports and (own[v] != degrees[w] or w in other_ports):
                    break
            else:
                unused[image] -= 1
                yield True
                unused[image] += 1
            for vertex in fresh:
                known.pop(vertex, None)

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
            choices.append(extensions(order[len(choices) - 1]))
    return False
