"""Compiles rewrites that apply at once, over any alphabet.

A derivation is written as one string: copied labels, and between brackets the pairs of labels of
each replacement. All that a rule demands is a stretch that such a string must not contain: a
replacement out of context, a match left alone, a match that could have been longer. The machine is
all derivations less those with a forbidden stretch, with the brackets erased.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, Literal

import numpy as np

from fstgrammar._native.algorithms import LabelClasses, union_of
from fstgrammar._native.core import Graph, write_states
from fstgrammar.fst.arrays import linear, relabeled
from fstgrammar.fst.automata import (
    any_string,
    avoiding,
    chained,
    is_empty,
    language,
    mapping,
    one_of,
    optimized,
    renamed,
    sequence,
)
from fstgrammar.fst.labels import TEXT_END, TEXT_START
from fstgrammar.fst.symbolic.relations import expanded
from fstgrammar.rules.derivations import Bracket, Derivations, Side

Match = Literal["any", "all", "longest", "shortest"]

_MARK = 2**31 - 2  # Stands for a bracket among the labels of the text.
_NOTHING = linear([])


@dataclass(frozen=True)
class Rewrite:
    """One rule. Contexts are acceptors without weights, and may name the ends of the text."""

    change: Graph
    left: Graph
    right: Graph
    left_side: Side = "input"
    right_side: Side = "input"
    optional: bool = False
    match: Match = "all"
    from_right: bool = False
    """Whether matches are chosen from the end of the text. With "all", none is preferred."""
    inserts_beside_matches: bool = False
    """Whether the empty string also matches next to a longer match, as in XFST but not in sed."""
    optional_insertions: bool = False
    """Whether matches of the empty string may be left alone, although others may not."""
    binds_output: bool = False
    """Whether what the change writes may not be copied in its context either."""


def compile_rewrites(
    rewrites: Sequence[Rewrite],
    alphabet: Collection[int],
    inner: Collection[int] = (),
    aliases: Mapping[int, int] = {},
) -> Graph:
    """Return the machine that applies all rewrites at once, and copies the rest of `alphabet`.

    Nothing is inserted before an `inner` label, which continues a character. A change may use
    the keys of `aliases`, which match as their values do.
    """
    # A rule has an arc for every label at every state, yet tells only a few labels apart.
    parts = [part for r in rewrites for part in (r.change, r.left, r.right)]
    parts += [one_of(inner), *(one_of([label]) for label in aliases.values())]
    parts += [r.change.inverted() for r in rewrites if r.binds_output]
    classes = LabelClasses(parts, [*alphabet])
    shrink, leaders = classes.shrink, classes.leaders
    rewrites = [
        replace(r, change=shrink(r.change), left=shrink(r.left), right=shrink(r.right))
        for r in rewrites
    ]
    rewrites = reduce(_joined, ("left", "right", "change"), rewrites)
    small = _compile(rewrites, leaders, {*inner}.intersection(leaders), aliases)
    return expanded(small, classes)


def _joined(rewrites: Sequence[Rewrite], part: str) -> Sequence[Rewrite]:
    """Return fewer rewrites, by uniting those that differ in one part alone."""
    # Where the empty string may not match beside a rule's own matches, rules must stay apart.
    if len(rewrites) < 2 or not all(r.inserts_beside_matches for r in rewrites):
        return rewrites
    groups: dict[Hashable, list[Rewrite]] = defaultdict(list)
    for r in rewrites:
        groups[tuple(_content(x) for name, x in vars(r).items() if name != part)].append(r)
    joined = []
    for group in groups.values():
        parts = [getattr(r, part) for r in group]
        united: dict[str, Any] = {part: optimized(union_of(parts))} if parts[1:] else {}
        joined.append(replace(group[0], **united))
    return joined


def _content(value: Hashable) -> Hashable:
    return (value.start, write_states(value, b"", True)) if isinstance(value, Graph) else value


def _compile(
    rewrites: Sequence[Rewrite],
    alphabet: Collection[int],
    inner: Collection[int],
    aliases: Mapping[int, int],
) -> Graph:
    readable = [*alphabet, *aliases]
    nonempty = sequence(one_of(readable), any_string(readable))
    changes = [
        [optimized(chained(inputs, r.change)) for inputs in (nonempty, _NOTHING)]
        if _has_empty_string(r.change)
        else [r.change]
        for r in rewrites
    ]
    contexts = [c for r in rewrites for c, side in _contexts(r) if side == "output"]
    watched = {label for context in contexts for label in context.labels(False)}
    derivations = Derivations(alphabet, changes, watched, aliases)
    patterns = _Patterns(derivations, rewrites, inner)
    graph = avoiding(derivations.graph, patterns.all())
    inputs, outputs = np.array(derivations.pairs)[graph.outputs].T
    return optimized(relabeled(graph, inputs, outputs))


def _contexts(rewrite: Rewrite) -> tuple[tuple[Graph, Side], tuple[Graph, Side]]:
    return (rewrite.left, rewrite.left_side), (rewrite.right, rewrite.right_side)


class _Patterns:
    """The forbidden stretches of some rewrites."""

    def __init__(
        self, derivations: Derivations, rewrites: Sequence[Rewrite], inner: Collection[int]
    ) -> None:
        self.d = derivations
        self.rewrites = rewrites
        self.anything = any_string(derivations.symbols)
        self.inner_copies = {derivations.copies[label] for label in inner}
        self.insertions = [b for b in derivations.brackets if b.is_insertion]
        self.replacements = [b for b in derivations.brackets if not b.is_insertion]

    def all(self) -> Iterator[Graph]:
        # At most one insertion stands between two characters, and none within one.
        yield sequence(
            one_of(b.closing for b in self.insertions),
            one_of([*(b.opening for b in self.insertions), *self.inner_copies]),
        )
        for bracket in self.d.brackets:
            rewrite = self.rewrites[bracket.rule]
            yield from self.out_of_context(bracket, rewrite)
            left, right = (self.d.lift(context, side) for context, side in _contexts(rewrite))
            if bracket.is_insertion:
                yield from self.insertion_faults(bracket, left, right)
            elif rewrite.match != "all":
                yield from self.better_matches(bracket, left, right)
            elif not rewrite.optional:
                yield sequence(left, self.d.lift(bracket.source, "copied"), right)
            if rewrite.binds_output:
                yield sequence(left, self.d.lift(self.written(bracket), "copied"), right)

    def written(self, bracket: Bracket) -> Graph:
        """Return the strings, other than the empty one, that a bracket's change writes."""
        strings = renamed(language(bracket.change.inverted()), self.d.aliases)
        return chained(strings, sequence(one_of(self.d.copies), any_string(self.d.copies)))

    def out_of_context(self, bracket: Bracket, rewrite: Rewrite) -> Iterator[Graph]:
        text, mark = any_string(self.d.copies), one_of([_MARK])
        if not _has_empty_string(rewrite.left):
            texts = sequence(one_of([TEXT_START]), text, mark)
            wrong = avoiding(texts, [sequence(rewrite.left, mark)])
            yield self.marked(wrong, rewrite.left_side, bracket.opening)
        if not _has_empty_string(rewrite.right):
            texts = sequence(mark, text, one_of([TEXT_END]))
            wrong = avoiding(texts, [sequence(mark, rewrite.right)])
            yield self.marked(wrong, rewrite.right_side, bracket.closing)

    def marked(self, texts: Graph, side: Side, symbol: int) -> Graph:
        """Return the derivations that look like one of `texts`, with `symbol` at its mark."""
        view = mapping([*self.d.views[side], (symbol, _MARK)])
        return chained(view, optimized(texts))

    def insertion_faults(self, bracket: Bracket, left: Graph, right: Graph) -> Iterator[Graph]:
        rewrite = self.rewrites[bracket.rule]
        beside = rewrite.inserts_beside_matches
        others = [b for b in self.replacements if beside or b.rule != bracket.rule]
        for own in (b for b in self.replacements if not beside and b.rule == bracket.rule):
            yield sequence(one_of([own.closing]), one_of([bracket.opening]))
            yield sequence(one_of([bracket.closing]), one_of([own.opening]))
        if rewrite.optional or rewrite.optional_insertions:
            return
        copies = set(self.d.copies.values())
        ends = one_of([self.d.start, *copies, *(b.closing for b in others)])
        starts = one_of([self.d.end, *(copies - self.inner_copies), *(b.opening for b in others)])
        yield sequence(
            _both(sequence(self.anything, left), sequence(self.anything, ends)),
            _both(sequence(right, self.anything), sequence(starts, self.anything)),
        )

    def better_matches(self, bracket: Bracket, left: Graph, right: Graph) -> Iterator[Graph]:
        """Yield matches that start earlier than the ones chosen, or are longer, or shorter."""
        rewrite, anything = self.rewrites[bracket.rule], self.anything
        rivals = [b for b in self.replacements if self.rewrites[b.rule].match == rewrite.match]
        enters, leaves = one_of(b.opening for b in rivals), one_of(b.closing for b in rivals)
        behind, ahead = left, right
        if rewrite.from_right:
            enters, leaves, behind, ahead = leaves, enters, right, left

        def scan(*parts: Graph) -> Graph:
            return sequence(*(parts[::-1] if rewrite.from_right else parts))

        match = self.d.lift(bracket.source, "input")
        reads = one_of(s for s, label in self.d.views["input"] if label in self.d.copies)
        if not rewrite.optional:
            yield scan(behind, _both(match, scan(one_of(self.d.copies.values()), anything)), ahead)
        if rewrite.match == "longest":
            overrun = scan(anything, leaves, anything, reads, anything)
            if (rewrite.left_side if rewrite.from_right else rewrite.right_side) == "output":
                # Within another replacement, no place in the output goes with one in the input.
                edges = (b.opening if rewrite.from_right else b.closing for b in self.d.brackets)
                overrun = _both(overrun, scan(anything, one_of([*self.d.copies.values(), *edges])))
            yield scan(behind, enters, _both(match, overrun), ahead)
        elif rewrite.match == "shortest":
            within = any_string(self.d.changed)
            remainder = _both(scan(ahead, anything), scan(within, reads, anything))
            yield scan(behind, enters, _both(match, within), remainder)


def _both(first: Graph, second: Graph) -> Graph:
    return chained(language(first), language(second))


def _has_empty_string(graph: Graph) -> bool:
    return not is_empty(chained(_NOTHING, graph))
