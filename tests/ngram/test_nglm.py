"""The file that is used in place, and the steps of a decoder."""

import os
import pickle
import random
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from fstgrammar import ngram
from fstgrammar.errors import FormatError, InputError, LimitError
from fstgrammar.ngram.sharding import stages


def sentences(seed, count, words=600):
    """A few words are common, so that some histories have hundreds of followers."""
    rng = random.Random(seed)
    return [
        " ".join(f"w{int(words ** rng.random())}" for _ in range(rng.randrange(1, 12)))
        for _ in range(count)
    ]


TEXT, OTHER = sentences(0, 1500), [*sentences(1, 400, 700), ""]


@pytest.fixture(scope="module")
def model():
    return ngram.train(TEXT, order=4)


@pytest.fixture
def path(model, tmp_path):
    model.save(tmp_path / "lm.nglm")
    return tmp_path / "lm.nglm"


def by_definition(model, texts):
    costs, backoffs = dict(model.items()), dict(model.backoffs())

    def cost(words):
        return costs[words] if words in costs else backoffs.get(words[:-1], 0) + cost(words[1:])

    for text in texts:
        words = ("<s>", *(w if (w,) in costs else "<unk>" for w in text.split()), "</s>")
        yield sum(cost(words[max(n - model.order, 0) : n]) for n in range(2, len(words) + 1))


@pytest.mark.parametrize("name", ["lm.nglm", "lm.nglm.gz"])
def test_it_scores_by_the_definition_and_converts_back_exactly(model, tmp_path, name):
    model.save(tmp_path / name)
    opened = ngram.load(tmp_path / name)
    assert opened.score_all(OTHER) == pytest.approx([*by_definition(model, OTHER)], abs=1e-5)
    assert (opened.sizes, opened.predict("w1")) == (model.sizes, model.predict("w1"))
    assert opened.sample(5, seed=1) == model.sample(5, seed=1)
    assert pickle.loads(pickle.dumps(opened)).score("w1") == model.score("w1")
    for back in ("a.arpa", "a.fst", "a.nglm"):
        ngram.load(tmp_path / name).save(tmp_path / back)
        model.save(tmp_path / f"b{back}")
        assert (tmp_path / back).read_bytes() == (tmp_path / f"b{back}").read_bytes()


@pytest.mark.parametrize(("bits", "within"), [(2, 0.3), (5, 0.01), (8, 0.001), (16, 1e-6)])
def test_quantizing_keeps_the_perplexity(model, path, bits, within):
    model.save(small := path.with_name("small.nglm"), quantize=bits)
    opened = ngram.load(small)
    expected = model.perplexity(OTHER).perplexity
    assert opened.perplexity(OTHER).perplexity == pytest.approx(expected, rel=within)
    assert opened.score_all(OTHER) == pytest.approx([*by_definition(opened, OTHER)], abs=1e-5)
    assert len({cost for words, cost in opened.items() if len(words) == 3}) <= 2**bits
    assert bits > 8 or small.stat().st_size < 0.55 * path.stat().st_size


@pytest.mark.parametrize("options", [{"order": 1}, {"order": 4}, {"order": 3, "theta": 1e-4}])
def test_shards_give_the_same_file(tmp_path, options):
    whole = ngram.train(TEXT, **options)
    ngram.train_file(TEXT, tmp_path / "a.nglm", shards=3, **options)
    ngram.train_file(TEXT, f"{tmp_path}/folder/", shards=3, **options)
    stages.join(tmp_path / "folder", tmp_path / "b.nglm", memory="1G")
    for name in ("a.nglm", "b.nglm"):
        found = ngram.read(tmp_path / name)
        assert dict(found.items()) == pytest.approx(dict(whole.items()), abs=1e-5)
        assert found.score_all(OTHER) == pytest.approx(whole.score_all(OTHER), abs=1e-4)
    with pytest.raises(LimitError, match="raise --memory"):
        stages.join(tmp_path / "folder", tmp_path / "c.nglm", memory="64M")


@pytest.mark.parametrize("kind", ["file", "shards", "unigrams"])
def test_steps_add_up_to_a_sentence(path, tmp_path, kind):
    if kind == "shards":
        ngram.train_file(TEXT, path := f"{tmp_path}/folder/", shards=3, order=4)
    model = ngram.train(TEXT, order=1) if kind == "unigrams" else ngram.load(path)
    states, words, costs, following = [], [], [], []
    for text in OTHER[:60]:
        for is_sentence in (True, False):
            state, first = model.start(is_sentence), len(costs)
            for word in [*text.split(), "</s>"]:
                states.append(state)
                words.append(word)
                cost, state = model.step(state, word)
                costs.append(cost)
                following.append(state)
            assert sum(costs[first:]) == pytest.approx(model.score(text, start=is_sentence))
    for given in (words, np.array([model.number(word) for word in words])):
        found, rows = model.steps(states, given)
        assert (found.tolist(), list(map(tuple, rows.tolist()))) == (costs, following)


