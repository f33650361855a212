"""Joins stems and affixes into an acyclic network, in which each set of suffixes stands once."""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache

import numpy as np

from fstgrammar._native.core import Graph
from fstgrammar._native.spelling import tagged_forms
from fstgrammar.spelling.hunspell.affix_file import Affix, Flags
from fstgrammar.spelling.hunspell.analyses import Analyses, Ending, Tag, Traits
from fstgrammar.spelling.hunspell.patterns import Match, Pattern, PatternIndex, both
from fstgrammar.spelling.hunspell.reading import Source

_Edge = tuple[str, int]
_Cuts = list[tuple[int, int]]
"""How many letters to take off the end of a word, each with the node that goes on from there."""
_Roots = dict[int, list[tuple[int, int]]]
"""For a pattern's number: how many letters its prefixes strip, and the node after them."""


def forms_of(source: Source, max_arcs: int) -> tuple[Graph, list[Tag]]:
    """Return a graph of all forms, each with a last label that is 256 plus its tag's number."""
    analyses, nodes = Analyses(source.affixes), _Nodes()
    suffixes = _Suffixes(source.affixes.suffixes, analyses, nodes)
    prefixes = _Prefixes(source.affixes.prefixes, suffixes, analyses, nodes)
    contexts: dict[tuple[Flags, Traits | None, bool], int] = {}
    for word, flags in source.stems:
        stem = analyses.of_stem(flags)
        context = contexts.setdefault((stem, None, False), len(contexts))
        for cut, node in suffixes.cuts(word, flags):
            nodes.link(0, word[: len(word) - cut], node, context)
        for traits, more, roots in prefixes.open_to(flags):
            context = contexts.setdefault((stem, traits, traits.flag in flags), len(contexts))
            for cut, node in suffixes.cuts(word, flags | more if more else flags):
                prefixes.attach(roots, word[: len(word) - cut], node, context)
    tags: dict[Tag, int] = {frozenset(): -1}
    table = [
        tags.setdefault(analyses.tag(*context, ending), len(tags) - 1)
        for context in contexts
        for ending in nodes.leaves
    ]
    return nodes.graph(table, max_arcs), list(tags)[1:]


class _Nodes:
    """Node 0 starts, and a leaf stands for an ending."""

    def __init__(self) -> None:
        self.leaves: dict[Ending, int] = {}
        self.edges: list[tuple[_Edge, ...]] = [()]
        """Those of each node that was made whole."""
        self._known: dict[tuple[_Edge, ...], int] = {}
        self._texts: list[str] = []
        self._links = array("i")

    def new(self) -> int:
        self.edges.append(())
        return len(self.edges) - 1

    def link(self, source: int, text: str, target: int, context: int = -1) -> None:
        self._texts.append(text)
        self._links.extend((source, target, context))

    def leaf(self, ending: Ending) -> int:
        if ending not in self.leaves:
            self.leaves[ending] = self.new()
        return self.leaves[ending]

    def whole(self, edges: Iterable[_Edge]) -> int:
        """Return the one node that has just these edges."""
        key = tuple(sorted(set(edges)))
        if len(key) == 1 and not key[0][0]:
            return key[0][1]
        if (node := self._known.get(key)) is None:
            node = self._known[key] = self.new()
            self.edges[node] = key
            for text, target in key:
                self.link(node, text, target)
        return node

    def graph(self, table: list[int], max_arcs: int) -> Graph:
        kinds = np.full(len(self.edges), -1, np.int32)
        kinds[list(self.leaves.values())] = range(len(self.leaves))
        sources, targets, contexts = np.array(self._links, np.int32).reshape(-1, 3).T.copy()
        tags, width = np.array(table, np.int32), len(self.leaves)
        return tagged_forms(sources, self._texts, targets, contexts, kinds, tags, width, max_arcs)


