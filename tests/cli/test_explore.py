import json
from pathlib import Path

import pytest

from fstgrammar import save
from fstgrammar.rules import lexicon, rule

SCRIPT = """
import pynini, fstgrammar
from fstgrammar.rules.networks import network, ref
fstgrammar.export(network("S", S=(pynini.union("(", pynini.cross("(", "<")) + ref("S") + ")").star))
"""


def test_diff(fstc):
    save(rule("a", "b"), "a.fst")
    save(rule("a", "b", left="é") @ rule("a", "b", weight=1), "b.fst")
    assert fstc("diff a.fst a.fst") == (0, "no difference\n", "")
    status, out, _ = fstc("diff a.fst b.fst")
    assert (status, out.splitlines()[:3]) == (1, ["input 'a'", "a.fst gives", "  'b'\t0"])
    assert json.loads(fstc("diff a.fst b.fst --json").out)["costs"] == [0, 1]


def test_words_and_sample(fstc):
    save(lexicon([("año", "year"), ("y", "and\n")]), "a.fst")
    assert fstc("words a.fst --side pairs") == (0, "y\tand\\n\naño\tyear\n", "")
    status, out, err = fstc("words a.fst -n 1 --json")
    assert (status, json.loads(out), "--limit" in err) == (0, {"input": "y"}, True)
    assert set(fstc("sample a.fst -n 30 --seed 4").out.split()) == {"y", "año"}


def test_best_paths_print_no_control_characters(fstc):
    save(rule("a", "b"), "a.fst")
    assert fstc("shortest-paths a.fst -n 2").out == "\t\t0\n\\x01\t\\x01\t0\n"


@pytest.fixture
def built(fstc):
    Path("n.py").write_text(SCRIPT)
    assert fstc("build n.py -o n.fst").status == 0


@pytest.mark.usefixtures("built")
def test_a_recursive_network_is_built_and_applied(fstc):
    assert fstc("apply n.fst --threads 2", stdin=b"(())\n(()\n\n").out == "(())\n\n\n"
    assert fstc("apply n.fst --all ()").out == "()\t()\t0\n()\t<)\t0\n"
    assert "cut short" in fstc("apply n.fst --all --limit 1 ()").err
    assert fstc("apply n.fst --inverse <)").out == "()\n"
    assert json.loads(fstc("apply n.fst --json ())").out)["rejected_at"] == 2


@pytest.mark.usefixtures("built")
@pytest.mark.parametrize(
    "line",
    [
        *(f"{command} n.fst" for command in ("info", "draw", "words", "sample", "shortest-paths")),
        *(f"{command} n.fst n.fst" for command in ("diff", "equivalent")),
        *(f"{command} n.fst -o x.fst" for command in ("optimize", "convert", "compose n.fst")),
        "convert n.fst -o x.att",
    ],
)
def test_other_commands_refuse_it(fstc, line):
    status, out, err = fstc(line)
    assert (status, out, "pushdown" in err) == (1, "", True)
