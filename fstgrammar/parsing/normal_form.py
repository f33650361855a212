"""Chomsky normal form, with the weights kept and a way back to the original rules."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from itertools import count
from typing import Literal, NamedTuple

from fstgrammar._native.parsing import Best
from fstgrammar.errors import InputError, LimitError
from fstgrammar.forest import GOAL, LOG, TROPICAL, Axiom, Forest
from fstgrammar.parsing.grammar import HIDDEN, NOTE, Grammar, Rule, Symbol, Word
from fstgrammar.parsing.trees import Tree

MAX_RULES = 2_000_000


class _Rewrite(NamedTuple):
    """A nonterminal derives two others, a word or nothing, with unary and empty rules."""

    left: str
    right: tuple[Symbol, ...]

    def __str__(self) -> str:
        return self.left


@dataclass(frozen=True)
class NormalForm:
    """`grammar` has rules of two nonterminals or one word, and its start may have an empty one."""

    original: Grammar
    grammar: Grammar
    _ranking: Best
    _items: dict[Hashable, int]

    def restore(self, tree: Tree) -> Tree:
        """Return the best tree of the original grammar that a tree of this one stands for.

        The tree must have all its labels, as `Parser.parses` gives them with `plain=False`.
        """
        rules: list[int] = []
        rest: list[Tree | int] = [tree]
        while rest:
            if isinstance(node := rest.pop(), int):
                rules.append(node)
                continue
            below = [child for child in node.children if isinstance(child, Tree)]
            right = tuple(c.label if isinstance(c, Tree) else Word(c) for c in node.children)
            item = self._items.get(
                _Rewrite(self.original.start if node is tree else node.label, right)
            )
            if item is None or not (found := self._ranking.derivation(item, 0)):
                raise InputError(f"{Rule(node.label, right)} is no rule of the normal form")
            for axiom in reversed(found[1]):
                rest += [axiom] if axiom < len(self.original.rules) else reversed(below)
        return self.original.tree(rules)


def chomsky_normal_form(
    grammar: Grammar, semiring: Literal["log", "tropical"] = "log"
) -> NormalForm:
    """Return a grammar that gives each sentence the same total weight, or "tropical" best one.

    Raises:
        DivergenceError, NegativeCycleError: a loop of unary or empty rules has no such weight.
        LimitError: it would have more than 2 million rules.
    """
    if semiring not in ("log", "tropical"):
        raise InputError(f"the semiring must be 'log' or 'tropical', not {semiring!r}")
    useful = set(grammar.forest().items)
    names = {str(s) for rule in grammar.rules for s in (rule.left, *rule.right)}
    fresh = (name for n in count(1) if (name := f"{HIDDEN}{n}") not in names)
    pieces = list(_binarized(grammar, useful, fresh))
    # The one constant marks where the children of a new rule go in the old ones' derivation.
    edges = _closure(pieces, Axiom(len(grammar.rules)))
    forest = Forest.from_edges(edges, GOAL, grammar.weights, [0.0])
    items = forest.items
    rules = [
        Rule(item.left, item.right, math.exp(-cost))
        for item, cost in zip(
            items, forest.inside(LOG if semiring == "log" else TROPICAL), strict=True
        )
        if isinstance(item, _Rewrite) and (item.right or item.left == grammar.start)
    ]
    start = grammar.start
    if any(not rule.right for rule in rules) and any(start in rule.right for rule in rules):
        start = next(name for n in count() if (name := f"{start}{NOTE}{n}") not in names)
        copies = [rule._replace(left=start) for rule in rules if rule.left == grammar.start]
        rules = copies + [rule for rule in rules if rule.right]
    rules.sort(key=lambda rule: (rule.left != start, rule.left))
    has_marks = any(str(name).startswith(HIDDEN) or NOTE in str(name)[1:] for name in useful)
    result = Grammar(rules, start, grammar.is_annotated or not has_marks, grammar.has_unknown_words)
    numbers = {item: n for n, item in enumerate(items)}
    return NormalForm(grammar, result.trimmed(), forest.ranking(), numbers)


_Piece = tuple[str, tuple[Symbol, ...], tuple[Axiom, ...]]


def _binarized(grammar: Grammar, useful: set[Hashable], fresh: Iterator[str]) -> Iterator[_Piece]:
    """Yield rules of one word or at most two nonterminals. The first piece bears the old rule."""
    helpers: dict[tuple[Symbol, ...], str] = {}

    def helper(right: tuple[Symbol, ...]) -> str:
        if right not in helpers:
            helpers[right] = next(fresh)
        return helpers[right]

    for number, (left, right, weight) in enumerate(grammar.rules):
        if weight and all(s in useful or isinstance(s, Word) for s in (left, *right)):
            is_long = len(right) > 1
            symbols = [helper((s,)) if isinstance(s, Word) and is_long else s for s in right]
            while len(symbols) > 2:
                symbols[-2:] = [helper(tuple(symbols[-2:]))]
            yield left, tuple(symbols), (Axiom(number),)
    yield from ((name, right, ()) for right, name in helpers.items())


def _closure(pieces: list[_Piece], hole: Axiom) -> Iterator[tuple[Hashable, ...]]:
    """Yield the edges of a forest with an item for each rule of the normal form."""
    empty = [
        (_Rewrite(left, ()), *rule, *(_Rewrite(str(s), ()) for s in right))
        for left, right, rule in pieces
        if not any(isinstance(s, Word) for s in right)
    ]
    to_goal = [(GOAL, edge[0]) for edge in empty]
    rules = 1 + max((axiom.number for *_, rule in pieces for axiom in rule), default=0)
    nullable = set(Forest.from_edges(empty + to_goal, GOAL, [0] * rules).items)
    yield from empty + to_goal
    above = defaultdict(list)
    found: dict[_Rewrite, None] = {}
    for left, right, rule in pieces:
        if len(right) == 2 or (right and isinstance(right[0], Word)):
            found[_Rewrite(left, right)] = None
            yield _Rewrite(left, right), *rule, hole
        for i, symbol in enumerate(right):
            others = [_Rewrite(str(s), ()) for s in right]
            if isinstance(symbol, str) and nullable.issuperset(others[:i] + others[i + 1 :]):
                above[symbol].append((left, [*rule, *others[:i]], others[i + 1 :]))
    _check_size(found, {name: {use[0] for use in uses} for name, uses in above.items()})
    for item in (agenda := list(found)):
        yield GOAL, item
        for left, before, after in above[item.left]:
            yield (new := _Rewrite(left, item.right)), *before, item, *after
            if new not in found:
                found[new] = None
                agenda.append(new)


def _check_size(rules: Iterable[_Rewrite], parents: dict[str, set[str]]) -> None:
    """Count the rules before any is made. A right side goes to all that rewrite to its left."""
    lefts: dict[tuple[Symbol, ...], set[str]] = defaultdict(set)
    for left, right in rules:
        lefts[right].add(left)
    size = 0
    for reached in lefts.values():
        for name in (agenda := list(reached)):
            for parent in parents.get(name, ()):
                if parent not in reached:
                    reached.add(parent)
                    agenda.append(parent)
        reached.clear()
        if (size := size + len(agenda)) > MAX_RULES:
            raise LimitError(f"the normal form has more than the limit of {MAX_RULES:,} rules")
