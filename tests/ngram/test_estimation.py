"""Smoothing, pruning and interpolation."""

import math
from itertools import pairwise

import pytest

from fstgrammar import FstGrammarWarning, InputError, ngram
from tests.machines import machine, seeds
from tests.ngram.samples import (
    METHODS,
    Backoff,
    assert_same,
    assert_sums_to_one,
    by_history,
    counted,
    sentences,
    small_text,
)

pytestmark = small_text


def test_witten_bell_by_its_formula():
    for rng in seeds(3):
        texts = sentences(rng)
        followers = by_history(counted(texts, 3))

        def chance(history, word, followers=followers):
            own = followers[history]
            if not history:
                return own[word] / sum(own.values())
            return (own[word] + len(own) * chance(history[1:], word)) / (
                sum(own.values()) + len(own)
            )

        for key, cost in ngram.train(texts, smoothing="witten-bell").items():
            assert cost == pytest.approx(-math.log(chance(key[:-1], key[-1])), abs=1e-5)


@pytest.mark.parametrize("method", METHODS)
def test_every_history_sums_to_one(method):
    for rng in seeds(6):
        texts = sentences(rng, rng.choice([1, 5, 80]), rng.choice([1, 3, 12]))
        options = {"order": rng.randint(1, 5), "chars": rng.random() < 0.3}
        model = ngram.train(texts, smoothing=method, **options)
        assert_sums_to_one(model)
        assert_same(ngram.read(ngram.count(texts, **options).to_fst()).smooth(method), model)
        for pruning in ("relative-entropy", "seymore", "count"):
            assert_sums_to_one(model.prune(pruning, size=sum(model.sizes) // 2 + model.sizes[0]))
        if options["order"] > 1:
            assert_sums_to_one(ngram.train(texts, smoothing=method, cutoffs=[1, 2], **options))
            assert_sums_to_one(ngram.count(texts, cutoffs=[1, 2], **options).smooth(method))


@pytest.mark.parametrize("method", METHODS)
def test_fractional_counts(method):
    arcs = [(s, c, c, cost, s + 1) for s in range(4) for c, cost in (("a", 0.2), ("b", 1.9))]
    assert_sums_to_one(ngram.train([machine(arcs, {4: -1, 2: 3})], chars=True, smoothing=method))


def test_repeated_text_gets_fallback_discounts():
    with pytest.warns(FstGrammarWarning, match="order 1, 2, 3; they fall back to 0.5, 1, 1.5"):
        model = ngram.train(["red fox runs"] * 40)
    assert_sums_to_one(model)
    unigram = 0.5 / 4 + 0.5 / 5
    expected = (40 - 1.5) / 40 + 1.5 / 40 * (0.5 + 0.5 * unigram)
    assert dict(model.items())["red", "fox", "runs"] == pytest.approx(-math.log(expected), abs=1e-6)


def test_unk_in_the_text_is_the_one_unknown_word(tmp_path):
    model = ngram.train(["a <unk> b", "a <unk> b", "a b"])
    model.save(tmp_path / "lm.arpa")
    unigrams = (tmp_path / "lm.arpa").read_text().split("-grams:")[1]
    assert unigrams.count("<unk>") == 1
    assert model.score("a zebra b") == model.score("a <unk> b") < model.score("a b b")


@pytest.mark.parametrize("method", ["relative-entropy", "seymore"])
def test_a_bigram_goes_when_its_loss_is_below_theta(method):
    for rng in seeds(2):
        texts = [*sentences(rng, 30, 6), "once twice twice"]
        model = ngram.train(texts, order=2, smoothing="witten-bell")
        slow, scores = Backoff(model), {}
        for (first, word), cost in ((k, c) for k, c in slow.costs.items() if len(k) == 2):
            old = {w: math.exp(-slow.cost((first,), w)) for w in slow.words}
            lower = {w: math.exp(-slow.cost((), w)) for w in slow.words}
            free = [w for w in slow.words if w == word or (first, w) not in slow.costs]
            scale = sum(old[w] for w in free) / sum(lower[w] for w in free)
            losses = {w: old[w] * math.log(old[w] / (scale * lower[w])) for w in free}
            tokens = sum(len(text.split()) + 1 for text in texts)
            loss = tokens * losses[word] if method == "seymore" else sum(losses.values())
            scores[first, word] = lower["</s>" if first == "<s>" else first] * loss
            assert cost > 0
        ranked = sorted(scores.values())
        low, high = max(pairwise(ranked[20:36]), key=lambda p: p[1] - p[0])
        theta = (low + high) / 2 if method == "seymore" else math.expm1((low + high) / 2)
        kept = {key for key, _ in model.prune(method, theta=theta).items() if len(key) == 2}
        assert kept == {key for key, score in scores.items() if score >= high}


def test_pruning_to_a_size():
    for rng in seeds(1):
        model = ngram.train(sentences(rng, 300, 30), order=4)
        for size in (40, 333, 1000):
            assert 0.95 * size <= sum(model.prune(size=size).sizes) <= size
        assert_same(model.prune(size=10**6), model)
        with pytest.warns(FstGrammarWarning, match="33 words"):
            assert model.prune(size=5).sizes == [33]


def test_interpolation():
    for rng in seeds(3):
        models = [ngram.train(sentences(rng, 40, words), order=n) for words, n in ((5, 3), (9, 2))]
        mixed, slow = ngram.interpolate(models, [1, 3]), list(map(Backoff, models))
        assert_sums_to_one(mixed)
        assert dict(mixed.items()).keys() == slow[0].costs.keys() | slow[1].costs.keys()
        for (*history, word), cost in mixed.items():
            chances = [math.exp(-s.cost(history, word)) * (word in s.words) for s in slow]
            assert math.exp(-cost) == pytest.approx(chances[0] / 4 + 3 * chances[1] / 4, abs=1e-6)
        with pytest.raises(InputError, match="2 positive weights"):
            ngram.interpolate(models, [1])


def test_tuned_weights_follow_the_held_out_text():
    models = [ngram.train([f"{word} " * 9], order=1, smoothing="katz") for word in "ab"]
    held_out = ["a a a b", "a a a b"]
    assert ngram.tune_weights(models, held_out) == pytest.approx([0.75, 0.25], abs=1e-5)
