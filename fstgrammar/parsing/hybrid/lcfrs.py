"""Parses strings with the LCFRS of a hybrid grammar in binary form."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from fstgrammar._native.parsing import MAX_FAN_OUT, LcfrsRules
from fstgrammar.errors import GrammarError, InputError
from fstgrammar.forest import Derivation, costs_of
from fstgrammar.parsing.hybrid.grammar import HybridGrammar
from fstgrammar.parsing.hybrid.terms import Term, Terminal, Variable

MAX_WORK = 2_000_000_000
_GAPPED_CELLS = 12

Choices = tuple[NDArray[np.int32], NDArray[np.float64]]
"""The numbers of the rules that may derive a word, and a cost to add to each."""


class StringParser:
    """Finds the best derivation of a string, in a kernel that releases the GIL.

    A rule must be one word; or two children whose components it joins in their order, beginning
    with the first child's; or one child under a start symbol that is no rule's child.

    Args:
        priors: for a beam, what each nonterminal is expected to cost from outside.

    Raises:
        GrammarError: a rule has another form, or a fan-out above 4.
    """

    def __init__(self, grammar: HybridGrammar, priors: Mapping[str, float] | None = None) -> None:
        if grammar.fan_out > MAX_FAN_OUT:
            raise GrammarError(f"the parser takes a fan-out of at most {MAX_FAN_OUT}")
        below = dict.fromkeys(child for rule in grammar.rules for child in rule.children)
        names = below | dict.fromkeys([grammar.start, *(rule.left for rule in grammar.rules)])
        numbers = {name: n for n, name in enumerate(names)}
        self._costs = costs_of(grammar.probabilities)
        self._lefts = np.array([numbers[rule.left] for rule in grammar.rules], np.int32)
        self._tops: dict[int, int] = {}
        finals = [0.0 if name == grammar.start else math.inf for name in names]
        binary, by_word, shape_of = [], defaultdict(list), cache(_shape)
        for n, (rule, cost) in enumerate(zip(grammar.rules, self._costs.tolist(), strict=True)):
            children, shape = [numbers[child] for child in rule.children], shape_of(rule.strings)
            if not children and [len(term) for term in rule.strings] == [1]:
                (word,) = rule.strings[0]
                assert isinstance(word, Terminal)
                by_word[word.label].append(n)
            elif shape and len(children) == 2:
                binary.append((n, shape, numbers[rule.left], children[0], children[1], cost))
            elif shape == 0b110 and rule.left == grammar.start and rule.left not in below:
                if cost < finals[children[0]]:
                    finals[children[0]], self._tops[children[0]] = cost, n
            else:
                raise GrammarError(f"rule {n}, for {rule.left}, is not in the parser's binary form")
        self.rules_of = {word: np.array(some, np.int32) for word, some in by_word.items()}
        estimates = [(priors or {}).get(name, 0.0) for name in names]
        self._kernel = LcfrsRules(binary, estimates, finals, grammar.fan_out)

    def parse(
        self, words: Sequence[str | Choices], *, beam: float = math.inf, max_work: int = MAX_WORK
    ) -> Derivation | None:
        """Return the best derivation, or None. Without a beam, the search is exact.

        A beam drops the items that cost so much more than the best over the same words. Of the
        parts with gaps, it keeps the best 12 of each size.

        Raises:
            LimitError: the search took more than `max_work` steps.
        """
        if not beam >= 0:
            raise InputError(f"the beam must be 0 or more, not {beam}")
        choices = [self._choices(word) if isinstance(word, str) else word for word in words]
        if not choices:
            return None
        rules = np.concatenate([some for some, _ in choices], dtype=np.int32)
        cost, top, numbers = self._kernel.parse(
            np.cumsum([0, *(len(some) for some, _ in choices)], dtype=np.int32),
            self._lefts[rules],
            rules,
            self._costs[rules] + np.concatenate([costs for _, costs in choices]),
            beam,
            _GAPPED_CELLS if beam < math.inf else 1 << 62,
            min(max(max_work, 0), 1 << 62),
        )
        first = [self._tops[top]] if top in self._tops else []
        return Derivation(cost, (*first, *numbers)) if numbers else None

    def _choices(self, word: str) -> Choices:
        rules = self.rules_of.get(word, np.zeros(0, np.int32))
        return rules, np.zeros(len(rules))


def _shape(strings: tuple[Term, ...]) -> int:
    """Return how a rule interleaves components, as the kernel writes it; 0 if it cannot."""
    shape, used = 1, [0, 0]
    for term in strings:
        for n, symbol in enumerate(term):
            if not isinstance(symbol, Variable) or symbol.child > (2 if shape > 1 else 1):
                return 0
            if symbol.attribute != used[symbol.child - 1]:
                return 0
            used[symbol.child - 1] += 1
            shape = 4 * shape + symbol.child - 1 + 2 * (n == 0)
    return shape if all(strings) and max(used) <= MAX_FAN_OUT else 0
