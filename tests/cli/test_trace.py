import json
from pathlib import Path

import pytest

from fstgrammar import load, save, trace
from fstgrammar.rules import compile_files, regex, rule

XFST = """\
define Lexicon [{fox} | {cat}] "@P.N.pl@" "+Pl":{^s} | {ox} "@R.N@";
define Epenthesis [..] -> e || x ?* %^ _ s;
define Spelling Epenthesis .o. %^ -> 0;
define NoCats ~$c;
regex Lexicon .o. Spelling .o. NoCats .o. s (->) z::1;
"""
SCRIPT = """\
from fstgrammar import export
from fstgrammar.rules import cascade, rule
first = rule("a", "b")
inner = cascade(
    first,
    rule("b", "c", right="x"),
)
export(cascade(inner, "cx"))
"""


def test_an_xfst_cascade(fstc):
    Path("g.xfst").write_text(XFST)
    assert fstc("trace g.xfst fox+Pl")[:2] == (
        0,
        "          input          fox+Pl\n"
        "g.xfst:1  Lexicon      * fox@P.N.pl@^s\n"
        "g.xfst:2  Epenthesis   * fox@P.N.pl@^es\n"
        "g.xfst:3  %^ -> 0      * fox@P.N.pl@es\n"
        "g.xfst:4  NoCats         fox@P.N.pl@es\n"
        "g.xfst:5  s (->) z::1  * foxes | foxez (1)\n",
    )
    save(compile_files("g.xfst"), "g.fst")
    assert trace("g.xfst", "fox+Pl")[-1].outputs == load("g.fst").all("fox+Pl")


def test_the_rule_that_rejects_is_the_last(fstc):
    Path("g.xfst").write_text(XFST)
    for text, last in (("cat+Pl", "g.xfst:4 NoCats"), ("ox", "g.xfst:1 Lexicon")):
        run = fstc("trace g.xfst --changes", text)
        assert (run.status, " ".join(run.out.splitlines()[-1].split())) == (1, f"{last} * REJECTED")
    assert [step.outputs for step in trace("g.xfst", "x^s", name="Spelling")][-1] == [("xes", 0)]
    assert "among Lexicon" in fstc("trace g.xfst a --name Nope").err


def test_a_python_cascade(fstc):
    Path("g.py").write_text(SCRIPT)
    records = map(json.loads, fstc("trace g.py ay --json").out.splitlines())
    assert [(r["name"], r["line"], [o["output"] for o in r["outputs"]]) for r in records] == [
        ("first", 3, ["by"]),
        ('rule("b", "c", right="x")', 6, ["by"]),
        ('"cx"', 8, []),
    ]


def test_an_archive(fstc):
    save({"one": rule("a", "b"), "two": rule("b", "c")}, "m.far")
    assert fstc("trace m.far a").out.split()[2:] == [
        "m.far",
        "one",
        "*",
        "b",
        "m.far",
        "two",
        "*",
        "c",
    ]


def test_a_target_of_a_project(fstc):
    Path("words.tsv").write_text("foxes\tfox^s\t2\nfoxes\tfox\t3\n")
    Path("s.xfst").write_text(
        "define E [..] -> e || %^ _;\ndefine Clean %^ -> 0;\nregex E .o. Clean;"
    )
    Path("fstc.toml").write_text(
        'version = 1\n[targets.words]\ntable = "words.tsv"\n[targets.s]\nrules = "s.xfst"\n'
        '[targets.all]\ncompose = ["words", "s"]\n'
    )
    assert [(step.name, step.line, step.outputs) for step in trace("all", "foxes")] == [
        ("words", None, [("fox^s", 2), ("fox", 3)]),
        ("E", 1, [("fox^es", 2), ("fox", 3)]),
        ("Clean", 2, [("foxes", 2), ("fox", 3)]),
    ]
    assert fstc("trace all cat").status == fstc("trace none cat").status == 1


def test_a_python_target_is_traced_rule_by_rule(fstc, monkeypatch):
    Path("letter.txt").write_text("b")
    Path("g.py").write_text(
        "from pathlib import Path\nfrom fstgrammar.rules import cascade, rule\n"
        'first = rule("a", Path("letter.txt").read_text())\nsecond = rule("b", "c")\n'
        "from fstgrammar import export\nexport(cascade(first, second))\n"
    )
    Path("fstc.toml").write_text('version = 1\n[targets.g]\nscript = "g.py"\n')
    Path("below").mkdir()
    monkeypatch.chdir("below")
    assert [(step.name, step.path, step.line, step.outputs) for step in trace("g", "a")] == [
        ("first", "../g.py", 3, [("b", 0)]),
        ("second", "../g.py", 4, [("c", 0)]),
    ]


def test_each_step_of_a_python_cascade_has_its_own_label(fstc):
    Path("g.py").write_text(
        "from fstgrammar.rules import cascade, rule\n"
        'many = [rule(x, "é") for x in "cd"]\n'
        'g = cascade(rule("é", "b"), rule("b",\n    "c"), cascade(*many))\n'
    )
    assert [step.name for step in trace("g.py", "é")] == [
        'rule("é", "b")',
        'rule("b", "c")',
        'rule(x, "é") #1',
        'rule(x, "é") #2',
    ]


@pytest.mark.parametrize("source", ["s.xfst", "m.far"])
def test_an_inverse_trace_gives_the_position_of_a_rejection(fstc, source):
    Path("s.xfst").write_text(
        "define Words {cat}|{cow};\ndefine Shift c -> k;\nregex Words .o. Shift;"
    )
    save({"1": regex("{cat}|{cow}"), "2": rule("c", "k")}, "m.far")
    assert [step.outputs for step in trace(source, "kow", inverse=True)] == [
        [("cow", 0), ("kow", 0)],
        [("cow", 0)],
    ]
    run = fstc(f"trace {source} --inverse kot")
    assert (run.status, run.err) == (
        1,
        "no path reads 't' at position 2, after 'ko'\n"
        + "by then it has written co\n" * (source == "s.xfst"),
    )


def test_a_script_that_only_defines_and_has_a_slip(fstc):
    Path("s.xfst").write_text("define Voice s -> z;\ndefine All Voice .o. z -> Vioce;")
    assert "Did you mean 'Voice'" in fstc("trace s.xfst as --name All").err
    assert fstc("trace s.xfst as --name All --keep-going").out.split()[-1] == "aVioce"
