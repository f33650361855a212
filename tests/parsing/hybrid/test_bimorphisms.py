"""Drewes, Gebhardt and Vogler 2016: the examples, and Theorem 5.4 against brute force."""

import math
import random
from collections import Counter
from itertools import pairwise, permutations, product

import pytest

from fstgrammar.errors import GrammarError, InputError, LimitError
from fstgrammar.forest import COUNTING, INSIDE
from fstgrammar.parsing.hybrid import (
    Bigraph,
    Bimorphism,
    Edge,
    HybridGrammar,
    HybridRule,
    HybridTree,
    Hypergraph,
    Interpretation,
    Link,
    Operation,
    Terminal,
    TreeRule,
)
from fstgrammar.parsing.hybrid import Variable as X


def derivations(grammar, size, wanted=None):
    """All derivations of at most `size` rules."""
    wanted = (grammar.start,) if wanted is None else wanted
    if not wanted:
        yield ()
    elif len(wanted) <= size:
        for n, rule in enumerate(grammar.rules):
            if rule.left == wanted[0]:
                for rest in derivations(grammar, size - 1, rule.children + wanted[1:]):
                    yield (n, *rest)


def canonical(bigraph):
    """The least spelling under all numberings of the vertices."""

    def spellings(graph):
        spelled = [
            (
                (
                    graph.size,
                    [names[v] for v in graph.ports],
                    sorted((label, [names[v] for v in some]) for label, some in graph.edges),
                ),
                names,
            )
            for names in permutations(range(graph.size))
        ]
        least = min(spelled)[0]
        return least, [names for spelling, names in spelled if spelling == least]

    (first, ones), (second, twos) = spellings(bigraph.first), spellings(bigraph.second)
    links = min(
        sorted(([one[v] for v in a], [two[v] for v in b]) for a, b, _ in bigraph.alignment)
        for one, two in product(ones, twos)
    )
    return repr((first, links, second))


def check_theorem(grammar, forest, expected):
    found = list(forest.derivations())
    assert sorted(d.axioms for d in found) == sorted(expected)
    for cost, rules in found:
        assert math.exp(-cost) == pytest.approx(math.prod(grammar.probabilities[n] for n in rules))


def random_bimorphism(rng):
    """Each symbol adds an edge to the first graph, which bounds the size of derivations."""

    def operation(rank, edges):
        size = rng.randint(1, 2)
        some = lambda: tuple(rng.randrange(size) for _ in range(rng.randint(1, 2)))  # noqa: E731
        graph = Hypergraph(
            size, tuple(Edge(rng.choice("aab"), some()) for _ in range(edges)), some()
        )
        return Operation(graph, tuple(some() for _ in range(rank)))

    meanings, ranks = {}, [0, 0, 1, 1, 2]
    for symbol, rank in enumerate(ranks):
        first, second = operation(rank, 1), operation(rank, rng.randint(0, 1))
        link = Link((rng.randrange(first.graph.size),), (rng.randrange(second.graph.size),))
        meanings[symbol] = Interpretation(first, (link,) * rng.randint(0, 1), second)
    rules = [
        TreeRule(left, symbol, tuple(rng.choices("SA", k=rank)))
        for left in "SA"
        for symbol, rank in enumerate(ranks)
        if not symbol or rng.random() < 0.8
    ]
    return Bimorphism("S", rules, [rng.uniform(0.1, 1) for _ in rules], meanings)


@pytest.mark.parametrize("seed", range(12))
def test_theorem_5_4_for_any_bimorphism(seed):
    rng = random.Random(seed)
    grammar, classes = random_bimorphism(rng), {}
    for derivation in derivations(grammar, 4):
        value = grammar.evaluate(derivation)
        if max(value.first.size, value.second.size) <= 5:
            classes.setdefault(canonical(value), []).append(derivation)
    ranked = sorted(classes.values(), key=len)
    for expected in [*ranked[-2:], *rng.choices(ranked, k=2)]:
        check_theorem(grammar, grammar.reduct(grammar.evaluate(expected[0])), expected)


