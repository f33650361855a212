import math

import pynini

from fstgrammar.fst.algorithms import optimize
from tests.fst.algorithms.brute_force import (
    close_to,
    count_futures,
    is_deterministic,
    relation,
    relation_or_none,
    sketch_of,
)
from tests.fst.algorithms.machines import (
    Sketch,
    acceptor,
    disguised,
    each_log_semiring,
    each_semiring,
    generators,
    nth_from_last,
    random_deterministic,
    random_sketch,
    unlike_twins,
)


def with_epsilons_shown(fst):
    sketch = sketch_of(fst)
    arcs = [(s, x or "_", y or "_", w, t) for s, x, y, w, t in sketch.arcs]
    return Sketch(arcs, sketch.finals, sketch.start).fst(fst.weight_type())


@each_semiring
def test_keeps_any_relation_and_sorts_its_arcs(semiring):
    for rng in generators(150):
        fst = random_sketch(rng, transducer=rng.random() < 0.5).fst(semiring)
        result = optimize(fst)
        arcs = [arc[:2] for arc in sketch_of(result).arcs]
        assert arcs == sorted(arcs)
        if relation_or_none(fst, 0) is None:
            fst, result = with_epsilons_shown(fst), with_epsilons_shown(result)
        assert relation(result) == close_to(relation(fst), semiring)


@each_semiring
def test_a_deterministic_machine_becomes_minimal(semiring):
    for rng in generators(50):
        sketch = random_deterministic(rng)
        assert optimize(disguised(rng, sketch).fst(semiring)).num_states() == count_futures(sketch)


@each_semiring
def test_ends_where_no_deterministic_form_exists(semiring):
    costs = relation(optimize(unlike_twins().fst(semiring)))
    assert (costs["bb", "bb"], costs["bbc", "bbc"]) == (4, 10)


@each_log_semiring
def test_paths_with_the_same_labels_and_weights_all_count(semiring):
    once = unlike_twins().fst(semiring)
    expected = {pair: cost - math.log(3) for pair, cost in relation(once).items()}
    result = optimize(pynini.union(once, once, once))
    assert relation(result) == close_to(expected, semiring)
    assert result.num_states() == optimize(once).num_states()


def test_ends_where_the_deterministic_form_is_huge():
    assert optimize(nth_from_last(40, weight=1).fst()).num_states() == 42


def test_an_unweighted_acceptor_becomes_deterministic_where_that_is_affordable():
    result = optimize(nth_from_last(10).fst())
    assert (is_deterministic(result), result.num_states()) == (True, 2**11)


def test_epsilons_stay_where_removing_them_would_square_the_arcs():
    size = 6000
    arcs = [(state, label, 1, state + 1) for state in range(size) for label in ("a", "")]
    result = optimize(acceptor(arcs, {size: 0}).fst())
    assert len(sketch_of(result).arcs) == 2 * size


def test_small_weights_still_choose_between_outputs():
    fst = pynini.string_map([("ab", "xy", "0.00002"), ("ab", "xz", "0.00001")]).star
    assert pynini.shortestpath("abab" @ optimize(fst)).string() == "xzxz"
