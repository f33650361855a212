"""Composes saved machines that see each other's symbols and flags, and two-level rules."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fstgrammar.fst.arrays import assemble
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.symbolic import flags, relations
from fstgrammar.fst.symbolic.alphabet import is_rule, is_symbolic
from fstgrammar.fst.symbolic.lifting import lift
from fstgrammar.fst.symbolic.lowering import long_input_symbols, longest_symbols_first
from fstgrammar.fst.symbolic.numbering import FIRST_FLAG, FIRST_LONG_SYMBOL, Symbols
from fstgrammar.fst.symbolic.packing import packed
from fstgrammar.fst.symbolic.relations import Relation
from fstgrammar.fst.symbolic.rule_sets import RuleSet


class Stage(NamedTuple):
    """One part of a composition. A plain one knows characters, and no longer symbols."""

    content: Relation | RuleSet
    is_plain: bool = False

    @classmethod
    def of(cls, part: Machine | RuleSet, symbols: Symbols) -> Stage:
        if isinstance(part, RuleSet):
            return cls(part)
        return cls(lift(part, symbols), not is_symbolic(part))

    def inverted(self) -> Stage:
        if isinstance(self.content, RuleSet):
            return Stage(self.content.inverted())
        return Stage(relations.invert(self.content), self.is_plain)


def parts_of(entries: Sequence[tuple[str, Machine]]) -> list[Machine | RuleSet]:
    """Return the machines of one file, or else the two-level rules that they are."""
    if all(is_rule(machine) for _, machine in entries):
        return [RuleSet.of(entries)]
    return [machine for _, machine in entries]


def plain_machines(parts: Sequence[Machine | RuleSet], keeps_symbols: bool) -> list[Machine] | None:
    """Return some parts if they compose over bytes, and None if over symbols.

    They do that if all have symbols, if some do and the result will, or if any are rules.
    """
    machines = [part for part in parts if isinstance(part, Machine)]
    if len(machines) < len(parts) or (any if keeps_symbols else all)(map(is_symbolic, machines)):
        return None
    return machines


def compose_symbols(parts: Sequence[Machine | RuleSet]) -> Machine:
    """Return the symbol machine that applies some machines and rules in order."""
    symbols = Symbols()
    return packed(composition([Stage.of(part, symbols) for part in parts], symbols), symbols)


def composition(stages: Sequence[Stage], symbols: Symbols) -> Relation:
    """Return the relation of some stages. Rules are intersected only as far as a machine leads."""
    first = next((n for n, stage in enumerate(stages) if isinstance(stage.content, Relation)), 0)
    whole, was_plain = stages[first]
    if isinstance(whole, RuleSet):
        whole = whole.intersection(symbols)
    if first:
        above = [stage.inverted() for stage in stages[first::-1]]
        whole = relations.invert(composition(above, symbols))
    for stage in stages[first + 1 :]:
        whole = compose_stage(cut_for(stage, whole, was_plain, symbols), stage.content, symbols)
        was_plain = stage.is_plain
    return whole


def cut_for(stage: Stage, done: Relation, was_plain: bool, symbols: Symbols) -> Relation:
    """Return a relation so that it writes the symbols that the next stage reads.

    If either is plain they meet as text, which the stage cuts by its longest symbols.
    """
    if not (was_plain or stage.is_plain):
        return done
    if isinstance(stage.content, RuleSet):
        read = [label for label, _ in stage.content.labels(symbols)]
    else:
        read = [*map(symbols.label, long_input_symbols(stage.content, symbols))]
    done = _with_spelled_outputs(done, symbols)
    if not (long := frozenset(x for x in read if FIRST_LONG_SYMBOL <= x < FIRST_FLAG)):
        return done
    tokens = longest_symbols_first(relations.widened(relations.ANYTHING, long), symbols)
    return flags.compose_around(done, relations.invert(_with_spelled_outputs(tokens, symbols)))


def compose_stage(done: Relation, following: Relation | RuleSet, symbols: Symbols) -> Relation:
    """Return a composition in which a flag passes through whatever does not name it."""
    if isinstance(following, RuleSet):
        return following.after(done, symbols)
    return flags.compose_around(done, following)


def _with_spelled_outputs(relation: Relation, symbols: Symbols) -> Relation:
    g = relation.graph
    is_long = (g.outputs >= FIRST_LONG_SYMBOL) & (g.outputs < FIRST_FLAG)
    if not is_long.any():
        return relation
    columns = g.sources, g.inputs, g.outputs, g.weights, g.targets
    blocks: list[Sequence[object]] = [[column[~is_long] for column in columns]]
    size, letters = g.num_states, set[int]()
    for label in np.unique(g.outputs[is_long]).tolist():
        sources, inputs, _, weights, targets = (column[g.outputs == label] for column in columns)
        letters.update(spelling := [symbols.label(c) for c in symbols.name(label)])
        states = size + np.arange(len(sources) * len(spelling)).reshape(len(sources), -1)
        size += states.size
        following = np.column_stack([states[:, 1:], targets])
        blocks += [
            (sources, inputs, 0, weights, states[:, 0]),
            (states, 0, spelling, 0.0, following),
        ]
    finals = np.append(g.finals, np.full(size - g.num_states, np.inf))
    if relation.is_open and not letters <= relation.sigma:
        wider = relations.widened(relation, frozenset(letters))
        return _with_spelled_outputs(wider, symbols)
    return relations.reduced(assemble(g.start, finals, blocks), relation.sigma | letters)
