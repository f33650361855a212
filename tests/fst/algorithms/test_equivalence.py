import math
from contextlib import suppress
from dataclasses import replace
from functools import partial

import pynini
import pytest

from fstgrammar.errors import DivergenceError, LimitError, NegativeCycleError
from fstgrammar.fst.algorithms import (
    determinize,
    equivalent,
    find_difference,
    minimize,
    normalize,
    optimize,
    push,
    remove_epsilons,
)
from tests.fst.algorithms.brute_force import close_to, relation, relation_or_none, sketch_of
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
    realigned,
    unlike_twins,
)

NO_ANSWER = (LimitError, NegativeCycleError, DivergenceError)
FORMS = [
    optimize,
    normalize,
    push,
    partial(push, to="final"),
    remove_epsilons,
    partial(minimize, max_states=200),
    partial(determinize, max_states=200),
]
quickly_equivalent = partial(equivalent, max_states=2000)


@each_semiring
def test_a_machine_equals_each_form_of_itself(semiring):
    for rng in generators(80):
        fst = random_sketch(rng, transducer=rng.random() < 0.5, low=-4).fst(semiring)
        forms = []
        for form in FORMS:
            with suppress(*NO_ANSWER):
                forms.append(form(fst))
        assert all(quickly_equivalent(fst, form) for form in forms)


@each_semiring
def test_a_changed_machine_differs_where_brute_force_says(semiring):
    differing = 0
    for rng in generators(150):
        transducer = rng.random() < 0.5
        sketch = random_sketch(rng, transducer=transducer)
        other = disguised(rng, sketch, copies=2)
        source, read, written, weight, target = other.arcs.pop(rng.randrange(len(other.arcs)))
        if rng.random() < 0.7:
            other.arcs.append((source, read, written, weight + 0.03, target))
        machines = (
            sketch.fst(semiring),
            (realigned(rng, other) if transducer else other).fst(semiring),
        )
        first, second = map(relation_or_none, machines)
        if first is None or second is None:
            continue
        try:
            found = find_difference(*machines, max_states=2000)
        except LimitError:
            found = None
        if found is None:
            assert first == pytest.approx(second, abs=1e-4)
            continue
        pair = found.input, found.output
        assert abs(found.costs[0] - found.costs[1]) > 1e-6
        if max(map(len, pair)) <= 4:
            costs = first.get(pair, math.inf), second.get(pair, math.inf)
            assert found.costs == close_to(costs, semiring)
            differing += 1
    assert differing > 30


@each_semiring
@pytest.mark.parametrize("kind", ["finite", "function", "inverse function", "same length"])
def test_alignments_do_not_matter(semiring, kind):
    for rng in generators(40):
        if "function" in kind:
            sketch = random_deterministic(rng, outputs=["x", "y", ""])
        else:
            finite = kind == "finite"
            sketch = random_sketch(rng, transducer=True, cyclic=not finite, epsilons=finite)
        machines = [realigned(rng, disguised(rng, sketch, 2)).fst(semiring) for _ in range(2)]
        if kind == "inverse function":
            machines = map(pynini.invert, machines)
        assert quickly_equivalent(*machines)


def test_tropical_relations_may_be_aligned_a_few_labels_apart():
    for rng in generators(60):
        sketch = random_sketch(rng, transducer=True, low=0, most_states=4)
        assert quickly_equivalent(sketch.fst(), realigned(rng, sketch).fst())


@each_semiring
def test_output_may_come_early_or_late(semiring):
    early = Sketch([(0, "a", "x", 1, 1), (1, "b", "", 0, 2)], {2: 0})
    late = Sketch([(0, "a", "", 0, 1), (1, "b", "x", 1, 2)], {2: 0})
    assert equivalent(early.fst(semiring), late.fst(semiring))
    assert equivalent(early.fst(semiring).plus, late.fst(semiring).plus)


def test_one_output_in_a_long_function_is_found_to_differ():
    word = "abcdefghij" * 30
    first = pynini.union(pynini.cross("a", "xx").star, pynini.cross(word, "x"))
    late = pynini.cross("a", "") + pynini.cross("", "xx")
    found = find_difference(first, pynini.union(late.star, pynini.cross(word, "y")))
    assert (found.input, found.output, found.costs) == (word, "x", (0, math.inf))


