import json
from pathlib import Path
from xml.etree import ElementTree

import pytest


@pytest.fixture(autouse=True)
def _files(fstc):
    Path("g").write_text("A -> A 'a' [0.4] | 'a' A [0.1] | 'a' 'a' [0.5]\n")
    Path("trees").write_text(
        "( (S (NP-SBJ (N I)) (VP (V ran))) )\n( (S (NP (N we)) (VP (V ran))) )"
    )


def test_one_line_for_each_sentence(fstc):
    run = fstc("cfg parse g", stdin=b"a a a\na b\n\na\r\na a")
    assert run[:2] == (0, "(A (A a a) a)\n\n\n\n(A a a)\n")
    assert run.err == "<stdin>:2: no parse: the grammar lacks 'b'\n<stdin>:4: no parse\n"


@pytest.mark.parametrize(
    ("semiring", "values"),
    [
        ("count", "2 0"),
        ("inside", "0.25 0"),
        ("viterbi", "0.2 0"),
        ("boolean", "true false"),
        ("tropical", "1.609437912 inf"),
    ],
)
def test_values(fstc, semiring, values):
    assert fstc(f"cfg parse g --semiring {semiring}", "a a a", "b").out.split() == values.split()


def test_values_beyond_floats(fstc):
    Path("h").write_text("S -> 'a' S [1e-10] | [1]\nS -> 'b' L [1e-10]\nL -> L [0.5] | [0.5]")
    assert fstc("cfg parse h --semiring inside", "a " * 40 + "b").out == "1e-410\n"
    assert fstc("cfg parse h --semiring count b").out == "inf\n"
    assert json.loads(fstc("cfg parse h --semiring count --json b").out)["value"] == "inf"


def test_nbest_json_pictures_and_steps(fstc):
    rows = fstc("cfg parse g --nbest 3 --svg t.svg", "a a a").out.splitlines()
    assert rows == ["a a a\t(A (A a a) a)\t1.609438", "a a a\t(A a (A a a))\t2.995732"]
    assert "".join(ElementTree.parse("t.svg").getroot().itertext()).count("A") == 4
    assert json.loads(fstc("cfg parse g --json a").out) == {
        "input": "a",
        "tree": None,
        "cost": None,
    }
    assert "Scan: [1]" in fstc("cfg parse g --strategy earley --steps useful", "a a").out


def test_a_line_past_a_limit_fails_alone(fstc):
    run = fstc("cfg parse g --max-length 2 --threads 2", stdin=b"a a a\n\xff\na a\n")
    assert run[:2] == (1, "\n\n(A a a)\n")
    assert run.err.startswith("<stdin>:1: the sentence has 3 words, past the limit of 2")


def test_train_eval_convert_and_sample(fstc):
    assert fstc("cfg train --trees trees --parent --markov 1 -o t.pcfg").status == 0
    assert json.loads(fstc("cfg eval t.pcfg trees --json").out)["f1"] == 100
    assert set(fstc("cfg sample t.pcfg -n 30").out.splitlines()) == {"I ran", "we ran"}
    Path("text").write_text("I ran\n\nI ran\n")
    run = fstc("cfg train --trees trees --text text --iterations 2 -o m.pcfg")
    assert "iteration 2: cost" in run.err
    assert fstc("cfg cnf m.pcfg -o c.pcfg").status == 0
    assert fstc("cfg parse c.pcfg --strategy cky --semiring inside", "I ran").out == "0.75\n"


@pytest.mark.parametrize(
    "line",
    [
        "train -o x",
        "train --text t -o x",
        "train --trees trees --iterations 1 -o x",
        "train --text t --grammar g --markov 0 -o x",
        "parse g --nbest 2 --semiring count",
    ],
)
def test_wrong_usage(fstc, line):
    assert fstc(f"cfg {line}").status == 2


def test_latent_states(fstc):
    assert fstc("cfg train --trees trees --binarize right --latent 2 -o l.pcfg").status == 0
    assert fstc("cfg parse l.pcfg", "we ran") == (0, "(TOP (S (NP (N we)) (VP (V ran))))\n", "")
    assert fstc("cfg train --trees trees --latent 2 --parent -o x").status == 2
