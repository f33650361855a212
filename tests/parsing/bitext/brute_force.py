"""Random synchronous grammars, and all their derivations of short pairs."""

import math
from collections import defaultdict
from itertools import product

from fstgrammar.parsing import Word
from fstgrammar.parsing.bitext import SynchronousGrammar, SynchronousRule

BRACKETING = """
A -> [X A] [0.3] | [A X] [0.3] | <X A> [0.1] | <A X> [0.1] | ε/ε [0.2]
X -> 'a'/'x' [0.4] | 'b'/'y' [0.4] | 'a'/ε [0.05] | 'b'/ε [0.05] | ε/'x' [0.05] | ε/'y' [0.05]
"""


def short_pairs(length):
    def side(letters):
        return [s for n in range(length + 1) for s in product(letters, repeat=n)]

    return list(product(side("ab"), side("xy")))


def derivations(grammar, length):
    """Return for each pair its derivations, as a probability, sorted rules and links.

    It rewrites both sentences at once, so the grammar must not loop without giving a word.
    """
    found = defaultdict(list)
    rest = [([(grammar.start, ())], [(grammar.start, ())], ())]
    while rest:
        source, target, used = rest.pop()
        if max(sum(isinstance(s, Word) for s, _ in side) for side in (source, target)) > length:
            continue
        # The preterminals X and Y go first, since their words are what ends a loop.
        if not (node := max((n for n in source if isinstance(n[0], str)), default=None)):
            cells = product(enumerate(source), enumerate(target))
            links = [(i, j) for (i, a), (j, x) in cells if a[1] == x[1]]
            weight = math.prod(grammar.rules[number].weight for number in used)
            pair = tuple(tuple(word.text for word, _ in side) for side in (source, target))
            found[pair].append((weight, sorted(used), links))
            continue
        i, j, path = source.index(node), target.index(node), node[1]
        for number, rule in enumerate(grammar.rules):
            if rule.left == node[0]:
                children = [(child, (*path, k)) for k, child in enumerate(rule.children)]
                unused = iter(children)
                left = [(s, path) if isinstance(s, Word) else next(unused) for s in rule.source]
                right = [(s, path) if isinstance(s, Word) else children[s] for s in rule.target]
                sides = source[:i] + left + source[i + 1 :], target[:j] + right + target[j + 1 :]
                rest.append((*sides, (*used, number)))
    return found


def biterminal(random):
    return random.choice([pair for pair in short_pairs(1) if any(pair)])


def random_grammar(random):
    """A rule with no word leads only to later nonterminals, so each loop gives a word."""
    rules = []
    for level, left in enumerate("SAB"):
        for k in range(4):
            a, x = biterminal(random) if random.random() < 0.7 else ((), ())
            symbols = "SAB"[0 if a and x else level + 1 :]
            children = random.choices(symbols, k=random.randint(0, k)) if symbols else []
            source, target = [*children, *map(Word, a)], [*range(len(children)), *map(Word, x)]
            random.shuffle(source)
            random.shuffle(target)
            rules.append(SynchronousRule(left, source, target, random.uniform(0.1, 1)))
    return SynchronousGrammar(rules)


def random_linear_grammar(random, preterminalized):
    rules = [("S", ["A"], [0]), ("S", ["B"], [0]), ("A", [], []), ("B", [], [])]
    for left, i, j, _ in product("AB", (1, -1), (1, -1), range(2 - preterminalized)):
        a, x = ([*map(Word, side)] for side in biterminal(random))
        if preterminalized:
            rules.append((left, [random.choice("XY"), random.choice("AB")][::i], [0, 1][::j]))
            rules += [("XY"[i < 0], a, x)] * (left == "A")
        else:
            rules.append((left, [*a, random.choice("AB")][::i], [*x, 0][::j]))
    return SynchronousGrammar((*rule, random.uniform(0.1, 1)) for rule in rules)
