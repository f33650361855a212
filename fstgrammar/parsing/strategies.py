"""The parsers of Aziz (2017) as deductive systems. They are for teaching and for new ideas."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from typing import Any, NamedTuple

from fstgrammar.errors import GrammarError
from fstgrammar.forest import GOAL, Axiom, DeductiveSystem
from fstgrammar.forest.deduction import Edge
from fstgrammar.parsing.grammar import Grammar, Symbol, Word
from fstgrammar.parsing.lattice import Lattice

Edges = Iterator[Edge]


class Span(NamedTuple):
    """A symbol derives the input from one state to another."""

    start: int
    symbol: Symbol
    end: int

    def __str__(self) -> str:
        return f"[{self.start}, {self.symbol}, {self.end}]"


class Dotted(NamedTuple):
    """The symbols of a rule before its dot derive the input from one state to another."""

    start: int
    left: str
    right: tuple[Symbol, ...]
    dot: int
    end: int

    @property
    def next(self) -> Symbol | None:
        return self.right[self.dot] if self.dot < len(self.right) else None

    def moved(self, end: int) -> Dotted:
        return self._replace(dot=self.dot + 1, end=end)

    def __str__(self) -> str:
        symbols = [*map(str, self.right[: self.dot]), "•", *map(str, self.right[self.dot :])]
        return f"[{self.start}, {self.left} -> {' '.join(symbols)}, {self.end}]"


class Stack(NamedTuple):
    """Some symbols derive the input up to a state."""

    symbols: tuple[Symbol, ...]
    end: int

    def __str__(self) -> str:
        return f"[{' '.join([*map(str, self.symbols), '•'])}, {self.end}]"


class Problem:
    """A grammar and an input, as axioms."""

    def __init__(self, grammar: Grammar, lattice: Lattice) -> None:
        self.start, self.states = grammar.start, range(lattice.size)
        self.rules = [(Axiom(n), r.left, r.right) for n, r in enumerate(grammar.rules) if r.weight]
        self.arcs: dict[int, list[tuple[Axiom, Word, int]]] = defaultdict(list)
        for n, arc in enumerate(lattice.arcs, len(grammar.rules)):
            self.arcs[arc.source].append((Axiom(n), Word(arc.word), arc.target))
        first = len(grammar.rules) + len(lattice.arcs)
        self.finals = {state: Axiom(first + state) for state in lattice.finals}

    def rules_by(self, key: Callable[[str, Any], Hashable]) -> dict[Hashable, list[Any]]:
        """Return the rules by a function of their two sides."""
        found = defaultdict(list)
        for rule in self.rules:
            found[key(*rule[1:])].append(rule)
        return found


def cky(problem: Problem) -> DeductiveSystem:
    """Bottom-up, for a grammar in Chomsky normal form."""
    is_nested = any(problem.start in right for *_, right in problem.rules)
    for _, left, right in problem.rules:
        shape = [isinstance(symbol, Word) for symbol in right]
        if shape not in ([True], [False, False]) and (shape or left != problem.start or is_nested):
            raise GrammarError(
                f"CKY needs Chomsky normal form, which a rule of {left} is not in; convert the "
                "grammar, or choose another strategy"
            )
    system, rules = DeductiveSystem(), problem.rules_by(lambda _, right: right)
    for i, arcs in list(problem.arcs.items()):
        for arc, word, j in arcs:
            for rule, left, _ in rules[word,]:
                system.axiom(Span(i, left, j), rule, arc)
    for rule, left, _ in rules[()]:
        system.axiom(Span(0, left, 0), rule)

    @system.join(lambda a: a.end, lambda b: b.start)
    def merge(a: Span, b: Span) -> Edges:
        for rule, left, _ in rules.get((a.symbol, b.symbol), ()):
            yield Span(a.start, left, b.end), rule, a, b

    @system.rule
    def goal(item: Span) -> Edges:
        if item[:2] == (0, problem.start) and item.end in problem.finals:
            yield GOAL, item, problem.finals[item.end]

    return system


def _dotted(problem: Problem) -> DeductiveSystem:
    """The rules that move a dot, which CKY+ and Earley share."""
    system = DeductiveSystem()

    @system.rule
    def scan(item: Dotted) -> Edges:
        if isinstance(item.next, Word):
            for arc, word, j in problem.arcs[item.end]:
                if word == item.next:
                    yield item.moved(j), item, arc

    @system.join(
        lambda a: (a.next, a.end) if a.next is not None else None,
        lambda b: (b.left, b.start) if b.next is None else None,
    )
    def complete(waiting: Dotted, done: Dotted) -> Edges:
        yield waiting.moved(done.end), waiting, done

    @system.rule
    def goal(item: Dotted) -> Edges:
        if item[:2] == (0, problem.start) and item.next is None and item.end in problem.finals:
            yield GOAL, item, problem.finals[item.end]

    return system


def cky_plus(problem: Problem) -> DeductiveSystem:
    """Bottom-up, for any grammar: a rule is begun once its first symbol is found."""
    system, rules = _dotted(problem), problem.rules_by(lambda _, right: right[:1])
    for i in problem.states:
        for arc, word, j in problem.arcs[i]:
            for rule, left, right in rules[word,]:
                system.axiom(Dotted(i, left, right, 1, j), rule, arc)
        for rule, left, right in rules[()]:
            system.axiom(Dotted(i, left, right, 0, i), rule)

    @system.rule
    def prefix(done: Dotted) -> Edges:
        if done.next is None:
            for rule, left, right in rules[done.left,]:
                yield Dotted(done.start, left, right, 1, done.end), rule, done

    return system


def earley(problem: Problem) -> DeductiveSystem:
    """Top-down, for any grammar: a rule is begun where some item waits for its left side."""
    system, rules = _dotted(problem), problem.rules_by(lambda left, _: left)
    predicted = {(problem.start, 0)}
    for rule, left, right in rules[problem.start]:
        system.axiom(Dotted(0, left, right, 0, 0), rule)

    @system.rule
    def predict(item: Dotted) -> Edges:
        if isinstance(item.next, str) and (item.next, item.end) not in predicted:
            predicted.add((item.next, item.end))
            for rule, left, right in rules[item.next]:
                yield Dotted(item.end, left, right, 0, item.end), rule

    return system


def shift_reduce(problem: Problem) -> DeductiveSystem:
    """Its items hold whole stacks, so they may be exponentially many. Derivations are rightmost."""
    system, rules = DeductiveSystem(), problem.rules_by(lambda _, right: right)
    for _, left, _ in rules[()]:
        raise GrammarError(
            f"shift-reduce could reduce the empty rule of {left} without end; convert the grammar "
            "to Chomsky normal form, or choose another strategy"
        )
    longest = max((len(right) for *_, right in problem.rules), default=0)
    unfinished = {symbol for *_, right in problem.rules for symbol in right[:-1]}
    system.axiom(Stack((), 0))

    @system.rule
    def shift(item: Stack) -> Edges:
        if unfinished.issuperset(item.symbols[-1:]):
            for arc, word, j in problem.arcs[item.end]:
                yield Stack((*item.symbols, word), j), arc, item

    @system.rule
    def reduce(item: Stack) -> Edges:
        for n in range(1, min(len(item.symbols), longest) + 1):
            for rule, left, _ in rules.get(item.symbols[-n:], ()):
                yield Stack((*item.symbols[:-n], left), item.end), rule, item

    @system.rule
    def goal(item: Stack) -> Edges:
        if item.symbols == (problem.start,) and item.end in problem.finals:
            yield GOAL, item, problem.finals[item.end]

    return system


STRATEGIES = {"cky": cky, "cky+": cky_plus, "earley": earley, "shift-reduce": shift_reduce}
