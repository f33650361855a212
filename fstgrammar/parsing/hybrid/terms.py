"""Sequence terms, hybrid trees and rules, and their graphs (Drewes et al. 2016, section 4)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple, TypeAlias

from fstgrammar.errors import InputError
from fstgrammar.parsing.hybrid.bimorphisms import Bigraph, Interpretation, Link
from fstgrammar.parsing.hybrid.hypergraphs import Edge, Hypergraph, Operation, classes, renamed


class Variable(NamedTuple):
    """A synthesized attribute of a `child`, from 1; or for child 0, one that the rule inherits.

    Attributes are counted from 0. In a string, they are the child's components.
    """

    child: int
    attribute: int = 0


class Terminal(NamedTuple):
    """A word, or a node with its children. A word and a node with one `link` are aligned."""

    label: str
    link: int | None = None
    children: Term = ()


Term: TypeAlias = tuple[Variable | Terminal, ...]


def symbols(*terms: Term) -> Iterator[Variable | Terminal]:
    """Yield all that some terms hold, in preorder."""
    for term in terms:
        for symbol in term:
            yield symbol
            if isinstance(symbol, Terminal):
                yield from symbols(symbol.children)


class HybridRule(NamedTuple):
    """An LCFRS rule and an sDCP rule over the same nonterminals.

    Attributes:
        strings: the components of the left side.
        trees: its synthesized attributes.
        inherited: for each child, its inherited attributes. If none has any, it may be left out.
    """

    left: str
    children: tuple[str, ...]
    strings: tuple[Term, ...]
    trees: tuple[Term, ...]
    inherited: tuple[tuple[Term, ...], ...] = ()

    def given(self, child: int) -> tuple[Term, ...]:
        """Return the inherited attributes of a child, from 1."""
        return self.inherited[child - 1] if self.inherited else ()

    def tree_terms(self) -> list[Term]:
        """Return all terms of the sDCP rule."""
        return [*self.trees, *(term for terms in self.inherited for term in terms)]

    def interpretation(self) -> Interpretation:
        """Return the rule as two HR operations. Inherited attributes have the first ports."""
        numbers = range(1, len(self.children) + 1)
        first, words = _operation([self.strings, *(() for _ in numbers)], is_tree=False)
        second, nodes = _operation([self.trees, *map(self.given, numbers)], is_tree=True)
        return Interpretation(first, tuple(Link((words[k],), (nodes[k],)) for k in words), second)


def _operation(
    inside: Sequence[Sequence[Term]], *, is_tree: bool
) -> tuple[Operation, dict[int, int]]:
    """Return the operation for the terms of a rule's nonterminals, and each link's input vertex."""
    fresh, fused = count(), []
    edges: list[Edge] = []
    links: dict[int, int] = {}
    outside: dict[Variable, tuple[int, int]] = {}

    def lay(term: Term) -> tuple[int, int]:
        start = here = next(fresh)
        for symbol in term:
            before, after = next(fresh), next(fresh)
            fused.append((here, before))
            if isinstance(symbol, Variable):
                outside[symbol] = before, after
            else:
                below = lay(symbol.children) if is_tree else ()
                edges.append(Edge(symbol.label, (*below, before, after)))
                if symbol.link is not None:
                    links[symbol.link] = before
            here = after
        return start, here

    defined = [[vertex for term in terms for vertex in lay(term)] for terms in inside]
    used: list[list[int]] = [[] for _ in inside]
    for variable in sorted(outside):
        used[variable.child] += outside[variable]
    names = classes(next(fresh), fused)
    graph = Hypergraph(
        len(set(names)),
        tuple(Edge(label, renamed(vertices, names)) for label, vertices in edges),
        renamed(used[0] + defined[0], names),
    )
    variables = tuple(renamed(defined[i] + used[i], names) for i in range(1, len(inside)))
    return Operation(graph, variables), {link: names[vertex] for link, vertex in links.items()}


class Node(NamedTuple):
    """Its label, its parent's number or -1, and the position of the word that it is aligned to."""

    label: str
    parent: int
    position: int | None


@dataclass(frozen=True)
class HybridTree:
    """A string, and a sequence of trees whose nodes are listed in preorder."""

    words: tuple[str, ...]
    nodes: tuple[Node, ...]

    @classmethod
    def from_heads(
        cls, words: Sequence[str], heads: Sequence[int], labels: Sequence[str]
    ) -> HybridTree:
        """Return a dependency tree. Heads count from 1, with 0 for a root, as in CoNLL-U."""
        below = dependents(heads)
        nodes: list[Node] = []
        waiting = [(word, -1) for word in reversed(below[-1])]
        while waiting:
            word, parent = waiting.pop()
            waiting += [(child, len(nodes)) for child in reversed(below[word])]
            nodes.append(Node(labels[word], parent, word))
        if not len(nodes) == len(heads) == len(words):
            raise InputError("the heads do not make a tree over the words")
        return cls(tuple(words), tuple(nodes))

    def dependencies(self) -> tuple[list[int], list[str]]:
        """Return each word's head and label. Raises `InputError` unless each node is a word."""
        places = [-1 if node.position is None else node.position for node in self.nodes]
        if sorted(places) != list(range(len(self.words))):
            raise InputError("it is no dependency tree: words and nodes are not paired")
        nodes = [node for _, node in sorted(zip(places, self.nodes, strict=True))]
        places.append(-1)
        return [places[node.parent] + 1 for node in nodes], [node.label for node in nodes]

    def bigraph(self) -> Bigraph:
        """Return the graph view. Each sequence of siblings has a run of consecutive vertices."""
        below = dependents([node.parent + 1 for node in self.nodes])
        inputs: dict[int, int] = {}
        ends, size = {}, 0
        for parent in range(-1, len(self.nodes)):
            inputs.update(zip(below[parent], count(size)))
            ends[parent] = size, size + len(below[parent])
            size = ends[parent][1] + 1
        nodes = list(enumerate(self.nodes))
        edges = tuple(Edge(node.label, (*ends[n], inputs[n], inputs[n] + 1)) for n, node in nodes)
        words = tuple(Edge(word, (i, i + 1)) for i, word in enumerate(self.words))
        links = tuple(Link((at,), (inputs[n],)) for n, (_, _, at) in nodes if at is not None)
        string = Hypergraph(len(words) + 1, words, (0, len(words)))
        return Bigraph(string, links, Hypergraph(size, edges, ends[-1]))


def dependents(heads: Sequence[int]) -> dict[int, list[int]]:
    """Return the positions, from 0, that depend on each position. The roots depend on -1."""
    below: dict[int, list[int]] = defaultdict(list)
    for word, head in enumerate(heads):
        below[head - 1].append(word)
    return below
