"""Follows a text through stages over symbols, since long symbols and flags matter between rules."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fstgrammar._native.core import Graph
from fstgrammar.build.tracing.steps import Rejection, TraceStep, stop
from fstgrammar.fst.symbolic import flags, lowering, relations
from fstgrammar.fst.symbolic.composition import Stage, compose_stage, cut_for
from fstgrammar.fst.symbolic.numbering import Symbols
from fstgrammar.fst.symbolic.relations import Relation
from fstgrammar.fst.symbolic.rule_sets import RuleSet
from fstgrammar.rules.notation.twolc.compiler import TwoLevelGrammar
from fstgrammar.rules.notation.twolc.explanation import Explanation, explain
from fstgrammar.runtime import Results, Transducer

_MOST_CANDIDATES = 10
_MOST_EXPLAINED = 3


class NamedStage(NamedTuple):
    """A stage, and where it is written.

    Attributes:
        whole: the script or machine that it is part of.
        sees_flags: whether the flags of its neighbours there stop at it, as in foma by default.
        grammar: the source of two-level rules.
    """

    name: str
    path: str
    line: int | None
    content: Relation | RuleSet
    whole: Stage
    sees_flags: bool = False
    grammar: TwoLevelGrammar | None = None


class _Walk(NamedTuple):
    """What maps the text to the strings so far."""

    relation: Relation
    last: Stage | None = None
    """The whole that wrote them, if they are not the text itself."""


def through_symbols(
    stages: Sequence[NamedStage], symbols: Symbols, text: str, limit: int, inverse: bool
) -> Iterator[TraceStep]:
    """Yield the strings after each stage, or with `inverse` before each from the last."""
    if inverse:
        wholes = {id(each.whole): each.whole.inverted() for each in stages}
        stages = [
            each._replace(
                content=Stage(each.content).inverted().content, whole=wholes[id(each.whole)]
            )
            for each in reversed(stages)
        ]
    tracer = _Tracer(stages, symbols, text, inverse)
    for number, each in enumerate(stages):
        current = tracer.advance()
        # A flag may be why the next rule does not apply, so it shows until the last.
        is_seen = each.sees_flags and any(x.whole is each.whole for x in stages[number + 1 :])
        outputs = _strings(flags.shown(current, symbols) if is_seen else current, symbols, limit)
        yield TraceStep(*each[:3], outputs or Rejection(tracer.reasons(number)))


class _Tracer:
    def __init__(
        self, stages: Sequence[NamedStage], symbols: Symbols, text: str, inverse: bool
    ) -> None:
        self.stages, self.symbols, self.text, self.inverse = stages, symbols, text, inverse
        self.walks = [self.start(text)]

    def start(self, text: str) -> _Walk:
        return _Walk(relations.string([*map(self.symbols.label, text)]))

    def advance(self) -> Relation:
        self.walks.append(self.after(self.walks[-1], self.stages[len(self.walks) - 1]))
        return self.walks[-1].relation

    def ready(self, walk: _Walk, each: NamedStage) -> Relation:
        """Return the strings so far as a stage reads them."""
        if walk.last is each.whole:
            return walk.relation
        was_plain = walk.last is None or walk.last.is_plain
        done = walk.relation
        if walk.last and (was_plain or each.whole.is_plain):
            done = flags.eliminate(done, self.symbols)
        return cut_for(each.whole, done, was_plain, self.symbols)

    def met(
        self, walk: _Walk, each: NamedStage, done: Relation, following: Relation | RuleSet
    ) -> Relation:
        if each.sees_flags and walk.last is each.whole and isinstance(following, Relation):
            return relations.compose(done, following)
        return compose_stage(done, following, self.symbols)

    def after(self, walk: _Walk, each: NamedStage) -> _Walk:
        return _Walk(self.met(walk, each, self.ready(walk, each), each.content), each.whole)

    def reasons(self, number: int) -> Iterator[str]:
        """Yield why a stage leaves nothing."""
        each, walk = self.stages[number], self.walks[number]
        if isinstance(each.content, Relation):
            parts = _prefixes(self.ready(walk, each)), _prefixes(each.content)
            yield from self.furthest(self.met(walk, each, *parts))
        elif each.grammar:
            for given, _ in _strings(walk.relation, self.symbols, _MOST_EXPLAINED):
                sides = (None, given) if self.inverse else (given, None)
                yield f"the nearest pairs for {given!r} are {_text(explain(each.grammar, *sides))}"
        if number and self.inverse:
            yield from self.without_rules(number - 1)

    def furthest(self, beginnings: Relation) -> Iterator[str]:
        beginnings = flags.eliminate(beginnings, self.symbols)
        read = _strings(relations.upper(beginnings), self.symbols, len(self.text) + 1)
        longest = max((prefix for prefix, _ in read), key=len, default="")
        yield stop(self.text, len(longest))
        written = _strings(
            relations.compose(self.start(longest).relation, beginnings), self.symbols, 100
        )
        whole = [x for x, _ in written if not any(y != x and y.startswith(x) for y, _ in written)]
        if longest and whole != [longest] and any(whole):
            more = " | …" * (len(whole) > _MOST_EXPLAINED)
            yield f"by then it has written {' | '.join(whole[:_MOST_EXPLAINED])}{more}"

    def without_rules(self, number: int) -> Iterator[str]:
        """Yield the words that a lexicon would have had, were it not for the rules before it."""
        each, lexicon = self.stages[number : number + 2]
        if not (each.grammar and isinstance(each.content, RuleSet)):
            return
        pairs_alone = each._replace(content=replace(each.content, rules=[]))
        for surface, _ in _strings(self.walks[number].relation, self.symbols, _MOST_EXPLAINED):
            lexical = relations.lower(self.after(self.start(surface), pairs_alone).relation)
            found = self.after(_Walk(lexical, each.whole), lexicon).relation
            words = relations.upper(flags.eliminate(found, self.symbols))
            candidates = _strings(words, self.symbols, _MOST_CANDIDATES)
            judged = {word: explain(each.grammar, word, surface) for word, _ in candidates}
            faulty = {word: why for word, why in judged.items() if why.violations}
            fewest = min((len(why.violations) for why in faulty.values()), default=0)
            nearest = [word for word, why in faulty.items() if len(why.violations) == fewest]
            for word in nearest[:_MOST_EXPLAINED]:
                yield f"{lexicon.name} has {word!r}, but the rules forbid {_text(faulty[word])}"


def _text(explanation: Explanation) -> str:
    return "\n  ".join(explanation.lines())


def _prefixes(relation: Relation) -> Relation:
    g = relation.graph
    graph = Graph.from_arrays(
        g.start, np.zeros(g.num_states), g.sources, g.inputs, g.outputs, 0 * g.weights, g.targets
    )
    return Relation(graph, relation.sigma)


def _strings(relation: Relation, symbols: Symbols, limit: int) -> Results:
    """Return the best strings that a relation writes."""
    written = relations.lower(flags.eliminate(relation, symbols))
    machine = lowering.byte_machine(relations.cross(relations.EPSILON, written), symbols)
    return Transducer(machine, labels="byte").all("", limit)
