import math
from pathlib import Path

import pynini
import pytest

import fstgrammar


@pytest.fixture(autouse=True)
def model(fstc):
    pynini.string_map([("a", "x"), ("a", "y"), ("a", ""), ("b", "z")]).write("model.fst")


def chances(word):
    return {out: math.exp(-cost) for out, cost in fstgrammar.load("out.fst").all(word)}


def test_joint_weights_from_counts(fstc):
    Path("pairs.tsv").write_text("a\tx\t3\na\ty\t2\na\t\t1\nb\tz\t4\nc\tc\t1\n")
    run = fstc("train-weights model.fst pairs.tsv --iterations 2 -o out.fst")
    assert (run.status, run.out) == (0, "")
    assert "warning: the machine has no path for 1 of the 5 pairs" in run.err
    assert "iteration 0: cost " in run.err
    assert run.err.endswith(" on 4 pairs after 2 iterations\n")
    assert chances("a") == pytest.approx({"x": 0.3, "y": 0.2, "": 0.1})


def test_conditional_weights_from_another_layout(fstc):
    line = "train-weights model.fst - --conditional --columns output,input -q -o out.fst"
    assert fstc(line, stdin=b"x,a\nx,a\nx,a\ny,a\nz,b\n") == (0, "", "")
    assert chances("a") == pytest.approx({"x": 0.75, "y": 0.25})


def test_dev_pairs_stop_it(fstc):
    Path("pairs.tsv").write_text("a\tx\n")
    Path("dev.tsv").write_text("a\ty\n")
    run = fstc("train-weights model.fst pairs.tsv --dev dev.tsv --pseudocount 0.1 -o out.fst")
    assert ", on --dev " in run.err
    assert run.err.endswith("after 0 iterations\n")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("", "pairs.tsv"),
        ("a\nb\n", "pairs.tsv:1: the table has no output column"),
        ("a\tx\nb\n", "pairs.tsv:2: "),
        ("a\tx\t1\nb\tz\tmany\n", "pairs.tsv:2: "),
        ("a\tx\t1\nb\tz\t-1\n", "pairs.tsv:2: "),
        ("x\ta\n", "no path for any of the pairs"),
    ],
)
def test_bad_pairs(fstc, rows, message):
    Path("pairs.tsv").write_text(rows)
    run = fstc("train-weights model.fst pairs.tsv -o out.fst")
    assert run.status == 1
    assert message in run.err
    assert not Path("out.fst").exists()


def test_files_in_the_wrong_places(fstc):
    Path("pairs.tsv").write_text("a\tx\n")
    assert "not an OpenFst file" in fstc("train-weights pairs.tsv model.fst -o out.fst").err
    assert "this is a model" in fstc("train-weights model.fst model.fst -o out.fst").err
    assert "its own source" in fstc("train-weights model.fst pairs.tsv -o model.fst").err
    assert fstc("train-weights - - -o out.fst").status == 2
