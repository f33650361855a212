import math

import pynini
import pytest

from fstgrammar.errors import DivergenceError, LimitError, NegativeCycleError
from fstgrammar.fst.algorithms import minimize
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
    random_deterministic,
    random_sketch,
    unlike_twins,
)


@each_semiring
def test_has_one_state_for_each_future(semiring):
    for rng in generators(150):
        sketch = random_deterministic(rng, outputs=rng.choice([None, ["x", ""]]), most_states=6)
        fst = disguised(rng, sketch).fst(semiring)
        result = minimize(fst)
        assert result.num_states() == count_futures(sketch)
        assert relation(result) == close_to(relation(fst), semiring)
        assert minimize(result).num_states() == result.num_states()


@each_semiring
def test_is_minimal_after_determinization_too(semiring):
    for rng in generators(80):
        sketch = random_deterministic(rng)
        fst = pynini.union(*(disguised(rng, sketch).fst(semiring) for _ in range(2)))
        assert minimize(fst).num_states() == count_futures(sketch)


@each_semiring
def test_keeps_any_relation(semiring):
    finished = 0
    for rng in generators(100):
        fst = random_sketch(rng, transducer=rng.random() < 0.5).fst(semiring)
        if (expected := relation_or_none(fst)) is None:
            with pytest.raises((NegativeCycleError, DivergenceError)):
                minimize(fst)
            continue
        try:
            result = minimize(fst, max_states=200)
        except LimitError:
            continue
        assert is_deterministic(result, on_pairs=True)
        assert relation(result) == close_to(expected, semiring)
        finished += 1
    assert finished > 50


def test_a_negative_cycle_keeps_its_cost():
    arcs = [(0, "a", 1, 1), (0, "b", 3, 2), (1, "c", -1, 1), (2, "c", -1, 2)]
    result = minimize(acceptor(arcs, {1: 0, 2: 0.5}).fst())
    assert sketch_of(result) == acceptor(
        [(0, "a", 1, 1), (0, "b", 3.5, 1), (1, "c", -1, 1)], {1: 0}
    )


@each_log_semiring
def test_a_divergent_sum_keeps_its_terms(semiring):
    arcs = [(state, label, 0.25, 1 - state) for state in (0, 1) for label in "ab"]
    result = minimize(acceptor(arcs, {0: 1, 1: 1}).fst(semiring))
    assert sketch_of(result) == acceptor([(0, "a", 0.25, 0), (0, "b", 0.25, 0)], {0: 1})


@each_semiring
@pytest.mark.parametrize("there", [-4, 2])
def test_arcs_into_the_start_state_add_no_epsilon_and_no_state(semiring, there):
    # Each string of n letters costs 5 - n, whichever of the two states it ends in.
    fst = acceptor([(0, "a", there, 1), (1, "a", -2 - there, 0)], {0: 5, 1: 4 - there}).fst(
        semiring
    )
    assert sketch_of(minimize(fst)) == acceptor([(0, "a", -1, 0)], {0: 5})


@each_semiring
@pytest.mark.parametrize("tail", [0, 0.1, 1000.1])
def test_small_differences_keep_states_apart(semiring, tail):
    arcs = [(0, "a", 0, 1), (0, "b", 0, 2), (1, "a", 0, 3), (2, "a", 0, 3)]
    arcs += [(1, "b", 1e-5, 3), (2, "b", 2e-5, 3)]
    assert minimize(acceptor(arcs, {3: tail}).fst(semiring)).num_states() == 4


def test_a_run_of_near_weights_does_not_merge_from_end_to_end():
    count, step = 200, 2.0**-23
    arcs = [(0, chr(300 + i), 0, 2 + i) for i in range(count)]
    arcs += [(2 + i, "a", 0, 1) for i in range(count)]
    arcs += [(2 + i, "b", 1.1 + i * step, 1) for i in range(count)]
    fst = acceptor(arcs, {1: 0}).fst()
    assert relation(minimize(fst)) == pytest.approx(relation(fst), abs=4 * step, rel=0)


def test_no_negative_weight_is_made():
    for rng in generators(60):
        result = sketch_of(minimize(random_sketch(rng, cyclic=False, low=0).fst()))
        weights = [arc[3] for arc in result.arcs] + list(result.finals.values())
        assert min(weights, default=math.inf) > -1e-6


def test_an_input_may_have_several_outputs():
    arcs = [(0, "a", "x", 1, 1), (0, "a", "y", 2, 2), (1, "b", "", 0, 3), (2, "b", "", 0, 4)]
    result = minimize(Sketch(arcs, {3: 0, 4: 0}).fst())
    assert (result.num_states(), relation(result)) == (3, {("ab", "x"): 1, ("ab", "y"): 2})


def test_a_machine_with_no_deterministic_form_ends_in_an_error():
    with pytest.raises(LimitError, match="optimize"):
        minimize(unlike_twins().fst(), max_states=1000)
