"""Forests made by hand, users' semirings, and deductive systems."""

import math
import operator
from dataclasses import replace

import pytest

from fstgrammar import InputError, LimitError
from fstgrammar.forest import (
    BOOLEAN,
    COUNTING,
    DERIVATION_FOREST,
    INSIDE,
    LOG,
    TROPICAL,
    Axiom,
    Corpus,
    DeductiveSystem,
    Forest,
    Semiring,
    train,
)

R = [Axiom(n) for n in range(4)]


def test_only_what_derives_the_goal_is_kept():
    edges = [("g", "a", R[0]), ("g", "never"), ("never", "never"), ("a", R[1]), ("idle", R[1])]
    forest = Forest.from_edges(edges, "g", [1, 2])
    assert (forest.items, forest.inside(TROPICAL)) == (["a", "g"], [2, 3])
    assert forest.reverse(TROPICAL) == ([1, 0], [2, 1])
    assert forest.inside(DERIVATION_FOREST)[0].items == ["a"]
    none = Forest.from_edges(edges, "never", [1, 2])
    assert (none.value(BOOLEAN), list(none.derivations()), none.sample()) == (False, [], [])
    assert none.reverse(INSIDE) == ([], [0, 0])


def test_a_rule_of_no_weight_has_a_reverse_value():
    forest = Forest.from_edges([("a", "a", R[0]), ("a", R[1])], "a", [math.log(2), math.inf])
    assert (forest.value(LOG), list(forest.expected_counts())) == (math.inf, [0, 0])
    assert forest.reverse(INSIDE)[1] == pytest.approx([0, 2])


def test_a_users_semiring():
    forest = Forest.from_edges([("a", "a", R[0]), ("a", R[1]), ("a", R[2], R[2])], "a", [5, 3, 2])
    bottleneck = Semiring(math.inf, 0, min, max, lambda _, cost: cost)
    assert forest.value(bottleneck) == 2
    counting = Semiring(0, 1, operator.add, operator.mul, lambda *_: 1)
    with pytest.raises(LimitError, match="through a do not settle; give the semiring a `star`"):
        forest.value(counting)
    halves = replace(counting, lift=lambda *_: 0.5, star=lambda p: 1 / (1 - p))
    assert forest.value(halves) == (0.5 + 0.25) * 2


def test_an_edge_with_many_tails_and_a_huge_derivation():
    assert Forest.from_edges([(0, *[R[0]] * 5000)], 0, [0.1]).value(LOG) == pytest.approx(500)
    doubling = Forest.from_edges([(0, R[0]), *((n + 1, n, n) for n in range(40))], 40, [1.0])
    assert doubling.value(TROPICAL) == 2**40
    with pytest.raises(LimitError, match="steps"):
        next(doubling.derivations())


@pytest.mark.parametrize(
    "arrays",
    [
        ([0], [0], [], 0, []),
        ([0], [0, 1], [-2], 0, [1]),
        ([-1], [0, 0], [], 0, []),
        ([0], [0, 1], [-1], 0, [math.nan]),
    ],
)
def test_bad_arrays(arrays):
    with pytest.raises(InputError):
        Forest.from_arrays(*arrays)


def stairs(height):
    system = DeductiveSystem(goal=height)
    system.axiom(0)

    @system.rule
    def climb(stair):
        yield from ((stair + n + 1, stair, R[n]) for n in (0, 1) if stair + n < height)

    return system


def test_a_users_deductive_system_gets_values_and_em():
    assert stairs(100).prove().forest([0, 0]).value(COUNTING) == 573147844013817084101
    with pytest.raises(LimitError, match="budget of 50"):
        stairs(100).prove(50)
    corpus = Corpus([1, 2], lambda height, weights: stairs(height).prove().forest(weights), [1, 3])
    # With even odds, a double step explains two thirds of a climb of two.
    singles, doubles = 1 + 3 * 2 / 3, 3 * 2 / 3
    trained = train(corpus, [1, 1], [0, 0], iterations=1)
    assert trained.probabilities == pytest.approx([singles / 5, doubles / 5])
