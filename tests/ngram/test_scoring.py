"""Scoring, prediction, sampling and rescoring, against the back-off formula."""

import math
import subprocess
import sys
from collections import Counter

import pynini
import pytest

from fstgrammar import InputError, Transducer, ngram, to_labels
from fstgrammar.rules import lexicon
from tests.machines import seeds, stock_outputs
from tests.ngram.samples import METHODS, Backoff, sentences, small_text

pytestmark = small_text


def models(tmp_path, count):
    for rng in seeds(count):
        options = {"order": rng.randint(1, 5), "smoothing": rng.choice(METHODS)}
        texts, options["theta"] = sentences(rng), rng.choice([None, 0.001])
        whole = ngram.train(texts, **options)
        ngram.train_file(texts, f"{tmp_path}/shards/", shards=rng.randint(1, 9), **options)
        for model in (whole, ngram.load(tmp_path / "shards")):
            yield rng, model, Backoff(whole)


def test_sentences_tokens_and_perplexity(tmp_path):
    for rng, model, slow in models(tmp_path, 10):
        texts = ["", *sentences(rng, 30, 10), " ".join(sentences(rng, 600))]
        expected = [slow.sentence(text) for text in texts[:-1]]
        assert model.score_all(texts, threads=2)[:-1] == pytest.approx(expected)
        tokens = ["<s>", *texts[-1].split(), "</s>"]
        costs = [slow.cost(tokens[max(n - 5, 0) : n], tokens[n]) for n in range(1, len(tokens))]
        assert [token.cost for token in model.token_costs(texts[-1])] == pytest.approx(costs)
        part = slow.cost((), "w1") + slow.cost(("w1",), "w0")
        assert model.score("w1 w0", start=False, end=False) == pytest.approx(part)
        found, words = model.perplexity(texts[:-1]), " ".join(texts[:-1]).split()
        assert (found.sentences, found.unknown) == (30, sum(w not in slow.words for w in words))
        assert found.perplexity == pytest.approx(math.exp(sum(expected[1:]) / (len(words) + 30)))


def test_known_perplexity_and_orders():
    model = ngram.train(["a b", "a b", "b"], smoothing="witten-bell")
    found = model.token_costs("a b x")
    assert [(t.token, t.order, t.unknown) for t in found] == [
        ("a", 2, False),
        ("b", 3, False),
        ("<unk>", 1, True),
        ("</s>", 1, False),
    ]
    known = math.exp(sum(token.cost for token in found if not token.unknown) / 3)
    assert model.perplexity(["a b x"]).known_perplexity == pytest.approx(known)


def test_prediction(tmp_path):
    for _, model, slow in models(tmp_path, 5):
        costs = {w: slow.cost(("<s>", "w0", "w2"), w) for w in slow.words if w != "<unk>"}
        assert dict(model.predict("w0 w2", 99)) == pytest.approx(costs)
        assert [c for _, c in model.predict("w0 w2", 3)] == pytest.approx(
            sorted(costs.values())[:3]
        )


def test_characters_see_a_final_space():
    model = ngram.train(["ab cd"] * 5, chars=True)
    assert [model.predict(text, 1)[0].token for text in ("ab", "ab ")] == ["<space>", "c"]
    assert Counter(model.sample(20, seed=1)).most_common(1)[0][0] == "ab cd"


@pytest.mark.parametrize("method", ["katz", "modified-kneser-ney"])
def test_samples_follow_the_model(method):
    for rng in seeds(1):
        model = ngram.train(sentences(rng, 12, 4), smoothing=method)
        slow, drawn = (
            Backoff(model),
            Counter(model.sample(8000, seed=0, context="w0", max_tokens=1)),
        )
        for word in slow.words:
            chance = math.exp(-slow.cost(("<s>", "w0"), word))
            assert drawn["" if word == "</s>" else word] / 8000 == pytest.approx(chance, abs=0.02)
        assert model.sample(5, seed=3) == model.sample(5, seed=3) != model.sample(5, seed=4)


def test_rescoring_is_exact_where_composition_is_not(tmp_path):
    undercut = 0
    for rng, model, slow in models(tmp_path, 8):
        texts = {text: rng.random() for text in [*sentences(rng, 12, 10), " w0  é w1 "]}
        lattice = lexicon([("x", text, cost) for text, cost in texts.items()])
        expected = {text: cost + 2 * slow.sentence(text) for text, cost in texts.items()}
        assert stock_outputs(model.rescore(lattice, 2), "x") == pytest.approx(expected, rel=1e-5)
        coded = model.rescore(to_labels(lattice, "codepoint"), 2)
        assert dict(Transducer(coded, labels="codepoint").all("x")) == pytest.approx(
            expected, rel=1e-5
        )
        for text in sentences(rng, 20, 5) if isinstance(model, ngram.Model) else ():
            fst = model.to_fst()
            words = pynini.accep(text, token_type=fst.input_symbols())
            stock = float(pynini.shortestdistance(words @ fst, reverse=True)[0])
            words.set_output_symbols(fst.input_symbols())
            exact = float(pynini.shortestdistance(model.rescore(words), reverse=True)[0])
            assert exact == pytest.approx(slow.sentence(text), rel=1e-5)
            assert stock < exact + 1e-4
            undercut += stock < exact - 0.01
    assert undercut


def test_a_cyclic_lattice_of_characters():
    model = ngram.train(["ab ba", "aab"], chars=True, order=3)
    decoder = Transducer(model.rescore(lexicon([("2", "a"), ("2", "b"), ("0", " ")]).star))
    found = decoder.all("22022")
    assert len(found) == 16
    assert [cost for _, cost in found] == pytest.approx(model.score_all(o for o, _ in found))


def test_shards_are_loaded_within_a_limit(tmp_path):
    for rng in seeds(1):
        texts = sentences(rng)
        ngram.train_file(texts, f"{tmp_path}/s/", shards=4)
        model = ngram.ShardedModel(ngram.Shards.open(tmp_path / "s"), cache_bytes=0)
        assert model.score_all(texts) == pytest.approx(ngram.train(texts).score_all(texts))


@pytest.mark.parametrize("texts", ["a b", [b"a"], ["a\0"], [None]])
def test_bad_sentences(texts):
    with pytest.raises(InputError):
        ngram.train(["a"]).score_all(texts)


def test_scoring_imports_no_compiler(tmp_path):
    ngram.train_file(["a b"], f"{tmp_path}/s/", shards=2)
    script = (
        "import sys; from fstgrammar import ngram; ngram.load('s').score('a');"
        "print({'pynini', 'scipy', 'dask', 'distributed'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert done.stdout == b"set()\n"
