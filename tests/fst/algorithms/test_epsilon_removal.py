import math

import numpy as np
import pytest

from fstgrammar.errors import DivergenceError, NegativeCycleError
from fstgrammar.fst.algorithms import remove_epsilons
from tests.fst.algorithms.brute_force import close_to, relation, relation_or_none, sketch_of
from tests.fst.algorithms.machines import (
    Sketch,
    acceptor,
    each_log_semiring,
    each_semiring,
    generators,
    random_sketch,
    tenths,
)


@each_semiring
def test_keeps_the_relation_or_finds_that_there_is_none(semiring):
    refused = 0
    for rng in generators(150):
        sketch = random_sketch(rng, transducer=True)
        states = range(sketch.size)
        idle = [(rng.choice(states), "", "", tenths(rng, -5), rng.choice(states)) for _ in range(5)]
        fst = Sketch(sketch.arcs + idle, sketch.finals, sketch.start).fst(semiring)
        if (expected := relation_or_none(fst, 2)) is None:
            with pytest.raises(NegativeCycleError if semiring == "tropical" else DivergenceError):
                remove_epsilons(fst)
            refused += 1
        else:
            result = remove_epsilons(fst)
            assert relation(result, 2) == close_to(expected, semiring)
            assert all(arc[1] or arc[2] for arc in sketch_of(result).arcs)
    assert refused > 10


@each_log_semiring
def test_a_likely_loop_is_summed_to_its_end(semiring):
    result = remove_epsilons(acceptor([(0, "", 0.001, 0), (0, "a", 0, 1)], {1: 0}).fst(semiring))
    assert relation(result) == close_to({("a", "a"): math.log(-np.expm1(-0.001))}, semiring)


def test_divergence_names_the_callers_states():
    arcs = [(0, "a", 0, 1), (0, "b", 0, 3), (3, "", 0.5, 4), (4, "", -0.5, 3), (1, "", -1, 1)]
    with pytest.raises(DivergenceError) as caught:
        remove_epsilons(acceptor(arcs, {4: 0}).fst("log"))
    assert caught.value.states == (3, 4)
