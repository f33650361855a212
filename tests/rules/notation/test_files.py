"""Scripts, lexc files and AT&T text."""

import warnings
from pathlib import Path

import pytest

from fstgrammar import FstGrammarWarning, GrammarError, LimitError, Transducer
from fstgrammar.rules import compile_files, regex
from tests.machines import seeds, stock_outputs
from tests.rules.notation import peers

LEXC = """\
! Nouns and their numbers
Multichar_Symbols +N +Pl +Poss %0x @U.NUM.pl@ @R.NUM@
Definitions
Digit = 1 | 2 ;
LEXICON Root
cat Noun ;  ox:ox0 Noun "an animal" ;
New% York%:%0:NY # ;
< Digit+ "+N":0 > # "weight: 2.5" ;
%0x:0 # ;
LEXICON Noun
+N:0 Number ;
LEXICON Number
Owner ;
@U.NUM.pl@+Pl:@U.NUM.pl@s Owner "weight: -1" ;
LEXICON Owner
# ;
@R.NUM@+Poss:@R.NUM@' # ;
END
anything
"""


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("cat+N", {"cat": 0}),
        ("ox+N+Pl+Poss", {"oxs'": -1}),
        ("ox+N+Poss", {}),
        ("New York:0", {"NY": 0}),
        ("121+N", {"121": 2.5}),
        ("0x", {"": 0}),
    ],
)
def test_lexc(build, text, expected):
    fst = build(n_lexc=LEXC)
    assert stock_outputs(fst, text) == dict(Transducer(fst).all(text)) == expected


def test_spaces_at_a_colon_and_named_epsilons(build):
    fst = build(n_lexc="LEXICON Root\na : b # ;\nc: d # ;\ne: # ;\nf:@0@g # ;")
    assert Transducer(fst).batch(list("acef")) == ["b", "d", "", "g"]


def test_word_lists_single_expressions_and_words_to_apply(build):
    with pytest.warns(FstGrammarWarning, match="`apply` only prints"):
        fst = build(g_script="read text w.txt\napply down\nañ0\nEND;\n", w_txt="añ0\n\nb c\n")
    assert Transducer(fst).batch(["añ0", "b c", ""]) == ["añ0", "b c", None]
    assert Transducer(build(g_regex="! One rule\na -> b ;\n"))("ca") == "cb"


def test_several_lexc_files_are_one(build):
    Path("a.lexc").write_text("Multichar_Symbols +Pl\nLEXICON Root\ncat N ;\n")
    Path("b.lexc").write_text("dog N ;\nLEXICON N\n+Pl:s # ;\nLEXICON Root\nox N ;")
    texts = ["cat+Pl", "dog+Pl", "ox+Pl"]
    assert Transducer(compile_files(["a.lexc", "b.lexc"])).batch(texts) == ["cats", "dogs", "oxs"]


@peers.needs_peers
def test_random_lexc_files_against_foma(build):
    compared = 0
    for rng in seeds(40):
        pieces, classes = ["a", "b", "é", "0", "%0", "+N", "+Ne", "%:"], ["Root", "A", "B"]
        lines = ["Multichar_Symbols +N +Ne @U.F.x@ @U.F.y@ @D.F@"]
        for number, name in enumerate(classes):
            lines.append(f"LEXICON {name}")
            for _ in range(4):
                flag = rng.choice(["", "", "@U.F.x@", "@U.F.y@", "@D.F@"])
                sides = (flag + "".join(rng.choices(pieces, k=rng.randint(1, 3))) for _ in range(2))
                form = rng.choice([":".join(sides), rng.choice("ab"), "", "< a | b:c+ >"])
                lines.append(f"{form} {rng.choice(['#', *classes[number + 1 :]])} ;")
        with warnings.catch_warnings(category=FstGrammarWarning, action="ignore"):
            fst = build(r_lexc="\n".join(lines) + "\n")
        peers.run(["foma", "-q", "-e", "read lexc r.lexc", "-e", "save stack r.foma", "-s"])
        letters = ["a", "b", "é", "0", "+N", "+Ne", ":"]
        texts = {"".join(rng.choices(letters, k=rng.randint(1, 3))) for _ in range(300)}
        expected = peers.rows(peers.run(["flookup", "-i", "r.foma"], "\n".join(texts) + "\n"))
        assert peers.our_outputs(fst, texts) == {text: expected[text] for text in texts}
        compared += sum(map(bool, expected.values()))
    assert compared > 100


def test_loose_ends_of_a_lexicon_are_warnings(build):
    with pytest.warns(FstGrammarWarning) as caught:
        build(n_lexc="LEXICON Root\na # ;\nb Nuon ;\nd End ;\nLEXICON Noun\nc # ;\n")
    assert [str(warning.message) for warning in caught] == [
        "n.lexc:3:3: there is no LEXICON Nuon, so these entries lead nowhere. Did you mean 'Noun'?",
        "n.lexc:4:3: there is no LEXICON End, so these entries lead nowhere. Define it. "
        "If the word ends here, write #, or use --keep-going",
        "n.lexc:5:9: LEXICON Noun cannot be reached from Root",
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("cat # ;", "1:1: expected Multichar_Symbols"),
        ("LEXICON Root\ncat N\ndog N ;", "2:6: a ';' must end"),
        ("LEXICON Root\ncat N\nLEXICON N\n# ;", "2:6: a ';' must end"),
        ("LEXICON Root\na:b:c # ;", "2:1: .*second colon"),
        ('LEXICON Root\na # "weight: x" ;', "2:6: a weight is a number"),
        ("LEXICON Root\n< a | > # ;", "2:7: expected a symbol"),
        ("LEXICON\nRoot", "1:1: the lexicon's name"),
        ("", "1:1: there is no LEXICON"),
    ],
)
def test_errors_in_lexc(build, content, message):
    with pytest.raises(GrammarError, match=f"n.lexc:{message}"):
        build(n_lexc=content)


