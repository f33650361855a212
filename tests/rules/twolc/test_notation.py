"""Each part of the two-level notation. The outputs are HFST's, which one test confirms."""

import random
import re
import subprocess
import warnings
from pathlib import Path

import pytest

from fstgrammar import FstGrammarWarning, GrammarError, LimitError, Transducer, load
from fstgrammar.rules import lexicon, twolc
from tests.rules.notation.peers import needs_peers

LETTERS = "Alphabet a b c d x y ;"
CASES = {
    "optional": (f'{LETTERS} Rules "r" a:b => c _ ;', {"ca": "ca cb", "a": "a"}),
    "forced": (f'{LETTERS} Rules "r" a:b <= c _ ;', {"ca": "cb", "a": "a b"}),
    "forbidden": (f'{LETTERS} Rules "r" a:b /<= c _ ;', {"ca": "ca", "a": "a b"}),
    "edges": (f'{LETTERS} Rules "r" a:b <=> .#. _ ; _ # ;', {"aaa": "bab", "caa#a": "cab#b"}),
    "except": (f'{LETTERS} Rules "r" a:b <=> c _ ; except _ d ;', {"cacad": "cbcad"}),
    "insertion": (f'{LETTERS} Rules "r" 0:x <=> a _ b ;', {"abab": "axbaxb"}),
    "spaces at a colon": (
        f'{LETTERS} Rules "r" a:b <=> c: :d _ ; "s" c:d => _ ;',
        {"cca": "cca cdb dca ddb"},
    ),
    "matched": (
        f'{LETTERS} Rules "r" V:W <=> _ c ; where V in (a b) W in (x y) matched ;',
        {"acbc": "xcyc"},
    ),
    "mixed": (
        f'{LETTERS} Rules "r" V:W <=> _ c ; where V in (a b) W in (x y) mixed ;',
        {"acbc": "ycxc"},
    ),
    "freely, and blocks": (
        f'{LETTERS} Rule-variables L R ; Sets S = b c ; Rules "r" a:x <=> L _ R ;'
        "where L in S freely and R in (d y) ;",
        {"bad": "bxd", "cay": "cxy", "bab": "bab"},
    ),
    "sets in sets, and definitions": (
        f'{LETTERS} Sets S = b ; T = S c ; Definitions D = T+ ; E = d D ; Rules "r" a:x <=> E _ ;',
        {"dbca": "dbcx", "da": "da"},
    ),
    "several centres": (f'{LETTERS} Rules "r" [ a:x | b:y ] <=> c _ ;', {"cacb": "cxcy"}),
    "an expression at the centre": (
        f'{LETTERS} Rules "r" <[ a:b b:a ]> <==> c _ ; "s" a:b => _ b:a ; "t" b:a => a:b _ ;',
        {"cab": "cba", "ab": "ab"},
    ),
    "right arrows join": (
        f'{LETTERS} Rules "r" a:b <=> c _ ; "s" a:b <=> d _ ;',
        {"cadaa": "cbdba"},
    ),
    "diacritics": (
        f'{LETTERS} Diacritics \' ; Rules "r" a:b <=> c _ ; "s" d:x <=> \' _ ;',
        {"c'a": "cb", "'d": "x", "'cd": "cd"},
    ),
    "escapes and long symbols": (
        'Alphabet a %0 %+:0 %{A%}:a %! %  ; Rules "r" %{A%}:%0 <=> [ %! | %  ] %+: _ ;',
        {"!+{A}": "!0", "a+{A}": "aa"},
    ),
    "ignoring": (f'{LETTERS} Rules "r" a:b <=> [ c d ]/x* y^2 _ ;', {"cxxdxyya": "cxxdxyyb"}),
    "once": (f'{LETTERS} Rules "r" a:b <=> .#. $.c _ ;', {"acaca": "acbca"}),
    "symbols that no rule names": (f'{LETTERS} Rules "r" a:b <=> ? ? _ ;', {"aéa": "aéb"}),
}


def outputs(machine, text):
    return " ".join(sorted(output for output, _ in machine.all(text)))


@pytest.mark.parametrize("name", CASES)
def test_a_grammar(name):
    grammar, expected = CASES[name]
    machine = Transducer(twolc(grammar))
    assert {text: outputs(machine, text) for text in expected} == expected


@needs_peers
@pytest.mark.parametrize("name", CASES)
def test_hfst_s_rules_give_the_same(name, tmp_path):
    grammar, expected = CASES[name]
    path = tmp_path / "rules.hfst"
    subprocess.run(["hfst-twolc", "-q", "-o", path], input=f"{grammar}\n".encode(), check=True)
    assert {text: outputs(load(path), text) for text in expected} == expected


def test_weights_of_pairs_add_to_those_of_the_lexicon():
    words = lexicon([("one", "ca{A}", 0.25)])
    machine = twolc('Alphabet a c a:b::1.5 %{A%}:x::-1 ; Rules "r" a:b => c _ ;', words)
    assert Transducer(machine).all("one") == [("cax", -0.75), ("cbx", 0.75)]