def test_the_difference_between_acceptors_is_a_shortest_one():
    for rng in generators(100):
        machines = [random_sketch(rng, epsilons=False).fst() for _ in range(2)]
        first, second = map(relation, machines)
        lengths = [
            len(pair[0])
            for pair in first.keys() | second.keys()
            if abs(first.get(pair, math.inf) - second.get(pair, math.inf)) > 0.01
        ]
        if lengths:
            assert len(find_difference(*machines).input) == min(lengths)


@each_log_semiring
def test_log_acceptors_need_no_deterministic_form(semiring):
    for rng in generators(40):
        # Reversing a disguise of the reverse splits states by their past, which hides more.
        fst = random_sketch(rng, epsilons=False).fst("log64")
        forms = []
        for _ in range(2):
            backwards = disguised(rng, sketch_of(pynini.reverse(fst)), 2).fst("log64")
            forms.append(sketch_of(pynini.reverse(backwards)).fst(semiring))
        assert quickly_equivalent(*forms)


@each_log_semiring
def test_log_acceptors_may_share_out_probability_differently(semiring):
    # Both give n letters the probability 2^-n + 4^-n: the second as 2 * 4^-n and the remainder.
    half, quarter = math.log(2), math.log(4)
    apart = acceptor(
        [(0, "", 0, 1), (0, "", 0, 2), (1, "a", half, 1), (2, "a", quarter, 2)], {1: 0, 2: 0}
    )
    chained = acceptor(
        [(0, "a", quarter, 0), (0, "a", quarter, 1), (1, "a", half, 1)], {0: -half, 1: 0}
    )
    tail = unlike_twins().fst(semiring)
    first, second = (sketch.fst(semiring) + tail for sketch in (apart, chained))
    assert relation(first) == close_to(relation(second), semiring)
    assert quickly_equivalent(first, second)


@each_semiring
def test_a_path_that_only_wins_on_long_strings_counts(semiring):
    plain = acceptor([(0, "a", 2, 0)], {0: 0}).fst(semiring)
    slow_starter = acceptor([(0, "a", 1, 0)], {0: 500}).fst(semiring)
    assert not equivalent(plain, pynini.union(plain, slow_starter))


def test_tropical_paths_that_never_win_do_not_count():
    for rng in generators(60):
        sketch = random_sketch(rng, epsilons=False)
        dearer = replace(
            sketch, arcs=[(s, x, y, w + rng.random(), t) for s, x, y, w, t in sketch.arcs]
        )
        assert quickly_equivalent(sketch.fst(), dearer.fst() | disguised(rng, sketch).fst())


@each_semiring
def test_the_tolerance_tells_small_weights_apart_unless_it_is_raised(semiring):
    first, second = (acceptor([(0, "a", w, 1)], {1: 1.1}).fst(semiring) for w in (1e-5, 2e-5))
    assert not equivalent(first, second)
    assert equivalent(first, second, tolerance=1e-4)


@each_semiring
def test_negative_cycles_are_compared_exactly(semiring):
    one = acceptor([(0, "a", -1, 0)], {0: 0})
    two = acceptor([(0, "a", -3, 1), (1, "a", 1, 0)], {0: 0, 1: 2})
    assert equivalent(one.fst(semiring), two.fst(semiring))
    assert not equivalent(one.fst(semiring), replace(two, finals={0: 0, 1: 2.001}).fst(semiring))


def test_machines_too_hard_to_determinize_are_compared_all_the_same():
    fst = nth_from_last(40, weight=1).fst()
    assert equivalent(fst, push(optimize(fst), to="final"))
    assert not equivalent(fst, nth_from_last(41, weight=1).fst())


def test_text_and_empty_machines_are_compared():
    assert equivalent("ab", acceptor([(0, "a", 1, 1), (1, "b", -1, 2)], {2: 0}).fst("log"))
    assert find_difference(pynini.Fst(), "é").costs == (math.inf, 0)
    assert find_difference("é", "éé").input == "é"


def test_pairs_that_have_no_cost_are_an_error():
    with pytest.raises(NegativeCycleError):
        equivalent(acceptor([(0, "", -1, 0)], {0: 0}).fst(), "")


def test_an_open_question_is_an_error_and_not_a_guess():
    # Both relate any number of a's to any number of x's, but one reads first and one writes first.
    reading, writing = pynini.cross("a", "").star, pynini.cross("", "x").star
    with pytest.raises(LimitError, match="cannot decide"):
        quickly_equivalent(reading + writing, writing + reading)
