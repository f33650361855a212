"""Nederhof (2016). Brute force runs the oracle on whole stacks, and knows of no classes."""

import math
import random
from collections import defaultdict
from dataclasses import replace
from itertools import product

import pytest

from fstgrammar.errors import DivergenceError, GrammarError, InputError, LimitError
from fstgrammar.forest import INSIDE
from fstgrammar.parsing import Parser, Rule, Tree, Word, parse_tree, read_grammar, write_grammar
from fstgrammar.parsing.oracles import (
    END,
    Congruence,
    Feature,
    OracleAutomaton,
    View,
    erase,
    latent_grammar,
    proper_grammar,
    train_automaton,
)

READINGS = ["root", "root", "first", "last", "first_intern", "last_intern"]


def random_feature(chance):
    path = tuple(chance.choice([-2, -1, 1, 2, 3]) for _ in range(chance.randrange(3)))
    return Feature(chance.choice([-3, -2, -1, -1, 1, 2]), path, chance.choice(READINGS))


def random_tree(chance, depth):
    if depth == 0 or chance.random() < 0.3:
        return Tree(chance.choice("AB"), [chance.choice("ab")])
    children = [random_tree(chance, depth - 1) for _ in range(chance.randint(1, 3))]
    return Tree(chance.choice("AB"), children)


def random_automaton(seed, width):
    """Its oracle does not see all the roots that it reduces, so that some steps fail."""
    chance = random.Random(seed)
    extra = random_feature(chance)
    features = [Feature(-1), Feature(-2), replace(extra, position=-1 - seed % 2)]
    if width > 1 or seed % 8 == 3:  # Classes multiply with the choices and the lookahead.
        features[2] = Feature(-1, (), chance.choice(READINGS))

    def oracle(view):
        local = random.Random(f"{seed} {view}")
        (top, below, _), word = view.values, view.lookahead[0]
        rules = [Rule(local.choice("AB"), (Word(word),))] * 4 * (word != END)
        if below:
            rules += [Rule(local.choice("AB"), (below, top))] * 3
            rules += [Rule("A", (local.choice("AB"), below, top))] * (local.random() < 0.3)
        elif top and word == END:
            rules += [Rule("S", (top,))] * 3
        rules += [Rule("B", ("A",))] * (top == "A")
        shares = [local.random() for _ in range(width)]
        return [local.choice(rules)._replace(weight=s / sum(shares)) for s in shares if rules]

    return OracleAutomaton("S", "a b", features, oracle, lookahead=1 + (seed % 8 == 3))


def brute_force(automaton, words):
    found = defaultdict(float)

    def go(stack, rest, probability):
        if not rest and [tree.label for tree in stack] == ["S"]:
            found[stack[0]] += probability
            return
        values = tuple(feature(stack) for feature in automaton.congruence.features)
        ahead = (*rest, END, END)[: automaton.lookahead]
        merged = defaultdict(float)
        for left, right, weight in automaton.oracle(View(values, ahead)):
            merged[left, right] += weight
        for (left, right), weight in merged.items():
            if rest and right == (Word(rest[0]),):
                go([*stack, Tree(left, rest[:1])], rest[1:], probability * weight)
            elif tuple(tree.label for tree in stack[-len(right) :]) == right:
                below, children = stack[: -len(right)], stack[-len(right) :]
                go([*below, Tree(left, children)], rest, probability * weight)

    go([], words, 1.0)
    return dict(found)


@pytest.mark.parametrize(("width", "seeds", "longest"), [(1, 12, 4), (2, 3, 4)])
def test_theorem_1_the_grammar_has_the_automatons_trees_and_probabilities(width, seeds, longest):
    accepted = ambiguous = 0
    for seed in range(seeds):
        automaton = random_automaton(seed, width)
        grammar = latent_grammar(automaton)
        assert grammar == grammar.trimmed()
        parser = Parser(grammar)
        for words in (w for n in range(longest + 1) for w in product("ab", repeat=n)):
            expected = brute_force(automaton, words)
            for found in (list(parser.parses(words)), list(automaton.computations(words))):
                assert len(found) == len(expected)
                assert {tree: math.exp(-cost) for tree, cost in found} == pytest.approx(expected)
            accepted += bool(expected)
            ambiguous += len(expected) > 1
    assert accepted > 8 * seeds
    assert bool(ambiguous) == (width > 1)


def test_the_example_of_section_6():
    tree = parse_tree("(A (B1 b1) (B2 (C1 c1) (C2 c2) (C3 c3)) (B3 b3))")
    feature = Feature(-1, (2, 3))
    assert feature.prefixes() == {((), "root"), ((3,), "root"), ((2, 3), "root")}
    assert feature([tree]) == "C3"
    assert str(erase([feature], tree)) == "A(⊥ B2(⊥ ⊥ C3()) B3())"


