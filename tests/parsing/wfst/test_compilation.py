import gzip
import math
import warnings

import pynini
import pytest

import fstgrammar
from fstgrammar import (
    DivergenceError,
    FstGrammarWarning,
    GrammarError,
    InputError,
    LimitError,
    NegativeCycleError,
    Transducer,
)
from fstgrammar.parsing import Grammar, Rule, Word, parse_grammar, read_grammar
from fstgrammar.parsing.wfst import automata, compile_grammar
from fstgrammar.rules.networks import Pushdown
from tests.parsing.wfst.grammars import parser, random_grammar, sentences, text, total


def grammar_of(source):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return parse_grammar(source.replace(";", "\n"))


def cost_in(transducer, sentence):
    return next((result.cost for result in transducer.nbest(sentence, 1)), math.inf)


def depth_of(tree, loud):
    """The most self-embeddings on one branch, each of which is tried in every way."""

    def is_loud(children):
        return any(isinstance(child, str) or child[0] in loud for child in children)

    def descendants(node, left=False, right=False):
        for i, child in enumerate(node[1]):
            if not isinstance(child, str):
                sides = left or is_loud(node[1][:i]), right or is_loud(node[1][i + 1 :])
                yield child, all(sides)
                yield from descendants(child, *sides)

    below = [
        depth_of(node, loud) + (is_embedded and node[0] == tree[0])
        for node, is_embedded in descendants(tree)
    ]
    return max(below, default=0) if tree[0] in loud else 0


def symbols_with_words(grammar):
    productive, loud = set(), set()
    for left, right, _ in grammar.rules * 2 * len(grammar.rules):
        if all(isinstance(s, Word) or s in productive for s in right):
            productive.add(left)
            loud |= {left for s in right if isinstance(s, Word) or s in loud}
    return loud


@pytest.mark.parametrize("seed", range(40))
def test_a_sentence_costs_its_best_parse(seed):
    grammar = random_grammar(seed)
    parses = parser(grammar)
    for pushdown in (False, True):
        machine = Transducer(compile_grammar(grammar, pushdown=pushdown))
        for words in sentences(4):
            expected = total((cost for _, cost in parses(words)), "tropical")
            assert cost_in(machine, " ".join(words)) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("seed", range(40))
def test_an_fst_has_just_the_parses_up_to_its_depth(seed):
    grammar = random_grammar(seed)
    parses, loud = parser(grammar), symbols_with_words(grammar)
    depth, labels = seed % 2, ("byte", "symbol")[seed // 2 % 2]
    found = {w: [cost for t, cost in parses(w) if depth_of(t, loud) <= depth] for w in sentences(4)}
    for semiring in ("tropical", "log"):
        fst = compile_grammar(grammar, depth, semiring=semiring, labels=labels)
        assert isinstance(fst, pynini.Fst)
        machine = Transducer(fst)
        for words, costs in found.items():
            expected = total(costs, semiring)
            assert cost_in(machine, " ".join(words)) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("seed", range(30))
def test_brackets_give_every_parse(seed):
    grammar = random_grammar(seed)
    parses, machine = parser(grammar), Transducer(compile_grammar(grammar, brackets=True))
    for words in sentences(3):
        expected = {text(tree): cost for tree, cost in sorted(parses(words), key=lambda p: -p[1])}
        assert dict(machine.all(" ".join(words), 10_000)) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("source", "sentence"),
    [
        ("S -> 'a' S | 'b'", "a a a b"),
        ("S -> S 'a' | 'b'", "b a a a"),
        ("S -> L R; L -> L 'a' | 'b'; R -> 'a' R | 'b'", "b a a b"),
        ("S -> 'a' T | 'c'; T -> 'b' S | S", "a b a c"),
        ("S -> E S 'a' | 'b'; E -> E E |", "b a a"),
        ("S -> 'a' S | 'b' | 'a' S Endless; Endless -> 'a' Endless", "a a b"),
        ("S -> 'a'; Unused -> 'a' Unused 'b' |", "a"),
        ("S -> 'a' S 'b' [0] | 'c' [1]", "c"),
        ("S -> S S |", ""),
    ],
)
def test_recursion_that_does_not_embed_gives_an_fst_for_stock_pynini(source, sentence):
    fst = compile_grammar(grammar_of(source))
    assert pynini.shortestpath(sentence @ fst).string() == sentence
    assert not Transducer(fst).accepts(f" {sentence}")
    assert not Transducer(fst).accepts(f"{sentence} ")


def test_self_embedding_gives_a_pushdown_for_a_file_and_for_stock_pynini(tmp_path):
    machine = compile_grammar(grammar_of("S -> 'a' S 'b' [0.25] | [0.75]"))
    assert isinstance(machine, Pushdown)
    fstgrammar.save(machine, tmp_path / "nested.fst")
    loaded = fstgrammar.load(tmp_path / "nested.fst")
    assert loaded.best("a a b b").cost == pytest.approx(-math.log(0.25 * 0.25 * 0.75))
    assert loaded.batch(["", "a a b", "ab", "a  b"]) == ["", None, None, None]
    paths = pynini.pdt_compose("a a b b", machine.fst, machine.parentheses, left_pdt=False)
    assert pynini.pdt_shortestpath(paths, machine.parentheses).string() == "a a b b"


def test_depth_leaves_linear_recursion_unbounded():
    machine = Transducer(compile_grammar(grammar_of("E -> E '+' T | T; T -> '(' E ')' | 'x'"), 1))
    assert machine.accepts("x + x + ( x + x + x ) + x + ( x )")
    assert not machine.accepts("( ( x ) )")


