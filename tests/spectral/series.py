"""Random models, and their values by a sum over every path."""

import math
from itertools import product

import numpy as np

from fstgrammar.spectral import MatrixGrammar


def random_grammar(states, tokens="ab", seed=0, stochastic=False):
    random = np.random.default_rng(seed)
    if stochastic:
        rows = random.dirichlet(np.ones(len(tokens) * states + 1), states)
        matrices = dict(zip(tokens, np.split(rows[:, :-1], len(tokens), axis=1), strict=True))
        return MatrixGrammar.of(matrices, random.dirichlet(np.ones(states)), rows[:, -1])
    matrices = {token: random.normal(size=(states, states)) / states**0.5 for token in tokens}
    return MatrixGrammar.of(matrices, *random.normal(size=(2, states)))


def strings(longest, tokens="ab", share=1.0, seed=0):
    random = np.random.default_rng(seed)
    every = (" ".join(s) for n in range(longest + 1) for s in product(tokens, repeat=n))
    return [string for string in every if random.random() < share]


def rows(grammar, texts):
    return list(zip(texts, grammar.values(texts).tolist(), strict=True))


def distance(found, target, longest=10):
    """Return the worst error on random strings, relative to the largest value of their length."""
    random, worst = np.random.default_rng(0), 0
    for length in range(longest + 1):
        texts = [random.choice(target.tokens, length).tolist() for _ in range(12)]
        expected = target.values(texts)
        worst = max(worst, abs(found.values(texts) - expected).max() / abs(expected).max())
    return worst


def sum_of_paths(automaton, text):
    paths = [(state, [weight]) for state, weight in automaton.initial.items()]
    for token in text.split():
        paths = [
            (target, [*weights, weight])
            for state, weights in paths
            for source, label, target, weight in automaton.arcs
            if (source, label) == (state, token)
        ]
    return sum(math.prod(weights) * automaton.final.get(state, 0) for state, weights in paths)