def test_a_grammar_in_a_file(tmp_path):
    (path := tmp_path / "g.twolc").write_text(CASES["forced"][0], encoding="utf-16")
    assert Transducer(twolc(path))("ca") == Transducer(twolc(str(path)))("ca") == "cb"


CONFLICT = f"""{LETTERS} Rules
"general" a:x <=> c _ ;
"specific" a:y <=> d c _ ;
"""


def test_a_conflict_of_left_arrows_is_reported_with_a_shortest_example():
    message = '"specific" conflicts with "general" of line 2 (<=): in .#. d c _ .#. they ask for'
    with pytest.warns(
        FstGrammarWarning, match=re.escape(f"<twolc>:3:1: {message}") + ".*--resolve"
    ):
        machine = Transducer(twolc(CONFLICT))
    assert [outputs(machine, text) for text in ("ca", "dca")] == ["cx", ""]


def test_the_more_specific_rule_wins_when_asked(fstc):
    Path("g.twol").write_text(f'{CONFLICT}"more" a:x => b _ ;')
    assert fstc("build g.twol -o g.fst --resolve -q") == (0, "", "")
    assert [outputs(load("g.fst"), text) for text in ("ca", "dca")] == ["cx", "dcy"]
    left, right = fstc("build g.twol -o g.fst --resolve --conflicts -q").err.splitlines()
    assert '"specific" is more specific, and wins' in left
    assert '"more" conflicts with "general" of line 2 (=>): in .#. c _ .#. only "general"' in right


def test_rules_that_only_overlap_are_not_resolved():
    with pytest.warns(FstGrammarWarning, match=re.escape("in .#. c _ d .#.") + ".*Use except"):
        twolc(f'{LETTERS} Rules "r" a:x <= c _ ; "s" a:y <= _ d ;', resolve=True)


@pytest.mark.parametrize(
    ("grammar", "message"),
    [
        ("", "needs the section Rules"),
        ("a b ;", "expected a section"),
        ("Alphabet a - ; Rules", "%- is the character"),
        ("Alphabet a: ; Rules", "whole pairs"),
        ("Alphabet a:b:c ; Rules", "a pair has one ':'"),
        ("Alphabet a:b::1.2.3 ; Rules", "a weight is a number"),
        ("Rules a:b => _ ;", "the name of a rule"),
        ('Rules "r a:b => _ ;', "both quotes"),
        ('Rules "r" a:b::1 => _ ;', "weight in the Alphabet"),
        ('Rules "r" a:b c => _ ;', "a longer centre stands in <[ ]>"),
        ('Rules "r" a:b => c ;', "expected '_'"),
        ('Rules "r" a:b => [ c _ ;', "expected ']'"),
        ('Rules "r" a:b => c _ "s" a:c => _ ;', "';' after the context"),
        ('Rules "r" a:b => c^2,1 _ ;', "a range such as 2,4"),
        ('Rules "r" a:b => :z _ ;', "no pair fits :z"),
        ('Rules "r" V:W => _ ; where V in (a b) W in (c) matched ;', "V has 2, W has 1"),
        ("Definitions D = E ; E = a ; Rules", "E is used before its definition"),
        ('Definitions D = a ; Rules "r" a:b => D: _ ;', "D cannot be one side"),
        (f'Rules "r" a:b => {"[" * 200} _ ;', "nest at most"),
    ],
)
def test_an_error(grammar, message):
    with pytest.raises(GrammarError, match=re.escape(message)):
        twolc(grammar)


def test_all_errors_come_in_one_run():
    with pytest.raises(GrammarError) as caught:
        twolc('Sets S a ; T = b ;\nRules\n"r" a:b => c ;\n"s" a:c => _ ;\n"t" a:d _ ;')
    assert re.findall(r"<twolc>:(\d)", str(caught.value)) == ["1", "3", "5"]


def test_a_misspelt_set_is_doubted():
    with pytest.warns(FstGrammarWarning, match="Vowl is taken for a new symbol.*'Vowel'"):
        twolc('Alphabet a ; Sets Vowel = a ; Rules "r" a:b => Vowl _ ;')


def test_a_rule_that_explodes_is_named(monkeypatch):
    monkeypatch.setattr("fstgrammar.fst.algorithms.budgets.MAX_ARCS", 10_000)
    with pytest.raises(LimitError, match=r":2:1: this rule is too large: it needs"):
        twolc('Alphabet a b ; Rules\n"r" a:b => a ?^30 _ ;')


def test_mutated_grammars_end_in_a_machine_or_a_clear_error():
    rng, built = random.Random(0), 0
    for _ in range(400):
        words = rng.choice([*CASES.values()])[0].split(" ")
        words[rng.randrange(len(words))] = rng.choice([*words, "", "%", '"', "0", ":", "^", "-"])
        with warnings.catch_warnings(action="ignore"):
            try:
                twolc(" ".join(words))
                built += 1
            except GrammarError as error:
                assert error.line == 1  # noqa: PT017
    assert 50 < built < 350
