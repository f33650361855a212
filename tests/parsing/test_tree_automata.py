"""Dietze's theorems against sums over every run, and latent states."""

import math
import operator
import random
from functools import reduce
from itertools import pairwise, product

import pytest

from fstgrammar import DivergenceError, InputError, LimitError
from fstgrammar.forest import COUNTING, INSIDE, TROPICAL, Semiring
from fstgrammar.parsing import (
    Parser,
    Tree,
    cleaned,
    evaluate,
    grammar_text,
    parse_grammar,
    parse_tree,
    read_trees,
    train_on_trees,
)
from fstgrammar.parsing.tree_automata import (
    StringAutomaton,
    Transition,
    TreeAutomaton,
    UnrankedAutomaton,
    automaton_of,
    binarize,
    to_sorted,
    to_unranked,
    train_latent,
    unbinarize,
)
from fstgrammar.parsing.tree_automata.binarization import CONS, FLIP, INNER_NULL, NULL, SNOC
from tests.machines import TRIALS

TREES = [parse_tree(t) for t in ("(a)", "(a b)", "(b a b a)", "(a (b a a) b)", "(b a a b b)")]
INTEGERS = Semiring(0, 1, operator.add, operator.mul, lambda *_: 1)
SEMIRINGS = {
    INSIDE: (0.1, 0.5, 2.0),
    TROPICAL: (-1.0, 0.0, 2.5),
    COUNTING: (1, 2, 3),
    INTEGERS: (-2, 1, 3),
}
SIGNATURES = {
    "left": {CONS: "HTH", NULL: "H"},
    "right": {SNOC: "HHT", NULL: "H"},
    "mixed": {CONS: "HTH", NULL: "H", FLIP: "HIT", SNOC: "IIT", INNER_NULL: "I"},
}


def some(draw, keys, values):
    return {key: draw.choice(values) for key in keys if draw.random() < 0.8}


def random_strings(draw, semiring, values):
    parts = (range(2), product(range(2), "pq", range(2)), range(2))
    return StringAutomaton(*(some(draw, keys, values) for keys in parts), semiring)


def string_weight(automaton, symbols):
    s, total = automaton.semiring, automaton.semiring.zero
    for run in product(
        {p for arc in automaton.arcs for p in arc[::2]} | {0, 1}, repeat=len(symbols) + 1
    ):
        steps = [
            automaton.arcs.get(arc, s.zero) for arc in zip(run, symbols, run[1:], strict=False)
        ]
        ends = [automaton.initial.get(run[0], s.zero), automaton.final.get(run[-1], s.zero)]
        total = s.plus(total, reduce(s.times, steps + ends))
    return total


def by_runs(automaton, tree, states, step):
    """Sum over every choice of a state for each child, from the bottom."""
    s = automaton.semiring

    def weights(label, below):
        totals = dict.fromkeys(states, s.zero)
        for q, run in product(states, product(states, repeat=len(below))):
            factors = [child[p] for child, p in zip(below, run, strict=True)]
            totals[q] = s.plus(totals[q], reduce(s.times, factors, step(q, label, run)))
        return totals

    tops = tree.fold(lambda node, below: weights(node.label, below), lambda word: weights(word, []))
    return reduce(s.plus, (s.times(w, tops[q]) for q, w in automaton.roots.items()), s.zero)


def binarizations(tree, kind):
    nodes = [node for node in tree.subtrees() if node.children]
    turns = product(*(range(len(node.children) + 1) for node in nodes))
    return {
        binarize(tree, kind, lambda n, c=cuts: c[list(map(id, nodes)).index(id(n))])
        for cuts in turns
    }


@pytest.mark.parametrize("kind", SIGNATURES)
def test_theorems_7_and_8_from_sorted_automata(kind):
    for seed, (semiring, values) in product(range(2 * TRIALS), SEMIRINGS.items()):
        draw, sorts = random.Random(seed), {f"{s}{n}": s for s in "THI" for n in range(2)}
        keys = [
            Transition(q, symbol, tuple(children))
            for symbol, signature in (SIGNATURES[kind] | {"a": "TH", "b": "TH"}).items()
            for q, *children in product(*([f"{s}0", f"{s}1"] for s in signature))
        ]
        ranked = TreeAutomaton(
            some(draw, ["T0", "T1"], values), some(draw, keys, values), semiring, sorts
        )
        unranked = to_unranked(ranked)
        for tree in TREES:

            def step(*key, automaton=ranked):
                return automaton.transitions.get(key, automaton.semiring.zero)

            every = list(binarizations(tree, kind))
            weights = [by_runs(ranked, one, sorts, step) for one in every]
            assert list(map(ranked.weight, every)) == pytest.approx(weights)
            assert unranked.weight(tree) == pytest.approx(reduce(semiring.plus, weights))
            assert {unbinarize(one) for one in every} == {tree}


@pytest.mark.parametrize("kind", SIGNATURES)
def test_theorems_7_and_8_from_unranked_automata(kind):
    for seed, (semiring, values) in product(range(2 * TRIALS), SEMIRINGS.items()):
        draw = random.Random(seed)
        parts = {key: random_strings(draw, semiring, values) for key in product("pq", "ab")}
        unranked = UnrankedAutomaton(some(draw, "pq", values), parts, semiring)
        ranked = to_sorted(unranked, kind)
        for tree in TREES:
            weight = by_runs(
                unranked, tree, "pq", lambda q, a, run, h=parts: string_weight(h[q, a], run)
            )
            total = reduce(semiring.plus, map(ranked.weight, binarizations(tree, kind)))
            back = to_unranked(ranked).weight(tree)
            assert [unranked.weight(tree), total, back] == pytest.approx([weight] * 3)


