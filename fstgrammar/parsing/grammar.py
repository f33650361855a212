"""Weighted context-free grammars."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fstgrammar.errors import GrammarError
from fstgrammar.forest import Axiom, Forest, Weights, as_weights, costs_of
from fstgrammar.parsing.trees import Tree

HIDDEN, NOTE = "/", "^"


class Word(NamedTuple):
    """A terminal. A nonterminal is a plain `str`."""

    text: str

    def __str__(self) -> str:
        return f'"{self.text}"' if "'" in self.text else f"'{self.text}'"


Symbol = str | Word


class Rule(NamedTuple):
    """Its weight is a probability, or any other number of 0 or more. One of 0 is never used."""

    left: str
    right: tuple[Symbol, ...]
    weight: float = 1.0

    def __str__(self) -> str:
        return " ".join([self.left, "->", *map(str, self.right)])


@dataclass(frozen=True, init=False, repr=False)
class Grammar:
    """Rules of any shape: long, mixed, unary or empty. A rule's number is its place.

    Attributes:
        start: by default, the left side of the first rule.
        is_annotated: a parse drops what follows `^` in a label, and puts the children of a node
            whose label begins with `/` in its place.
        has_unknown_words: a word that is no terminal is read as its class; see `unknown_words`.
        is_latent: the annotation is of latent states, which a parser sums over.
    """

    rules: tuple[Rule, ...]
    start: str
    is_annotated: bool
    has_unknown_words: bool
    is_latent: bool

    def __init__(
        self,
        rules: Iterable[Rule],
        start: str | None = None,
        is_annotated: bool = False,
        has_unknown_words: bool = False,
        is_latent: bool = False,
    ) -> None:
        listed = tuple(
            rule
            if type(rule) is Rule and type(rule.right) is tuple and type(rule.weight) is float
            else Rule(rule[0], tuple(rule[1]), float(rule[2]))
            for rule in rules
        )
        if not listed and start is None:
            raise GrammarError("the grammar has no rules")
        for rule in (rule for rule in listed if not 0 <= rule.weight < math.inf):
            raise GrammarError(f"the weight of {rule} is {rule.weight}, not a number of 0 or more")
        vars(self).update(rules=listed, start=listed[0].left if start is None else start)
        vars(self).update(is_annotated=is_annotated or is_latent, is_latent=is_latent)
        vars(self).update(has_unknown_words=has_unknown_words)

    def __repr__(self) -> str:
        return f"<Grammar of {len(self.rules):,} rules for {self.start}>"

    @cached_property
    def rules_of(self) -> dict[str, list[int]]:
        """The numbers of the rules of each nonterminal that has some, but for those of weight 0."""
        found: dict[str, list[int]] = {}
        for number, rule in enumerate(self.rules):
            if rule.weight:
                found.setdefault(rule.left, []).append(number)
        return found

    @cached_property
    def words(self) -> frozenset[str]:
        """The terminals."""
        return frozenset(s.text for rule in self.rules for s in rule.right if isinstance(s, Word))

    @cached_property
    def weights(self) -> Weights:
        """The costs of the rules, for forests."""
        return as_weights(costs_of([rule.weight for rule in self.rules]))

    @cached_property
    def groups(self) -> list[int]:
        """For each rule, a number for its left side."""
        numbers: dict[str, int] = {}
        return [numbers.setdefault(rule.left, len(numbers)) for rule in self.rules]

    def reweighted(self, weights: ArrayLike) -> Grammar:
        """Return the same rules with other weights."""
        pairs = zip(self.rules, np.asarray(weights).tolist(), strict=True)
        return replace(self, rules=tuple(Rule(r.left, r.right, weight) for r, weight in pairs))

    def forest(self) -> Forest:
        """Return the derivations of all sentences. Its items are the useful nonterminals."""
        edges = (
            (rule.left, Axiom(number), *(s for s in rule.right if isinstance(s, str)))
            for number, rule in enumerate(self.rules)
            if rule.weight
        )
        return Forest.from_edges(edges, self.start, self.weights)

    def trimmed(self) -> Grammar:
        """Return the grammar without the rules that no sentence's derivation uses."""
        tails = self.forest().graph.tails
        return replace(self, rules=tuple(self.rules[n] for n in np.unique(~tails[tails < 0])))

    def tree(self, rules: Iterable[int], words: Sequence[str] | None = None) -> Tree:
        """Return the tree of a leftmost derivation, with all its labels, and `words` as leaves."""
        steps, leaves = iter(rules), iter(words or ())
        first = self.rules[next(steps)]
        unfinished: list[tuple[Rule, list[Tree | str]]] = [(first, [])]
        while True:
            rule, children = unfinished[-1]
            if len(children) == len(rule.right):
                unfinished.pop()
                if not unfinished:
                    return Tree(rule.left, children)
                unfinished[-1][1].append(Tree(rule.left, children))
            elif isinstance(symbol := rule.right[len(children)], Word):
                children.append(next(leaves, symbol.text))
            else:
                unfinished.append((self.rules[next(steps)], []))

    def plain(self, tree: Tree) -> Tree:
        """Return one of its trees without any annotation."""

        def restore(node: Tree, children: list[Tree | str]) -> Sequence[Tree | str]:
            if node.label.startswith(HIDDEN) and node is not tree:
                return children
            return [Tree(node.label[:1] + node.label[1:].partition(NOTE)[0], children)]

        (root,) = tree.rebuilt(restore) if self.is_annotated else [tree]
        assert isinstance(root, Tree)
        return root
