"""Imports, the root of paths, the cache, archives, projects and test tables."""

import os
from pathlib import Path

import pynini
import pytest

from fstgrammar import FstGrammarWarning, GrammarError, load
from fstgrammar.build import build_project
from fstgrammar.progress import listening
from fstgrammar.rules import thrax
from fstgrammar.testing import run_tests

FILES = {
    "words.tsv": "cat\tchat\n",
    "base.grm": 'export words = StringFile[\'words.tsv\'] ("" : "[noun]");',
    "lib.grm": """import 'base.grm' as base;
        func Word[] { return base.words; }
        export plain = ("c" | "h" | "i" | "e" | "n" | "a" | "t" | ("[noun]" : "!"))*;""",
    "other.grm": 'export mark = "" : "[verb]";',
    "main.grm": """import 'other.grm' as other; import 'lib.grm' as lib;
        export A = lib.Word[] @ lib.plain;
        export B = lib.base.words other.mark;""",
}


def archive(path):
    return {key: fst for key, fst in pynini.Far(path)}  # noqa: C416


def compiled_files(path, **options):
    stages = set()
    with listening(lambda stage, *_: stages.add(stage.removeprefix("compiling "))):
        return thrax(path, cache="cache", **options), stages


def test_the_archive_names_the_symbols_of_all_imports(write, fstc):
    write(FILES)
    done = fstc("build main.grm -o out/main.far")
    assert done.status == 0
    assert "*String" not in done.err
    machines = archive("out/main.far")
    assert [*machines] == ["*StringFstSymbolTable", "A", "B"]
    names = machines["*StringFstSymbolTable"].input_symbols()
    assert [*names] == [(0, "<epsilon>"), (0xF0000, "verb"), (0xF0001, "noun")]
    assert [x for x in machines["B"].paths().olabels() if x > 255] == [0xF0001, 0xF0000]
    assert pynini.project("cat" @ machines["A"], "output").rmepsilon().string() == "chat!"


def test_one_export_goes_to_an_fst(write, fstc):
    write(FILES)
    assert "--export" in fstc("build main.grm -o main.fst").err
    assert "does not export 'C'" in fstc("build main.grm -o main.fst --export C").err
    assert fstc("build main.grm -o main.fst --export A").status == 0
    assert fstc("apply main.fst cat").out == "chat!\n"
    assert fstc("build base.grm -o base.fst").status == 0


def test_an_empty_export_and_a_grammar_without_any_are_pointed_out(write, fstc):
    write({"a.grm": 'export x = "a" @ "b";', "b.grm": 'x = "a";'})
    assert "a.grm:1:8: 'x' is empty" in fstc("build a.grm -o a.far").err
    assert "exports no machine" in fstc("build b.grm -o b.far").err
    assert fstc("build b.grm -o b.fst").status == 1


def test_only_what_has_changed_is_compiled_again(write):
    write(FILES)
    first, built = compiled_files("main.grm")
    assert built == {"main.grm", "lib.grm", "base.grm", "other.grm"}
    os.utime("words.tsv")
    second, built = compiled_files("main.grm")
    assert built == {"main.grm"}
    assert all(first[key].write_to_string() == second[key].write_to_string() for key in first)
    write({"words.tsv": "dog\tchien\n"})
    third, built = compiled_files("main.grm")
    assert built == {"main.grm", "lib.grm", "base.grm"}
    assert [*third["A"].paths().ostrings()] == ["chien!"]


@pytest.mark.parametrize("suffix", ["far", "json"])
def test_a_damaged_cache_is_as_good_as_none(write, suffix):
    write(FILES)
    compiled_files("main.grm")
    for path in Path("cache").glob(f"other*.{suffix}"):
        path.write_bytes(path.read_bytes()[:-9])
    assert compiled_files("main.grm")[1] == {"main.grm", "other.grm"}


def test_a_missing_archive_is_made_from_its_grammar(write):
    write({"a.grm": "export x = LoadFstFromFar['b.far', 'y'] LoadFst['c.fst'];"})
    write({"b.grm": 'export y = "source";'})
    pynini.accep("!").write("c.fst")
    assert thrax("a.grm")["x"].string() == "source!"
    with pynini.Far("b.far", "w") as far:
        far["y"] = pynini.accep("stored")
    assert thrax("a.grm")["x"].string() == "stored!"


def test_an_import_that_was_built_elsewhere_is_taken_from_its_archive(write):
    write({"a.grm": "import 'b.grm' as b; export x = b.y;", "b.grm": "export y = StringFile['t'];"})
    with pynini.Far("b.far", "w") as far:
        far["y"] = pynini.accep("stored")
    with pytest.warns(FstGrammarWarning, match="there is no t .*b.far is used as it is"):
        assert thrax("a.grm")["x"].string() == "stored"
    os.utime("b.far", (0, 0))
    with pytest.raises(GrammarError, match="there is no t "):
        thrax("a.grm")


@pytest.mark.parametrize("written", ["t", "en/t", "lang/en/t", "../en/t"])
def test_the_root_is_found(write, written):
    write({"top/lang/en/g.grm": f"export x = StringFile['{written}'];", "top/lang/en/t": "a\n"})
    assert thrax("top/lang/en/g.grm")["x"].string() == "a"