def test_histories_that_make_no_difference_share_a_state(model):
    def after(*words):
        state = model.start()
        for word in words:
            state = model.step(state, word)[1]
        return state

    assert after("w1", "new", "w2") == after("w3", "other", "w2") != after("w2")
    assert after("w1", "</s>") == after("new") == model.start(sentence=False)
    for state, word in [((1,), "a"), (None, "a"), ((10**9,) * 3, "a"), (model.start(), 10**8)]:
        with pytest.raises(InputError):
            model.step(state, word)
    with pytest.raises(InputError, match="one state"):
        model.steps([model.start()], ["a", "b"])


@pytest.mark.parametrize("bits", [None, 4])
def test_damage_never_crashes_and_is_always_found(model, tmp_path, fstc, bits):
    model.save("lm.nglm", quantize=bits)
    sound, rng = Path("lm.nglm").read_bytes(), random.Random(0)
    assert "verified  yes" in fstc("ngram info --verify lm.nglm").out
    for trial in range(60):
        at, size = rng.randrange(len(sound)), rng.choice([1, 512])
        noise = bytes(byte ^ rng.randrange(1, 256) for byte in sound[at : at + size])
        damaged = sound[:at] if trial % 10 == 0 else sound[:at] + noise + sound[at + size :]
        (tmp_path / f"{trial}.nglm").write_bytes(damaged)
        run = fstc(f"ngram info --verify {trial}.nglm")
        assert (run.status, run.err.partition(":")[0]) == (1, f"{trial}.nglm")
        assert fstc(f"ngram convert {trial}.nglm -o out.arpa").status == 1
        assert fstc(f"ngram score {trial}.nglm", *OTHER[:100]).status in (0, 1)
        assert fstc(f"ngram predict {trial}.nglm w1").status in (0, 1)


def test_a_later_version_is_named(path):
    path.write_bytes(path.read_bytes().replace(b"\x1a\x01", b"\x1a\x02", 1))
    with pytest.raises(FormatError, match=r"version 1 of \.nglm files, not 2"):
        ngram.load(path)


def test_a_file_that_is_renamed_away_goes_on_serving(model, path):
    opened = ngram.load(path)
    ngram.train(["a"], smoothing="witten-bell").save(path)
    assert opened.score(OTHER[0]) == model.score(OTHER[0])


@pytest.mark.skipif(os.name == "nt", reason="Windows refuses to shorten a mapped file")
def test_a_file_that_is_cut_short_while_open_is_an_error_and_no_crash(path):
    code = (
        "import os, sys; from fstgrammar import ngram\n"
        "model = ngram.load(sys.argv[1]); model.score('w1'); os.truncate(sys.argv[1], 0)\n"
        "model.score('w1 w2 w3')"
    )
    done = subprocess.run(
        [sys.executable, "-c", code, path], capture_output=True, text=True, check=False
    )
    assert done.returncode == 1
    assert "written over while it was open" in done.stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("ngram count text.txt -o a.nglm", "not counts"),
        ("ngram train text.txt -o a.arpa --quantize 8", "only a .nglm"),
    ],
)
def test_mistakes(fstc, line, message):
    Path("text.txt").write_text("a b\n")
    assert message in fstc(line).err


def test_a_target_may_be_one(fstc):
    Path("text.txt").write_text("\n".join(TEXT))
    Path("fstc.toml").write_text(
        'version = 1\n[targets.lm]\nngram = "text.txt"\noutput = "lm.nglm"\nquantize = 8\n'
    )
    assert fstc("build").status == 0
    assert "bits      8" in fstc("ngram info lm.nglm").out


@pytest.mark.parametrize("flags", ["", "--no-start", "--no-end", "--no-start --no-end"])
def test_the_command_scores_without_numpy_as_it_does_with_arpa(fstc, flags):
    model = ngram.train(["the cat sat", "é cat", "the the cat"], order=3, smoothing="witten-bell")
    model.save("lm.arpa")
    arpa = Path("lm.arpa").read_text()
    Path("lm.arpa").write_text(re.sub(r"\S+\tsat\b(?! )", "-inf\tsat", arpa, count=1))
    assert fstc("ngram convert lm.arpa -o lm.nglm").status == 0
    text = "the cat sat\n\ne\u0301\xa0cat dog\n<s> the </s> cat\n".encode()
    code = "import sys; sys.modules['numpy'] = None; from fstgrammar.cli import main; main()"
    command = [sys.executable, "-c", code, "ngram", "score", "lm.nglm", *flags.split()]
    found = subprocess.run(command, input=text, capture_output=True, check=True).stdout
    assert found.decode() == fstc(f"ngram score lm.arpa {flags}", stdin=text).out
