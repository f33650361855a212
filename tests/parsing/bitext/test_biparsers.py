"""The cascade, the beam parser and the two figures."""

import math
from random import Random

import numpy as np
import pytest

from fstgrammar.errors import DivergenceError, GrammarError, LimitError
from fstgrammar.forest import COUNTING, INSIDE
from fstgrammar.parsing.bitext import (
    Biparser,
    Bispan,
    LinearBiparser,
    litg_system,
    parse_grammar,
    plitg_system,
)
from tests.parsing.bitext.brute_force import (
    BRACKETING,
    derivations,
    random_grammar,
    random_linear_grammar,
    short_pairs,
)

AZIZ = """
S -> [NP VP] | <NP VP>
NP -> [DT NN] | <DT NN>
VP -> Vi
DT -> 'the'/'le' | 'the'/'la' | 'the'/"l'"
NN -> 'man'/'homme'
Vi -> 'sleeps'/'dort'
"""


def check(forest, wanted):
    total = sum(weight for weight, *_ in wanted)
    counts = np.zeros(len(forest.costs))
    for weight, rules, _ in wanted:
        np.add.at(counts, rules, weight / total)
    assert forest.value(COUNTING) == len(wanted)
    assert forest.value(INSIDE) == pytest.approx(total)
    assert np.allclose(forest.expected_counts(), counts)


def check_parses(parser, pair, wanted):
    check(parser.forest(*pair), wanted)
    if len(wanted) < 30:
        parses = list(parser.parses(*pair))
        assert sorted(parse.links for parse in parses) == sorted(links for *_, links in wanted)
        assert all((p.source.words(), p.target.words()) == tuple(map(list, pair)) for p in parses)
        assert np.allclose([p.cost for p in parses], sorted(-math.log(w) for w, *_ in wanted))


def test_the_example_of_aziz():
    (parse,) = Biparser(parse_grammar(AZIZ)).parses("the man sleeps", "dort l' homme")
    assert str(parse.source) == "(S (NP (DT the) (NN man)) (VP (Vi sleeps)))"
    assert str(parse.target) == "(S (VP (Vi dort)) (NP (DT l') (NN homme)))"
    assert parse.links == [(0, 1), (1, 2), (2, 0)]
    forest = Biparser(parse_grammar(AZIZ)).forest("the man sleeps", "dort l' homme")
    assert Bispan("NP", 0, 2, 1, 3) in forest.items


@pytest.mark.parametrize("seed", range(10))
def test_the_cascade_agrees_with_brute_force(seed):
    grammar = random_grammar(Random(seed))
    wanted, parser = derivations(grammar, 2), Biparser(grammar)
    for pair in short_pairs(2):
        check_parses(parser, pair, wanted[pair])


@pytest.mark.parametrize("preterminalized", [False, True])
@pytest.mark.parametrize("seed", [0, 1, 3])
def test_the_kernel_and_the_figures_agree_with_brute_force(seed, preterminalized):
    grammar = random_linear_grammar(Random(seed), preterminalized)
    wanted, system = derivations(grammar, 2), plitg_system if preterminalized else litg_system
    linear, cascade = LinearBiparser(grammar), Biparser(grammar)
    for pair in short_pairs(2):
        check_parses(linear, pair, wanted[pair])
        check(cascade.forest(*pair), wanted[pair])
        figure = system(grammar, *pair).prove().forest(grammar.weights)
        check(figure, wanted[pair])
        assert set(figure.items) == set(linear.forest(*pair).items)


def test_an_itg_counts_binary_trees_and_lacks_the_inside_out_order():
    parser = Biparser(parse_grammar("X -> [X X] | <X X> | 'a'/'a' | 'b'/'b' | 'c'/'c' | 'd'/'d'"))
    catalan = math.comb(22, 11) // 12
    assert parser.forest("a " * 12, "a " * 12).value(COUNTING) == catalan * 2**11
    assert not parser.forest("a b c d", "b d a c")
    longer = parse_grammar("X -> W:1 W:2 W:3 W:4 / W:2 W:4 W:1 W:3\nW -> 'a'/'a' | 'b'/'b'")
    assert Biparser(longer).best("a a b b", "a b a b").links == [(0, 2), (1, 0), (2, 3), (3, 1)]


def test_loops_are_solved():
    grammar = parse_grammar("X -> X [0.25] | [X E E] [0.25] | 'a'/'x' [0.5]\nE -> ε/ε [1]")
    forest = Biparser(grammar).forest("a", "x")
    assert (forest.value(COUNTING), forest.value(INSIDE)) == (math.inf, pytest.approx(1))
    with pytest.raises(DivergenceError, match=r"X\[0:1, 0:1\]"):
        Biparser(parse_grammar("X -> X | 'a'/'x'")).forest("a", "x").value(INSIDE)


def test_a_beam_keeps_some_of_the_derivations_and_a_wide_one_nearly_all():
    grammar, random = parse_grammar(BRACKETING), Random(0)
    pair = random.choices("ab", k=7), random.choices("xy", k=6)
    whole = plitg_system(grammar, *pair).prove().forest(grammar.weights).value(INSIDE)
    narrow, wide, exact = (LinearBiparser(grammar, k).forest(*pair) for k in (1, 40, None))
    assert 0 < narrow.value(INSIDE) < 0.8 * whole < wide.value(INSIDE) < whole
    assert exact.value(INSIDE) == pytest.approx(whole)


def test_long_pairs_neither_underflow_nor_overflow_the_stack():
    parser = LinearBiparser(parse_grammar(BRACKETING), 3, max_length=1200)
    assert parser.best("a " * 1200, "").cost == pytest.approx(
        -math.log(0.2) - 1200 * math.log(0.015)
    )


def test_limits():
    grammar = parse_grammar(BRACKETING)
    for kind in (Biparser, LinearBiparser):
        with pytest.raises(LimitError, match="target sentence has 3 words, past the limit of 2"):
            kind(grammar, max_length=2).forest("a", "x x x")
        with pytest.raises(LimitError, match="limit"):
            kind(grammar, max_work=1000).forest("a " * 9, "x " * 9)


@pytest.mark.parametrize(
    "text",
    [
        "A -> [A A] | ε/ε",
        "A -> 'a' A 'b' / A | ε/ε",
        "A -> ['a'/'x' 'b'/'y' A] | ε/ε",
        "A -> [X A] | ε/ε\nX -> 'a'/'x' | ε/ε",
        "A -> A | ε/ε",
    ],
)
def test_the_beam_parser_refuses_other_grammars(text):
    with pytest.raises(GrammarError, match=r"linear ITG|beam parser"):
        LinearBiparser(parse_grammar(text))
