"""Every strategy and semiring against the papers, brute force and NLTK."""

import gzip
import math
from collections import Counter
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from fstgrammar import DivergenceError, GrammarError, InputError, LimitError, NegativeCycleError
from fstgrammar.forest import (
    BEST_DERIVATION,
    BOOLEAN,
    COUNTING,
    DERIVATION_FOREST,
    INSIDE,
    LOG,
    TROPICAL,
    VITERBI,
    Semiring,
    expectation,
    nbest,
)
from fstgrammar.parsing import (
    Arc,
    Grammar,
    Lattice,
    Parser,
    Rule,
    Word,
    chomsky_normal_form,
    parse_grammar,
    parse_tree,
    read_grammar,
    tree_svg,
)
from tests.machines import TRIALS
from tests.parsing.grammars import all_parses, iterated, random_grammar, random_sentences

STRATEGIES = ["chart", "cky", "cky+", "earley", "shift-reduce"]
AZIZ = """S -> NP VP
VP -> Vi | Vt NP | VP PP
NP -> DT NN | NP PP
PP -> IN NP
Vi -> 'sleeps'
Vt -> 'saw'
NN -> 'man' | 'dog' | 'telescope'
DT -> 'the'
IN -> 'with'"""
DUCK = """S -> NP VP [1]
NP -> PRP [.7] | PP$ [.3]
PRP -> 'I' [.8] | 'her' [.2]
PP$ -> 'her' [1]
VP -> VBD NP VP [.1] | VBP NP NN [.4] | VBD NP NN [.4] | VB [.1]
VB -> 'duck' [1]
VBP -> 'see' [.9] | 'saw' [.1]
VBD -> 'saw' [1]
NN -> 'duck' [1]"""


def grammar_for(strategy, seed, loops=False):
    grammar = random_grammar(seed, empty=strategy != "shift-reduce" and seed % 3, loops=loops)
    return chomsky_normal_form(grammar).grammar if strategy == "cky" else grammar


def in_python(semiring):
    """The same operations, with no kernel behind them."""
    return Semiring(*(getattr(semiring, name) for name in Semiring.__dataclass_fields__))


def test_hartmanns_figure_2():
    parser = Parser(parse_grammar("A -> A 'a' [0.4] | 'a' A [0.1] | 'a' 'a' [0.5]"))
    assert [parser.value("a a a", s) for s in (INSIDE, VITERBI)] == pytest.approx([0.25, 0.2])
    assert str(parser.best("a a a").tree) == "(A (A a a) a)"


def test_jobsts_three_ducks():
    parses = Parser(parse_grammar(DUCK)).parses("I saw her duck")
    found = {str(tree.children[1]): math.exp(-cost) for tree, cost in parses}
    assert found["(VP (VBD saw) (NP (PRP her)) (VP (VB duck)))"] == pytest.approx(7.84e-4)
    assert found["(VP (VBP saw) (NP (PP$ her)) (NN duck))"] == pytest.approx(6.72e-3)
    assert next(iter(found.items())) == (
        "(VP (VBD saw) (NP (PP$ her)) (NN duck))",
        pytest.approx(6.72e-2),
    )


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_every_semiring_agrees_with_enumeration(strategy):
    ambiguous = 0
    for seed in range(12 * TRIALS):
        grammar = grammar_for(strategy, seed)
        parser, size = Parser(grammar, strategy), len(grammar.rules)
        for words in random_sentences(seed):
            parses, forest = all_parses(grammar, words), parser.forest(words)
            weights = sorted((weight for _, weight, _ in parses), reverse=True)
            total, best, costs = sum(weights), max(weights, default=0), -np.log(weights)
            ambiguous += len(parses) > 1
            mean = sum(weight * sum(rules) for _, weight, rules in parses) / (total or 1)
            with np.errstate(divide="ignore"):
                expected = {
                    BOOLEAN: bool(parses),
                    COUNTING: len(parses),
                    INSIDE: total,
                    VITERBI: best,
                    LOG: -np.log(total),
                    TROPICAL: -np.log(best),
                    expectation(range(size)): (-np.log(total), mean),
                }
            for semiring, value in expected.items():
                assert parser.value(words, semiring) == pytest.approx(value)
                assert forest.value(in_python(semiring)) == pytest.approx(value)
            for way in (lambda semiring: semiring, in_python):
                assert forest.value(way(BEST_DERIVATION)).cost == pytest.approx(expected[TROPICAL])
                assert [d.cost for d in forest.value(way(nbest(3)))] == pytest.approx(
                    list(costs[:3])
                )
                if len(forest) < 25:
                    packed = forest.value(way(DERIVATION_FOREST)).derivations()
                    assert Counter(parser.tree(words, d) for d in packed) == Counter(
                        p[0] for p in parses
                    )
            ranked = list(parser.parses(words, plain=False))
            assert [cost for _, cost in ranked] == pytest.approx(list(costs))
            assert Counter(tree for tree, _ in ranked) == Counter(tree for tree, *_ in parses)
    assert ambiguous > 8


