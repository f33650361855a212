"""Random corpora, and models worked out from the formulas with dictionaries."""

import math
from collections import Counter, defaultdict

import pytest

from fstgrammar.ngram.settings import SMOOTHINGS

METHODS = list(SMOOTHINGS)
small_text = pytest.mark.filterwarnings("ignore:the text is too small")
little_memory = pytest.mark.filterwarnings("ignore:--memory of .* is too little")


def sentences(rng, count=60, words=8):
    names, weights = [f"w{n}" for n in range(words)], [1 / (n + 1) for n in range(words)]
    return [" ".join(rng.choices(names, weights, k=rng.randint(1, 7))) for _ in range(count)]


def counted(texts, order, weights=None):
    counts = Counter()
    for text, weight in zip(texts, weights or [1] * len(texts), strict=True):
        tokens = ("<s>", *text.split(), "</s>")
        for end in range(2, len(tokens) + 1):
            for start in range(max(end - order, 0), end):
                counts[tokens[start:end]] += weight
    return counts


class Backoff:
    """Equation 1 of the paper, over a model's own n-grams."""

    def __init__(self, model):
        self.costs, self.backoffs = dict(model.items()), dict(model.backoffs())
        self.words = [ngram[0] for ngram in self.costs if len(ngram) == 1]

    def cost(self, history, word):
        if (ngram := (*history, word)) in self.costs:
            return self.costs[ngram]
        if not history:
            return 100 * math.log(10) if word == "<unk>" else self.cost((), "<unk>")
        return self.backoffs.get(tuple(history), 0) + self.cost(history[1:], word)

    def sentence(self, text):
        known = [word if word in self.words else "<unk>" for word in text.split()]
        tokens = ("<s>", *known, "</s>")
        return sum(self.cost(tokens[:n], tokens[n]) for n in range(1, len(tokens)))


def assert_sums_to_one(model):
    slow = Backoff(model)
    for history in {ngram[:-1] for ngram in slow.costs}:
        total = sum(math.exp(-slow.cost(history, word)) for word in slow.words)
        assert total == pytest.approx(1, abs=1e-5), history


def assert_same(found, expected, tolerance=1e-5):
    def differences(first, second):
        return {
            k: (first.get(k), second.get(k))
            for k in {*first, *second}
            if not abs(first.get(k, missing) - second.get(k, missing)) <= tolerance
        }

    missing = math.inf
    assert differences(dict(found.items()), dict(expected.items())) == {}
    if hasattr(expected, "backoffs"):
        missing = 0
        assert differences(dict(found.backoffs()), dict(expected.backoffs())) == {}


def by_history(values):
    grouped = defaultdict(dict)
    for ngram, value in values.items():
        grouped[ngram[:-1]][ngram[-1]] = value
    return grouped
