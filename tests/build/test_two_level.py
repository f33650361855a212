"""Two-level rules as targets of a project, and in traces."""

import json
import subprocess
from pathlib import Path

import pytest

from fstgrammar import load, trace
from fstgrammar.build import build_project
from fstgrammar.rules.notation.core.places import Source
from fstgrammar.rules.notation.core.settings import Settings
from fstgrammar.rules.notation.twolc.compiler import TwoLevelGrammar
from fstgrammar.rules.notation.twolc.terms import Automata
from tests.rules.notation.peers import needs_peers

RULES = """Alphabet a b d e o p s t %>:0 %{A%}:a ;
Rules
"harmony" %{A%}:e <=> e [ \\:o & \\:a ]* _ ;
"voicing" p:b <=> _ %>: %{A%}: ;
"""
WORDS = """Multichar_Symbols +Dat +Nom %{A%} @P.N.y@ @R.N.y@
LEXICON Root
@P.N.y@tep Case ; top Case ;
LEXICON Case
+Dat:%>%{A%} # ; @R.N.y@+Nom:@R.N.y@ # ;
"""
PROJECT = '[targets.words]\nlexc = "w.lexc"\n[targets.sounds]\ntwolc = "r.twol"\n'
FORMS = {"tep+Dat": "tebe", "top+Dat": "toba", "tep+Nom": "tep", "top+Nom": None}


@pytest.fixture
def project(write):
    def project(more, files=None):
        write({"r.twol": RULES, "w.lexc": WORDS, "fstc.toml": PROJECT + more, **(files or {})})

    return project


def forms(path):
    return dict(zip(FORMS, load(path).batch(FORMS), strict=True))


@pytest.mark.parametrize("output", ["x.fst", "x.hfst", "x.hfstol"])
def test_a_lexicon_and_rules_build_in_one_step(project, fstc, output):
    project("")
    assert fstc(f"build w.lexc r.twol -o {output}").status == 0
    assert forms(output) == FORMS


@pytest.mark.parametrize("lexicon", ["w.fst", "w.hfst"])
def test_a_compiled_lexicon_and_two_grammars(project, fstc, lexicon):
    project("", {"s.twolc": 'Rules "r" t:d <=> .#. _ ;'})
    assert fstc(f"build w.lexc -o {lexicon}").status == 0
    assert fstc(f"build {lexicon} r.twol s.twolc -o x.hfst").status == 0
    assert load("x.hfst")("tep+Dat") == "debe"
    assert "after them any two-level rules" in fstc("build r.twol w.lexc -o x.fst").err


def test_rules_apply_on_either_side_of_any_lexicon(project):
    more = """[targets.below]\ncompose = ["words", "sounds"]
[targets.table]\ntable = "t.tsv"
[targets.above]\ncompose = ["sounds", "table"]
[targets.plain]\ncompose = ["table", "sounds"]
"""
    project(more, {"t.tsv": "tebe\ttop>{A}\t2\n"})
    build_project()
    assert forms("build/below.fst") == FORMS
    assert load("build/above.fst").all("tep>{A}") == [("top>{A}", 2)]
    assert load("build/plain.fst").all("tebe") == [("toba", 2)]
    assert load("build/sounds.hfst")("xep>{A}") == "xebe"


@needs_peers
def test_hfst_reads_the_rules_of_a_target(project):
    project("")
    build_project()
    line = "hfst-lexc -q w.lexc | hfst-compose-intersect -q -2 build/sounds.hfst -o x.hfst"
    subprocess.run(line, shell=True, check=True)
    assert forms("x.hfst") == FORMS


def test_an_edit_is_built_and_the_cache_is_no_input(project, built):
    project('[targets.all]\ncompose = ["words", "sounds"]\n')
    assert (built(), built()) == ({"words", "sounds", "all"}, set())
    Path("r.twol").write_text(RULES.replace("p:b", "p:v"))
    assert (built(), built()) == ({"sounds", "all"}, set())
    assert load("build/all.fst")("tep+Dat") == "teve"


def test_only_changed_rules_are_compiled_again(tmp_path, monkeypatch):
    named, compile_term = set(), Automata._compiled

    def spy(self, term):
        named.update(term.pairs)
        return compile_term(self, term)

    def machines(text, cache):
        rules = TwoLevelGrammar(Source("", text), Settings(cache=cache)).rule_set()
        return [(a.classes, a.acceptor().targets.tolist()) for _, a in rules.rules]

    cache, edited = tmp_path / "cache", RULES.replace("p:b", "p:v")
    machines(RULES, cache)
    expected = machines(edited, None)
    monkeypatch.setattr(Automata, "_compiled", spy)
    assert machines(edited, cache) == expected
    assert ("p", "v") in named
    assert ("e", "e") not in named
    record = json.loads(cache.read_text())
    for damaged in (
        "{",
        "[]",
        json.dumps(record | {"automata": dict.fromkeys(record["automata"], 1)}),
    ):
        cache.write_text(damaged)
        assert machines(edited, cache) == expected


def test_a_trace_names_the_rule_and_the_place(project, fstc):
    project("")
    assert fstc("trace r.twol tep>{A} tebe") == (
        0,
        "t e p:b %>:0 %{A%}:e\nevery rule allows it\n",
        "",
    )
    run = fstc("trace sounds top>{A} tob0e --json")
    [violation] = json.loads(run.out)["violations"]
    assert (run.status, violation["rule"], violation["line"]) == (1, "harmony", 3)
    assert (violation["start"], violation["end"]) == (4, 5)
    assert 'r.twol:4: "voicing": p:b must stand in .#. t e _ %>:0 %{A%}:e .#., not p' in (
        fstc("trace r.twol tep>{A} tepe").out
    )
    assert "lexical 'e' at position 1 and the surface 'o'" in fstc("trace r.twol tep top").out


def test_an_inverse_trace_says_why_a_word_has_no_analysis(project, fstc):
    project('[targets.all]\ncompose = ["words", "sounds"]\n')
    for source in ("all", ["w.lexc", "r.twol"]):
        assert trace(source, "toba", inverse=True)[-1].outputs == [("top+Dat", 0)]
        assert trace(source, "top+Dat")[-1].outputs == [("toba", 0)]
        *_, reason = trace(source, "topa", inverse=True)[-1].reasons
        assert "has 'top>{A}', but the rules forbid" in reason
        assert '"voicing"' in reason
    run = fstc("trace w.lexc r.twol --inverse tops")
    assert run.status == 1
    assert "no path reads 's' at position 3, after 'top'" in run.err
    assert "no path stops there" in fstc("trace w.lexc r.twol --inverse top").err
