"""Sampled expectations against sums over every tree."""

import math

import numpy as np
import pytest

from fstgrammar import InputError, LimitError
from fstgrammar.forest import Axiom, Forest, LazyAutomaton, Node, estimate, proposals
from fstgrammar.parsing import Parser, parse_grammar


def chart(span):
    i, j = span
    return [("*", [(i, h), (h, j)]) for h in range(i + 1, j)] or [(i, [])]


def trees(i, j):
    pairs = ((a, b) for h in range(i + 1, j) for a in trees(i, h) for b in trees(h, j))
    return [Node("*", pair) for pair in pairs] or [Node(i, ())]


def height(node):
    return 1 + max(map(height, node.children), default=0)


def test_a_score_that_is_not_local():
    heights = np.array(list(map(height, trees(0, 8))))
    weights = np.exp(1.5 * heights)
    automaton = LazyAutomaton((0, 8), chart)
    found = estimate(
        automaton, lambda t: -1.5 * height(t), lambda t: [height(t), 1], rounds=15, samples=200
    )
    assert found.mean == pytest.approx([weights @ heights / weights.sum(), 1], rel=0.01)
    assert found.cost == pytest.approx(-math.log(weights.sum()), abs=0.05)
    assert found.rounds[-1].effective_size > 2 * found.rounds[0].effective_size


def test_a_forest_a_seed_and_a_constant():
    forest = Parser(parse_grammar("S -> S S [0.3] | S 'a' [0.2] | 'a' [0.5]")).forest("a " * 6)

    def uses(derivation):
        return derivation.axioms.count(1)

    exact = estimate(forest, lambda d: d.cost, uses, rounds=1, samples=50)
    assert (exact.cost, exact.effective_size) == pytest.approx((forest.sums().cost, 50))
    every = list(forest.derivations())
    weights = np.array([math.exp(-d.cost - (uses(d) - 4) ** 2) for d in every])
    first, shifted, other = (
        estimate(
            forest,
            lambda d, c=c: d.cost + (uses(d) - 4) ** 2 + c,
            uses,
            rounds=8,
            samples=200,
            seed=seed,
        )
        for c, seed in ((0, 1), (5000, 1), (0, 2))
    )
    assert first.mean == pytest.approx(weights @ list(map(uses, every)) / weights.sum(), rel=0.03)
    assert first.mean == pytest.approx(shifted.mean) != other.mean


def test_only_what_is_drawn_is_expanded():
    seen = []

    def bits(prefix):
        seen.append(prefix)
        return [(bit, [prefix + bit]) for bit in "01"] if len(prefix) < 2000 else [("end", [])]

    found = estimate(LazyAutomaton("", bits), lambda _: 0, rounds=1, samples=2)
    assert (found.cost, len(seen) <= 4001) == (pytest.approx(-2000 * math.log(2)), True)


def test_regularization_that_waits_is_the_same():
    def theta(drawn_between):
        proposal = proposals.Proposal(lambda _: [("a", []), ("b", [])], None, 0.5, 3, True)
        random = np.random.default_rng(0)
        proposal.adapt([proposal.draw(0, random)], [1.0])
        for _ in range(5):
            proposal.draw(0 if drawn_between else 1, random)
            proposal.adapt([], [])
        proposal.draw(0, random)
        return np.abs(proposal.states[0].theta)

    for drawn_between in (True, False):
        assert theta(drawn_between) == pytest.approx([0.5 * 0.75**6] * 2, rel=1e-3)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({0: [("f", [1]), ("a", [])], 1: [("g", [0])]}, "cyclic"),
        ({0: [("f", [0, 0])]}, "cyclic"),
        ({0: [("f", [1]), ("f", [2])], 1: [("g", [1])], 2: [("g", [2])]}, "cyclic"),
        ({0: [("f", [1]), ("f", [2])], 1: [("a", []), ("b", [])], 2: [("b", [])]}, "ambiguous"),
        ({0: [("f", [1])], 1: []}, "has no rule"),
    ],
)
def test_bad_proposals(rules, message, monkeypatch):
    monkeypatch.setattr(proposals, "MAX_NODES", 1000)
    with pytest.raises(InputError, match=message):
        estimate(LazyAutomaton(0, rules.get), lambda _: 0, rounds=1)


def test_other_refusals(monkeypatch):
    with pytest.raises(InputError, match="cyclic"):
        estimate(Forest.from_edges([(0, 0, Axiom(0)), (0,)], 0, [1]), lambda _: 0)
    with pytest.raises(InputError, match="infinite cost"):
        estimate(LazyAutomaton((0, 2), chart), lambda _: math.inf, samples=2)
    monkeypatch.setattr(proposals, "MAX_CHECK", 10)
    with pytest.raises(LimitError, match="is_unambiguous"):
        estimate(LazyAutomaton((0, 9), chart), lambda _: 0)
