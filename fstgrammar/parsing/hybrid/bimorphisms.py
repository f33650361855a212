"""Bigraphs and aligned HR bimorphisms (Drewes, Gebhardt and Vogler 2016, sections 3 and 5.2)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

from numpy.typing import ArrayLike

from fstgrammar.errors import GrammarError, LimitError
from fstgrammar.forest import Axiom, Forest, Weights
from fstgrammar.parsing.hybrid.hypergraphs import Edge, Hypergraph, Operation, Vertices, renamed
from fstgrammar.parsing.hybrid.regular import RegularGrammar


class Link(NamedTuple):
    """An edge of an alignment: some vertices of the first graph, and some of the second."""

    first: Vertices
    second: Vertices
    label: Hashable = None


@dataclass(frozen=True)
class Bigraph:
    """Two hypergraphs and an alignment of them."""

    first: Hypergraph
    alignment: tuple[Link, ...]
    second: Hypergraph

    def __post_init__(self) -> None:
        for link in self.alignment:
            if not (link.first and link.second):
                raise GrammarError("an edge of an alignment needs a vertex in each graph")
            self.first.check(link.first)
            self.second.check(link.second)

    @cached_property
    def union(self) -> Hypergraph:
        """All three as one graph, in which a loop on each vertex tells its side."""
        first, second = self.first, self.second
        moved = range(first.size, first.size + second.size)
        edges = [Edge((1, label), some) for label, some in first.edges]
        edges += [Edge((2, label), renamed(some, moved)) for label, some in second.edges]
        edges += [Edge((0, len(a), label), a + renamed(b, moved)) for a, b, label in self.alignment]
        # Ports may fall together later, so each side's are told apart only by their place.
        edges += [Edge(1, (v,)) for v in range(first.size) if v not in first.ports]
        edges += [Edge(2, (moved[v],)) for v in range(second.size) if v not in second.ports]
        return Hypergraph(moved.stop, tuple(edges), first.ports + renamed(second.ports, moved))

    def is_isomorphic(self, other: Bigraph) -> bool:
        """Whether the two differ only in numbering."""
        same_ports = len(self.first.ports) == len(other.first.ports)
        return same_ports and self.union.is_isomorphic(other.union)


@dataclass(frozen=True)
class Interpretation:
    """What a symbol means: an operation in each algebra, and an alignment of their graphs."""

    first: Operation
    alignment: tuple[Link, ...]
    second: Operation

    def __post_init__(self) -> None:
        Bigraph(self.first.graph, self.alignment, self.second.graph)

    def __call__(self, *arguments: Bigraph) -> Bigraph:
        """Replace in both graphs, and carry the alignments along (Def. 3.3)."""
        first, firsts = self.first.replace([argument.first for argument in arguments])
        second, seconds = self.second.replace([argument.second for argument in arguments])
        alignments = [self.alignment, *(argument.alignment for argument in arguments)]
        links = tuple(
            Link(renamed(link.first, one), renamed(link.second, two), link.label)
            for alignment, one, two in zip(alignments, firsts, seconds, strict=True)
            for link in alignment
        )
        return Bigraph(first, links, second)


class TreeRule(NamedTuple):
    """The rule `left -> symbol(children)` of a regular tree grammar."""

    left: str
    symbol: Hashable
    children: tuple[str, ...] = ()


@dataclass(frozen=True)
class Bimorphism(RegularGrammar[TreeRule, Bigraph]):
    """A weighted regular tree grammar, and an interpretation of each of its symbols."""

    interpretations: Mapping[Hashable, Interpretation]

    def __post_init__(self) -> None:
        super().__post_init__()
        for _, symbol, children in self.rules:
            if not (meaning := self.interpretations.get(symbol)):
                raise GrammarError(f"the symbol {symbol!r} has no interpretation")
            if not len(meaning.first.variables) == len(meaning.second.variables) == len(children):
                raise GrammarError(f"both operations of {symbol!r} need rank {len(children)}")

    def evaluate(self, derivation: Sequence[int]) -> Bigraph:
        """Return the bigraph of a derivation, which is the numbers of its rules in preorder."""
        values: dict[int, Bigraph] = {}
        for node, children in reversed(list(enumerate(self.children_in(derivation)))):
            meaning = self.interpretations[self.rules[derivation[node]].symbol]
            values[node] = meaning(*map(values.pop, children))
        return values[0]

    def reduct(
        self,
        example: Bigraph,
        costs: ArrayLike | Weights | None = None,
        *,
        max_steps: int = 1_000_000,
    ) -> Forest:
        """Return the derivations of a bigraph, each once (Def. 5.3). It can take exponential time.

        An item is a nonterminal and a subgraph. Isomorphic subgraphs are one, or else a symmetry of
        the bigraph would count a derivation twice.

        Raises:
            LimitError: the operations tried, and the edges given to them, pass `max_steps`.
        """
        subgraphs = _Subgraphs(example)
        found: dict[str, list[Bigraph]] = defaultdict(list)
        agenda: list[tuple[str, Bigraph]] = []
        seen: set[Hashable] = set()
        edges: list[Sequence[Hashable]] = []
        sizes: dict[str, tuple[int, int]] = defaultdict(lambda: (0, 0))
        steps = self._steps(sizes, range(len(self.rules)))
        users: dict[str, set[int]] = defaultdict(set)
        for number, rule in enumerate(self.rules):
            for child in rule.children:
                users[child].add(number)
        for number, parts in self._combinations(agenda, found):
            if steps > max_steps:
                raise LimitError(
                    f"the reduct passed its budget of {max_steps:,} steps; use a smaller bigraph "
                    "or a HybridGrammar, or raise max_steps"
                )
            left, symbol, children = self.rules[number]
            if value := subgraphs.find(self.interpretations[symbol](*parts)):
                edges.append(((left, value), Axiom(number), *zip(children, parts, strict=True)))
                if (left, value) not in seen:
                    seen.add((left, value))
                    agenda.append((left, value))
                    steps -= self._steps(sizes, users[left])
                    sizes[left] = sizes[left][0] + 1, sizes[left][1] + len(value.union.edges)
                    steps += self._steps(sizes, users[left])
        return Forest.from_edges(edges, (self.start, example), self.weights(costs))

    def _steps(self, sizes: Mapping[str, tuple[int, int]], rules: Iterable[int]) -> int:
        """Return what it takes to try rules on all items so far, given their number and edges."""
        total = 0
        for number in rules:
            choices, edges = 1, 0
            for count, size in map(sizes.__getitem__, self.rules[number].children):
                choices, edges = choices * count, edges * count + choices * size
            total += choices + edges
        return total

    def _combinations(
        self, agenda: list[tuple[str, Bigraph]], found: dict[str, list[Bigraph]]
    ) -> Iterator[tuple[int, tuple[Bigraph, ...]]]:
        """Yield each rule once with each choice of items for its children, as the agenda grows."""
        yield from ((n, ()) for n, rule in enumerate(self.rules) if not rule.children)
        for name, value in agenda:
            older = list(found[name])
            found[name].append(value)
            for number, (_, _, children) in enumerate(self.rules):
                for i in (i for i, child in enumerate(children) if child == name):
                    before = [older if child == name else found[child] for child in children[:i]]
                    after = [found[child] for child in children[i + 1 :]]
                    yield from ((number, parts) for parts in product(*before, [value], *after))


class _Subgraphs:
    """One representative for each class of isomorphic subgraphs of a bigraph."""

    def __init__(self, whole: Bigraph) -> None:
        self._whole = whole
        self._known: dict[Hashable, list[Bigraph]] = defaultdict(list)
        self._known[whole.union.invariant()].append(whole)

    def find(self, part: Bigraph) -> Bigraph | None:
        key = part.union.invariant()
        for known in self._known.get(key, ()):
            if known.is_isomorphic(part):
                return known
        if not part.union.is_subgraph(self._whole.union):
            return None
        self._known[key].append(part)
        return part
