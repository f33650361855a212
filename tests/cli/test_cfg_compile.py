import math
from pathlib import Path

import pynini
import pytest

NESTED = "S -> 'a' S 'b' [0.25] | 'c' [0.75]\n"


def test_a_regular_grammar_gives_an_fst_for_stock_pynini(fstc):
    Path("list.cfg").write_text("S -> S 'and' N | N\nN -> 'tea' | 'café'\n")
    run = fstc("cfg compile list.cfg -o list.fst")
    assert (run.status, run.out) == (0, "")
    assert run.err.startswith("list.fst: an FST of ")
    assert ("tea and café" @ pynini.Fst.read("list.fst")).string() == "tea and café"


def test_self_embedding_gives_a_pushdown_that_can_write_parses(fstc):
    Path("nested.cfg").write_text(NESTED)
    assert "a pushdown transducer" in fstc("cfg compile nested.cfg --brackets -o nested.fst").err
    _, tree, cost = fstc("apply nested.fst --nbest 2", "a c b").out.split("\t")
    assert tree == "(S a (S c) b)"
    assert float(cost) == pytest.approx(-math.log(0.25 * 0.75))


def test_a_depth_gives_an_fst(fstc):
    line = "cfg compile - --depth 1 --labels symbol --semiring log -q -o nested.fst"
    assert fstc(line, stdin=NESTED.encode()) == (0, "", "")
    assert pynini.Fst.read("nested.fst").arc_type() == "log"
    assert fstc("apply nested.fst", stdin=b"a c b\na a c b b\n").out == "a c b\n\n"


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        ("broken.cfg -o x.fst", 1, "broken.cfg:2:"),
        ("missing.cfg -o x.fst", 1, "missing.cfg"),
        ("nested.cfg -o nested.cfg", 1, "its own source"),
        ("nested.cfg -o x.fst --semiring log", 1, "give a depth"),
        ("nested.cfg -o x.fst --depth 100 --max-arcs 50", 1, "limit of 50 arcs"),
        ("nested.cfg -o x.fst --depth 1 --pushdown", 2, "--pushdown"),
        ("nested.cfg -o x.fst --depth -1", 2, "--depth"),
    ],
)
def test_mistakes(fstc, options, status, message):
    Path("nested.cfg").write_text(NESTED)
    Path("broken.cfg").write_text("S -> A\nA -> 'x\n")
    run = fstc(f"cfg compile {options}")
    assert run.status == status
    assert message in run.err
    assert not Path("x.fst").exists()
