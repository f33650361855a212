import json
import re
import warnings
from pathlib import Path

import pynini
import pytest

from fstgrammar import FstGrammarWarning, GrammarError, LimitError, Transducer, to_labels
from fstgrammar.fst.algorithms import budgets
from fstgrammar.rules import (
    any_char,
    any_of,
    category,
    char_range,
    lexicon,
    none_of,
    regex,
    rule,
    text_end,
)
from tests.machines import stock_outputs, texts_up_to

CASES = list(map(json.loads, Path(__file__).with_name("cases.jsonl").read_text().splitlines()))


def outputs(fst, text):
    ours = dict(Transducer(fst).all(text))
    assert stock_outputs(fst, text) == pytest.approx(ours)
    return ours


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["regex"])
def test_hard_cases(case):
    with warnings.catch_warnings(category=FstGrammarWarning, action="ignore"):
        fst = regex(case["regex"])
    assert sorted(outputs(fst, case["input"])) == case["outputs"]


# As foma 0.10 has them.
@pytest.mark.parametrize(
    ("expression", "text", "expected"),
    [
        ("a | b - a", "a", []),
        ("a b .x. c | d", "ab", ["c", "d"]),
        ("~a b", "b", ["b"]),
        ("~a*", "a", []),
        ("~$a b", "ab", []),
        ("a b/x", "xab", []),
        ("\\a:b", "c", ["b"]),
        ("a:b.i", "b", ["a"]),
        ("a -> b | c .P. d", "a", ["b", "c", "d"]),
        ("a:b .p. c:b", "c", []),
        ("$.[a a]", "aaa", []),
        ("$?a", "bab", ["bab"]),
        ("a < b", "ba", []),
        ("a > b", "ba", ["ba"]),
        ("a | b < c", "ca", []),
        ("`[a b, b, c]", "ac", ["ac"]),
        ("a -> x || _ b , c -> y", "cb", ["yb"]),
        ("a -> x || _ b , c -> y", "cd", ["cd"]),
        ("[a ∨ b] ∧ [b ∨ c]", "b", ["b"]),
        ("[a:b]₁ [c:d]₂ [e:f]⁻¹", "adf", ["ade"]),
        ("a=>b _", "ba", ["ba"]),
        ("?:? .o. a", "é", ["a"]),
        ("?:a .o. a:? .o. b", "é", ["b"]),
        ("a:b -> || c _", "ca", ["cb"]),
        ("[.a*.] @-> x", "baac", ["xbxxxcx"]),
        ('"ab" | a b:c', "ab", ["ab"]),
        ('~$"+N"', "a+N", []),
        ("[a ∪ b] ∘ ¬a ∘ b → c", "b", ["c"]),
        ("a => _ \\b", "a", ["a"]),
        ('"\\u00e9" %0 """ {%}', 'é0"%', ['é0"%']),
        ("a # one\n b ! two\n;", "ab", ["ab"]),
    ],
)
def test_precedence_and_corners(expression, text, expected):
    assert sorted(outputs(regex(expression), text)) == expected


# As HFST 3.16 has them.
@pytest.mark.parametrize(
    ("expression", "text", "expected"),
    [
        ("a -> b::1", "aa", {"bb": 2}),
        ("[a -> b]::1", "aa", {"bb": 1}),
        ("a::1 -> b || c::2 _", "ca", {"cb": 1}),
        ("[a::1]:[b::2]", "a", {"b": 3}),
        ("a b::1*", "abb", {"abb": 2}),
        ("a:b::-1.5", "a", {"b": -1.5}),
        ("a::1 & a::2", "a", {"a": 3}),
        ("[a::1]* - a", "aa", {"aa": 2}),
        ("a::1 .P. ?::2", "é", {"é": 2}),
        ("$[a::1]", "ba", {"ba": 1}),
        ("$.[a::1]", "ba", {"ba": 1}),
        ("$?[a::3]", "ba", {"ba": 3}),
        ("$::2[a | a a]", "abaa", {"abaa": 6}),
        (r"[a::1]+ b+ | b+ a+ @-> x \/ _ x", "aabbaax", {"xxx": 2}),
        ("a/[x::1]", "xax", {"xax": 2}),
        ("[b::2]* | [b::5]* c", "bb", {"bb": 4}),
        ("[b::2]* | [b::5]* c", "bbc", {"bbc": 10}),
    ],
)
def test_weights(expression, text, expected):
    assert outputs(regex(expression), text) == expected


@pytest.mark.parametrize(
    ("formula", "pattern"),
    [
        ("(∃x)(x ∈ a b ∧ (∃y)(y ∈ c ∧ x ≺ y))", ".*ab.*c.*"),
        ("(∃x)(∃y)(x ∈ a+ ∧ y ∈ ? ∧ x ≻ y)", ".+a.*"),
        ("(∀x)(x ∈ a → (_S(x, b) ∨ _S(c, x)))", "(?!.*(?<!c)a(?!b)).*"),
        ("(∃x)(x ∈ a ∧ ¬(∃y)(y ∈ a ∧ x ≠ y))", "[^a]*a[^a]*"),
        ("(∃x)(∃y)(x ∈ a ? ∧ y ∈ ? b ∧ x = y)", ".*ab.*"),
        ("(∃x)(∃y)(x ∈ a ∧ y ∈ c ∧ _S(x, y))", ".*ac.*"),
    ],
)
def test_logic(formula, pattern):
    transducer = Transducer(regex(formula))
    for text in texts_up_to(4, "abcx"):
        assert transducer.accepts(text) == bool(re.fullmatch(pattern, text)), text


