import math

import pytest

from fstgrammar.errors import DivergenceError, NegativeCycleError
from fstgrammar.fst.algorithms import normalize, push
from tests.fst.algorithms.brute_force import (
    NoSumError,
    close_to,
    distances,
    relation,
    sketch_of,
    total,
)
from tests.fst.algorithms.machines import acceptor, each_semiring, generators, random_sketch

with_and_without_total = pytest.mark.parametrize("remove_total", [False, True])


def leaving_sums(fst, log):
    sketch = sketch_of(fst)
    return [
        total([sketch.finals.get(s, math.inf), *(a[3] for a in sketch.arcs if a[0] == s)], log)
        for s in fst.states()
    ]


def results(transform, semiring, log, remove_total):
    """Yield the results for random machines, checked for their relation, with their totals."""
    for rng in generators(60):
        fst = random_sketch(rng, transducer=True, low=-4).fst(semiring)
        try:
            whole = distances(fst, reverse=True, log=log)[fst.start()]
        except NoSumError:
            with pytest.raises(DivergenceError if log else NegativeCycleError):
                transform(fst)
            continue
        result, removed = transform(fst), whole if remove_total else 0
        expected = {pair: cost - removed for pair, cost in relation(fst, 3).items()}
        assert relation(result, 3) == close_to(expected, semiring)
        assert result.num_states() <= fst.num_states() + (not remove_total)
        yield result, whole - removed


@each_semiring
@with_and_without_total
@pytest.mark.parametrize("function", [push, normalize])
def test_each_state_sums_to_one_and_the_start_to_the_total(function, semiring, remove_total):
    log = semiring != "tropical" or function is normalize

    def transform(fst):
        return function(fst, remove_total=remove_total)

    for result, whole in results(transform, semiring, log, remove_total):
        expected = [whole if state == result.start() else 0 for state in result.states()]
        assert leaving_sums(result, log) == close_to(expected, semiring)


@each_semiring
@with_and_without_total
def test_pushed_to_the_finals_each_state_is_as_far_as_the_start(semiring, remove_total):
    def transform(fst):
        return push(fst, to="final", remove_total=remove_total)

    for result, _ in results(transform, semiring, semiring != "tropical", remove_total):
        found = distances(result, reverse=False)
        assert found == pytest.approx([found[result.start()] for _ in found], abs=1e-4)


def test_a_geometric_series_becomes_a_distribution():
    # With probabilities 1/4 to loop and 3 to stop, the total is 3 / (1 - 1/4) = 4.
    fst = acceptor([(0, "a", math.log(4), 0)], {0: -math.log(3)}).fst("log")
    result = sketch_of(normalize(fst, remove_total=True))
    assert (result.arcs[0][3], result.finals[0]) == pytest.approx((math.log(4), math.log(4 / 3)))


@each_semiring
def test_a_distribution_gains_no_state(semiring):
    fst = acceptor([(0, "a", -math.log(0.3), 0)], {0: -math.log(0.7)}).fst(semiring)
    assert normalize(fst).num_states() == 1