def is_out_probabilistic(automaton):
    totals = dict(automaton.final)
    for (p, *_), weight in automaton.arcs.items():
        totals[p] = totals.get(p, 0) + weight
    return list(totals.values()) == pytest.approx([1] * len(totals))


def test_theorem_12_and_the_reverse_of_a_probabilistic_automaton():
    strings = [word for size in range(4) for word in product("pq", repeat=size)]
    for seed in range(20 * TRIALS):
        given = random_strings(random.Random(seed), INSIDE, (0.05, 0.1, 0.2))
        reach, total = dict(given.initial), 0
        for _ in range(200):
            total += sum(w * given.final.get(p, 0) for p, w in reach.items())
            reach = {
                r: sum(reach.get(p, 0) * w for (p, _, t), w in given.arcs.items() if t == r)
                for r in range(2)
            }
        if total:
            found = given.normalize().reverse().normalize()
            assert is_out_probabilistic(found)
            assert sum(found.initial.values()) == pytest.approx(1)
            expected = [string_weight(given, word) / total for word in strings]
            assert [string_weight(found, word[::-1]) for word in strings] == pytest.approx(expected)
            assert [given.weight(word) / total for word in strings] == pytest.approx(expected)


def test_a_probabilistic_unranked_automaton():
    def lists(weight):
        return UnrankedAutomaton(
            {"q": 3}, {("q", "a"): StringAutomaton({0: 1}, {(0, "q", 0): weight}, {0: 1})}
        )

    # The total t of the trees solves t = 1 / (1 - t / 8).
    found, total = lists(1 / 8).normalize(), 4 - math.sqrt(8)
    assert found.weight(parse_tree("(a a (a a))")) == pytest.approx(8**-3 / total)
    assert all(map(is_out_probabilistic, found.horizontal.values()))
    with pytest.raises(DivergenceError):
        lists(0.3).normalize()
    with pytest.raises(LimitError, match="over 2 transitions"):
        to_sorted(lists(1), max_size=2)
    with pytest.raises(LimitError, match="over 0 transitions"):
        to_unranked(to_sorted(lists(1)), max_size=0)
    wide = Tree("a", ["a"] * 3000)
    assert to_sorted(lists(1)).weight(binarize(wide)) == pytest.approx(3)


def test_sorts_and_ranks_are_checked():
    with pytest.raises(InputError, match="different sorts"):
        TreeAutomaton({}, {(0, "a", ()): 1, (1, "a", ()): 1}, sorts={0: "T", 1: "H"})
    with pytest.raises(InputError, match="wrong rank"):
        to_unranked(TreeAutomaton({}, {(0, "a", ()): 1}))
    with pytest.raises(InputError, match="alone under a tag"):
        train_latent([parse_tree("(S a b)")])


@pytest.mark.parametrize("kind", SIGNATURES)
def test_latent_states_learn_agreement(kind):
    def tree(noun, verb):
        return parse_tree(f"(S (N {noun}) (V {verb}) (A (B well)))")

    right, wrong, log = [tree("she", "sings"), tree("we", "sing")], tree("she", "sing"), []
    grammar = train_latent(right * 10, 4, kind, iterations=60, report=log.append)
    assert all(b.cost <= a.cost + 1e-9 for a, b in pairwise(log) if a.run == b.run)
    assert parse_grammar(grammar_text(grammar)) == grammar
    unranked, parser = to_unranked(automaton_of(grammar)), Parser(grammar)
    assert unranked.weight(right[0]) > 3 * unranked.weight(wrong)
    for one in (*right, wrong):
        assert unranked.weight(one) == pytest.approx(parser.value(one.words(), INSIDE))
        assert parser.best(one.words()) == (
            one,
            pytest.approx(-math.log(unranked.weight(one)), abs=0.01),
        )
    assert parser.best("well") is None


def test_a_parser_sums_over_latent_states():
    text = "S -> A^0 [0.3] | A^1 [0.3] | B^0 [0.4]\n" + "".join(
        f"{s} -> 'x'[1]\n" for s in ("A^0", "A^1", "B^0")
    )
    parses = Parser(parse_grammar(f"# fstgrammar grammar 1, latent\n{text}")).parses("x")
    assert [(str(t), round(math.exp(-c), 9)) for t, c in parses] == [
        ("(S (A x))", 0.6),
        ("(S (B x))", 0.4),
    ]


def test_latent_states_raise_f1(data):
    trees, dev = (
        list(map(cleaned, read_trees(data / f"parsing/wsj-sample.{p}.mrg.gz")))
        for p in ("train", "dev")
    )
    plain, latent = (
        train(trees[:1500], unknown_words=True)
        for train in (train_on_trees, lambda *a, **k: train_latent(*a, 2, **k))
    )
    assert evaluate(latent, dev, max_length=20).f1 > evaluate(plain, dev, max_length=20).f1