def test_the_cases_of_applying():
    assert Transducer(regex("x -> y")).batch(['x"', "", "x " * 5000]) == ['y"', "", "y " * 5000]
    assert Transducer(regex("q [0:r]*")).all("q", 2).truncated
    fst = regex("n\u0304 -> N , n -> m")
    assert outputs(fst, "nan\u0304 n\u0304") == {"maN N": 0}


@pytest.mark.parametrize(
    "machine",
    [
        any_of("a", "é日"),
        any_char().plus,
        none_of("a", char_range("à", "ÿ")).star,
        category("Nd").star,
        lexicon([("a", "é", 1.5), ("é", "")]).star,
        rule("a", "é", left=none_of("é"), weight=1),
        rule(none_of("a"), ""),
        to_labels(lexicon({"日": "a"}), "codepoint"),
    ],
    ids=range(8),
)
def test_a_python_machine_keeps_its_relation(machine):
    expected, lifted = Transducer(machine), Transducer(regex("X", X=machine))
    for text in texts_up_to(3, "aé日٣😀"):
        assert lifted.all(text) == expected.all(text)


def test_python_definitions_mix_with_the_notation():
    fst = regex("Any -> Word || _ End", {"Word": "[é]"}, Any=none_of("a"), End=text_end())
    assert Transducer(fst).batch(["日日", "日a"]) == ["日[é]", "日a"]
    with pytest.raises(LimitError, match=r"definition of L .* 30,000"):
        regex("L", L=category("L"))
    with pytest.raises(GrammarError, match="generated symbols"):
        regex("N", N=pynini.accep("[noun]"))


@pytest.mark.parametrize(
    ("expression", "column", "cause"),
    [
        ("a | | b", 5, "expected a symbol"),
        ("[a b", 5, "expected ']' to close the '\\[' of line 1"),
        ("a ]", 3, "expected an operator"),
        ('a "b', 3, "quote is not closed"),
        ("a^b", 2, "a count must follow"),
        ("a^{3,1}", 2, "no count"),
        ("a.b", 2, "as a symbol it is %."),
        ("a <=> b _", 3, "belongs to two-level rules"),
        ("a -> b || c", 12, "expected '_'"),
        ("a -> b || _ #", 13, r"written \.#\."),
        ("_eq(a, b)", 1, "takes 3 argument"),
        ("_eq(l a* r l a* r, l, r)", 1, "no longest one"),
        ("`[a, b | c, d]", 6, "a symbol must stand here"),
        ("a ->", 1, "needs a replacement"),
        ("x -> a:b", 6, "must be a language"),
        ("[a:b]:c", 1, "pairs two languages"),
        ("a @-> b , c @> d", 1, "one parallel rule"),
        (".#. a", 1, "only in the context"),
        ('"\\u0000"', 1, "NUL"),
    ],
)
def test_an_error_has_its_place_and_a_caret(expression, column, cause):
    with pytest.raises(GrammarError, match=cause) as caught:
        regex(expression)
    assert (caught.value.line, caught.value.column) == (1, column)
    _, line, carets = str(caught.value).split("\n")
    assert (line, carets.index("^")) == (f"    {expression}", column + 3)


@pytest.mark.parametrize(
    ("expression", "cause"),
    [
        ("[" * 10_000, "nests more than 50"),
        ("~" * 10_000 + "a", "nests more than 50"),
        ("a^99999999999999999999999", "at most 10,000"),
        ("x [[a^1000]^1000]^1000", r"a\^1000.* is too large"),
        ("x ~[?* a ?^40]", r"'~\[\?\* a \?\^40\]' is too large"),
    ],
    ids=["brackets", "prefixes", "count", "repeats", "subsets"],
)
def test_limits(expression, cause, monkeypatch):
    monkeypatch.setattr(budgets, "MAX_ARCS", 200_000)
    with pytest.raises(LimitError, match=cause):
        regex(expression)


def test_the_deepest_nesting_and_long_chains_compile():
    assert Transducer(regex("[a | " * 49 + "b" + "]" * 49)).accepts("b")
    assert Transducer(regex(" | ".join(f"{{w{n}}}" for n in range(2000)))).accepts("w1999")


@pytest.mark.parametrize(
    ("expression", "warning"),
    [
        ("cat", r"1:1: 'cat' is not defined, so it is one symbol.*\{cat\}"),
        ("x [a & b] y", "1:4: the grammar accepts nothing; it became empty at a & b"),
        ("a .o. a -> b .o. c .o. c -> d", "1:18: .* empty at c"),
        ('"@R.F.x@" a', "no path obeys its flags"),
        ('0:"@P.F.x@" a', "lower side alone"),
        ("a -> ε", "ε is a plain symbol here; for foma's, write 0"),
        ("h -> ∅ || _ .#.", "∅ is a plain symbol here; for the empty string, write 0"),
        ('{a+Pl} .o. "+Pl" -> s', r'1:12: "\+Pl" is one symbol here, but \{a\+Pl\} spells it out'),
        ('s <- "+Pl" .o. {a+Pl}', "spells it out"),
        ("a* @-> x", "matches the empty string"),
    ],
)
def test_warnings(expression, warning):
    with pytest.warns(FstGrammarWarning, match=warning):
        regex(expression)
