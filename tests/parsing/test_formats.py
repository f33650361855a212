"""NLTK's notation, brackets, and Chomsky normal form."""

import math
import warnings

import nltk
import pytest

from fstgrammar import FormatError, GrammarError, InputError
from fstgrammar.forest import INSIDE, VITERBI
from fstgrammar.parsing import (
    Grammar,
    Parser,
    Rule,
    Word,
    chomsky_normal_form,
    cleaned,
    grammar_text,
    parse_grammar,
    parse_tree,
    read_grammar,
    read_trees,
    write_grammar,
)
from tests.machines import TRIALS
from tests.parsing.grammars import all_parses, iterated, random_grammar, random_sentences

TEXT = """# A comment
%start S
A/b -> "it's" [0.25] | [.75]
S -> A/b 'x' S<1>^-y [1e0]
S<1>^-y -> \\
   'é' [0.5] | '#' '|' [0.5]
""".replace("1e0", "1.")


def rules_of(grammar):
    return [
        Rule(
            str(p.lhs()),
            tuple(Word(s) if isinstance(s, str) else str(s) for s in p.rhs()),
            p.prob(),
        )
        for p in grammar.productions()
    ]


def test_we_and_nltk_read_each_other():
    grammar = parse_grammar(TEXT)
    assert grammar == Grammar(rules_of(nltk.PCFG.fromstring(TEXT)), "S")
    assert grammar == Grammar(rules_of(nltk.PCFG.fromstring(grammar_text(grammar))), "S")
    assert len(nltk.CFG.fromstring(grammar_text(parse_grammar("S -> 'a' S |"))).productions()) == 2


def test_any_symbol_can_be_written():
    names = ["PRP$", ",", "-LRB-", "a b", "_x41_", "_x41$", "a->", "#", "''"]
    words = ["'\"", "a\nb", "\\", "_x41_", "# fstgrammar grammar 2"]
    rules = [Rule(",", (*names, *map(Word, words)), 1e-30), *(Rule(name, ()) for name in names)]
    grammar = Grammar(rules, is_annotated=True, has_unknown_words=True)
    assert parse_grammar(grammar_text(grammar)) == grammar
    assert nltk.PCFG.fromstring(grammar_text(grammar)).productions()[0].prob() == 1e-30


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
def test_a_grammar_as_people_save_it(encoding, tmp_path):
    text = "# Ljunglöf\r\nS\t->\t'a' [0,5]  # first\r\n  | S S [ 5e-1 ]"
    (path := tmp_path / "g").write_bytes(text.encode(encoding))
    assert read_grammar(path) == parse_grammar("S -> 'a' [0.5] | S S [0.5]")
    path.write_bytes("S -> 'ö'".encode("latin-1"))
    with pytest.raises(InputError, match=r"g:1:.*--encoding"):
        read_grammar(path)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("A 'a'", "3:3: expected ->"),
        ("A->'a'", "3:4: .*space"),
        ("A -> 'a", "3:6: this ' is never closed"),
        ("A -> “a”", "3:6: .*curly"),
        ("A -> a, b", "3:7: .*needs quotes"),
        ("A -> 'a' [-1]", r"3:10: \[-1\] is no probability"),
        ("A -> 'a' [1] [1]", "3:14: a second"),
        ("A -> 'a'", "3: A -> 'a' has no probability"),
        ("'a' -> A [1]", "3:1: a rule begins"),
        ("%begin A", "3:1: the only directive"),
    ],
)
def test_a_mistake_has_its_place(line, message):
    with pytest.raises(GrammarError, match=f"^g.cfg:{message}"):
        parse_grammar(f"S -> A [1]\n\n{line}", "g.cfg")


def test_warnings_and_versions():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        parse_grammar("S -> Nuon [0.5] | 'a' [0.4]\nNoun -> 'b' [1]", "g")
    assert [str(w.message) for w in caught] == [
        "g:1: 'Nuon' has no rule. Did you mean 'Noun'?",
        "g:2: 'Noun' cannot be reached from the start symbol 'S'",
        "g:1: the probabilities of 'S' sum to 0.9, not to 1",
    ]
    with pytest.raises(FormatError, match="newer"):
        parse_grammar("# fstgrammar grammar 2\nS -> 'a'")


def test_brackets(tmp_path):
    text = "( (S (NP-SBJ-1 (NP (-LRB- -LRB-)) (X (-NONE- *)))\n (VP=2 (V ran) (E))) )(A b)"
    (path := tmp_path / "t").write_text(text)
    assert [str(cleaned(tree)) for tree in read_trees(path)] == [
        "(TOP (S (NP (-LRB- -LRB-)) (VP (V ran) (E))))",
        "(A b)",
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(A a)\n(S (B b)\n(C c)", "2: .*lacks 1 closing"),
        ("( (S (B b))\n( (S c))", "2:3: .*left open in the tree from line 1"),
        ("(A a)\n(B b))", r"2:6: this \) closes nothing"),
        ("the dog", "1:1: 'the' is outside"),
    ],
)
def test_a_bad_bracketing_has_its_line(text, message):
    with pytest.raises(InputError, match=f"^<tree>:{message}"):
        parse_tree(text)


def test_normal_form_keeps_weights_and_maps_back():
    for seed in range(60 * TRIALS):
        grammar = random_grammar(seed, loops=seed % 2)
        summed, best = (chomsky_normal_form(grammar, kind) for kind in ("log", "tropical"))
        weights = {rule[:2]: rule.weight for rule in grammar.rules}
        for words in random_sentences(seed)[:4]:
            total = Parser(summed.grammar, "cky").value(words, INSIDE)
            assert total == pytest.approx(iterated(grammar, words, sum))
            parser, most = Parser(best.grammar, "cky"), iterated(grammar, words, max)
            assert parser.value(words, VITERBI) == pytest.approx(most)
            if most:
                tree = best.restore(next(parser.parses(words, plain=False)).tree)
                rules = [
                    (n.label, tuple(Word(c) if isinstance(c, str) else c.label for c in n.children))
                    for n in tree.subtrees()
                ]
                assert (tree.words(), math.prod(map(weights.get, rules))) == (
                    list(words),
                    pytest.approx(most),
                )
                assert seed % 2 or tree in [parse[0] for parse in all_parses(grammar, words)]


def test_a_binarized_grammar_is_saved_and_loaded(tmp_path):
    form = chomsky_normal_form(parse_grammar("S -> A A A [0.3] | A [0.7]\nA -> 'x' [1]"))
    write_grammar(form.grammar, tmp_path / "g")
    parser = Parser(read_grammar(tmp_path / "g"), "cky")
    assert [parser.value(words, INSIDE) for words in ("x x x", "x")] == pytest.approx([0.3, 0.7])
    assert str(parser.best("x x x").tree) == "(S (A x) (A x) (A x))"
    assert str(form.restore(parser.best("x").tree)) == "(S (A x))"
