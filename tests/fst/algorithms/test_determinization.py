import pynini
import pytest

from fstgrammar.errors import DivergenceError, LimitError, NegativeCycleError
from fstgrammar.fst.algorithms import determinize
from tests.fst.algorithms.brute_force import (
    close_to,
    is_deterministic,
    relation,
    relation_or_none,
)
from tests.fst.algorithms.machines import (
    Sketch,
    acceptor,
    disguised,
    each_semiring,
    generators,
    nth_from_last,
    random_deterministic,
    random_sketch,
    realigned,
    unlike_twins,
)


@each_semiring
@pytest.mark.parametrize("transducer", [False, True])
def test_a_result_is_deterministic_and_exact(semiring, transducer):
    finished = 0
    for rng in generators(120):
        fst = random_sketch(rng, transducer=transducer).fst(semiring)
        if (expected := relation_or_none(fst)) is None:
            with pytest.raises((NegativeCycleError, DivergenceError)):
                determinize(fst)
            continue
        try:
            result = determinize(fst, max_states=200)
        except LimitError:
            continue
        assert is_deterministic(result)
        assert relation(result) == close_to(expected, semiring)
        finished += bool(expected)
    assert finished > 20


@each_semiring
def test_a_finite_relation_is_refused_only_if_an_input_has_two_outputs(semiring):
    for rng in generators(100):
        fst = random_sketch(rng, transducer=True, cyclic=False).fst(semiring)
        expected = relation(fst)
        if len({x for x, _ in expected}) < len(expected):
            with pytest.raises(LimitError, match="more than one output"):
                determinize(fst)
        else:
            assert relation(determinize(fst)) == close_to(expected, semiring)


@each_semiring
def test_rounding_does_not_hide_that_a_deterministic_form_exists(semiring):
    for rng in generators(60):
        sketch = random_deterministic(rng, outputs=rng.choice([None, ["x", "y", ""]]))
        copies = (realigned(rng, disguised(rng, sketch)).fst(semiring) for _ in range(2))
        fst = pynini.union(*copies)
        result = determinize(fst, max_states=5000)
        assert is_deterministic(result)
        assert relation(result) == close_to(relation(fst), semiring)


@each_semiring
def test_cycles_of_different_cost_end_in_an_error(semiring):
    with pytest.raises(LimitError, match="no deterministic form"):
        determinize(unlike_twins().fst(semiring))


@pytest.mark.parametrize("costs", [(1e-5, 2e-5), (0, 1e-9), (5.1, 5.10001)])
def test_a_small_difference_between_cycles_is_not_rounded_away(costs):
    with pytest.raises(LimitError):
        determinize(unlike_twins(*costs).fst(), max_states=20_000)


def test_output_that_waits_for_the_end_of_the_input_ends_in_an_error():
    arcs = [(0, "a", "x", 0, 1), (1, "a", "x", 0, 1), (1, "b", "", 0, 3)]
    arcs += [(0, "a", "y", 0, 2), (2, "a", "y", 0, 2), (2, "c", "", 0, 3)]
    with pytest.raises(LimitError, match="the work allowed"):
        determinize(Sketch(arcs, {3: 0}).fst())


def test_output_that_waits_for_one_more_label_is_written_then():
    fst = pynini.string_map([("ab", "xyz", "1"), ("ac", "zzz", "2"), ("a", "yy", "3")])
    result = determinize(fst)
    assert is_deterministic(result)
    assert relation(result) == {("ab", "xyz"): 1, ("ac", "zzz"): 2, ("a", "yy"): 3}


def test_the_budget_is_exact_and_lets_large_results_through():
    assert determinize(nth_from_last(15).fst()).num_states() == 2**16
    assert determinize(nth_from_last(5).fst(), max_states=64).num_states() == 64
    with pytest.raises(LimitError, match="63 states"):
        determinize(nth_from_last(5).fst(), max_states=63)


@each_semiring
def test_small_weights_survive(semiring):
    arcs = [(0, "a", 1e-5, 1), (0, "a", 3e-5, 2), (1, "b", 0, 3), (2, "c", 0, 3)]
    result = determinize(acceptor(arcs, {3: 0}).fst(semiring))
    assert relation(result) == pytest.approx({("ab", "ab"): 1e-5, ("ac", "ac"): 3e-5}, abs=1e-7)
