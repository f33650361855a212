from pathlib import Path

import pynini
import pytest

from fstgrammar import load
from tests.machines import stock_outputs

PREAMBLE = "from fstgrammar import export\nfrom fstgrammar.rules import *\n"


@pytest.fixture
def build(fstc):
    def build(script, options="-o m.fst"):
        Path("g.py").write_text(PREAMBLE + script)
        return fstc(f"build g.py {options}")

    return build


def test_a_table(fstc):
    Path("pairs.csv").write_text("Output;Input;Cost\n[é];a;0,5\n")
    assert fstc("build pairs.csv -o m.fst") == (0, "", "m.fst: 5 states, 4 arcs\n")
    assert stock_outputs(pynini.Fst.read("m.fst"), "a") == {"[é]": 0.5}
    assert fstc("build - -q --columns output,input -o m.fst", stdin=b"a\tb\n") == (0, "", "")
    assert load("m.fst")("b") == "a"
    assert "its own source" in fstc("build pairs.csv -o pairs.csv").err


def test_a_script_prints_to_standard_error(build):
    run = build('print("hello")\nif __name__ == "__main__":\n    export(rule("a", "b"))')
    assert (run.status, run.out, run.err.split()[0]) == (0, "", "hello")
    assert stock_outputs(pynini.Fst.read("m.fst"), "aé") == {"bé": 0}


def test_several_exports(build):
    script = 'export(first=rule("a", "b"), second=rule("b", "c"))'
    assert build(script, "-o m.far").status == build(script, "-o folder").status == 0
    assert load("m.far")("a") == load("folder/second.fst")("b") == "c"
    assert "one machine, not 2" in build(script).err
    assert build(script, "--export first -o m.fst").status == 0
    assert load("m.fst")("a") == "b"


def test_a_script_without_exports(build):
    assert build('one = rule("a", "b")').status == 0
    script = 'one = rule("a", "b")\ntwo = rule("a", "c")'
    assert "choose with --export among one, two" in build(script).err
    assert build(script, "--export two -o m.fst").status == 0
    assert load("m.fst")("a") == "c"


def test_an_imported_grammar_is_read_afresh_and_exports_nothing(build):
    for target in ("b", "cc"):
        Path("base.py").write_text(f'{PREAMBLE}base = rule("a", "{target}")\nexport(base)')
        assert build("from base import base\nexport(base)").status == 0
        assert load("m.fst")("a") == target


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("x = (", "g.py:3:5: '(' was never closed"),
        ("\nrule(vowel, 'a')", "g.py:4: NameError: name 'vowel' is not defined"),
        ("def f():\n    rule('a')\nf()", "g.py:4: the rule for 'a' needs a target"),
        ("lexicon('no.tsv')", "no.tsv: cannot be read"),
        ("export('a')\nexport('b')", "g.py:4: 'g' is exported twice"),
        ("export(3)", "g.py:3: expected a str or a pynini.Fst, not int"),
        ("export('a')\nraise SystemExit('no data')", "g.py: the script stopped: no data"),
        ("export('a')\nraise KeyboardInterrupt", ""),
    ],
)
def test_a_failed_build_says_where_and_leaves_the_earlier_output(build, script, message):
    build("export('earlier')")
    run = build(script)
    assert (run.status, run.err.count("\n")) == ((1, 1) if message else (130, 0))
    assert run.err.startswith(message)
    assert load("m.fst").accepts("earlier")


def test_an_empty_result_is_a_warning(build):
    assert "warning: g.py: 'g' is empty" in build("export(cascade('a', 'b'))").err
