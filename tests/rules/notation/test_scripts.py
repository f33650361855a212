"""What a script may save, export and get wrong."""

import re
from pathlib import Path

import pytest

import fstgrammar
from fstgrammar import FstGrammarWarning, GrammarError, InputError, Transducer
from fstgrammar.build import build_file, build_project, read_project
from fstgrammar.fst.symbolic import relations
from fstgrammar.rules import regex
from tests.rules.notation import peers

quiet = pytest.mark.filterwarnings("ignore::fstgrammar.FstGrammarWarning")


def places(error):
    return re.findall(r"(?m)^(\S+:\d+:\d+): ", str(error))


def test_a_definition_takes_the_place_of_a_symbol(build):
    script = "define N {cat}|{dog}; regex NOUN s;\nsubstitute defined N for NOUN"
    with pytest.warns(FstGrammarWarning, match="'NOUN' is not defined"):
        assert Transducer(build(g_xfst=script)).batch(["cats", "NOUNs"]) == ["cats", None]


@quiet
@pytest.mark.parametrize(
    ("writing", "reading"),
    [
        ("write att m", "read att m"),
        ("save stack m", "load m"),
        ("save stack ./m", 'regex @bin"m";'),
    ],
)
def test_a_script_reads_what_it_saved_and_no_stale_file(build, writing, reading):
    fst = build(g_xfst=f"regex a:b;\n{writing}\nclear stack\n{reading}", m="0\t1\tx\ty\n1\n")
    assert Transducer(fst).batch(["a", "x"]) == ["b", None]
    assert Path("m").read_text() == "0\t1\tx\ty\n1\n"


def test_files_are_written_only_when_asked(build):
    script = "regex a:b;\nsave stack m.hfst\nclear stack"
    with pytest.warns(FstGrammarWarning, match="--write-files writes m.hfst"):
        assert Transducer(build(g_xfst=script))("a") == "b"
    assert not Path("m.hfst").exists()
    build(g_xfst=script, write_files=True)
    assert fstgrammar.load("m.hfst")("a") == "b"


def test_no_source_is_replaced(build):
    lexicon = "LEXICON Root\na # ;\n"
    with pytest.raises(InputError, match="its own source"):
        build(g_xfst="read lexc w.lexc\nsave stack w.lexc", w_lexc=lexicon, write_files=True)
    Path("g.xfst").write_text("read lexc w.lexc\n")
    with pytest.raises(InputError, match="its own source"):
        build_file("g.xfst", "w.lexc")
    assert Path("w.lexc").read_text() == lexicon


DEFINITIONS = "define Up a:b;\ndefine Down Up.i;\ndefine Huge ~[?* a ?^60];\n"


def test_an_export_needs_only_its_own_definitions(build):
    assert Transducer(build(g_xfst=DEFINITIONS, export="Down"))("b") == "a"
    build_file("g.xfst", "both.far", exports=["Down", "Up"])
    assert [fstgrammar.load("both.far", key).batch(["a", "b"]) for key in ("Up", "Down")] == [
        ["b", None],
        [None, "a"],
    ]
    with pytest.raises(InputError, match=r"no definition 'Dwn' to export\. Did you mean 'Down'"):
        build(g_xfst=DEFINITIONS, export="Dwn")
    with pytest.raises(GrammarError, match="or use --export Huge"):
        build(g_xfst=DEFINITIONS)
    with pytest.raises(InputError, match="only a script"):
        build(n_lexc="LEXICON Root\na # ;", export="Root")


@quiet
def test_a_target_has_the_same_choices(tmp_path):
    (tmp_path / "g.xfst").write_text("define Noun1 a:b;\ndefine All Noun1 | Noun2;\n")
    (tmp_path / "fstc.toml").write_text(
        'version = 1\n[targets.all]\nrules = "g.xfst"\nexport = "All"\nkeep_going = true\n'
    )
    build_project(read_project(tmp_path))
    assert fstgrammar.load(tmp_path / "build/all.fst").batch(["a", "Noun2"]) == ["b", "Noun2"]


def test_all_errors_come_at_once_and_before_compiling(build, monkeypatch):
    monkeypatch.setattr(relations, "reduced", None)
    script = """\
define Noun1 a | | b | | c;
define Verb [a
define Rule Verb -> ;;
read lexc n.lexc
invrt net
source other.xfst
regex Noun1 | Noun2 | @"none.bin" | Verb;
"""
    lexicon = "LEXICON Root\na b # ;\nc # ;\n< a | > # ;\nd #\n"
    with pytest.raises(GrammarError, match="11 errors in all") as caught:
        build(g_xfst=script, n_lexc=lexicon, other_xfst="system ls\n")
    lines = ["1:18", "1:24", "3:1", "3:22", "5:1", "7:15", "7:23"]
    assert set(places(caught.value)) == {
        *(f"g.xfst:{line}" for line in lines),
        *("n.lexc:2:1", "n.lexc:4:7", "n.lexc:5:4", "other.xfst:1:1"),
    }


