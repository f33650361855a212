"""Weighted synchronous context-free grammars. Inversion transduction grammars are among them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count, product
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fstgrammar.errors import GrammarError
from fstgrammar.forest import Derivation, Weights
from fstgrammar.parsing.bitext.pairs import Link
from fstgrammar.parsing.grammar import Grammar, Rule, Symbol, Word
from fstgrammar.parsing.trees import Tree


class SynchronousRule(NamedTuple):
    """In `target`, the number k stands for the nonterminal of `source` that has k before it."""

    left: str
    source: tuple[Symbol, ...]
    target: tuple[int | Word, ...]
    weight: float = 1.0

    @property
    def children(self) -> list[str]:
        """Its nonterminals, in the order of the source."""
        return [symbol for symbol in self.source if isinstance(symbol, str)]

    @property
    def target_order(self) -> list[int]:
        """The numbers of those, in the order of the target."""
        return [symbol for symbol in self.target if not isinstance(symbol, Word)]

    def __str__(self) -> str:
        children, numbers = self.children, count()

        def name(k: int) -> str:
            return children[k] + f":{k + 1}" * (children.count(children[k]) > 1)

        source = [name(next(numbers)) if isinstance(s, str) else str(s) for s in self.source]
        target = [str(s) if isinstance(s, Word) else name(s) for s in self.target]
        return f"{self.left} -> {' '.join(source) or 'ε'} / {' '.join(target) or 'ε'}"


class Bispan(NamedTuple):
    """A nonterminal over the source words from s up to t, and the target words from u up to v."""

    symbol: str
    s: int
    t: int
    u: int
    v: int

    def __str__(self) -> str:
        return f"{self.symbol}[{self.s}:{self.t}, {self.u}:{self.v}]"


class Biparse(NamedTuple):
    """Two trees, and a link for each source word and target word that one rule gave together."""

    source: Tree
    target: Tree
    links: list[Link]
    cost: float


@dataclass(frozen=True, init=False, repr=False)
class SynchronousGrammar:
    """Rules of any shape. A rule's number is its place, and `start` is by default the first left.

    Raises:
        GrammarError: a weight is not a number of 0 or more, or a rule's sides do not pair up.
    """

    rules: tuple[SynchronousRule, ...]
    start: str

    def __init__(self, rules: Iterable[SynchronousRule], start: str | None = None) -> None:
        listed = tuple(SynchronousRule(a, tuple(s), tuple(t), float(w)) for a, s, t, w in rules)
        if not listed:
            raise GrammarError("the grammar has no rules")
        for number, rule in enumerate(listed):
            order, wanted = rule.target_order, range(len(rule.children))
            if len(order) != len(wanted) or set(order) != set(wanted):
                raise GrammarError(
                    f"the target of rule {number} must have the number of each nonterminal of its "
                    f"source once, from 0, but has {order}"
                )
            if not 0 <= rule.weight < math.inf:
                raise GrammarError(f"{rule} has the weight {rule.weight}; it must be 0 or more")
        vars(self).update(rules=listed, start=listed[0].left if start is None else start)

    def __repr__(self) -> str:
        return f"<SynchronousGrammar of {len(self.rules):,} rules for {self.start}>"

    @cached_property
    def source(self) -> Grammar:
        """The source side of each rule, with its weight."""
        return Grammar((Rule(r.left, r.source, r.weight) for r in self.rules), self.start)

    @cached_property
    def target(self) -> Grammar:
        """The target side of each rule, with its weight."""

        def side(rule: SynchronousRule) -> Rule:
            children = rule.children
            right = (s if isinstance(s, Word) else children[s] for s in rule.target)
            return Rule(rule.left, tuple(right), rule.weight)

        return Grammar(map(side, self.rules), self.start)

    @property
    def weights(self) -> Weights:
        """The costs of the rules, for forests."""
        return self.source.weights

    def reweighted(self, weights: ArrayLike) -> SynchronousGrammar:
        """Return the same rules with other weights."""
        pairs = zip(self.rules, np.asarray(weights).tolist(), strict=True)
        return replace(self, rules=tuple(rule._replace(weight=weight) for rule, weight in pairs))

    def biparse(
        self, derivation: Derivation, order: Callable[[SynchronousRule], Sequence[int]]
    ) -> Biparse:
        """Return the trees and links of a derivation that takes a rule's children in `order`."""
        rules = [self.rules[number] for number in derivation.axioms]
        below = [[0] * len(rule.children) for rule in rules]
        unfilled: list[tuple[int, int]] = []
        for node, rule in enumerate(rules):
            if unfilled:
                parent, child = unfilled.pop()
                below[parent][child] = node
            unfilled += [(node, child) for child in reversed(order(rule))]

        sources: list[list[int | Word]] = []
        targets: list[list[int | Word]] = []
        for rule, nodes in zip(rules, below, strict=True):
            rest = iter(nodes)
            sources.append([s if isinstance(s, Word) else next(rest) for s in rule.source])
            targets.append([s if isinstance(s, Word) else nodes[s] for s in rule.target])
        source_order, source_places = _walk(sources)
        target_order, target_places = _walk(targets)
        return Biparse(
            self.source.tree(derivation.axioms[node] for node in source_order),
            self.target.tree(derivation.axioms[node] for node in target_order),
            sorted(link for p in map(product, source_places, target_places) for link in p),
            derivation.cost,
        )


def _walk(children: list[list[int | Word]]) -> tuple[list[int], list[list[int]]]:
    """Return the nodes from the top and the left, and the places of each one's own words."""
    order: list[int] = []
    places: list[list[int]] = [[] for _ in children]
    rest: list[tuple[int, int | Word]] = [(0, 0)]
    words = count()
    while rest:
        parent, node = rest.pop()
        if isinstance(node, Word):
            places[parent].append(next(words))
        else:
            order.append(node)
            rest += [(node, child) for child in reversed(children[node])]
    return order, places
