"""The commands on analyzers that keep their symbols and flags, and on their peers' pipelines."""

import json
import re
import shutil
from pathlib import Path

import pytest

from fstgrammar import paradigms
from tests.rules.notation.peers import needs_peers, run

LEXICON = """Multichar_Symbols %<n%> %<pl%> %<v%> %<adv%> %<sent%> %<gen%> @P.N.x@ @R.N.x@
LEXICON Root
@P.N.x@ Nouns;
Nouns;
at% all%<adv%>:at% all #;
at%<adv%>:at #;
.%<sent%>:. #;
a/b%<n%>:a/b #;
LEXICON Nouns
cat N;
e-mail N;
Paris N;
cat%<v%>:cat # "weight: 1.5";
LEXICON N
%<n%>:0 #;
%<n%>+'s%<gen%>:'s #;
@R.N.x@%<n%>%<pl%>:@R.N.x@s #;
"""
TEXT = "Cats at all, PARIS e-mails at cat's xyz a/b [at] allot.\n"


@pytest.fixture(params=["x.hfst", "x.hfstol", "x.fst"])
def model(request, fstc):
    Path("x.lexc").write_text(LEXICON)
    assert fstc(f"build x.lexc -o {request.param}").status == 0
    return request.param


def test_analyze_and_inflect(fstc, model):
    assert fstc(f"morph analyze {model} cats").out == "cats\tcat\tn;pl\t0\n"
    assert fstc(f"morph inflect {model} e-mail n;pl").out.split()[:2] == ["e-mail", "e-mails"]


def test_the_apertium_stream(fstc, model):
    assert fstc(f"morph analyze {model} --text --format apertium", stdin=TEXT.encode()).out == (
        "^Cats/Cat<n><pl>$ ^at all/at all<adv>$, ^PARIS/PARIS<n>$ ^e-mails/e-mail<n><pl>$ "
        "^at/at<adv>$ ^cat's/cat<n>+'s<gen>$ ^xyz/*xyz$ ^a\\/b/a\\/b<n>$ \\[^at/at<adv>$\\] "
        "^allot/*allot$^./.<sent>$\n"
    )
    kept = fstc(f"morph analyze {model} --format apertium --dictionary-case Cat").out
    assert kept == "^Cat/cat<n>/cat<v>$\n"


def test_the_cg_stream(fstc, model):
    assert fstc(f"morph analyze {model} --format cg", "Cat's \\ x").out == (
        '"<Cat\'s>"\n\t"\'s" gen\n\t\t"cat" n\n"<\\\\>"\n\t"*\\\\"\n"<x>"\n\t"*x"\n'
    )


def units(stream):
    found = re.findall(r"(?<!\\)\^((?:\\.|[^$\\])*)\$", stream)
    return [(form, sorted(rest)) for form, *rest in (re.split(r"(?<!\\)/", u) for u in found)]


@needs_peers
def test_against_hfst_proc_and_the_lookup_programs(fstc):
    Path("x.lexc").write_text(LEXICON)
    run(["sh", "-c", "hfst-lexc -q x.lexc | hfst-invert | hfst-fst2fst -w -o up.hfstol"])
    run(["foma", "-q", "-e", "read lexc x.lexc", "-e", "save stack x.bin", "-s"])
    ours = fstc("morph analyze up.hfstol --format apertium", stdin=TEXT.encode()).out
    assert units(ours) == units(run(["hfst-proc", "up.hfstol"], re.sub(r"[][/]", r"\\\g<0>", TEXT)))
    words = "cats\nxyz\ncat\nat all\n\n" * 2
    ours = fstc("apply up.hfstol --format lookup", stdin=words.encode())
    # HFST prints an output once for each of its paths.
    theirs = re.sub(r"(?m)^(.+\n)\1", r"\1", run(["hfst-lookup", "-q", "up.hfstol"], words))
    assert ours == (0, theirs, "")
    words = words.replace("cat\n", "")
    ours = fstc("apply x.bin --inverse --format lookup", stdin=words.encode())
    assert ours == (0, run(["flookup", "x.bin"], words), "")


