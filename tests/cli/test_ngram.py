"""`fstc ngram`."""

import json
import math
import random
from pathlib import Path

import pytest

from fstgrammar import ngram
from tests.ngram.samples import Backoff, assert_same, sentences

TEXTS = sentences(random.Random(0))


@pytest.fixture(autouse=True)
def slow(fstc):
    Path("t.txt").write_text("\n".join(TEXTS))
    assert fstc("ngram train t.txt -o lm.fst --smoothing witten-bell").err.startswith("lm.fst: ")
    return Backoff(ngram.read("lm.fst"))


def test_score_prints_a_line_for_each(fstc, slow):
    status, out, err = fstc("ngram score lm.fst", stdin=b"w0 w1\r\n\n\xff\nw2\n")
    expected = [f"{slow.sentence(text):.6f}" for text in ("w0 w1", "", "w2")]
    assert (status, out.split("\n")) == (1, [*expected[:2], "", expected[2], ""])
    assert err.startswith("<stdin>:3")
    record = json.loads(fstc("ngram score lm.fst --json --no-end w2").out)
    assert record["cost"] == record["tokens"][0]["cost"] == pytest.approx(slow.cost(["<s>"], "w2"))
    assert fstc("ngram score lm.fst --tokens zz").out.startswith("<unk>\t")


def test_perplexity_predict_and_sample(fstc, slow):
    found = json.loads(fstc("ngram perplexity lm.fst --json", stdin=b"w0 w1\n").out)
    assert found["perplexity"] == pytest.approx(math.exp(slow.sentence("w0 w1") / 3))
    assert "unknown words          1 (50.00%)" in fstc("ngram perplexity lm.fst", stdin=b"x").out
    best = min(slow.words, key=lambda word: slow.cost(["<s>", "w1"], word))
    assert fstc("ngram predict lm.fst w1 -n 1").out.startswith(f"w1\t{best}\t")
    drawn = fstc("ngram sample lm.fst -n 3 --seed 5").out
    assert drawn.splitlines() == ngram.load("lm.fst").sample(3, seed=5)


def test_step_by_step_as_in_one(fstc):
    Path("a.txt").write_text("\n".join(TEXTS[:25]))
    Path("b.txt").write_text("\n".join(TEXTS[25:]))
    Path("words").write_text("\n".join(f"w{n}" for n in range(8)))
    for line in [
        "count a.txt -o a.fst --vocabulary words",
        "count b.txt -o b.fst --vocabulary words",
        "merge a.fst b.fst -o c.fst",
        "make c.fst -o m.arpa --smoothing witten-bell",
        "prune m.arpa -o one.fst --method relative-entropy --theta 0.001",
        "shard contexts a.fst --shards 3 -o ctx",
        "shard split a.fst --contexts ctx -o a",
        "shard split b.fst --contexts ctx -o b",
        "shard merge a b -o c",
        "shard transfer c -o c --transfer by-order",
        "shard make c -o m --smoothing witten-bell",
        "shard prune m -o p --theta 0.001",
        "shard join p -o two.arpa",
        "train t.txt -o three.fst --smoothing witten-bell --theta 0.001 --shards 4",
    ]:
        assert (done := fstc(f"ngram {line}")).status == 0, done.err
    assert "largest to smallest" in done.err
    for name in ("two.arpa", "three.fst"):
        assert_same(ngram.read(name), ngram.read("one.fst"), 1e-4)
    assert fstc("ngram score p w1").out == fstc("ngram score three.fst w1").out
    assert len(json.loads(fstc("ngram info p --json").out)["shards"]) == 3
    assert len(fstc("ngram shard histogram c").out.splitlines()) == 3


def test_models_are_interpolated_and_lattices_rescored(fstc, slow):
    fstc("ngram train - -o other.arpa", stdin=b"x y z")
    assert fstc("ngram merge lm.fst other.arpa --tune t.txt -o mix.fst").err.startswith(
        "--weights 1.0"
    )
    Path("l.tsv").write_text("k\tw7 w7\nk\tw0\n")
    fstc("build l.tsv -o l.fst")
    fstc("ngram rescore lm.fst l.fst -o r.fst")
    assert json.loads(fstc("apply r.fst k --json").out)["cost"] == pytest.approx(
        slow.sentence("w0")
    )


def test_the_general_commands_know_a_model(fstc):
    assert json.loads(fstc("info lm.fst --json").out)["model"] == "ngram 1 words model"
    assert "fstc ngram convert" in fstc("convert lm.fst -o lm.arpa").err


def test_spelling_takes_a_model(fstc):
    Path("w.txt").write_text("cat\ncut\n")
    fstc("ngram train - -o c.arpa", stdin=b"deep cut\n" * 9 + b"the cat\n")
    fstc("spell train --lexicon w.txt -o s.far")
    assert fstc("spell correct s.far --lm c.arpa", "deep cqt").out == "deep cut\n"


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("train - -o x.fst", 1, "<stdin>: the corpus is empty"),
        ("train t.txt -o t.txt --format fst", 1, "its own source"),
        ("train t.txt -o x.fst --memory lots", 1, "such as 800M"),
        ("train t.txt -o x.fst --cutoffs 1,3,2", 1, "do not fall"),
        ("train t.txt -o x.fst --prune seymore", 1, "--theta"),
        ("count t.txt -o x.arpa", 1, "not counts"),
        ("make lm.fst -o x.fst", 1, "a model already"),
        ("prune lm.fst -o x.fst", 2, "--theta or --prune-to"),
        ("score t.txt x", 1, "t.txt: this is no n-gram model"),
        ("score . x", 1, "no folder of shards"),
        ("perplexity lm.fst", 1, "the text is empty"),
    ],
)
def test_mistakes(fstc, line, status, message):
    done = fstc(f"ngram {line}")
    assert done.status == status
    assert message in done.err
    assert not list(Path().glob("x.*"))


@pytest.mark.parametrize(
    "line",
    [
        "train t.txt --vocabulary words -o words",
        "merge lm.fst lm.fst --tune words -o words",
        "make c.fst -o c.fst",
        "prune lm.fst --theta 1 -o lm.fst",
        "convert lm.fst --format arpa -o lm.fst",
        "rescore lm.fst c.fst -o lm.fst",
        "shard contexts c.fst --shards 2 -o c.fst",
        "shard merge parts parts -o parts",
        "shard join parts -o parts/shard-00000.fst",
    ],
)
def test_no_command_writes_over_its_input(fstc, line):
    Path("words").write_text("w0\nw1\n")
    fstc("ngram count t.txt -o c.fst")
    fstc("ngram count t.txt --shards 2 -o parts/")
    before = {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}
    assert "its own source" in fstc(f"ngram {line}").err
    assert before == {path: path.read_bytes() for path in before}