class _Suffixes:
    """Finds what can follow a stem.

    A second suffix may test or strip more than the first has added. So each pair that does is one
    suffix here, with a longer pattern.
    """

    def __init__(self, suffixes: dict[int, list[Affix]], analyses: Analyses, nodes: _Nodes) -> None:
        self.affixes, self._nodes = suffixes, nodes
        self._flags = frozenset(suffixes)
        self._traits = cache(analyses.of_suffix)
        self._outer = PatternIndex(s.pattern for some in suffixes.values() for s in some)
        self._by_pattern = cache(self._group)
        self._seconds = cache(self._find_seconds)
        self._of_flag, self._of_flags = cache(self._find_of_flag), cache(self._find_of_flags)
        ways = [(s.flag, *way) for some in suffixes.values() for s in some for way in self._ways(s)]
        self._index = PatternIndex(pattern for _, pattern, _, _ in ways)
        self._edges: dict[int, dict[int, list[tuple[int, _Edge]]]] = defaultdict(dict)
        for flag, pattern, cut, edge in ways:
            self._edges[flag].setdefault(self._index.numbers[pattern], []).append((cut, edge))

    def cuts(self, word: str, flags: Flags) -> _Cuts:
        """Return the ways on from a stem, among them that to no suffix at all."""
        return self._of_flags(flags, self._index.match(reversed(word)).met)

    def _find_of_flags(self, flags: Flags, met: tuple[int, ...]) -> _Cuts:
        found = [way for flag in flags & self._flags for way in self._of_flag(flag, met)]
        return self._joined((cut, ("", node)) for cut, node in [(0, self._nodes.leaf(())), *found])

    def _find_of_flag(self, flag: int, met: tuple[int, ...]) -> _Cuts:
        edges = self._edges[flag]
        if len(own := tuple(filter(edges.__contains__, met))) < len(met):
            return self._of_flag(flag, own)
        return self._joined(way for number in own for way in edges[number])

    def _joined(self, ways: Iterable[tuple[int, _Edge]]) -> _Cuts:
        edges = defaultdict(list)
        for cut, edge in ways:
            edges[cut].append(edge)
        return [(cut, self._nodes.whole(some)) for cut, some in edges.items()]

    def _ways(self, suffix: Affix) -> Iterator[tuple[Pattern, int, _Edge]]:
        traits, text = self._traits(suffix), suffix.text
        yield suffix.pattern, suffix.strip, (text, self._nodes.leaf((traits,)))
        if flags := suffix.flags & self._flags:
            for rest, cut, node in self._seconds(flags, traits, self._outer.match(reversed(text))):
                pattern = both(suffix.pattern, rest, suffix.strip) if rest else suffix.pattern
                if pattern is not None:
                    kept = len(text) - cut
                    yield pattern, suffix.strip + max(-kept, 0), (text[: max(kept, 0)], node)

    def _find_seconds(
        self, flags: Flags, first: Traits, match: Match
    ) -> list[tuple[Pattern, int, int]]:
        """Return what is left to test of the stem, what is stripped, and the node after that."""
        groups, edges = self._by_pattern(flags, first), defaultdict(list)
        for number in filter(groups.__contains__, (*match.met, *match.pending)):
            rest = self._outer.patterns[number][match.depth :] if match.pending else ()
            for cut, node in groups[number]:
                edges[rest, cut].append(("", node))
        return [(rest, cut, self._nodes.whole(some)) for (rest, cut), some in edges.items()]

    def _group(self, flags: Flags, first: Traits) -> dict[int, _Cuts]:
        groups: dict[int, _Cuts] = defaultdict(list)
        if len(flags) > 1:
            for flag in sorted(flags):
                for number, cuts in self._by_pattern(frozenset([flag]), first).items():
                    groups[number] += cuts
            return groups
        ways = defaultdict(list)
        for suffix in self.affixes[min(flags)]:
            edge = suffix.text, self._nodes.leaf((first, self._traits(suffix)))
            ways[self._outer.numbers[suffix.pattern]].append((suffix.strip, edge))
        return {number: self._joined(some) for number, some in ways.items()}


class _Prefixes:
    """Puts prefixes before forms. Those that are alike but for their letters share a node."""

    def __init__(
        self, affixes: dict[int, list[Affix]], suffixes: _Suffixes, analyses: Analyses, to: _Nodes
    ) -> None:
        self._nodes = to
        self._index = PatternIndex(p.pattern for some in affixes.values() for p in some)
        self._groups: dict[int, dict[tuple[Traits, Flags], _Roots]] = defaultdict(dict)
        known: dict[tuple[Traits, Flags, int, int], int] = {}
        for prefix in (prefix for some in affixes.values() for prefix in some):
            group = analyses.of_prefix(prefix), prefix.flags.intersection(suffixes.affixes)
            number = self._index.numbers[prefix.pattern]
            if (key := (*group, number, prefix.strip)) not in known:
                known[key] = to.new()
                roots = self._groups[prefix.flag].setdefault(group, {})
                roots.setdefault(number, []).append((prefix.strip, known[key]))
            to.link(0, prefix.text, known[key])
        self._brought = {
            flag: frozenset[int]().union(*{suffix.flags for suffix in some})
            for flag, some in suffixes.affixes.items()
        }
        self.open_to = cache(self._find_groups)

    def attach(self, roots: _Roots, text: str, node: int, context: int, done: int = -1) -> None:
        """Add the forms that begin with a text. A longer pattern looks into the suffixes."""
        match = self._index.match(text)
        for number in match.met:
            if number in roots and len(self._index.patterns[number]) > done:
                for strip, root in roots[number]:
                    self._nodes.link(root, text[strip:], node, context)
        if match.pending and not roots.keys().isdisjoint(match.pending):
            for more, following in self._nodes.edges[node]:
                self.attach(roots, text + more, following, context, len(text))

    def _find_groups(self, flags: Flags) -> list[tuple[Traits, Flags, _Roots]]:
        """Return the prefixes that a stem or its suffixes allow, with the suffixes they bring."""
        for _ in range(2 if self._groups else 0):
            flags = flags.union(*(self._brought.get(flag, ()) for flag in flags))
        allowed = sorted(self._groups.keys() & flags)
        return [(*group, roots) for flag in allowed for group, roots in self._groups[flag].items()]
