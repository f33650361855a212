"""The commands that inspect, convert and transform files."""

import json
import math
from pathlib import Path

import pynini
import pytest

from fstgrammar import load, save
from tests.machines import machine, stock_outputs


@pytest.fixture(autouse=True)
def _models(tmp_path):
    arcs = [(0, "a", "x", 1, 1), (0, "a", "x", 2, 2), (1, "b", "", -0.5, 3), (2, "", "", 0, 1)]
    save(machine(arcs, {3: 0}), tmp_path / "m.fst")
    save(machine([(0, "a", "b", -1, 0)], {0: 0}), tmp_path / "cycle.fst")


def test_info(fstc):
    assert json.loads(fstc("info m.fst --json").out) == {
        "key": "m",
        "semiring": "tropical",
        "input_labels": "byte",
        "output_labels": "byte",
        "states": 4,
        "final_states": 1,
        "arcs": 4,
        "input_epsilons": 1,
        "output_epsilons": 2,
        "negative_weights": 1,
        "acceptor": False,
        "deterministic": False,
        "cyclic": False,
        "best_path_cost": 0.5,
        "negative_cycle": None,
        "model": None,
    }
    assert "cyclic            yes\n" in (out := fstc("info cycle.fst").out)
    assert "negative cycle    'a':'b' costs -1\n" in out


def test_draw(fstc):
    assert '0 -> 1 [label="a:x/1"]' in fstc("draw m.fst").out
    assert fstc("draw m.fst -o m.jpg").status == 2


def test_convert_through_text_labels_and_semirings(fstc):
    assert fstc("convert m.fst -o m.att --labels symbol").status == 0
    assert Path("m.att").read_text().startswith("0\t1\ta\tx\t1\n")
    assert fstc("convert m.att -o log.fst --semiring log --labels byte --separator", "").status == 0
    assert stock_outputs(pynini.Fst.read("log.fst"), "ab") == {"x": 0.5}
    assert load("log.fst").best("ab").cost == pytest.approx(0.5 - math.log1p(math.exp(-1)))


@pytest.mark.parametrize(
    "command", ["optimize", "determinize", "minimize", "remove-epsilons", "push", "normalize"]
)
def test_transformations_keep_the_relation(fstc, command):
    assert fstc(f"{command} m.fst -o out.fst") == (0, "", "")
    assert stock_outputs(pynini.Fst.read("out.fst"), "ab") == {"x": pytest.approx(0.5)}
    assert fstc("equivalent m.fst out.fst") == (0, "equivalent\n", "")


def test_compose_paths_and_distances(fstc):
    save(pynini.cross("x", "é"), "next.fst")
    assert fstc("compose m.fst next.fst -o out.fst").status == 0
    assert fstc("shortest-paths out.fst -n 3").out == "ab\té\t0.5\nab\té\t1.5\n"
    assert fstc("shortest-paths out.fst -n 3 --strings").out == "ab\té\t0.5\n"
    assert fstc("shortest-distance m.fst").out == "0\t0\n1\t1\n2\t2\n3\t0.5\n"


def test_no_answer_is_one_line_and_status_1(fstc):
    for line in ("shortest-paths cycle.fst", "push cycle.fst -o out.fst"):
        run = fstc(line)
        assert (run.status, run.err.count("\n")) == (1, 1)
        assert "'a':'b' costs -1" in run.err
    run = fstc("equivalent m.fst cycle.fst")
    assert run[:2] == (1, "not equivalent: '':'' has no path in m.fst and costs 0 in cycle.fst\n")


def test_convert_spells_out_the_symbols_of_foma(fstc):
    other = "@_IDENTITY_SYMBOL_@"
    Path("rule.att").write_text(f"0\t0\t{other}\t{other}\n0\t0\t+Pl\ts\n0\t0\t1\t@0@\n0\n")
    assert fstc("convert rule.att -o rule.fst").status == 0
    assert stock_outputs(pynini.Fst.read("rule.fst"), "é1+Pl") == {"és": 0}
