"""Compiles rewrites that apply at once, over any alphabet.

A derivation is written as one string: copied labels, and between brackets the pairs of labels of
each replacement. All that a rule demands is a stretch that such a string must not contain: a
replacement out of context, a match left alone, a match that could have been longer. The machine is
all derivations less those with a forbidden stretch, with the brackets erased.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pynini

from fstgrammar.fst.algorithms import optimize
from fstgrammar.fst.arrays import relabeled
from fstgrammar.fst.bridge import to_machine, to_pynini
from fstgrammar.fst.labels import TEXT_END, TEXT_START
from fstgrammar.fst.machine import Machine
from fstgrammar.rules.automata import (
    any_string,
    avoiding,
    is_empty,
    language,
    mapping,
    one_of,
    sequence,
)
from fstgrammar.rules.derivations import Bracket, Derivations, Side

Match = Literal["any", "all", "longest", "shortest"]

_MARK = 2**31 - 2  # Stands for a bracket among the labels of the text.
_NOTHING = pynini.accep("")


@dataclass(frozen=True)
class Rewrite:
    """One rule. Contexts are acceptors without weights, and may name the ends of the text."""

    change: pynini.Fst
    left: pynini.Fst
    right: pynini.Fst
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


def compile_rewrites(
    rewrites: Sequence[Rewrite],
    alphabet: Collection[int],
    inner: Collection[int] = (),
    aliases: Mapping[int, int] = {},
) -> pynini.Fst:
    """Return the machine that applies all rewrites at once, and copies the rest of `alphabet`.

    Nothing is inserted before an `inner` label, which continues a character. A change may use
    the keys of `aliases`, which match as their values do.
    """
    readable = [*alphabet, *aliases]
    nonempty = sequence(one_of(readable), any_string(readable))
    changes = [
        [optimize(pynini.compose(inputs, r.change)) for inputs in (nonempty, _NOTHING)]
        if _has_empty_string(r.change)
        else [r.change]
        for r in rewrites
    ]
    contexts = [c for r in rewrites for c, side in _contexts(r) if side == "output"]
    watched = {label for context in contexts for label in to_machine(context).graph.labels(False)}
    derivations = Derivations(alphabet, changes, watched, aliases)
    patterns = _Patterns(derivations, rewrites, inner)
    graph = to_machine(avoiding(derivations.fst, patterns.all())).graph
    inputs, outputs = np.array(derivations.pairs)[graph.outputs].T
    return optimize(to_pynini(Machine(relabeled(graph, inputs, outputs))))


def _contexts(rewrite: Rewrite) -> tuple[tuple[pynini.Fst, Side], tuple[pynini.Fst, Side]]:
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

    def all(self) -> Iterator[pynini.Fst]:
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

    def out_of_context(self, bracket: Bracket, rewrite: Rewrite) -> Iterator[pynini.Fst]:
        text, mark = any_string(self.d.copies), one_of([_MARK])
        if not _has_empty_string(rewrite.left):
            texts = sequence(one_of([TEXT_START]), text, mark)
            wrong = avoiding(texts, [sequence(rewrite.left, mark)])
            yield self.marked(wrong, rewrite.left_side, bracket.opening)
        if not _has_empty_string(rewrite.right):
            texts = sequence(mark, text, one_of([TEXT_END]))
            wrong = avoiding(texts, [sequence(mark, rewrite.right)])
            yield self.marked(wrong, rewrite.right_side, bracket.closing)

    def marked(self, texts: pynini.Fst, side: Side, symbol: int) -> pynini.Fst:
        """Return the derivations that look like one of `texts`, with `symbol` at its mark."""
        # They are unweighted, so OpenFst minimizes them safely.
        view = mapping([*self.d.views[side], (symbol, _MARK)])
        return pynini.compose(view, texts.rmepsilon().minimize(allow_nondet=True))

    def insertion_faults(
        self, bracket: Bracket, left: pynini.Fst, right: pynini.Fst
    ) -> Iterator[pynini.Fst]:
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

    def better_matches(
        self, bracket: Bracket, left: pynini.Fst, right: pynini.Fst
    ) -> Iterator[pynini.Fst]:
        """Yield matches that start earlier than the ones chosen, or are longer, or shorter."""
        rewrite, anything = self.rewrites[bracket.rule], self.anything
        rivals = [b for b in self.replacements if self.rewrites[b.rule].match == rewrite.match]
        enters, leaves = one_of(b.opening for b in rivals), one_of(b.closing for b in rivals)
        behind, ahead = left, right
        if rewrite.from_right:
            enters, leaves, behind, ahead = leaves, enters, right, left

        def scan(*parts: pynini.Fst) -> pynini.Fst:
            return sequence(*(parts[::-1] if rewrite.from_right else parts))

        match = self.d.lift(bracket.source, "input")
        reads = one_of(s for s, label in self.d.views["input"] if label in self.d.copies)
        if not rewrite.optional:
            yield scan(behind, _both(match, scan(one_of(self.d.copies.values()), anything)), ahead)
        if rewrite.match == "longest":
            overrun = scan(anything, leaves, anything, reads, anything)
            yield scan(behind, enters, _both(match, overrun), ahead)
        elif rewrite.match == "shortest":
            within = any_string(self.d.changed)
            remainder = _both(scan(ahead, anything), scan(within, reads, anything))
            yield scan(behind, enters, _both(match, within), remainder)


def _both(first: pynini.Fst, second: pynini.Fst) -> pynini.Fst:
    return pynini.intersect(language(first), language(second))


def _has_empty_string(fst: pynini.Fst) -> bool:
    return not is_empty(pynini.compose(_NOTHING, fst))
