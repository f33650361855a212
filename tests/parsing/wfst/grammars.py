"""Random grammars, and their parses by brute force."""

import math
import random
from functools import cache
from itertools import product

from fstgrammar.parsing import Grammar, Rule, Word

WORDS = ("a", "bé")


def sentences(longest):
    return [words for n in range(longest + 1) for words in product(WORDS, repeat=n)]


def random_grammar(seed):
    """It has empty and unary rules, but no loop of them, so that a sentence has few parses."""
    rng = random.Random(seed)
    names = ["S", "A", "B"]
    while True:
        rules = [
            Rule(
                left,
                tuple(
                    rng.choices([*names, *map(Word, WORDS * 2)], k=rng.choice([0, 1, 1, 2, 2, 3]))
                ),
                rng.uniform(0.1, 1.5),
            )
            for left in names
            for _ in range(rng.randint(1, 3))
        ]
        grammar = Grammar(rules)
        if not _has_loop(grammar) and sum(map(bool, map(parser(grammar), sentences(3)))) > 1:
            return grammar


def _has_loop(grammar):
    empty = set()
    for _ in grammar.rules:
        empty |= {left for left, right, _ in grammar.rules if empty.issuperset(right)}
    steps = {
        (left, symbol)
        for left, right, _ in grammar.rules
        for i, symbol in enumerate(right)
        if empty.issuperset(right[:i] + right[i + 1 :])
    }
    for _ in range(3):
        steps |= {(a, d) for a, b in steps for c, d in steps if b == c}
    return any(a == b for a, b in steps)


def parser(grammar):
    """Return a function from words to their trees, as (label, children), each with its cost."""
    shortest = {}
    for left, right, _ in grammar.rules * len(grammar.rules):
        size = sum(1 if isinstance(s, Word) else shortest.get(s, math.inf) for s in right)
        shortest[left] = min(size, shortest.get(left, math.inf))

    def least(symbols):
        return sum(1 if isinstance(s, Word) else shortest.get(s, math.inf) for s in symbols)

    @cache
    def trees(symbol, words):
        if isinstance(symbol, Word):
            return [(symbol.text, 0.0)] * (words == (symbol.text,))
        return [
            ((left, children), cost - math.log(weight))
            for left, right, weight in grammar.rules
            if left == symbol
            for children, cost in sequences(right, words)
        ]

    def sequences(symbols, words):
        if not symbols:
            return [((), 0.0)] * (not words)
        return [
            ((tree, *rest), cost + more)
            for cut in range(len(words) + 1)
            if least(symbols[:1]) <= cut <= len(words) - least(symbols[1:])
            for tree, cost in trees(symbols[0], words[:cut])
            for rest, more in sequences(symbols[1:], words[cut:])
        ]

    return lambda words: trees(grammar.start, tuple(words))


def text(tree):
    return tree if isinstance(tree, str) else f"({' '.join([tree[0], *map(text, tree[1])])})"


def total(costs, semiring):
    costs = list(costs)
    if semiring == "tropical" or not costs:
        return min(costs, default=math.inf)
    return -math.log(sum(math.exp(-cost) for cost in costs))