@pytest.mark.parametrize("strategy", ["chart", "cky+", "earley", "shift-reduce"])
def test_loops_are_solved(strategy):
    endless = 0
    for seed in range(12 * TRIALS):
        grammar = grammar_for(strategy, seed, loops=True)
        parser = Parser(grammar, strategy)
        for words in random_sentences(seed)[:4]:
            forest = parser.forest(words)
            total, best = iterated(grammar, words, sum), iterated(grammar, words, max)
            stepwise = replace(in_python(INSIDE), star=lambda p: 1 / (1 - p))
            assert [forest.value(s) for s in (INSIDE, stepwise)] == pytest.approx(
                [total] * 2, rel=1e-9
            )
            for semiring in (VITERBI, in_python(VITERBI)):
                assert parser.value(words, semiring) == pytest.approx(best)
            lengths = expectation(np.ones(len(grammar.rules)))
            assert forest.value(in_python(lengths)) == pytest.approx(forest.value(lengths))
            count = forest.value(COUNTING)
            assert forest.value(in_python(COUNTING)) == count
            endless += count == math.inf
            # No rule has a weight above 0.3, which bounds the size of the best few.
            short = sorted((p[1] for p in all_parses(grammar, words, 7)), reverse=True)
            sure = -np.log([weight for weight in short if weight > 0.3**8][:20])
            assert [p.cost for p in islice(parser.parses(words), len(sure))] == pytest.approx(
                list(sure)
            )
            assert [d.cost for d in forest.value(in_python(nbest(2)))][
                : len(sure)
            ] == pytest.approx(list(sure[:2]))
    assert endless > 5


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_expectations_and_reverse_values_are_derivatives(strategy):
    for seed in range(15 * TRIALS):
        grammar = grammar_for(strategy, seed, loops=True)
        forest = Parser(grammar, strategy).forest(random_sentences(seed)[3])
        costs, step = grammar.weights.costs, 1e-5

        def moved(change):
            return forest.reweighted(costs + change).value(LOG) if forest else 0  # noqa: B023

        slopes = [(moved(d) - moved(-d)) / (2 * step) for d in step * np.eye(len(costs))]
        assert forest.expected_counts()[: len(costs)] == pytest.approx(slopes, abs=1e-6)
        items, axioms = forest.reverse(INSIDE)
        total = forest.value(INSIDE)
        assert np.exp(-costs) * axioms[: len(costs)] == pytest.approx(
            total * np.array(slopes), abs=1e-8
        )
        assert np.multiply(items, forest.inside(INSIDE)) == pytest.approx(
            total * forest.posteriors()
        )


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_lattice_is_the_sum_of_its_paths(strategy):
    arcs = [
        Arc(0, "a", 3, -0.5),
        Arc(0, "b", 3, 1),
        Arc(3, "a", 1, 0.2),
        Arc(0, "a", 1),
        Arc(2, "a", 0),
    ]
    lattice = Lattice(
        [*arcs, Arc(0, "a", 1, 2), Arc(1, "b", 4), Arc(1, "?", 4)], {1: 0.3, 4: -1, 0: 2}
    )
    paths = [("a a", -0.3), ("b a", 1.2), ("a", 0), ("a", 2)]
    paths = [("", 2), *((w, c + 0.3) for w, c in paths), *((f"{w} b", c - 1) for w, c in paths)]
    for seed in range(10 * TRIALS):
        parser = Parser(grammar := grammar_for(strategy, seed), strategy)
        found = [
            (cost - math.log(weight), words)
            for words, cost in paths
            for _, weight, _ in all_parses(grammar, words.split())
        ]
        ranked = list(parser.parses(lattice))
        assert [cost for _, cost in ranked] == pytest.approx(sorted(cost for cost, _ in found))
        assert Counter(" ".join(p.tree.words()) for p in ranked) == Counter(w for _, w in found)


def test_a_lattice_with_a_cycle():
    parser = Parser(parse_grammar("S -> 'a' S 'b' [0.5] | [0.5]"))
    lattice = Lattice([Arc(0, "a", 0), Arc(0, "b", 1), Arc(1, "b", 1, math.log(2))], {1: 0})
    assert parser.value(lattice, INSIDE) == pytest.approx(0.25 / (1 - 0.25))