def test_a_script(build):
    script = """\ufeff# Plurals
    read lexc n.lexc
    define Nouns
    source rules.foma
    def Twice(X) X X;
    read regex Nouns .o. Between(s, z, Twice({a})) ! no semicolon yet
        .o. Final;
    print net
    save stack out.bin
    print words
    """
    rules = "define Between(A, B, L) A -> B || L _;\ndefine Final t -> 0 || _ (s) .#.;"
    nouns = "LEXICON Root\ncat:cats # ;\nbaa:baas # ;"
    with pytest.warns(FstGrammarWarning, match="only prints or saves") as caught:
        fst = build(g_xfst=script, n_lexc=nouns, rules_foma=rules)
    assert Transducer(fst).batch(["cat", "baa", "x"]) == ["cas", "baaz", None]
    assert len(caught) == 2
    assert not Path("out.bin").exists()


@pytest.mark.parametrize(
    ("script", "text", "output"),
    [
        ("regex b:c;\nregex a:b;\ncompose net", "a", "c"),
        ("regex a;\nregex b;\nconcatenate net\nminimize net", "ba", "ba"),
        ("regex a:b;\ninvert net\nquit\nregex z;", "b", "a"),
        ("regex a:b;\ndefine X;\nregex c;\nclear\npush defined X\nregex d;\npop stack", "a", "b"),
        ("regex a;\nregex b;\nturn stack\ncleanup net\nconcatenate net", "ab", "ab"),
        ("regex a b:a;\nsubstitute symbol c for a", "cb", "cc"),
        ('regex [0:"@P.F.x@" a:b "@R.F.x@":c];\ntwosided flag-diacritics', "a", "bc"),
        ('regex a "@P.F.x@" b .o. a -> x || _ b;', "ab", "ab"),
        ('set flag-is-epsilon ON\nregex a "@P.F.x@" b .o. a -> x || _ b;', "ab", "xb"),
        (
            'regex a "@P.F.x@" b;\neliminate flag F\ndefine L\nregex L .o. a -> x || _ b;',
            "ab",
            "xb",
        ),
    ],
)
def test_commands(build, script, text, output):
    assert Transducer(build(g_xfst=script)).all(text) == [(output, 0)]


def test_a_misspelt_name(build):
    with pytest.raises(GrammarError) as caught:
        build(voicing_xfst="define Voice t -> d;\n\nregex {mat} .o. Vioce;")
    assert str(caught.value).split("\n") == [
        "voicing.xfst:3:17: 'Vioce' is not defined. Did you mean 'Voice'?",
        "    regex {mat} .o. Vioce;",
        "                    ^^^^^",
    ]


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("system touch made\nregex a;", "1:1: `system` would run a program"),
        ("regxe a;", "1:1: .*Did you mean 'regex'"),
        ("define A a;", "1:12: the stack is empty; end with `regex A;`"),
        ("define A a\ndefine B b;", "2:1: .*';' missing"),
        ("regex a", "1:8: expected an operator or ';'"),
        ("define A;", "1:8: .*stack is empty"),
        ("define F(X) X;\nregex F(a, b);", r"2:7: F\(X\) is given 2"),
        ("source g.xfst", "1:1: g.xfst is already being read"),
        ("read lexc none.lexc", "1:1: there is no file"),
    ],
)
def test_errors_in_scripts(build, script, message):
    with pytest.raises(GrammarError, match=f"g.xfst:{message}"):
        build(g_xfst=script)
    assert not Path("made").exists()


def test_limits_name_the_rule(build):
    with pytest.raises(LimitError, match="calling itself"):
        build(g_xfst="define F(X) a F(X);\nregex F(a);")
    with pytest.raises(LimitError, match=r"g\.xfst:2:.*in the definition of Huge"):
        build(g_xfst="\ndefine Huge [a^10000]^10000;")


def test_the_rule_that_empties_a_cascade_is_named(build):
    script = (
        "define Lex {ab};\ndefine One a -> c;\ndefine Two $a;\nregex Lex .o. One .o. Two .o. One;"
    )
    with pytest.warns(FstGrammarWarning, match="g.xfst:3:8: .* became empty at Two"):
        build(g_xfst=script)


@peers.needs_peers
@pytest.mark.parametrize(
    "expression",
    ['"+N" -> 0 || ? _ , %  _', "?:x 1 | [\\a]:0 a", '["@U.F.x@" a | "@U.F.y@" 1:% ]+'],
)
def test_the_att_text_of_both_peers(build, expression):
    peers.run(["foma", "-q", "-e", f"regex {expression};", "-e", "write att foma.att", "-s"])
    peers.run(["hfst-regexp2fst", "-S", "-o", "m.hfst"], f"{expression};")
    Path("hfst.att").write_text(peers.run(["hfst-fst2txt", "m.hfst"]))
    texts = ["é+N", "+N +N", "日1", "éa", "aa", "a1", "11"]
    expected = peers.our_outputs(regex(expression), texts)
    assert any(expected.values())
    for name in ("foma.att", "hfst.att"):
        assert peers.our_outputs(compile_files(name), texts) == expected