def random_hybrid_grammar(rng):
    """Each rule adds a word. Attributes flow from left to right, so none depends on itself."""
    sorts = {"S": (1, 0, 1), "A": (rng.randint(1, 2), rng.randint(0, 2), rng.randint(1, 2))}

    def deal(symbols, count):
        terms = [[] for _ in range(count)]
        for symbol in rng.sample(symbols, len(symbols)):
            rng.choice(terms).append(symbol)
        return tuple(map(tuple, terms))

    def take(pool):
        return [pool.pop(rng.randrange(len(pool))) for _ in range(rng.randint(0, len(pool)))]

    rules = []
    for left, rank in product("SA", [0, 0, 1, 1, 2]):
        children, link = tuple(rng.choices("SAA", k=rank)), rng.choice([0, 0, 0, None])
        strings, pool = [Terminal("a", link)], [X(0, n) for n in range(sorts[left][1])]
        inherited, node_at = [], rng.randint(0, rank)
        for i in range(rank + 1):
            if i == node_at:
                pool.append(Terminal(rng.choice("aab"), link, tuple(take(pool))))
            if i < rank:
                components, given, made = sorts[children[i]]
                inherited.append(deal(take(pool), given) if given else ())
                strings += [X(i + 1, n) for n in range(components)]
                pool += [X(i + 1, n) for n in range(made)]
        terms = deal(strings, sorts[left][0]), deal(pool, sorts[left][2])
        rules.append(HybridRule(left, children, *terms, tuple(inherited)))
    return HybridGrammar("S", rules, [rng.uniform(0.1, 1) for _ in rules])


@pytest.mark.parametrize("seed", range(12))
def test_theorem_5_4_for_hybrid_grammars_and_their_bimorphisms(seed):
    rng = random.Random(seed)
    grammar, classes = random_hybrid_grammar(rng), {}
    general = grammar.bimorphism()
    for derivation in derivations(grammar, 4):
        classes.setdefault(grammar.evaluate(derivation), []).append(derivation)
    ranked = sorted(classes, key=lambda tree: len(classes[tree]))
    for tree in [*ranked[-3:], *rng.choices(ranked, k=5)]:
        check_theorem(grammar, grammar.reduct(tree), classes[tree])
        assert general.evaluate(classes[tree][0]).is_isomorphic(tree.bigraph())
    check_theorem(grammar, general.reduct(ranked[-1].bigraph()), classes[ranked[-1]])
    for heads in ([0, 1, 2], [2, 0, 2], [3, 0, 2]):
        tree = HybridTree.from_heads("aaa", heads, "aab")
        check_theorem(grammar, grammar.reduct(tree), classes.get(tree, []))


@pytest.fixture
def hearing():
    """Example 4.3, with the first rule's tree side as section 4.2 gives it.

    The other terms are ours, chosen to fit those attributes and to yield Figure 1's sentence.
    """

    def node(label, link, *children):
        return Terminal(label, link, children)

    def words(text):
        return tuple(Terminal(word, n) for n, word in enumerate(text.split()))

    rules = [
        HybridRule(
            "S",
            ("A", "B"),
            ((X(1), node("is", 0), X(2), node(".", 1)),),
            ((node("is", 0, X(1), X(2, 0)), node(".", 1)),),
            (((X(2, 1),),), ()),
        ),
        HybridRule("A", (), (words("A hearing"),), ((node("hearing", 1, node("A", 0), X(0)),),)),
        HybridRule("B", ("C", "D"), ((X(1, 0), X(2), X(1, 1)),), ((X(1),), (X(2),))),
        HybridRule(
            "C",
            (),
            ((node("scheduled", 0),), (node("today", 1),)),
            ((node("scheduled", 0, node("today", 1)),),),
        ),
        HybridRule(
            "D", (), (words("on the issue"),), ((node("on", 0, node("issue", 2, node("the", 1))),),)
        ),
    ]
    return HybridGrammar("S", rules, [1.0] * 5)


WORDS = ["A", "hearing", "is", "scheduled", "on", "the", "issue", "today", "."]
FIGURE_1 = HybridTree.from_heads(WORDS, [2, 3, 0, 3, 2, 7, 5, 4, 0], WORDS)


def test_example_2_1_derives_one_term_and_has_its_context(hearing):
    grammar = hearing.bimorphism()
    assert [(r.left, r.children) for r in grammar.rules] == [
        ("S", ("A", "B")),
        ("A", ()),
        ("B", ("C", "D")),
        ("C", ()),
        ("D", ()),
    ]
    assert list(derivations(grammar, 9)) == [(0, 1, 2, 3, 4)]
    assert grammar.children_in((0, 1, 2, 3, 4)) == [[1, 2], [], [3, 4], [], []]
    weights = [2, 3, 5, 7, 11]
    forest = grammar.reduct(FIGURE_1.bigraph(), [-math.log(weight) for weight in weights])
    b = [name for name, _ in forest.items].index("B")
    assert forest.inside(INSIDE)[b] == pytest.approx(5 * 7 * 11)  # The tree eta.
    assert forest.reverse(INSIDE)[0][b] == pytest.approx(2 * 3)  # The context zeta.