@pytest.mark.skipif(not shutil.which("vislcg3"), reason="CG-3 is not installed")
def test_through_constraint_grammar(fstc, model):
    Path("g.cg3").write_text('DELIMITERS = "<.>";\nSECTION\nSELECT (v) IF (-1 ("at all"));\n')
    text = "at all cat \\ \" cat's cat."
    stream = fstc(f"morph analyze {model} --format cg", text).out
    assert (
        run(["vislcg3", "-g", "g.cg3"], stream).strip()
        == stream.replace('\t"cat" n\n\t"cat" v', '\t"cat" v', 1).strip()
    )
    run(["cg-comp", "g.cg3", "g.bin"])
    stream = fstc(f"morph analyze {model} --format apertium", text).out
    assert run(["cg-proc", "g.bin"], stream) == stream.replace("cat<n>/", "", 1)


def test_other_styles_of_tags_and_wildcards(fstc):
    Path("g.xfst").write_text(
        'define Word {hus} "+N":0; regex Word ("+Cmp":0 %#:0 Word) | X ?+ "+Sem/Guess":0;'
    )
    fstc("build g.xfst -o g.hfst")
    assert paradigms.to_apertium(paradigms.load("g.hfst"), "hushus Xy-z, hus") == (
        "^hushus/hus<N><Cmp>+hus<N>$ ^Xy-z/Xy-z<Sem\\/Guess>$, ^hus/hus<N>$"
    )


def test_a_trained_model_finds_its_forms_and_guesses_the_rest():
    rows = [("walk", "walked", "V;PST"), ("walk", "walk", "V;NFIN"), ("walk", "will walk", "V;FUT")]
    analyzer = paradigms.Analyzer(paradigms.train(rows))
    assert paradigms.to_cg(analyzer, "Will walk talked") == (
        '"<Will walk>"\n\t"walk" V FUT\n"<talked>"\n\t"talk" V PST\n'
    )
    assert paradigms.coverage(analyzer, ["will walk talked"]).guessed_tokens == 1


def test_coverage(fstc, model):
    Path("corpus").write_text("cat cat at all, dog.\nCats dog emu\n")
    assert json.loads(fstc(f"morph coverage {model} corpus --json").out) == {
        **{"tokens": 7, "analyzed_tokens": 4, "guessed_tokens": 0, "token_coverage": 4 / 7},
        **{"types": 5, "analyzed_types": 3, "type_coverage": 3 / 5, "ambiguity": 6 / 4},
        "unknown": [["dog", 2], ["emu", 1]],
    }
    assert "57.14%" in fstc(f"morph coverage {model} corpus").out


def test_testing_drawing_and_spelling(fstc, model):
    Path("x.fsttest").write_text(f"[{model}]\ncat<n><pl> -> cats\n")
    assert fstc("test x.fsttest").status == 0
    assert ("@P.N.x@" in fstc(f"draw {model}").out) == (model != "x.fst")
    assert fstc(f"spell train --lexicon {model} -o s.far").status == 0
    assert fstc("spell correct s.far --words catz e-mials").out.split()[1:] == ["e-mails"]


@pytest.mark.parametrize("suffix", ["hfst", "fst"])
def test_composed_targets_see_symbols_and_flags(fstc, suffix):
    Path("a.lexc").write_text(
        "Multichar_Symbols +Pl ^S\nLEXICON Root\n@P.N.x@fox E;\nox E;\n"
        "LEXICON E\n@R.N.x@+Pl:@R.N.x@^S #;\n"
    )
    Path("b.xfst").write_text('regex "^S" -> e s || x _;')
    Path("c.py").write_text(
        "import fstgrammar, fstgrammar.rules\nfstgrammar.export(fstgrammar.rules.rule('^S', 's'))"
    )
    Path("fstc.toml").write_text(
        'version = 1\n[targets]\na = {lexc = "a.lexc", output = "a.hfst"}\n'
        'b = {rules = "b.xfst", output = "b.hfst"}\nc = {script = "c.py"}\n'
        f'ab = {{compose = ["a", "b"], output = "ab.{suffix}"}}\n'
        f'ac = {{compose = ["a", "c"], invert = true, output = "ac.{suffix}"}}\n'
    )
    assert fstc("build").status == 0
    assert fstc(f"apply ab.{suffix} fox+Pl ox+Pl").out == "foxes\n\n"
    assert fstc(f"apply ac.{suffix} foxs oxs").out == "fox+Pl\n\n"
    assert ("flags" in fstc(f"info ab.{suffix}").out) == (suffix == "hfst")
    fstc(f"compose a.hfst b.hfst -o again.{suffix}")
    assert fstc(f"diff ab.{suffix} again.{suffix}").status == 0
