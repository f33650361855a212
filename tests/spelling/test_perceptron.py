"""The perceptron and its cascade, against the paper's Equation 1 by brute force."""

import random
from collections import Counter
from itertools import product

import pytest

from fstgrammar import NegativeCycleError, Transducer, shortest_distance
from fstgrammar.fst.bridge import to_pynini
from fstgrammar.fst.machine import Machine
from fstgrammar.learning.perceptron import Perceptron
from fstgrammar.spelling import Corrector, align, train
from fstgrammar.spelling.methods.feature_cascade import feature_cascade
from tests.machines import seeds, texts_up_to
from tests.spelling.samples import OCR, random_pairs, stock_best

E = "\0"


def features_of(word, pieces):
    """Section 4.2. A key is where a stretch of input ends, or None for earlier pieces."""
    x, y = f"{E * 3}{word}{E * 3}", (E, E, *pieces, E)
    for t, piece in enumerate(pieces):
        spans = [(0, 0), (-1, 0), (0, 1), (-3, -1), (-2, 0), (-1, 1), (0, 2), (1, 3)]
        yield from ((last, x[t + 3 + first : t + 4 + last], piece) for first, last in spans)
    for t in range(2, len(y)):
        yield from ((None, y[t - size : t], y[t]) for size in range(3))


def weights_of(features):
    tables = {None: features.histories, **features.windows}
    return {
        (end, context, piece): weight
        for end, table in tables.items()
        for context, scores in table.items()
        for piece, weight in scores.items()
    }


def scores_of(word, options, weights):
    for pieces in product(*(options.get(letter, [None]) for letter in word)):
        yield pieces, sum(weights.get(feature, 0) for feature in features_of(word, pieces))


def test_the_cascade_costs_minus_the_taggers_score():
    for rng in seeds(4):
        perceptron = Perceptron(align(random_pairs(rng, 40)))
        for _ in range(3):
            perceptron.learn()
        features = perceptron.features()
        graphs, weights = feature_cascade(features), weights_of(features)
        machines = {n: to_pynini(Machine(graph)) for n, graph in enumerate(graphs.values())}
        cascade = Transducer(*machines.values(), labels="byte")
        for word in [*rng.sample(texts_up_to(4, "abé☃"), 20), "ab☃☃a☃", "abéab"]:
            expected = {}
            for pieces, score in scores_of(word, features.options, weights):
                output = "".join(c if p is None else p for c, p in zip(word, pieces, strict=True))
                expected[output] = min(-score, expected.get(output, -score))
            assert dict(cascade.all(word, 10**5)) == expected
            best = stock_best(machines, word, 1)
            assert best == {output: min(expected.values()) for output in best} != {}
            if "☃" not in word:
                assert expected[perceptron.tag([word])[0]] == min(expected.values())


def test_the_weights_are_the_mean_of_the_plain_perceptrons():
    aligned = align([("ab", "bb"), ("aab", "aab"), ("ba", "ba"), ("bab", "bbb")])
    perceptron, order, rng = Perceptron(aligned), [0, 1, 2, 3], random.Random(0)
    options = {"a": ["a", "b"], "b": ["b"]}
    weights, sums = Counter(), Counter()
    for _ in range(4):
        perceptron.learn()
        rng.shuffle(order)
        for word, right in (aligned[i] for i in order):
            best, _ = max(scores_of(word, options, weights), key=lambda found: found[1])
            weights.update(features_of(word, right))
            weights.subtract(features_of(word, best))
            sums.update(weights)
    assert weights_of(perceptron.features()) == {f: n / 16 for f, n in sums.items() if n}


def test_the_machines_have_negative_cycles():
    with pytest.raises(NegativeCycleError):
        shortest_distance(train(OCR, method="perceptron")["7-output"])


def test_section_5_6_looks_up_only_the_best_few():
    first, second, third = Corrector(train(OCR, method="perceptron")).suggest("srnal1", 3)
    for candidates, expected in ((3, third), (2, first)):
        machines = train(OCR, method="perceptron", lexicon=[third.output], candidates=candidates)
        assert Corrector(machines).suggest("srnal1") == [expected]
    assert Corrector(machines).suggest("srnal1", 2) == [first, second]
    assert stock_best(machines, "srnal1", 1) == dict([third])
