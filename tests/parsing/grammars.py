"""Seeded random grammars, and their parses by brute force."""

import math
import random
from functools import cache

from fstgrammar.parsing import Grammar, Rule, Tree, Word

A, B = Word("a"), Word("b")


def random_grammar(seed, *, empty=True, loops=False):
    """Without `loops`, a rule that could lead back over the same span has a word in it."""
    draw, names, rules = random.Random(seed), "SXY", {}
    for rank, left in enumerate(names):
        rules |= {(left, (word,)): draw.uniform(0.05, 0.3) for word in draw.choices([A, B], k=2)}
        for _ in range(draw.randint(2, 4)):
            right = draw.choices([*names, *names, A, B], k=draw.choice([0, 1, 1, 2, 2, 2, 3, 4]))
            may_loop = any(s in names[: rank + 1] for s in map(str, right)) and (
                empty or len(right) == 1
            )
            if (may_loop and not loops and A not in right and B not in right) or not (
                right or empty
            ):
                right.insert(draw.randint(0, len(right)), draw.choice([A, B]))
            rules[left, tuple(right)] = draw.uniform(0.05, 0.22)
    return Grammar([Rule(*sides, weight) for sides, weight in rules.items()], "S")


def random_sentences(seed):
    draw = random.Random(seed)
    return [tuple(draw.choices("ab", k=size)) for size in (0, 1, 2, 3, 4)]


def all_parses(grammar, words, max_rules=None):
    """Return each tree with its probability and its leftmost derivation, by rewriting."""

    @cache
    def derive(symbols, text, room):
        if not symbols:
            return [] if text else [((), ())]
        if sum(isinstance(s, Word) for s in symbols) > len(text):
            return []
        first, rest, found = symbols[0], symbols[1:], []
        if isinstance(first, Word):
            later = derive(rest, text[1:], room) if text[0] == first.text else []
            return [((first.text, *trees), rules) for trees, rules in later]
        for cut in range(len(text) + 1):
            if room <= 0 or sum(isinstance(s, Word) for s in rest) > len(text) - cut:
                continue
            for number in grammar.rules_of.get(first, ()):
                for children, below in derive(grammar.rules[number].right, text[:cut], room - 1):
                    for trees, rules in derive(rest, text[cut:], room - 1 - len(below)):
                        found.append(((Tree(first, children), *trees), (number, *below, *rules)))
        return found

    found = derive((grammar.start,), tuple(words), max_rules or 40)
    return [
        (tree, math.prod(grammar.rules[n].weight for n in rules), rules) for (tree,), rules in found
    ]


def iterated(grammar, words, plus, rounds=400):
    """Return the value over ever taller trees, in which loops have long ceased to matter."""
    spans = [(i, j) for i in range(len(words) + 1) for j in range(i, len(words) + 1)]
    values = {(Word(word), i, i + 1): 1.0 for i, word in enumerate(words)}

    def cover(right, i, j):
        if not right:
            return float(i == j)
        ways = [(values.get((right[0], i, k)), k) for k in range(i, j + 1)]
        return plus([0.0, *(value * cover(right[1:], k, j) for value, k in ways if value)])

    for i, j in sorted(spans, key=lambda span: span[1] - span[0]):
        for _ in range(rounds):
            before = dict(values)
            for left in grammar.rules_of:
                ways = [r.weight * cover(r.right, i, j) for r in grammar.rules if r.left == left]
                values[left, i, j] = plus(ways)
            if values == before:
                break
    return values[grammar.start, 0, len(words)]
