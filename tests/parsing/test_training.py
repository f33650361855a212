"""Relative frequencies, EM, scores and samples."""

import math
from collections import Counter
from itertools import pairwise

import nltk
import numpy as np
import pytest

from fstgrammar import FstGrammarWarning, InputError, LimitError
from fstgrammar.forest import INSIDE, LOG, VITERBI
from fstgrammar.parsing import (
    Parser,
    cleaned,
    count_rules,
    evaluate,
    grammar_text,
    parse_grammar,
    parse_tree,
    read_trees,
    sample,
    score_trees,
    train_on_text,
    train_on_trees,
)
from tests.machines import TRIALS
from tests.parsing.grammars import random_grammar, random_sentences

JOBST = parse_grammar("S -> S S | S A | 's'\nA -> S S | A A | 'a'")
MIXED = [" ".join(text) for text in ("sasasasasa", "sssaaaaaaa", "sssssssssa")]
TREES = [
    parse_tree(text)
    for text in (
        "(S (NP (D the) (N dog)) (VP (V barked)))",
        "(S (NP (D the) (J old) (J grey) (N cat)) (VP (V chased) (NP (N mice))))",
    )
]


def weights(grammar):
    return [rule.weight for rule in grammar.rules]


@pytest.mark.parametrize(
    ("first", "text", "table"),
    [
        ([1] * 6, ["s " * 4, "s " * 8], [0.454, 8.510e-7, 0.545, 1.0, 2.334e-34, 0]),
        ([1] * 6, MIXED, [0.350, 0.224, 0.426, 2.245e-11, 0.237, 0.763]),
        ([0.2, 0.5, 0.3, 0.5, 0.2, 0.3], MIXED, [None, 0.537, 0.463, 0.345, 1.510e-2, 0.640]),
    ],
)
def test_the_tables_of_jobst_5_5(first, text, table):
    found = weights(train_on_text(JOBST.reweighted(first), text, iterations=100))
    assert found == [
        pytest.approx(0, abs=5e-4) if x is None else pytest.approx(x, rel=2.5e-3, abs=0)
        for x in table
    ]


@pytest.mark.filterwarnings("ignore:.*were left out")
def test_likelihood_never_falls_and_threads_change_nothing():
    for seed in range(20 * TRIALS):
        grammar, log = random_grammar(seed, loops=True), []
        text = ["a", "b", *random_sentences(seed), *random_sentences(seed + 1)]
        trained = train_on_text(grammar, text, iterations=8, report=log.append, threads=2)
        assert all(b.cost <= a.cost + 1e-7 for a, b in pairwise(log))
        costs = [Parser(trained).value(words, LOG) for words in text]
        assert sum(cost for cost in costs if cost < math.inf) == pytest.approx(log[-1].cost)
        assert train_on_text(grammar, text, iterations=8, threads=1) == trained


def test_restarts_keep_the_best_and_held_out_text_stops_a_run():
    def cost(grammar, text):
        return sum(Parser(grammar).value(words, LOG) for words in text)

    log = []
    best = train_on_text(JOBST, MIXED, restarts=5, report=log.append)
    ends = [step.cost for step in log if step.number == 20]
    assert (len(ends), cost(best, MIXED)) == (6, pytest.approx(min(ends)))
    assert min(ends) < ends[0]
    log, held_out = [], ["s s", "s a a a a a a a a a"]
    early = train_on_text(JOBST, MIXED, held_out=held_out, iterations=100, report=log.append)
    assert len(log) < 100
    assert cost(early, held_out) == pytest.approx(min(step.held_out_cost for step in log))


def test_mixed_training_adds_the_trees_counts():
    counts, log = count_rules([parse_tree("(S a)")] * 3 + [parse_tree("(S b)")]), []
    mixed = train_on_text(None, ["b"] * 4, tree_counts=counts, tree_weight=2, report=log.append)
    assert weights(mixed) == pytest.approx([6 / 12, (2 + 4) / 12])
    assert log[0].cost == pytest.approx(-6 * math.log(0.75) - 6 * math.log(0.25))
    wider = train_on_text(parse_grammar("S -> 'a' | 'c'"), ["c"], tree_counts=counts)
    assert weights(wider) == pytest.approx([3 / 5, 1 / 5, 1 / 5])


