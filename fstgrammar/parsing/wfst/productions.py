"""A grammar in numbers, trimmed and sorted into components, as the constructions need it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from fstgrammar.errors import GrammarError
from fstgrammar.forest import Forest, Semiring
from fstgrammar.parsing.grammar import HIDDEN, Grammar, Word
from fstgrammar.parsing.trees import Tree

LEFT, RIGHT = 1, 2
"""The sides of a recursive symbol on which a rule has more."""


class Token(NamedTuple):
    """A word, or a bracket, which reads nothing."""

    read: str
    written: str


CLOSE = Token("", ")")


class Choice(NamedTuple):
    """A right side. A nonterminal is its number, and token k is ~k."""

    cost: float
    symbols: tuple[int, ...]


@dataclass(frozen=True)
class Productions:
    """The useful nonterminals. Each comes after those that it uses, but within a recursion.

    Attributes:
        components: for each, those with which it is mutually recursive, itself among them.
    """

    names: Sequence[str]
    choices: Sequence[Sequence[Choice]]
    components: Sequence[range]
    tokens: Sequence[Token]

    @property
    def start(self) -> int:
        return len(self.names) - 1

    @cached_property
    def sides(self) -> dict[range, int]:
        """For each component, the sides on which its recursion grows."""
        found = dict.fromkeys(self.components, 0)
        for component, choices in zip(self.components, self.choices, strict=True):
            for _, symbols in choices:
                for place, symbol in enumerate(symbols):
                    if symbol in component:
                        found[component] |= sides_of(place, symbols)
        return found

    @cached_property
    def self_embedding(self) -> list[int]:
        """The nonterminals A that derive u A v, where neither u nor v is empty."""
        return [a for a, some in enumerate(self.components) if self.sides[some] == LEFT | RIGHT]


def sides_of(place: int, symbols: Sequence[int]) -> int:
    """Return on which sides of one of them there are other symbols."""
    return LEFT * (place > 0) | RIGHT * (place < len(symbols) - 1)


def productions_of(grammar: Grammar, semiring: Semiring[float], brackets: bool) -> Productions:
    """Return a grammar's productions, each of whose symbols can derive some token.

    Raises:
        NegativeCycleError, DivergenceError: a symbol that derives only the empty string has no sum.
    """
    numbers: dict[str, int] = {}
    tokens: dict[Token, int] = {}

    def number(symbol: str | Word | Token) -> int:
        if isinstance(symbol, str):
            return numbers.setdefault(symbol, len(numbers) + 1)
        if isinstance(symbol, Word):
            if not symbol.text or "\0" in symbol.text:
                raise GrammarError(f"the word {symbol.text!r} cannot be made of labels")
            leaf = str(Tree("", [symbol.text]))[2:-1]
            symbol = Token(symbol.text, leaf if brackets else symbol.text)
        return ~tokens.setdefault(symbol, len(tokens))

    def choice(left: str, right: Sequence[str | Word], cost: float, is_shown: bool) -> Choice:
        if not (brackets and is_shown):
            return Choice(cost, tuple(map(number, right)))
        opening = Token("", str(grammar.plain(Tree(left)))[:-1])
        return Choice(cost, (number(opening), *map(number, right), number(CLOSE)))

    def is_hidden(name: str) -> bool:
        return grammar.is_annotated and name.startswith(HIDDEN)

    rows = [(0, choice(grammar.start, [grammar.start], 0.0, is_hidden(grammar.start)))]
    for (left, right, _), cost in zip(grammar.rules, grammar.weights.costs.tolist(), strict=True):
        if cost < math.inf:
            rows.append((number(left), choice(left, right, cost, not is_hidden(left))))
    useful = trimmed(rows, 0, [grammar.start, *numbers], list(tokens))
    return _without_silent(useful, semiring)


def trimmed(
    rows: Sequence[tuple[int, Choice]], start: int, names: Sequence[str], tokens: Sequence[Token]
) -> Productions:
    """Return the useful ones of some left and right sides."""
    forest = _forest(rows, start, len(tokens))
    components = [range(a, a + 1) for a in range(len(forest))]
    for begin, end in forest.graph.loops:
        components[begin:end] = [range(begin, end)] * (end - begin)
    choices = [
        [Choice(rows[~rule - len(tokens)][1].cost, tuple(symbols)) for rule, *symbols in edges]
        for edges in forest.edges()
    ]
    return Productions([names[a] for a in forest.graph.origins], choices, components, tokens)


def _forest(rows: Sequence[tuple[int, Choice]], start: int, tokens: int) -> Forest:
    """The first axioms are the tokens, and then each row has one."""
    tails = [s for n, (_, choice) in enumerate(rows, tokens) for s in (~n, *choice.symbols)]
    offsets = list(accumulate((1 + len(choice.symbols) for _, choice in rows), initial=0))
    costs = [0.0] * tokens + [choice.cost for _, choice in rows]
    return Forest.from_arrays([left for left, _ in rows], offsets, tails, start, costs)


def _without_silent(given: Productions, semiring: Semiring[float]) -> Productions:
    """Put its cost in place of each symbol that derives only the empty string.

    With such an E, `S -> E S 'a'` is left-linear, although it does not look so.
    """
    silent: set[int] = set()
    for component in given.sides:
        below = (s for a in component for _, symbols in given.choices[a] for s in symbols)
        if all(s in silent or s in component for s in below):
            silent.update(component)
    if not silent:
        return given
    costs = _costs_of(given, sorted(silent), semiring)

    def shortened(cost: float, symbols: Iterable[int]) -> Choice:
        kept = tuple(s for s in symbols if s not in silent)
        return Choice(cost + sum(costs.get(s, 0) for s in symbols), kept)

    rows = [(a, shortened(*c)) for a, choices in enumerate(given.choices) for c in choices]
    return trimmed(rows, given.start, given.names, given.tokens)


def _costs_of(
    given: Productions, silent: Sequence[int], semiring: Semiring[float]
) -> dict[int, float]:
    goal = len(given.names)
    rows = [(a, choice) for a in silent for choice in given.choices[a]]
    forest = _forest([*rows, *((goal, Choice(0, (a,))) for a in silent)], goal, 0)
    named = Forest(forest.graph, forest.weights, given.names.__getitem__)
    return dict(zip(forest.graph.origins.tolist(), named.inside(semiring), strict=True))
