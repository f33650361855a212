"""Fills in a grammar's variables, sets and definitions, and finds which pairs it has."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from itertools import chain, islice, product
from typing import NamedTuple

from fstgrammar.errors import closest
from fstgrammar.fst.symbolic.rule_sets import EDGE, Pair
from fstgrammar.rules.notation.core.faults import Faults
from fstgrammar.rules.notation.twolc import terms
from fstgrammar.rules.notation.twolc.parser import Block, Context, Expression, Grammar, Node, Rule
from fstgrammar.rules.notation.twolc.terms import ANY, ANYTHING, EMPTY, Term, minus, row, union
from fstgrammar.rules.notation.twolc.tokens import Token, unescaped

Binding = Mapping[str, str]

_MOST_CASES = 100_000


class Case(NamedTuple):
    """A rule with one value for each variable, and one pair or an expression at its centre.

    Attributes:
        context: the strings around the centre, which is `terms.CENTRE` in them.
        diacritics: those that it names.
    """

    rule: Rule
    pair: Pair | None
    centre: Term
    context: Term
    diacritics: frozenset[Pair]


class Expanded(NamedTuple):
    """The pairs of a grammar with their weights, its diacritics, and the cases of its rules."""

    pairs: dict[Pair, float]
    diacritics: list[Pair]
    cases: list[Case]


def expand(grammar: Grammar, faults: Faults) -> Expanded:
    """Return what a grammar means, and note its errors in `faults`."""
    names = _Names(grammar, faults)
    instances = [(rule, b) for rule in grammar.rules for b in _bindings(rule, faults)]
    # As in HFST, a pair that is written anywhere belongs to the alphabet.
    for _, _, tokens in grammar.definitions:
        names.admit(tokens, {})
    for rule, binding in instances:
        names.admit(rule.pairs, binding)
    for name, expression, tokens in grammar.definitions:
        names.definitions[name] = names.term(expression, {})
        names.diacritics_in[name] = names.diacritics_among(tokens, {})
    cases = [case for rule, binding in instances for case in names.cases(rule, binding)]
    return Expanded(names.pairs, [*names.diacritics.values()], cases)


@cache
def symbol_of(written: str) -> str:
    """Return the name of a symbol as it is written: "" for zero, and with no escapes."""
    special = {"0": "", ".#.": EDGE[0]}
    return special.get(written, unescaped(written))


def _bindings(rule: Rule, faults: Faults) -> list[Binding]:
    choices = [[*islice(_choices(block, faults), _MOST_CASES + 1)] for block in rule.blocks]
    if math.prod(map(len, choices)) > _MOST_CASES:
        message = f"its variables make over {_MOST_CASES:,} rules of it; is 'matched' missing?"
        faults.add(rule.place.error(message))
        return []
    return [dict(chain(*parts)) for parts in product(*choices)]


def _choices(block: Block, faults: Faults) -> Iterator[list[tuple[str, str]]]:
    lists = block.values.values()
    indices: Iterable[tuple[int, ...]] = product(*(range(len(values)) for values in lists))
    if block.matcher == "matched" and len(sizes := set(map(len, lists))) > 1:
        counts = ", ".join(f"{name} has {len(values)}" for name, values in block.values.items())
        faults.add(block.place.error(f"matched variables need equally many values; {counts}"))
        return
    if block.matcher == "matched" and lists:
        indices = ((i,) * len(lists) for i in range(*sizes))
    elif block.matcher == "mixed":
        indices = (chosen for chosen in indices if len(set(chosen)) == len(chosen))
    for chosen in indices:
        yield [(name, block.values[name][i]) for name, i in zip(block.values, chosen, strict=True)]


class _Names:
    """What the words of one grammar stand for."""

    def __init__(self, grammar: Grammar, faults: Faults) -> None:
        self.faults = faults
        self.sets = {name: set(map(symbol_of, words)) for name, words in grammar.sets.items()}
        self.defined = {name for name, _, _ in grammar.definitions}
        self.definitions: dict[str, Term] = {}
        self.diacritics = {x: (x, x) for x in map(symbol_of, grammar.diacritics)}
        self.diacritics_in: dict[str, frozenset[Pair]] = {}
        self.pairs: dict[Pair, float] = {}
        self.matches: dict[tuple[str, str], Term] = {}
        for token in grammar.alphabet:
            upper, lower = map(symbol_of, self.sides(token, {}))
            if (upper or lower) and upper not in self.diacritics and upper != EDGE[0]:
                self.pairs[upper, lower] = self.weight(token) or self.pairs.get((upper, lower), 0)
        self.declared = {"", EDGE[0], *self.diacritics}.union(*self.pairs, *self.sets.values())

    def weight(self, token: Token) -> float:
        try:
            return float(token.weight[2:] or 0)
        except ValueError:
            self.faults.add(token.place.error("a weight is a number, as in a:b::0.5"))
            return 0.0

    @staticmethod
    def sides(token: Token, binding: Binding) -> tuple[str, str]:
        upper = binding.get(token.upper, token.upper)
        return upper, upper if token.lower is None else binding.get(token.lower, token.lower)

    def admit(self, tokens: Iterable[Token], binding: Binding) -> None:
        for token in tokens:
            sides = self.sides(token, binding)
            plain = [x for x in sides if x != "?" and x not in self.sets and x not in self.defined]
            for word in plain:
                self.doubt(word, token)
            if len(plain) == 2 and sides != ("0", "0") and ".#." not in sides:
                upper, lower = map(symbol_of, sides)
                if upper not in self.diacritics:
                    self.pairs.setdefault((upper, lower), 0.0)

    def doubt(self, word: str, token: Token) -> None:
        if symbol_of(word) not in self.declared:
            self.declared.add(symbol_of(word))
            if meant := closest(word, [*self.sets, *self.defined], slip=True):
                token.place.warn(f"{word} is taken for a new symbol. Did you mean {meant!r}?")

    def diacritics_among(self, tokens: Iterable[Token], binding: Binding) -> frozenset[Pair]:
        found = set[Pair]()
        for upper, lower in (self.sides(token, binding) for token in tokens if self.diacritics):
            found.update(self.diacritics_in.get(upper, ()))
            if upper not in self.defined and (upper, lower) != ("?", "?"):
                found.update(p for p in self.matching(upper, lower) if p[0] in self.diacritics)
        return frozenset(found)

    def matching(self, upper: str, lower: str) -> list[Pair]:
        """Return the pairs that fit two sides, each a symbol, a set or `?`."""
        if upper not in self.sets and symbol_of(upper) in self.diacritics:
            return [self.diacritics[symbol_of(upper)]]
        uppers, lowers = (self.sets.get(side, {symbol_of(side)}) for side in (upper, lower))
        return [
            (a, b)
            for a, b in chain(self.pairs, [EDGE], self.diacritics.values())
            if (a in uppers if upper != "?" else a not in self.diacritics)
            and (b in lowers if lower != "?" else a not in self.diacritics)
        ]

    def pair(self, token: Token, binding: Binding) -> Term:
        sides = upper, lower = self.sides(token, binding)
        if named := self.defined.intersection(sides):
            if upper == lower and upper in self.definitions:
                return self.definitions[upper]
            cause = "is used before its definition" if upper == lower else "cannot be one side"
            self.faults.add(token.place.error(f"{min(named)} {cause}; it is no set"))
            return ANY
        if sides in (("?", "?"), ("0", "0")):
            return ANY if upper == "?" else EMPTY
        if sides not in self.matches:
            # In a context, a # that is not escaped is the edge of the word as well.
            self.matches[sides] = terms.one_of(self.matching(*sides) + [EDGE] * (upper == "#"))
        if not self.matches[sides].pairs:
            self.faults.add(token.place.error(self.lack(*sides)))
        return self.matches[sides]

    def lack(self, upper: str, lower: str) -> str:
        written = upper if upper == lower else f"{upper}:{lower}".replace("?", "")
        return f"no pair fits {written}; add one to the Alphabet"

    def term(self, expression: Expression, binding: Binding) -> Term:
        if isinstance(expression, Token):
            return self.pair(expression, binding)
        parts = [self.term(operand, binding) for operand in expression.operands]
        match expression.operator:
            case "row":
                return row(*parts) if parts else EMPTY
            case "+":
                return row(*parts, Term("*", *parts))
            case "^":
                least, most = expression.bounds
                return row(EMPTY, *parts * least, *[union(EMPTY, *parts)] * (most - least))
            case "$":
                return row(ANYTHING, *parts, ANYTHING)
            case "$.":
                once = row(ANYTHING, *parts, ANYTHING)
                return minus(once, row(once, *parts, ANYTHING))
            case "~":
                return minus(ANYTHING, *parts)
            case "\\":
                return minus(ANY, *parts)
        return Term(expression.operator, *parts)

    def around(self, context: Context, binding: Binding) -> Term:
        left, right = (self.term(side, binding) for side in context)
        return row(row(ANYTHING, left), terms.CENTRE, row(right, ANYTHING))

    def cases(self, rule: Rule, binding: Binding) -> Iterator[Case]:
        allowed = union(*(self.around(context, binding) for context in rule.contexts))
        context = minus(allowed, *(self.around(context, binding) for context in rule.exceptions))
        diacritics = self.diacritics_among(rule.pairs, binding)
        if isinstance(rule.centre, Node):
            yield Case(rule, None, self.term(rule.centre, binding), context, diacritics)
            return
        for token in rule.centre:
            sides = self.sides(token, binding)
            if self.defined.intersection(sides):
                message = "a definition at the centre stands in <[ ]>, with ==>, <== or <==>"
                self.faults.add(token.place.error(message))
            elif not (pairs := self.matching(*sides)):
                token.place.warn(f"this centre has no effect, since {self.lack(*sides)}")
            else:
                for pair in sorted(pairs):
                    yield Case(rule, pair, terms.one_of([pair]), context, diacritics)
