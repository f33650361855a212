from itertools import product

import pytest

from fstgrammar.errors import GrammarError, InputError
from fstgrammar.parsing import Parser
from fstgrammar.parsing.oracles import (
    Feature,
    dependency_automaton,
    heads_of,
    latent_grammar,
    train_automaton,
    tree_of,
)

STRATEGIES = ["arc-standard", "arc-eager"]


def is_projective_tree(heads):
    def ancestors(word):
        return [word := heads[word - 1] if word else 0 for _ in heads]

    return heads.count(0) == 1 and all(
        head in ancestors(between) and 0 in ancestors(word)
        for word, head in enumerate(heads, 1)
        for between in [word, *range(min(word, head) + 1, max(word, head))]
    )


def anything(strategy, words):
    names = ["shift", "left-arc", "right-arc", "root"] + ["reduce"] * (strategy == "arc-eager")
    return dependency_automaton(strategy, words, [], lambda _: dict.fromkeys(names, 0.2))


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("words", ["a", "a a", "a ^ a", "a a ^ a"])
def test_transitions_give_just_the_projective_trees(strategy, words):
    size = len(words.split())
    expected = set(filter(is_projective_tree, product(range(size + 1), repeat=size)))
    automaton = anything(strategy, "a ^")
    trees = {tree for tree, _ in automaton.computations(words)}
    assert {tuple(heads_of(tree)) for tree in trees} == expected
    assert {tree for tree, _ in Parser(latent_grammar(automaton)).parses(words)} == trees
    for heads in product(range(size + 1), repeat=size):
        if heads in expected:
            assert (tree := tree_of(words, heads, strategy)) in trees
            assert tuple(heads_of(tree)) == heads
        else:
            with pytest.raises(InputError, match="not a projective tree"):
                tree_of(words, heads, strategy)


def test_figure_1_has_three_arc_standard_trees():
    words = "Sandy served Pat tea"
    found = anything("arc-standard", words).computations(words)
    assert sum(heads_of(tree) == [2, 0, 2, 2] for tree, _ in found) == 3


def test_arc_eager_uses_the_rules_of_section_4():
    assert str(tree_of("a b c d", [2, 0, 2, 3], "arc-eager")) == (
        "(S (A_b (A_b (A_a a) (A_b b)) (Ā_c (Ā_c (A_c c)) (Ā_d (A_d d)))))"
    )


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_trained_parser_and_its_grammar_agree_on_a_new_sentence(strategy):
    examples = {"D N V N": [2, 3, 0, 3], "N V D N": [2, 0, 4, 2]}
    trees = [tree_of(words, heads, strategy) for words, heads in examples.items()]
    automaton = train_automaton(trees, [Feature(-1), Feature(-2)], deterministic=True)
    tree = automaton.parse("D N V D N")
    assert heads_of(tree) == [2, 3, 0, 5, 3]
    assert Parser(latent_grammar(automaton)).best("D N V D N").tree == tree
    assert automaton.parse("V V") is automaton.parse("N V X") is None


def test_mistakes():
    with pytest.raises(InputError, match="Did you mean 'arc-eager'"):
        tree_of("a", [0], "arc_eager")
    with pytest.raises(InputError, match="needs a head"):
        tree_of("a b", [0], "arc-eager")
    with pytest.raises(GrammarError, match="no transition 'reduce'"):
        dependency_automaton("arc-standard", "a", [], lambda _: "reduce").parse("a")