def test_loops_at_and_past_the_limit():
    def parser(*weights):
        rights = [("S",), ("S", "S"), (), (Word("x"),)]
        return Parser(Grammar(map(Rule, "SSSS", rights, weights)))

    values = [parser(0.5, 0, 0, 0.5).value("x", s) for s in (INSIDE, VITERBI, COUNTING)]
    assert values == pytest.approx([1, 0.5, math.inf])
    assert parser(0, 0.5, 0.5, 0).value("", INSIDE) == pytest.approx(1, abs=1e-6)
    assert parser(0.999999, 0, 0, 1e-6).value("x", INSIDE) == pytest.approx(1)
    assert [str(p.tree) for p in islice(parser(1, 0, 0, 1).parses("x"), 2)] == [
        "(S x)",
        "(S (S x))",
    ]
    for weights, words in (((1, 0, 0, 1), "x"), ((0, 0.6, 0.6, 0), "")):
        with pytest.raises(DivergenceError, match=r"through .*\[0, S"):
            parser(*weights).value(words, INSIDE)
    with pytest.raises(NegativeCycleError, match=r"\[0, S, 1\]"):
        parser(2, 0, 0, 1).best("x")
    assert parser(0, 3, 0, 2).value("x x", VITERBI) == pytest.approx(12)


def test_long_sentences_neither_underflow_nor_round():
    parser = Parser(Grammar([Rule("S", ("S", "S"), 1e-9), Rule("S", (Word("x"),), 1e-9)]))
    catalan = math.comb(198, 99) // 100
    assert parser.value(["x"] * 100, COUNTING) == catalan
    assert parser.value(["x"] * 100, LOG) == pytest.approx(
        199 * math.log(1e9) - math.log(catalan), rel=1e-12
    )
    assert parser.forest(["x"] * 100).expected_counts()[:2] == pytest.approx([99, 100])


def test_deep_trees():
    rules = [Rule(f"N{n}", (f"N{n + 1}",)) for n in range(20_000)] + [Rule("N20000", (Word("x"),))]
    tree = Parser(Grammar(rules, is_annotated=True)).best("x").tree
    assert parse_tree(str(tree)) == tree
    assert tree_svg(tree).count("<text") == 20_002


def test_limits_and_mistakes():
    grammar = parse_grammar("S -> S S S | 'x' |")
    with pytest.raises(LimitError, match="251 words, past the limit of 250"):
        Parser(grammar).best("x " * 251)
    for strategy in ("chart", "earley"):
        with pytest.raises(LimitError, match=r"limit of 5000|budget"):
            Parser(grammar, strategy, max_work=5000).forest("x " * 30)
    for strategy in ("cky", "shift-reduce"):
        with pytest.raises(GrammarError, match="normal form"):
            Parser(grammar, strategy).best("x")
    with pytest.raises(InputError, match="Did you mean 'earley'"):
        Parser(grammar, "early")
    assert Parser(grammar).unknown_words("y x z y") == ["y", "z"]


def statements(table):
    return [
        line[table.index("Statement") :].split("]")[0] + "]" for line in table.split("\n")[1:-1]
    ]


def test_the_steps_are_those_of_azizs_tables():
    grammar = parse_grammar(AZIZ)
    table = Parser(grammar, "shift-reduce").steps("the man sleeps", useful=True)
    stacks = [
        "",
        "'the' ",
        "DT ",
        "DT 'man' ",
        "DT NN ",
        "NP ",
        "NP 'sleeps' ",
        "NP Vi ",
        "NP VP ",
        "S ",
    ]
    ends = [0, 1, 1, 2, 2, 2, 3, 3, 3, 3]
    assert statements(table) == [f"{n + 1} [{stacks[n]}•, {ends[n]}]" for n in range(10)]
    assert table.split("\n")[6].split("  ")[:2] == ["Reduce: [5]", "NP -> DT NN"]
    table = Parser(parse_grammar(AZIZ.replace("Vi | ", "").replace("Vi ->", "VP ->")), "cky").steps(
        "the man saw the dog"
    )
    spans = [
        "0, DT, 1",
        "1, NN, 2",
        "2, Vt, 3",
        "3, DT, 4",
        "4, NN, 5",
        "0, NP, 2",
        "3, NP, 5",
        "2, VP, 5",
        "0, S, 5",
    ]
    assert statements(table) == [f"{n} [{span}]" for n, span in enumerate(spans, 1)]


def test_atis_sentences_have_their_listed_numbers_of_parses(data):
    parser = Parser(read_grammar(data / "parsing/atis.cfg.gz"))
    with gzip.open(data / "parsing/atis_sentences.txt.gz", "rt", encoding="latin-1") as lines:
        rows = [line.split(" : ") for line in lines if line[0].isdigit()]
    assert [parser.value(words, COUNTING) for _, words in rows] == [int(n) for n, _ in rows]
    assert (len(rows), len(set(parser.parses(rows[0][1])))) == (98, int(rows[0][0]))
