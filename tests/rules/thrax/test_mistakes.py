"""Each mistake is named, at its place."""

import os
import random

import pytest

from fstgrammar import FstGrammarError, FstGrammarWarning, GrammarError, LimitError

TRIALS = int(os.environ.get("FSTGRAMMAR_TRIALS", "1"))
FILES = {
    "lib.grm": 'hidden = "a"; export shown = "b"; func F[x] { return x - ("a" : "b"); }',
    "loop.grm": "import 'g.grm' as g;",
    "wide.tsv": "a\tb\n\na\tb\t1\td\n",
    "cost.tsv": "a\tb\tc\n",
    "s.syms": "polar 1\n",
    "bad.syms": "a 1\nb\n",
}
SPACED = """import 'lib.grm' as lib ; func G [ x , y ] { z = x | y ; return z * ; }
    s = G [ "a" , "b[tag]" . utf8 ] ; t = SymbolTable [ 's.syms' ] ;
    n = FeatureVector [ Category [ Feature [ 'n' , 'sg' ] ] , 'n=sg' ] ;
    r = CDRewrite [ "a" : lib.shown <1> , "[BOS]" , "" , s , 'ltr' ] ;
    export x = Optimize [ ( s - "polar" . t ) { 1 , 2 } @ r ] Replace [ "[R][S]" , "[S]" , n ] ;
"""
LIB = "import 'lib.grm' as lib; "


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('a = "a"\nb = "b";', "g.grm:1:5: a ';' is missing"),
        ('a = "a;', "1:5: this quote is never closed"),
        ("a = “a”;", "1:5: .*straight quotes"),
        ('a = ("a"', "1:6: expected '\\)' after this, but the file ends"),
        ('a = "a" <1> | "b";', "1:13: .*a weight ends an expression"),
        ('a = "a" : "b" | "c" : "d";', "1:21: .*each pair needs its parentheses"),
        ('a = "a" <one>;', "1:9: the weight 'one' is not a number"),
        ('a = "a"{3,2};', "1:8: the least count"),
        ('a = "[a";', r"1:5: this \[ has no partner"),
        ('a = "[-1]";', "1:5: the label"),
        ('vowel = "a"; b = vowl;', "1:18: 'vowl' is not defined. Did you mean 'vowel'"),
        ('b = a; a = "a";', "1:5: 'a' is used before it is defined"),
        ('a = "a"; a = "b";', "1:10: 'a' is defined already"),
        ('a = Optimise["a"];', "1:5: .*Did you mean 'Optimize'"),
        ('a = Project["a"];', "1:5: Project takes 2 arguments, not 1"),
        ("""a = Project["a", 'ouput'];""", "1:18: .*Did you mean 'output'"),
        ("""a = "a" | 'b';""", "1:11: a union needs a machine here.*double quotes"),
        ("export a = 'b';", "1:12: only a machine can be exported"),
        ('a = "a" - ("b" <1>);', "1:12: .*unweighted acceptor"),
        ('a = CDRewrite["a", "a" : "b", "", "a"*];', "1:20: CDRewrite needs an acceptor"),
        ('a = Replace["[R][S]", "[S]", "a[S]"];', "1:30: .*contain itself"),
        ('a = Replace["[R]", "a", "b"];', "1:13: this names 1 machines, but 2 follow"),
        ('a = RmEpsilon[("" <-1>)*];', "1:5: .*costs -1"),
        ('a = Determinize["a" : ("b" | "c")];', "1:5: .*more than one output"),
        ('a = Category["a"];', "1:14: Category needs the result of Feature"),
        ("a = FeatureVector[Feature['n', 'sg'], 'n=pl'];", "1:39: no Feature has 'n=pl'"),
        ('return "a";', "1:1: return may stand only in a function"),
        ('a = "a"; func F[] { return a; } b = F[];', "(?s)1:37: .*1:28: a function cannot see"),
        ('func F[x] { return F[x]; } b = F["a"];', "1:20: F comes to call itself"),
        ('func F[x] { y = x; } b = F["a"];', "1:6: F has no return"),
        (LIB + "a = lib.hidden;", "1:30: lib.grm defines 'hidden', but does not export it"),
        (LIB + "a = lob.shown;", "1:30: nothing is imported as 'lob'"),
        (LIB + 'a = lib.F["a"];', "(?s)g.grm:1:30: this call of lib.F fails.*lib.grm:1:59: "),
        ("import 'lob.grm' as a;", "1:8: there is no lob.grm .*Did you mean 'lib.grm'"),
        ("import 'loop.grm' as a;", "loop.grm:1:8: .*g.grm -> loop.grm -> g.grm"),
        ("a = LoadFstFromFar['lib.far', 'shwn'];", "1:31: .*Did you mean 'shown'"),
        ("a = LoadFst['s.syms'];", "s.syms: not an OpenFst file"),
        ("a = StringFile['wide.tsv'];", "wide.tsv:3: .*not 4 cells"),
        ("a = StringFile['cost.tsv'];", "cost.tsv:1: the weight 'c'"),
        ("a = SymbolTable['bad.syms'];", "bad.syms:2: expected a symbol and its number"),
        ("""a = "poler".SymbolTable['s.syms'];""", "1:5: .*Did you mean 'polar'"),
        ('a = AssertEqual["a" : "é[tag]", "c"];', r'1:5: .*expected "c", but got "é\[tag\]"'),
        ('a = AssertEqual[("a" <1>) | "b", "a"];', 'expected "a", but got "b"'),
        ('a = AssertEqual["a" @ "b", "a"];', 'expected "a", but got no output'),
        ('a = AssertEmpty["a"?];', 'expected "", but got "a"'),
        ('a = AssertNull["a"];', 'expected no output, but got "a"'),
        ("a = " + "(" * 500, "nest more than 60 deep"),
    ],
)
def test_the_message_names_place_and_cause(compiled, text, message):
    with pytest.raises(FstGrammarError, match=message):
        compiled(text, FILES)


