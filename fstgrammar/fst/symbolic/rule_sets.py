"""Two-level rules: automata over pairs of symbols, which all hold at once.

A file has them as `hfst-twolc` writes them: one machine for each, in which `@#@` is the edge of the
word.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from fstgrammar._native import rules as kernels
from fstgrammar._native.algorithms import Budget, concatenation
from fstgrammar._native.core import Graph
from fstgrammar._native.rules import ClassAutomaton, Keep
from fstgrammar.errors import FormatError, LimitError
from fstgrammar.fst.algorithms import budgets
from fstgrammar.fst.arrays import arcs_of, linear, relabeled
from fstgrammar.fst.automata import too_large
from fstgrammar.fst.labels import used_labels
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.symbolic import numbering, relations
from fstgrammar.fst.symbolic.alphabet import (
    FIRST_SYMBOL,
    IDENTITY,
    SPECIAL_NAMES,
    UNKNOWN,
    WORD_EDGE,
    names_of,
    symbol_machine,
)
from fstgrammar.fst.symbolic.numbering import BOUNDARY, Symbols, is_flag
from fstgrammar.fst.symbolic.relations import Relation
from fstgrammar.progress import tell

Pair = tuple[str, str]
"""A lexical and a surface symbol. Zero is the empty string."""

EDGE = (WORD_EDGE, WORD_EDGE)
OTHER = (SPECIAL_NAMES[IDENTITY],) * 2
"""It copies any symbol that no pair has."""
MARK = ("@_CENTRE_@",) * 2
"""It stands for a rule's centre in its context. No finished rule has it."""

_HFSTS_OWN = "__HFST_TWOLC_"
_MOST_STATES = 1_000_000
_GROUP_STATES = 1_000
_SPECIAL_LABELS = {EDGE: (BOUNDARY, 0), OTHER: (IDENTITY,) * 2, MARK: (numbering.MARK,) * 2}


def automaton_budget(states: int = _MOST_STATES) -> Budget:
    """Return what one operation on automata may use."""
    return Budget(states, 10 * budgets.MAX_ARCS)


def intersected(automata: Sequence[ClassAutomaton]) -> list[ClassAutomaton]:
    """Return fewer automata with the same intersection. Neighbours join while they stay small."""
    groups = [*automata[:1]]
    for automaton in automata[1:]:
        try:
            groups[-1] = groups[-1].product(automaton, Keep.BOTH, automaton_budget(_GROUP_STATES))
        except LimitError:
            groups.append(automaton)
    return groups


def lettered(automaton: ClassAutomaton) -> Graph:
    """Return an acceptor with an arc for each letter. A label is one more than its letter."""
    g, classes = automaton.acceptor(), np.array(automaton.classes)
    offsets = np.append(0, np.cumsum(np.bincount(classes)))
    arcs, members = arcs_of(offsets, g.inputs - 1)
    labels = np.argsort(classes, kind="stable")[members] + 1
    return Graph.from_arrays(
        0, g.finals, g.sources[arcs], labels, labels, g.weights[arcs], g.targets[arcs]
    )