def test_example_4_3_yields_figure_1(hearing):
    assert hearing.evaluate(range(5)) == FIGURE_1
    assert hearing.bimorphism().evaluate(range(5)).is_isomorphic(FIGURE_1.bigraph())
    assert hearing.reduct(FIGURE_1).value(COUNTING) == 1
    other = HybridTree.from_heads(WORDS, [2, 3, 0, 3, 4, 7, 5, 4, 0], WORDS)
    assert not hearing.reduct(other)
    assert not hearing.bimorphism().reduct(other.bigraph())


def test_replacement_fuses_vertices_where_ports_repeat():
    path = Operation(Hypergraph(3, (Edge("a", (0, 1)),), (0, 2)), ((1, 2),))
    assert path(Hypergraph(1, (), (0, 0))) == Hypergraph(2, (Edge("a", (0, 1)),), (0, 1))


def test_isomorphism_tells_one_cycle_from_two():
    def cycles(*successors):
        return Hypergraph(6, tuple(Edge("a", pair) for pair in enumerate(successors)))

    assert cycles(1, 2, 3, 4, 5, 0).is_isomorphic(cycles(5, 0, 1, 2, 3, 4))
    assert not cycles(1, 2, 3, 4, 5, 0).is_isomorphic(cycles(1, 2, 0, 4, 5, 3))


def test_a_loop_that_adds_nothing_is_summed():
    point = Hypergraph(1, (), (0,))
    leaf, same = Operation(point), Operation(point, ((0,),))
    meanings = {"x": Interpretation(leaf, (), leaf), "f": Interpretation(same, (), same)}
    rules = [TreeRule("S", "x"), TreeRule("S", "f", ("S",))]
    forest = Bimorphism("S", rules, [0.25, 0.5], meanings).reduct(Bigraph(point, (), point))
    assert forest.value(INSIDE) == pytest.approx(0.5)


@pytest.mark.parametrize("seed", range(4))
def test_a_step_of_em_is_algorithm_5_1(seed):
    rng = random.Random(seed)
    grammar = random_hybrid_grammar(rng)
    values = {d: grammar.evaluate(d) for d in derivations(grammar, 3)}
    trees, counts = rng.choices(list(values.values()), k=8), Counter()
    grammar, _ = grammar.trained(trees, iterations=0)
    for tree in trees:
        odds = {
            d: math.prod(grammar.probabilities[n] for n in d) for d in values if values[d] == tree
        }
        for derivation, weight in odds.items():
            for n in derivation:
                counts[n] += weight / sum(odds.values())
    expected = []
    for n, rule in enumerate(grammar.rules):
        total = sum(count for m, count in counts.items() if grammar.rules[m].left == rule.left)
        expected.append(counts[n] / total if total else grammar.probabilities[n])
    assert grammar.trained(trees, iterations=1)[0].probabilities == pytest.approx(expected)
    general, _ = grammar.bimorphism().trained([tree.bigraph() for tree in trees], iterations=1)
    assert general.probabilities == pytest.approx(expected)
    assert all(b.cost <= a.cost + 1e-9 for a, b in pairwise(grammar.trained(trees)[1]))


def test_budgets(hearing):
    with pytest.raises(LimitError, match="max_steps"):
        hearing.reduct(FIGURE_1, max_steps=5)
    with pytest.raises(LimitError, match="max_steps"):
        hearing.bimorphism().reduct(FIGURE_1.bigraph(), max_steps=3)


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (HybridRule("S", ("S",), ((X(1), X(1)),), ((X(1),),)), "exactly once"),
        (HybridRule("S", (), ((Terminal("a", 0),),), ((Terminal("a"),),)), "each link"),
        (HybridRule("S", (), ((), ()), ((),)), "components"),
        (HybridRule("S", (), ((X(0),),), ((),)), "inherits nothing"),
    ],
)
def test_bad_rules(rule, message):
    with pytest.raises(GrammarError, match=message):
        HybridGrammar("S", [rule], [1])


@pytest.mark.parametrize("derivation", [(), (0, 1), (0, 2), (0, 1, 2, 3, 4, 4), (9,)])
def test_bad_derivations(hearing, derivation):
    with pytest.raises(InputError, match="derivation"):
        hearing.evaluate(derivation)
