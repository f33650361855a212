import math

import numpy as np
import pynini
import pytest

from fstgrammar.errors import DivergenceError, NegativeCycleError
from fstgrammar.fst.algorithms import distance, shortest_distance
from tests.fst.algorithms.brute_force import NoSumError, distances
from tests.fst.algorithms.machines import (
    Sketch,
    acceptor,
    disguised,
    each_log_semiring,
    each_semiring,
    from_arrays,
    generators,
    random_sketch,
)

each_direction = pytest.mark.parametrize("reverse", [False, True])


def check_random_machines(semiring, reverse, count):
    refused = 0
    for rng in generators(count):
        low, size = rng.choice([-10, -3, 3]), rng.choice([4, 12])
        fst = random_sketch(rng, low=low, most_states=size).fst(semiring)
        try:
            expected = distances(fst, reverse)
        except NoSumError:
            with pytest.raises(NegativeCycleError if semiring == "tropical" else DivergenceError):
                shortest_distance(fst, reverse=reverse)
            refused += 1
        else:
            assert shortest_distance(fst, reverse=reverse) == pytest.approx(expected, abs=1e-6)
    assert refused > 0


@each_semiring
@each_direction
def test_agrees_with_dense_matrices(semiring, reverse):
    check_random_machines(semiring, reverse, 200)


def test_the_iterative_solver_agrees_with_dense_matrices(monkeypatch):
    monkeypatch.setattr(distance, "_QUICK_ELIMINATION_STEPS", -1000)
    check_random_machines("log", True, 100)


@each_direction
def test_cycles_that_cost_nothing_but_rounding_are_not_negative(reverse):
    for rng in generators(100):
        sketch = random_sketch(rng, low=0, most_states=8)
        free = [(s, x, y, rng.choice([0, 0, w]), t) for s, x, y, w, t in sketch.arcs]
        sketch = disguised(rng, Sketch(free, sketch.finals, sketch.start))
        exact = Sketch(
            [(s, x, y, round(10 * w), t) for s, x, y, w, t in sketch.arcs],
            {state: round(10 * w) for state, w in sketch.finals.items()},
            sketch.start,
        )
        expected = [cost / 10 for cost in distances(exact.fst(), reverse)]
        assert shortest_distance(sketch.fst(), reverse=reverse) == pytest.approx(expected, abs=1e-5)


def test_a_reported_cycle_is_a_negative_cycle_of_the_machine():
    found = 0
    for rng in generators(150):
        sketch = random_sketch(rng, most_states=12)
        arcs = [(s, chr(300 + i), "", w, t) for i, (s, _, _, w, t) in enumerate(sketch.arcs)]
        try:
            shortest_distance(Sketch(arcs, sketch.finals, sketch.start).fst())
        except NegativeCycleError as error:
            cycle, cost = [arcs[label - 300] for label in error.input_labels], error.cost
        else:
            continue
        assert [arc[4] for arc in cycle] == [arc[0] for arc in cycle[1:] + cycle[:1]]
        assert cost == pytest.approx(sum(arc[3] for arc in cycle), abs=1e-6)
        assert cost < 0
        found += 1
    assert found > 15


@each_direction
def test_a_negative_cycle_is_shown_as_text(reverse):
    fst = (pynini.cross("ab", "é") + pynini.accep("", weight=-0.5)).star
    with pytest.raises(NegativeCycleError, match=r"'ab':'é' costs -0\.5"):
        shortest_distance(fst, reverse=reverse)


@each_semiring
@each_direction
def test_cycles_on_no_accepting_path_are_no_error(semiring, reverse):
    arcs = [(0, "a", 1, 1), (0, "b", 0, 2), (2, "b", -1, 2), (3, "b", -1, 3), (3, "a", 0, 1)]
    found = shortest_distance(acceptor(arcs, {1: 2}).fst(semiring), reverse=reverse)
    assert found == [*([3, 2] if reverse else [0, 1]), math.inf, math.inf]


@each_semiring
def test_an_empty_machine_has_no_distances(semiring):
    assert shortest_distance(pynini.Fst(acceptor([], {}).fst(semiring).arc_type())) == []