def test_two_possible_roots_are_not_guessed_between(write, fstc):
    write({"en/g.grm": "export x = StringFile['t'];", "en/t": "near\n", "t": "far\n"})
    assert "may be en/t or t; name the folder" in fstc("build en/g.grm -o g.far").err
    assert fstc("build en/g.grm -o g.fst --indir .").status == 0
    assert pynini.Fst.read("g.fst").string() == "far"
    assert thrax("en/g.grm", indir="en")["x"].string() == "near"


def test_all_imports_together_settle_the_root(write):
    write({"en/g.grm": "import 'a.grm' as a; import 'b.grm' as b; export x = a.x;", "en/b.grm": ""})
    write({"en/a.grm": 'export x = "near";', "a.grm": 'export x = "far";'})
    assert thrax("en/g.grm")["x"].string() == "near"


def test_a_target_is_built_again_when_a_file_of_a_cached_import_changes(write):
    targets = '[targets.all]\nthrax = "main.grm"\n'
    targets += '[targets.one]\nthrax = "main.grm"\nexport = "A"\noutput = "a.fst"'
    write({**FILES, "fstc.toml": f"version = 1\n{targets}", "testdata/main.tsv": "A\tcat\tchat!\n"})

    def built():
        return {name for name, x in build_project(jobs=1).items() if x.status == "built"}

    assert (built(), built()) == ({"all", "one"}, set())
    assert [v.passed for v in run_tests().verdicts] == [True]
    write({"words.tsv": "dog\tchien\n"})
    assert built() == {"all", "one"}
    assert [*pynini.Fst.read("a.fst").paths().ostrings()] == ["chien!"]
    assert "*StringFstSymbolTable" in archive("build/all.far")


TABLE = "# A comment.\nA\tcat\tchat!\n\nA\tdog\nA\t\tcat\tchien\nA\tcat\t\n"


@pytest.mark.parametrize(
    "line", ["test", "test testdata/main.tsv", "test main.grm t.txt", "test --model m.far t.txt"]
)
def test_tables_of_rule_input_and_output(write, fstc, line):
    write({**FILES, "testdata/main.tsv": TABLE, "t.txt": TABLE, "base.tsv": "cat\tchat\tx\n"})
    fstc("build main.grm -o m.far")
    done = fstc(line)
    assert (done.status, done.err) == (1, "2 passed, 2 failed\n")
    assert [row.split(":")[1] for row in done.out.splitlines() if row[0] != " "] == ["5", "6"]


@pytest.mark.parametrize(
    ("name", "table", "message"),
    [
        ("main.tsv", "A\ta\tb\nC\ta\tb\n", "main.tsv:2: main.grm: no machine has the key 'C'"),
        ("main.tsv", "A\ta\tb\nA\tb\nA a b\n", "main.tsv:3: expected a rule's name"),
        ("t.tsv", "A\ta\tb\n", "t.tsv: name the .far or .grm file with --model"),
    ],
)
def test_a_table_that_cannot_run_says_why(write, fstc, name, table, message):
    write({**FILES, name: table})
    done = fstc(f"test {name}")
    assert done.status == 1
    assert message in done.err


def test_rules_with_parentheses(write, fstc):
    grammar = """
        export P = ("[(a]" : "[)a]") | ("[(b]" : "[)b]") | ("[<a]" : "[>a]") | ("[<b]" : "[>b]");
        export S = ("[(a]" : "[1]") | ("[(b]" : "[1]") | ("[<a]" : "[2]") | ("[<b]" : "[2]");
        push = ("a[(a]" | "b[(b]")*;
        export MIRROR = push (("" : "a") "[)a]" | ("" : "b") "[)b]")*;
        export COPY = push ("[)a][<a]" | "[)b][<b]")* (("" : "a") "[>a]" | ("" : "b") "[>b]")*;
        export ENDLESS = "[(a]"* "a" "[)a]"*;"""
    table = "MIRROR$P\taab\taabbaa\nCOPY:P:S\taab\taabaab\nCOPY$P$S\tc\nENDLESS$P\ta\ta\n"
    write({"g.grm": grammar, "g.txt": table})
    done = fstc("test")
    assert "g.txt:4: the stacks grow too large" in done.err
    assert "3 passed, 1 not run" in done.err


def test_equal_costs_are_decided_as_by_openfst(write, fstc):
    words = [("a" * n, "x" * n, "y") for n in range(1, 5)]
    rules = [
        f'"{text}" : ("{first}" | "{second}")'
        for text, *two in words
        for first, second in (two, two[::-1])
    ]
    write({"g.grm": "".join(f"export R{n} = {rule};" for n, rule in enumerate(rules))})
    fstc("build g.grm -o g.far")
    cases = [(key, next(fst.paths().istrings()), fst) for key, fst in archive("g.far").items()]
    best = [(key, text, pynini.shortestpath(text @ fst).string()) for key, text, fst in cases]
    assert any(load("g.far", key)(text) != output for key, text, output in best)
    write({"g.tsv": "".join("\t".join(row) + "\n" for row in best)})
    assert fstc("test").err == "8 passed\n"