@dataclass(frozen=True)
class RuleSet:
    """Named automata whose letters are `pairs`. Each use of a pair costs its weight."""

    pairs: Sequence[Pair]
    weights: Sequence[float]
    rules: Sequence[tuple[str, ClassAutomaton]]

    @classmethod
    def of(cls, machines: Sequence[tuple[str, Machine]]) -> RuleSet:
        """Return the rules of a file.

        Raises:
            FormatError: they are not such as `hfst-twolc` or `machines` make.
        """
        letters: dict[Pair, int] = {OTHER: 0, EDGE: 1}
        acceptors, costs = [], []
        for name, machine in machines:
            g, names = machine.graph, ["", *names_of(machine)[1:]]
            codes, each = np.unique(
                g.inputs * np.int64(len(names)) + g.outputs, return_inverse=True
            )
            pairs = [(names[x // len(names)], names[x % len(names)]) for x in codes.tolist()]
            pairs = [EDGE if pair[0] == WORD_EDGE else pair for pair in pairs]
            own = [letters.setdefault(p, len(letters)) + 1 if any(p) else 0 for p in pairs]
            weights = np.zeros(len(own))
            weights[each] = g.weights
            is_plain = (weights[each] == g.weights).all() and not g.finals[g.finals < np.inf].any()
            if not is_plain or any(SPECIAL_NAMES[UNKNOWN] in pair for pair in pairs):
                message = f"the rule {name!r} has weights or wildcards that no two-level rule has"
                raise FormatError(message)
            costs += [(x - 1, w) for x, w in zip(own, weights.tolist(), strict=True) if x and w]
            labels = np.array(own, dtype=np.int32)[each]
            acceptors.append((name, relabeled(g, labels, labels), set(names)))
        # A symbol that is in an alphabet but on no arc is known, and so is not copied.
        for symbol in sorted({x for *_, names in acceptors for x in names} - {""}.union(*letters)):
            if symbol not in SPECIAL_NAMES and _HFSTS_OWN not in symbol:
                letters[symbol, symbol] = len(letters)
        total = [0.0] * len(letters)
        for letter, cost in costs:
            total[letter] += cost
        rules = []
        for name, acceptor, known in acceptors:
            classes = [x if a != b or a in known else 0 for (a, b), x in letters.items()]
            rules.append((name, ClassAutomaton.of(acceptor, classes, automaton_budget())))
        return cls([*letters], total, rules)

    def machines(self) -> dict[str, Machine]:
        """Return a symbol machine for each rule, under its name. The first has the weights."""
        names = sorted({x for pair in self.pairs if pair not in (OTHER, MARK) for x in pair} - {""})
        labels = {name: label for label, name in enumerate(names, FIRST_SYMBOL)}
        labels[OTHER[0]] = IDENTITY
        inputs = np.array([labels.get(upper, 0) for upper, _ in self.pairs])
        outputs = np.array([0 if p == EDGE else labels.get(p[1], 0) for p in self.pairs])
        machines: dict[str, Machine] = {}
        for number, (name, automaton) in enumerate(self.rules):
            g = lettered(automaton)
            x, weights = g.inputs - 1, np.array(self.weights) * (number == 0)
            graph = Graph.from_arrays(
                0, g.finals, g.sources, inputs[x], outputs[x], weights[x], g.targets
            )
            key = f"{name} ({number + 1})" if name in machines else name
            machines[key] = symbol_machine(graph.sorted_by_input(), names)
        return machines

    def inverted(self) -> RuleSet:
        """Return the rules from the surface to the lexical side."""
        return RuleSet([(b, a) for a, b in self.pairs], self.weights, self.rules)

    def labels(self, symbols: Symbols) -> list[tuple[int, int]]:
        """Return the two labels of each pair."""
        label = symbols.label
        return [_SPECIAL_LABELS.get(p) or (label(p[0]), label(p[1])) for p in self.pairs]

    def sigma(self, symbols: Symbols) -> frozenset[int]:
        """Return the symbols that the rules name."""
        return frozenset(x for pair in self.labels(symbols) for x in pair if x > numbering.MARK)

    def after(self, lexicon: Relation, symbols: Symbols) -> Relation:
        """Return a lexicon composed with all the rules. Flags that they do not name pass through.

        Raises:
            LimitError: the machine would be too large.
        """
        sigma = self.sigma(symbols)
        lexicon = relations.widened(lexicon, sigma, with_flags=False)
        edge = relabeled(linear([BOUNDARY]), np.array([0]), np.array([BOUNDARY]))
        letters = [(*pair, w) for pair, w in zip(self.labels(symbols), self.weights, strict=True)]
        try:
            graph = kernels.compose_intersect(
                concatenation([edge, lexicon.graph, edge], 3),
                intersected([automaton for _, automaton in self.rules]),
                letters,
                [*filter(is_flag, lexicon.sigma - sigma)],
                budgets.MAX_ARCS,
                lambda states: tell("applying rules", states),
            )
        except LimitError:
            raise too_large() from None
        result = relations.reduced(graph, lexicon.sigma)
        if result.is_open:
            return result
        return Relation(result.graph, frozenset(used_labels(result.graph) - {0}))

    def intersection(self, symbols: Symbols) -> Relation:
        """Return one relation that obeys all the rules, for any word."""
        parts = sorted(intersected([x for _, x in self.rules]), key=lambda x: x.num_states)
        budget = automaton_budget(budgets.MAX_ARCS // len(self.pairs))
        try:
            whole = reduce(lambda a, b: a.product(b, Keep.BOTH, budget), parts)
            return replace(self, rules=[("", whole)]).after(relations.ANYTHING, symbols)
        except LimitError:
            raise LimitError(
                f"their intersection needs more than {budgets.MAX_ARCS:,} arcs; build them "
                "together with their lexicon, which needs only a part of it"
            ) from None