def test_with_brackets_all_recursion_counts_toward_the_depth():
    machine = Transducer(compile_grammar(grammar_of("S -> 'a' S | 'b'"), 1, brackets=True))
    assert machine.batch(["a b", "a a b"]) == ["(S a (S b))", None]


def test_loops_that_add_no_word_are_summed():
    unary = grammar_of("S -> S [0.5] | 'x' E [0.5]; E -> E E [0.25] | [0.75]")
    assert cost_in(Transducer(compile_grammar(unary, semiring="log")), "x") == pytest.approx(
        0, abs=1e-5
    )
    assert cost_in(Transducer(compile_grammar(unary)), "x") == pytest.approx(-math.log(0.375))


@pytest.mark.parametrize("source", ["S -> S [2] | 'x' [1]", "S -> 'x' E [1]; E -> E [2] | [1]"])
def test_loops_with_no_sum_are_errors(source):
    with pytest.raises(NegativeCycleError, match=r"\b[SE]\b"):
        compile_grammar(grammar_of(source))
    with pytest.raises(DivergenceError, match=r"\b[SE]\b"):
        compile_grammar(grammar_of(source), semiring="log")


def test_brackets_drop_annotation_and_escape_words():
    rules = grammar_of("S -> NP^S /rest; /rest -> '(' /rest |; NP^S -> 'x'").rules
    fst = compile_grammar(Grammar(rules, is_annotated=True), brackets=True)
    assert pynini.shortestpath("x ( (" @ fst).string() == "(S (NP x) -LRB- -LRB-)"
    words = compile_grammar(Grammar(rules, is_annotated=True), brackets=True, labels="symbol")
    assert Transducer(words)("x (") == "(S (NP x ) -LRB- )"


@pytest.mark.parametrize("is_left", [False, True])
def test_a_long_chain_of_rules_needs_no_stack_and_no_copies(is_left):
    rules = [Rule(f"A{n}", (Word("a"), f"A{n + 1}")[:: -1 if is_left else 1]) for n in range(3000)]
    fst = compile_grammar(Grammar([*rules, Rule("A3000", ())]), max_arcs=10_000)
    assert fst.string() == " ".join("a" * 3000)


def test_a_grammar_with_no_sentence_accepts_nothing():
    assert compile_grammar(grammar_of("S -> 'a' S")).num_states() == 0


def test_blowing_up_ends_in_an_error():
    doubling = Grammar([*(Rule(f"A{n}", (f"A{n + 1}",) * 2) for n in range(60))])
    doubling = Grammar([*doubling.rules, Rule("A60", (Word("a"),))])
    with pytest.raises(LimitError, match="pushdown"):
        compile_grammar(doubling, max_arcs=5000)
    assert isinstance(compile_grammar(doubling, pushdown=True), Pushdown)
    with pytest.raises(LimitError, match="recursion of S"):
        compile_grammar(grammar_of("S -> 'a' S 'b' |"), 10**9, max_arcs=5000)
    with pytest.raises(LimitError, match="in bytes"):
        compile_grammar(grammar_of(f"S -> '{'a' * 100}'"), max_arcs=50)


def test_a_hopeless_depth_is_refused_before_the_large_parts_are_built(monkeypatch):
    sizes, build = [], automata._reduced
    monkeypatch.setattr(
        automata, "_reduced", lambda g, *a: sizes.append(g.num_arcs) or build(g, *a)
    )
    with pytest.raises(LimitError, match="lower any depth"):
        compile_grammar(grammar_of("S -> 'a' S 'b' S 'c' | 'd'"), 40, max_arcs=200_000)
    assert max(sizes) < 20_000


def test_parts_that_shrink_are_not_taken_to_double():
    fst = compile_grammar(grammar_of("S -> 'a' S 'a' S | 'a' S | 'a'"), 9, max_arcs=60_000)
    assert Transducer(fst).accepts(" ".join("a" * 500))


def test_what_cannot_be_had_is_refused():
    nested = grammar_of("S -> 'a' S 'b' | 'new york'")
    for options in ({"semiring": "log"}, {"labels": "symbol"}):
        with pytest.raises(GrammarError, match=r"S embeds itself.*give a depth"):
            compile_grammar(nested, **options)
    with pytest.raises(GrammarError, match="'new york' cannot be a symbol"):
        compile_grammar(nested, 1, labels="symbol")
    for options in ({"depth": -1}, {"labels": "word"}, {"depth": 1, "pushdown": True}):
        with pytest.raises(InputError):
            compile_grammar(nested, **options)
    with pytest.warns(FstGrammarWarning, match="unknown words"):
        compile_grammar(Grammar(nested.rules, has_unknown_words=True))


@pytest.mark.filterwarnings("ignore::fstgrammar.FstGrammarWarning")
def test_atis_as_a_pushdown_accepts_the_sentences_that_have_parses(data):
    grammar = read_grammar(data / "parsing/atis.cfg.gz")
    machine = Transducer(compile_grammar(grammar))
    lines = gzip.decompress((data / "parsing/atis_sentences.txt.gz").read_bytes())
    rows = [
        line.split(" : ") for line in lines.decode("latin-1").splitlines() if line[:1].isdigit()
    ]
    assert len(rows) == 98
    for count, sentence in rows:
        assert machine.accepts(sentence.strip()) == (int(count) > 0)
    with pytest.raises(LimitError, match="pushdown"):
        compile_grammar(grammar, 0, max_arcs=50_000)
