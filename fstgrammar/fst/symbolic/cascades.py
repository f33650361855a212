"""Composes many relations in an order that keeps the work small.

A cascade is as a rule one lexicon and many rules. The work goes outward from the lexicon. Each rule
first loses the arcs of long symbols that cannot reach it, which often leaves nothing of it. Since a
composition costs as much as its larger operand, small neighbours are then put together before they
meet the lexicon.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import reduce

import numpy as np

from fstgrammar._native.algorithms import not_reading
from fstgrammar._native.core import Graph
from fstgrammar.errors import LimitError
from fstgrammar.fst.algorithms import budgets
from fstgrammar.fst.automata import optimized
from fstgrammar.fst.symbolic import flags, relations
from fstgrammar.fst.symbolic.alphabet import IDENTITY, UNKNOWN
from fstgrammar.fst.symbolic.numbering import (
    FIRST_FLAG,
    FIRST_LONG_SYMBOL,
    Symbols,
    is_flag,
    labels_of,
)
from fstgrammar.fst.symbolic.relations import Relation

_GROWTH = 4
"""A machine waits for its later neighbours while it is this many times as large as they are."""
_LEAST_BUDGET = 100_000
_MOST_KEPT_ARCS = 20_000


class Composer:
    """Composes the cascades of one grammar. They often share rules, so small results are kept."""

    def __init__(self) -> None:
        self._known: dict[Hashable, Relation] = {}
        self.doubted: set[int] = set()

    def compose_all(self, links: Sequence[Relation], flags_pass: bool) -> Relation:
        """Return the composition of some relations; with `flags_pass`, as `compose_around`."""
        middle = _lexicon_among(links)
        compose = flags.compose_around if flags_pass else relations.compose
        whole = links[middle]
        if middle:
            mirrored = [self._once(relations.invert, link) for link in links[:middle][::-1]]
            narrowed = self._narrowed(whole.graph.labels(output=False), mirrored, flags_pass)
            before = (self._once(relations.invert, link) for link in narrowed)
            whole = self._outward(whole, before, compose, -1)
        after = self._narrowed(whole.graph.labels(output=True), links[middle + 1 :], flags_pass)
        whole = self._outward(whole, after, compose, 1)
        # A link that was left out may name symbols that the whole must name too.
        return whole if whole.is_empty else relations.widened(whole, relations.sigma_of(links))

    def _once(self, make: Callable[..., Relation], *operands: Hashable, **more: int) -> Relation:
        if (relation := self._known.get((make, operands))) is None:
            relation = make(*operands, **more)
            if relation.graph.num_arcs <= _MOST_KEPT_ARCS:
                self._known[make, operands] = relation
        return relation

    def _narrowed(
        self, labels: Sequence[int], links: Sequence[Relation], flags_pass: bool
    ) -> Iterator[Relation]:
        """Yield those links that matter, without long symbols that cannot come of `labels`."""
        arriving = set(labels)
        for link in links:
            if link.is_open and IDENTITY not in arriving and UNKNOWN not in arriving:
                absent = (x for x in link.sigma - arriving if FIRST_LONG_SYMBOL <= x < FIRST_FLAG)
                link = self._once(_without, link, frozenset(absent))
            if _copies_all(link) and not (flags_pass and any(map(is_flag, link.sigma))):
                continue
            written = link.graph.labels(output=True)
            if written[:1] == [IDENTITY]:
                arriving -= link.sigma
                arriving.update(written[1:])
            else:
                arriving = set(written)
            yield link

    def _outward(
        self, whole: Relation, links: Iterator[Relation], compose: Callable[..., Relation], way: int
    ) -> Relation:
        def joined(near: Relation, far: Relation) -> Relation:
            return compose(*(near, far)[::way])

        pending = [whole]
        for link in links:
            pending.append(link)
            while len(pending) > 2 and _is_ripe(pending):
                most = min(_LEAST_BUDGET + 4 * _size(pending[0]), budgets.MAX_ARCS)
                try:
                    pending[-2:] = [self._once(compose, *pending[-2:][::way], most_arcs=most)]
                except LimitError:  # Rules can have many more states than a lexicon visits.
                    pending = [reduce(joined, pending)]
            if len(pending) == 2 and _is_ripe(pending):
                pending = [joined(*pending)]
        return reduce(joined, pending)


def _lexicon_among(links: Sequence[Relation]) -> int:
    return next((number for number, link in enumerate(links) if not link.is_open), 0)


def _without(link: Relation, absent: frozenset[int]) -> Relation:
    """Return a link for texts that lack some symbols."""
    if not absent:
        return link
    graph = optimized(not_reading(link.graph, [*absent]))
    written = graph.labels(output=True)
    return Relation(
        graph, link.sigma if UNKNOWN in written else link.sigma - absent.difference(written)
    )


def _copies_all(link: Relation) -> bool:
    graph = link.graph
    return (
        graph.num_states == 1
        and link.is_language
        and len(graph.labels(output=False)) == graph.num_arcs == len(link.sigma) + 1
        and graph.finals[0] == 0
        and not graph.weights.any()
    )


def _is_ripe(pending: Sequence[Relation]) -> bool:
    return _size(pending[-1]) * _GROWTH >= _size(pending[-2])


def _size(relation: Relation) -> int:
    """Estimate the cost of a composition. A rule's many arcs are cheap, since most are alike."""
    return 4 * relation.graph.num_states + relation.graph.num_arcs // 4


def spelled_out(
    links: Sequence[Relation], symbols: Symbols, told: set[int]
) -> Iterator[tuple[int, int, str]]:
    """Yield each long symbol that a rule waits for in vain, as the lexicon has its characters.

    Before the symbol come the numbers of the rule and of the lexicon. Its label joins `told`,
    and those that are there already are passed over.
    """
    middle = _lexicon_among(links)
    lexicon = links[middle]
    for output, numbers in ((True, range(middle + 1, len(links))), (False, range(middle)[::-1])):
        seen, present = set(lexicon.sigma), set(lexicon.graph.labels(output) if numbers else ())
        for number in numbers:
            awaited = links[number].sigma - seen
            seen |= awaited
            for label in sorted(x for x in awaited - told if FIRST_LONG_SYMBOL <= x < FIRST_FLAG):
                spelling = labels_of(symbols.name(label))
                if (
                    present.issuperset(spelling)
                    and not _is_written(links[number].graph, label, output)
                    and _has_stretch(lexicon.graph, spelling, output)
                ):
                    told.add(label)
                    yield number, middle, symbols.name(label)


def _is_written(graph: Graph, label: int, output: bool) -> bool:
    """Return whether a rule brings a symbol in itself."""
    near, far = (graph.inputs, graph.outputs) if output else (graph.outputs, graph.inputs)
    return bool(((far == label) & (near != label)).any())


def _has_stretch(graph: Graph, labels: Sequence[int], output: bool) -> bool:
    side, sources, targets = graph.outputs if output else graph.inputs, graph.sources, graph.targets
    reached = np.ones(graph.num_states, dtype=bool)
    for label in labels:
        arcs = np.flatnonzero(side == label)
        after = targets[arcs[reached[sources[arcs]]]]
        if not len(after):
            return False
        reached[:] = False
        reached[after] = True
    return True