def test_operands_that_do_not_fit_are_reported_together(build):
    with pytest.raises(GrammarError) as caught:
        build(g_xfst="define A [a:b]:c;\ndefine B x -> a:b;\nregex A .o. B;")
    assert places(caught.value) == ["g.xfst:1:10", "g.xfst:2:15"]


@peers.needs_peers
@pytest.mark.parametrize(
    ("script", "lexicon", "cause"),
    [
        ("define Noun1 a;\nregex Noun1 | Noun2;", "", "Did you mean 'Noun1'"),
        ("regex a^{2} | b.c;", "", "It is skipped"),
        ("regex [a:b]:c;", "", "pairs two languages"),
        ("regex a -> b:c;", "", "its lower side is taken"),
        ("define a_b c;\nregex a%_b;", "", "cannot have this character"),
        ("read lexc n.lexc", "a b c # ;\na # ;", "read as `c # ;`"),
        ("read lexc n.lexc", "a\nb # ;", "read as `b # ;`"),
        ("read lexc n.lexc", "a:b:c # ;", "second colon"),
        ("read lexc n.lexc", "a Missing ;\nb # ;", "words end here, as in foma"),
    ],
)
def test_keep_going_reads_a_slip_as_foma_does(build, script, lexicon, cause):
    with pytest.warns(FstGrammarWarning, match=cause):
        fst = build(g_xfst=f"{script}\n", n_lexc=f"LEXICON Root\n{lexicon}\n", keep_going=True)
    texts = ["a", "b", "c", "a2", "aa", "bc", "Noun2"]
    peers.run(["foma", "-q", "-e", "source g.xfst", "-e", "save stack g.bin", "-s"])
    expected = peers.rows(peers.run(["flookup", "-i", "g.bin"], "\n".join(texts) + "\n"))
    assert expected
    assert peers.our_outputs(fst, texts) == {text: expected[text] for text in texts}


def test_keep_going_lets_no_syntax_error_pass(build):
    with pytest.raises(GrammarError, match="expected a symbol"):
        build(g_xfst="regex a : | b;", keep_going=True)


def test_lexc_as_hfst_reads_it(build):
    fst = build(n_lexc="LEXICON Root\nX:PL ;\n< [ a | × ] > # ;\ny:# ;\nLEXICON PL\ns # ;\n")
    assert Transducer(fst).batch(["Xs", "a", "×", "y", ""]) == ["s", "a", "×", "", None]


def test_a_name_may_have_a_sign_of_foma_in_it(build):
    assert Transducer(build(g_xfst="define V₁ a:b;\nregex V₁;"))("a") == "b"


def test_a_no_break_space_is_a_letter():
    with pytest.warns(FstGrammarWarning, match="no-break space is no blank"):
        assert Transducer(regex("a\u00a0b")).batch(["a\u00a0b", "ab"]) == ["a\u00a0b", None]


def test_a_machine_that_stays_on_the_stack_is_warned_of(build):
    with pytest.warns(FstGrammarWarning, match="g.xfst:1:1: this stays unused"):
        assert Transducer(build(g_xfst="regex a;\nregex b;")).batch(["a", "b"]) == [None, "b"]


def test_thousands_of_definitions_build_on_each_other(build):
    lines = ["define A0 a;", *(f"define A{n + 1} A{n}.i .o. ?*;" for n in range(1500))]
    assert Transducer(build(g_xfst="\n".join(lines), export="A1500"))("a") == "a"


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("g.lexd", "PATTERNS\nA\n\nLEXICON A\ncat\n", "a lexd grammar; compile it with lexd"),
        ("g.txt", "PATTERNS\nA\n\nLEXICON A\ncat\n", "seems to be a lexd grammar"),
        ("g.txt", "define V a | e;\nregex V -> 0;\n", "seems to be an XFST script; name it .xfst"),
        ("g.txt", "LEXICON Root\ncat # ;\n", "seems to be a lexc lexicon"),
        ("g", 'Alphabet a:b ;\nRules\n"r" a:b => _ a ;\n', "seems to be a two-level grammar"),
    ],
)
def test_a_grammar_is_not_built_as_a_table(tmp_path, name, text, cause):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=cause):
        build_file(tmp_path / name, tmp_path / "x.fst")


def test_a_table_may_have_the_words_of_a_script(tmp_path):
    (tmp_path / "t.txt").write_text("define a word\tsay it;\nregex\tpattern;\n")
    build_file(tmp_path / "t.txt", tmp_path / "x.fst")
    assert fstgrammar.load(tmp_path / "x.fst")("regex") == "pattern;"


@pytest.mark.parametrize(
    ("text", "line"),
    [('arc(n, 0, 1, "a").\n', 1), ('network(n).\narc(n, 0, "a").\n', 2), ("\n", 1)],
)
def test_errors_in_prolog(build, text, line):
    with pytest.raises(GrammarError, match=f"m.pl:{line}:1: "):
        build(g_xfst="read prolog m.pl", m_pl=text)