def test_all_failed_statements_are_shown_but_not_those_that_need_them(compiled):
    with pytest.raises(GrammarError) as caught:
        compiled('a = nothing;\nb = a "b";\n  c = AssertNull["c"];\n')
    assert str(caught.value).splitlines() == [
        "g.grm:1:5: 'nothing' is not defined",
        "    a = nothing;",
        "        ^^^^^^^",
        'g.grm:3:7: the assertion fails: expected no output, but got "c"',
        '      c = AssertNull["c"];',
        "          ^^^^^^^^^^",
        "2 errors in all",
    ]


def test_parsing_goes_on_after_a_fault(compiled):
    with pytest.raises(GrammarError, match=r"(?s)1:5: .*2:20: .*3:10: .*3 errors in all"):
        compiled('a = | "a";\nfunc F[x] { return ; }\nb = "b" *+;')


def test_a_machine_that_is_too_large_is_refused(compiled):
    with pytest.raises(LimitError, match=r"g\.grm:1:5: .* is too large"):
        compiled('a = "abc"{999999999};')


def test_a_function_that_is_defined_twice_keeps_its_first_body(compiled):
    with pytest.warns(FstGrammarWarning, match="defined again"):
        ours = compiled('func F[] { return "a"; } func F[] { return "b"; } export x = F[];')
    assert ours["x"].string() == "a"


@pytest.mark.filterwarnings("ignore::fstgrammar.FstGrammarWarning")
def test_a_mutated_grammar_compiles_or_gets_one_of_our_errors(compiled, write):
    write(FILES)
    words = SPACED.split()
    rng, outcomes = random.Random(0), set()
    for _ in range(200 * TRIALS):
        mutated = [*words]
        mutated[rng.randrange(len(words))] = rng.choice(["", *words])
        try:
            compiled(" ".join(mutated))
            outcomes.add("compiled")
        except FstGrammarError as error:
            outcomes.add("refused" if error.path else "refused without a place")
    assert outcomes == {"compiled", "refused"}