def test_sentences_that_cannot_be_used():
    with pytest.warns(
        FstGrammarWarning, match="3 of 4 .* the first, 's z', has the unknown word 'z'"
    ):
        train_on_text(JOBST, ["s a", "s z", "a", "s s s s"], max_length=3)
    with pytest.raises(InputError, match="derives none"):
        train_on_text(JOBST, ["a"])


def test_annotation_is_undone_and_markov_generalizes():
    longer = "the old grey old grey dog barked"
    assert Parser(train_on_trees(TREES)).best(longer) is None
    assert str(Parser(train_on_trees(TREES, markov=1)).best(longer).tree).count("(J ") == 4
    for markov in (None, 0, 2):
        grammar = train_on_trees(TREES, parent=True, markov=markov)
        assert [Parser(grammar).best(tree.words()).tree for tree in TREES] == TREES
        assert grammar.forest().value(INSIDE) == pytest.approx(1)
    assert Parser(train_on_trees(TREES, parent=True)).best("mice barked") is None
    grammar = train_on_trees(TREES, parent=True, unknown_words=True)
    assert grammar.forest().value(INSIDE) == pytest.approx(1)
    assert str(Parser(grammar).best("the ox ran").tree) == "(S (NP (D the) (N ox)) (VP (V ran)))"


def test_bracket_scores():
    gold = parse_tree("(TOP (S (NP (D a) (N b)) (VP (V c) (PRT (R d))) (. .)))")
    parse = parse_tree("(TOP (S (NP (D a)) (VP (V b) (V c) (ADVP (R d) (. .)))))")
    # Of four brackets in each, S and ADVP are shared.
    assert score_trees([gold] * 2, [parse, None]) == pytest.approx((2, 1, 50, 25, 100 / 3, 0, 37.5))


def test_samples_follow_the_probabilities():
    grammar = parse_grammar("S -> S S [0.6] | 'x' [0.4]")
    # Only two thirds of its derivations end.
    sizes = Counter(len(p.tree.words()) for p in sample(grammar, 3000, seed=1))
    assert np.array([sizes[1], sizes[2]]) / 3000 == pytest.approx(
        [0.4 * 1.5, 0.096 * 1.5], abs=0.025
    )
    assert sample(JOBST, 5, seed=2) == sample(JOBST, 5, seed=2) != sample(JOBST, 5, seed=3)
    with pytest.raises(LimitError, match="limit of 1"):
        sample(parse_grammar("S -> A\nA -> 'a'"), max_rules=1)


@pytest.fixture(scope="module")
def treebank(data):
    parts = ("train", "dev")
    return [list(map(cleaned, read_trees(data / f"parsing/wsj-sample.{p}.mrg.gz"))) for p in parts]


def test_the_treebank_grammar_and_its_best_parses_are_nltks(treebank):
    trees = treebank[0][:150]
    rules = [rule for tree in trees for rule in nltk.Tree.fromstring(str(tree)).productions()]
    theirs, ours = nltk.induce_pcfg(nltk.Nonterminal("TOP"), rules), train_on_trees(trees)
    assert sorted(weights(ours)) == pytest.approx(
        sorted(rule.prob() for rule in theirs.productions())
    )
    assert len(nltk.PCFG.fromstring(grammar_text(ours)).productions()) == len(ours.rules)
    for words in sorted((tree.words() for tree in trees), key=len)[2:6]:
        (best,) = nltk.ViterbiParser(theirs, max_time=None).parse(words)
        assert Parser(ours).value(words, VITERBI) == pytest.approx(best.prob(), rel=1e-9, abs=0)


def test_annotation_reaches_an_f1_of_72(treebank):
    grammar = train_on_trees(treebank[0], parent=True, markov=1, unknown_words=True)
    assert evaluate(grammar, treebank[1], max_length=40).f1 > 72