@each_log_semiring
@pytest.mark.parametrize("cost", [0.001, 1e-9])
def test_a_likely_loop_is_summed_to_its_end(semiring, cost):
    fst = acceptor([(0, "a", cost, 0)], {0: 0}).fst(semiring)
    assert shortest_distance(fst) == pytest.approx([math.log(-math.expm1(-cost))], abs=1e-6)


@each_log_semiring
@each_direction
@pytest.mark.parametrize("ways", [2, 3, 7])
def test_loops_that_sum_to_one_diverge_however_they_round(semiring, reverse, ways):
    arcs = [(0, "a", 1, 1), (1, "a", 0, 2), (2, "a", 0, 3), (3, "a", 1, 3)]
    arcs += [(2, label, math.log(ways), 1) for label in "abcdefg"[:ways]]
    with pytest.raises(DivergenceError, match="states 1, 2:"):
        shortest_distance(acceptor(arcs, {3: 0}).fst(semiring), reverse=reverse)


def test_sums_may_lie_beyond_the_range_of_floating_point():
    size = 3000
    arcs = [(state, label, 0, state + 1) for state in range(size) for label in "ab"]
    fst = acceptor([*arcs, (size, "c", (size + 1) * math.log(2), 0)], {size: 0}).fst("log64")
    expected = [-(size + 1 - state) * math.log(2) for state in range(size + 1)]
    assert shortest_distance(fst, reverse=True) == pytest.approx(expected, abs=1e-6, rel=0)


def tangle(size, staying):
    """Return one large component whose sums are known, and those sums.

    Each state goes on with probability `staying` and stops with the rest, so all sums are 1. Moving
    the weights about makes them any that we like.
    """
    rng = np.random.default_rng(0)
    sources = np.repeat(np.arange(size), 4)
    targets = rng.integers(size, size=4 * size)
    targets[::4] = np.roll(np.arange(size), -1)
    sums = rng.uniform(-800, 800, size)
    shares = rng.dirichlet(np.ones(4), size).ravel()
    weights = -np.log(staying * shares) + sums[sources] - sums[targets]
    return from_arrays(
        sums - math.log(abs(1 - staying) or 1), sources, weights, targets, "log64"
    ), sums


@pytest.mark.parametrize(("size", "staying"), [(100_000, 0.95), (5000, 0.99999)])
def test_one_large_component_is_summed(size, staying):
    fst, sums = tangle(size, staying)
    assert np.abs(shortest_distance(fst, reverse=True) - sums).max() < 1e-6


@pytest.mark.parametrize("staying", [1, 1.00001, 1.5, 10])
def test_one_large_component_is_shown_to_diverge(staying):
    with pytest.raises(DivergenceError):
        shortest_distance(tangle(5000, staying)[0], reverse=True)


def test_one_bad_state_in_a_large_component_is_found():
    fst, _ = tangle(5000, 0.9)
    for label in (2, 3):
        fst.add_arc(1234, pynini.Arc(label, label, pynini.Weight("log64", 0.69), 1234))
    with pytest.raises(DivergenceError) as caught:
        shortest_distance(fst, reverse=True)
    assert 1234 in caught.value.states


def torus(side, staying):
    """Return a grid on which each state goes on with probability `staying` and stops with 1/2."""
    rows, columns = np.divmod(np.arange(side * side), side)
    moves = (0, 1), (1, 0), (0, -1), (-1, 0)
    targets = np.concatenate([(rows + y) % side * side + (columns + x) % side for x, y in moves])
    sources, weights = (
        np.tile(np.arange(side * side), 4),
        np.full(4 * side**2, math.log(4 / staying)),
    )
    return from_arrays(np.full(side * side, math.log(2)), sources, weights, targets, "log64")


def test_a_large_component_that_mixes_slowly_is_summed():
    # The walk is a convolution, so the Fourier transform solves it.
    waves = np.cos(2 * np.pi * np.arange(100) / 100)
    visits = np.fft.ifft2(1 / (1 - 0.99 * (waves[:, None] + waves) / 2)).real
    assert np.abs(shortest_distance(torus(100, 0.99)) + np.log(visits.ravel())).max() < 1e-6


@pytest.mark.parametrize("staying", [1, 1.001])
def test_a_large_component_that_mixes_slowly_is_shown_to_diverge(staying):
    with pytest.raises(DivergenceError):
        shortest_distance(torus(100, staying))