def test_the_readings_of_a_node():
    stack = [parse_tree("(A (B (C c) (D d)) (E e))")]
    assert [Feature(1, (1,), reading)(stack) for reading in READINGS[1:]] == list("BcdCD")
    assert [Feature(1, (-1, 1), r)(stack) for r in READINGS[1:]] == [*"eee", None, None]
    assert Feature(-2)(stack) is Feature(1, (3, 1))(stack) is None


def test_classes_keep_the_features_and_are_congruences():
    chance = random.Random(0)
    for _ in range(20):
        congruence = Congruence(random_feature(chance) for _ in range(2))
        pushed, representatives = {}, {}
        for _ in range(25):
            stack = [random_tree(chance, 2) for _ in range(chance.randrange(4))]
            found = congruence.stack_class(stack)
            assert congruence.values(found) == tuple(f(stack) for f in congruence.features)
            twins = [representatives.setdefault(congruence.tree_class(t), t) for t in stack]
            longer = [*pushed.setdefault(found, stack), Tree("A", twins or ["a"])]
            original = [*stack, Tree("A", stack or ["a"])]
            for feature in congruence.features:
                assert feature(longer) == feature(original)


def test_a_stack_too_short_for_a_feature_is_not_like_the_empty_one():
    congruence = Congruence([Feature(-2)])
    assert congruence.stack_class([Tree("A", ["a"])]) != congruence.stack_class([])


def test_a_trained_oracle_has_relative_frequencies_and_its_grammar_can_be_saved(tmp_path):
    flat, deep = "(S (A a) (A a))", "(S (B (A a) (A a)))"
    trees = list(map(parse_tree, [flat, deep, deep, deep]))
    features = [Feature(-1), Feature(-2)]
    grammar = proper_grammar(latent_grammar(train_automaton(trees, features)))
    write_grammar(grammar, tmp_path / "latent.cfg")
    parses = Parser(read_grammar(tmp_path / "latent.cfg")).parses("a a")
    assert {str(t): math.exp(-c) for t, c in parses} == pytest.approx({flat: 0.25, deep: 0.75})
    (only,) = train_automaton(trees, features, deterministic=True).computations("a a")
    assert (str(only.tree), only.cost) == (deep, 0)


def test_a_proper_grammar_keeps_the_ratios_within_a_sentence():
    automaton = random_automaton(1, 2)
    grammar = proper_grammar(latent_grammar(automaton))
    for rules in grammar.rules_of.values():
        assert sum(grammar.rules[n].weight for n in rules) == pytest.approx(1)
    assert grammar.forest().value(INSIDE) == pytest.approx(1)
    words = max(product("ab", repeat=3), key=lambda words: len(brute_force(automaton, words)))
    expected = brute_force(automaton, words)
    ratios = [math.exp(-cost) / expected[tree] for tree, cost in Parser(grammar).parses(words)]
    assert len(ratios) > 1
    assert ratios == pytest.approx(ratios[:1] * len(ratios))
    with pytest.raises(DivergenceError):
        proper_grammar(latent_grammar(automaton), word_weight=5)


def test_budgets():
    def looping(view):
        return Rule("A", ("A",) if view.values[0] else (Word("a"),))

    automaton = OracleAutomaton("S", "a", [Feature(-1)], looping)
    with pytest.raises(LimitError, match="loop on unary rules"):
        automaton.parse("a", max_steps=100)
    assert Parser(proper_grammar(latent_grammar(automaton))).best("a") is None
    with pytest.raises(LimitError, match="budget of 50 states"):
        latent_grammar(random_automaton(0, 2), max_work=50)
    with pytest.raises(LimitError, match="shorter lookahead"):
        latent_grammar(OracleAutomaton("S", "a b", [], looping, lookahead=60), max_work=1000)


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (Rule("A", ()), "one word, or only"),
        (Rule("A", ("B", Word("a"))), "one word, or only"),
        (Rule("A", ("S",)), "start symbol on the right"),
        ([Rule("A", ("B",)), Rule("B", ("B",))], "sum to 2"),
        (Rule("A", ("B",), math.nan), "probability nan"),
        ("shift", "gives a Rule"),
        ([Rule("A^1", (Word("a"),), 0.5), Rule("S", ("A^1",), 0.5)], "rename it"),
    ],
)
def test_a_bad_oracle_is_named(answer, message):
    with pytest.raises(GrammarError, match=message):
        latent_grammar(OracleAutomaton("S", "a", [], lambda _: answer))


def test_bad_features_and_trees():
    for arguments in [(0,), (1, (0,)), (1, 2), (1, (), "frist")]:
        with pytest.raises(InputError):
            Feature(*arguments)
    for trees in [[], ["(S (A a))", "(T (A a))"], ["(S (S a))"], ["(S a (A a))"]]:
        with pytest.raises(InputError):
            train_automaton(map(parse_tree, trees), [])
