"""Expressions over pairs with every name filled in, and their automata.

A term's key depends on its meaning alone. So equal terms are compiled once, in one grammar and
from one build to the next.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import reduce
from hashlib import blake2b
from typing import Any

import numpy as np

from fstgrammar._native.rules import ClassAutomaton, Keep
from fstgrammar.errors import LimitError
from fstgrammar.fst.arrays import assemble
from fstgrammar.fst.symbolic.rule_sets import EDGE, MARK, Pair, automaton_budget, lettered


class Term:
    """An operator, its operands, and the pairs that it names."""

    __slots__ = ("key", "operands", "operator", "pairs")

    def __init__(self, operator: str, *operands: Term, pairs: Iterable[Pair] = ()) -> None:
        self.operator, self.operands, self.pairs = operator, operands, sorted(pairs)
        parts = [f"{operator}{self.pairs}".encode(), *(operand.key for operand in operands)]
        self.key: bytes = blake2b(b"".join(parts), digest_size=16).digest()


def one_of(pairs: Iterable[Pair]) -> Term:
    return Term("one of", pairs=pairs)


def row(*parts: Term) -> Term:
    return parts[0] if len(parts) == 1 else Term("row", *parts)


def union(*parts: Term) -> Term:
    return parts[0] if len(parts) == 1 else Term("|", *parts) if parts else one_of([])


def minus(first: Term, *others: Term) -> Term:
    return Term("-", first, *others) if others else first


ANY = Term("?")
ANYTHING = Term("*", ANY)
EMPTY = Term("*", one_of([]))
CENTRE = one_of([MARK])
ANYWHERE = row(ANYTHING, CENTRE, ANYTHING)

_WITHIN_WORD = Term("*", minus(ANY, one_of([EDGE])))
IN_A_WORD = row(one_of([EDGE]), _WITHIN_WORD, CENTRE, _WITHIN_WORD, one_of([EDGE]))

_KEEPS = {"&": Keep.BOTH, "|": Keep.EITHER, "-": Keep.FIRST_ALONE}


class Automata:
    """Compiles the terms of one grammar. The letters of its automata are its pairs, in order."""

    def __init__(self, pairs: Sequence[Pair]) -> None:
        self.pairs = pairs
        self.letters = {pair: letter for letter, pair in enumerate(pairs)}
        self.known: dict[bytes, ClassAutomaton] = {}

    def __getitem__(self, term: Term) -> ClassAutomaton:
        # Without recursion, since definitions may build on each other to any depth.
        pending = [term]
        while pending:
            if pending[-1].key in self.known:
                pending.pop()
            elif missing := [t for t in pending[-1].operands if t.key not in self.known]:
                pending += missing
            else:
                ready = pending.pop()
                try:
                    self.known[ready.key] = self._compiled(ready)
                except LimitError:
                    raise LimitError("it needs too many states; shorten its contexts") from None
        return self.known[term.key]

    def _compiled(self, term: Term) -> ClassAutomaton:
        parts, budget = [self.known[t.key] for t in term.operands], automaton_budget()
        letters = [self.letters[pair] for pair in term.pairs]
        match term.operator:
            case "one of":
                return ClassAutomaton.one_of(letters, len(self.pairs))
            case "?":
                letters = [letter for pair, letter in self.letters.items() if pair != MARK]
                return ClassAutomaton.one_of(letters, len(self.pairs))
            case "row":
                return ClassAutomaton.in_a_row(parts, budget)
            case "*":
                return parts[0].repeated(budget)
            case "/":
                return parts[0].spliced(parts[1], None, budget)
            case "around":
                return parts[0].spliced(parts[1], self.letters[MARK], budget)
            case "same input":
                return self._with_any_outputs(parts[0])
        return reduce(lambda a, b: a.product(b, _KEEPS[term.operator], budget), parts)

    def _with_any_outputs(self, automaton: ClassAutomaton) -> ClassAutomaton:
        """Let each pair be any with its lexical symbol. An insertion may be left out, too."""
        inputs = ["", *dict.fromkeys(upper for upper, _ in self.pairs if upper)]
        numbers = np.array([inputs.index(upper) for upper, _ in self.pairs])
        g = lettered(automaton)
        read = numbers[g.inputs - 1]
        blocks: list[Any] = [
            (g.sources, read + 1, read + 1, 0.0, g.targets),
            (g.sources[read == 0], 0, 0, 0.0, g.targets[read == 0]),
        ]
        graph = assemble(g.start, g.finals, blocks)
        return ClassAutomaton.of(graph, numbers.tolist(), automaton_budget())
