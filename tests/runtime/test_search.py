"""The runtime against brute force, on random machines. Most of these tests need no Pynini."""

import math

import pytest

from fstgrammar import DivergenceError, NegativeCycleError, RejectedError, Transducer
from tests.machines import (
    brute_outputs,
    log_plus,
    machine,
    plain_machine,
    random_arcs,
    ranked,
    seeds,
    stock_outputs,
    texts_up_to,
)

# Sums of these are exact, so that ties are ties.
WEIGHTS = [0, 0, 0, 0.5, 1, 2, -0.25, -1]


def best_cost(arcs, finals, text, max_arcs):
    silent = [(source, read, "", weight, target) for source, read, _, weight, target in arcs]
    return brute_outputs(silent, finals, text, max_arcs=max_arcs).get("", math.inf)


@pytest.mark.parametrize("guided", [False, True])
def test_every_output_in_order_when_there_are_finitely_many(guided):
    accepted = 0
    for rng in seeds(300):
        arcs, finals = random_arcs(rng, WEIGHTS, epsilon_cycles=False)
        transducer = Transducer(plain_machine(arcs, finals), guided=guided)
        for text in texts_up_to(3):
            expected = ranked(brute_outputs(arcs, finals, text, max_output=40))
            ties = [result for result in expected if result[1] == expected[0][1]]
            assert transducer.nbest(text, 10**6, ties_only=True) == ties
            assert transducer.batch([text], nbest=2, ties_only=True) == [ties[:2]]
            assert transducer.all(text, 10**6) == expected
            assert transducer.nbest(text, 1) == expected[:1]
            assert transducer.nbest(text, 3) == expected[:3]
            accepted += bool(expected)
    assert accepted > 1000


@pytest.mark.parametrize("guided", [False, True])
def test_epsilon_cycles_and_negative_weights(guided):
    cycles = compared = 0
    for rng in seeds(120):
        arcs, finals = random_arcs(rng, WEIGHTS)
        transducer = Transducer(plain_machine(arcs, finals), guided=guided)
        for text in texts_up_to(2):
            if best_cost(arcs, finals, text, 200) < best_cost(arcs, finals, text, 20):
                cycles += 1
                for n in (1, 4):
                    with pytest.raises(NegativeCycleError):
                        transducer.nbest(text, n)
                continue
            results = transducer.nbest(text, 4)
            assert transducer.nbest(text, 1) == results[:1]
            longest = max((len(result.output) for result in results), default=0)
            if longest <= 5:
                compared += 1
                assert results == ranked(brute_outputs(arcs, finals, text, max_output=6))[:4]
    assert cycles > 40
    assert compared > 400


def test_two_machines_searched_together():
    pynini = pytest.importorskip("pynini")
    compared = 0
    for rng in seeds(600):
        cyclic = rng.random() < 0.4
        parts = [random_arcs(rng, WEIGHTS[: rng.choice([6, 8])], cyclic) for _ in range(2)]
        machines = [machine(*part) for part in parts]
        guided, plain = (Transducer(*machines, guided=flag) for flag in (True, False))
        for text in texts_up_to(3):
            try:
                expected = plain.nbest(text, 20)
            except NegativeCycleError:
                with pytest.raises(NegativeCycleError):
                    guided.nbest(text, 1)
                continue
            if not cyclic:
                stock = stock_outputs(pynini.compose(*machines), text)
                assert expected == ranked(stock)[:20]
            for n in (1, 2, 20):
                assert guided.nbest(text, n) == expected[:n]
            compared += len(expected) > 1
    assert compared > 500


@pytest.mark.parametrize("arc_type", ["log", "log64"])
def test_log_machines_sum_the_paths_of_each_output(arc_type):
    compared = 0
    for rng in seeds(80):
        cyclic = rng.random() < 0.6
        arcs, finals = random_arcs(rng, [2, 2.5, 3] if cyclic else WEIGHTS, epsilon_cycles=cyclic)
        transducer = Transducer(plain_machine(arcs, finals, arc_type))
        for text in texts_up_to(2):
            results = transducer.nbest(text, 3)
            assert transducer.nbest(text, 1) == results[:1]
            if all(len(result.output) <= 5 for result in results):
                sums = brute_outputs(arcs, finals, text, log_plus, max_output=5)
                costs = [result.cost for result in results]
                assert costs == pytest.approx(sorted(sums.values())[:3], abs=1e-6)
                assert costs == pytest.approx([sums[r.output] for r in results], abs=1e-6)
                compared += len(results)
    assert compared > 300


@pytest.mark.parametrize(("arc_type", "plus"), [("standard", min), ("log", log_plus)])
def test_a_cascade_feeds_each_output_to_the_next_machine(arc_type, plus):
    accepted = 0
    for rng in seeds(150):
        stages = [random_arcs(rng, WEIGHTS, False) for _ in range(rng.randint(2, 3))]
        cascade = Transducer(*(plain_machine(*stage, arc_type) for stage in stages))
        for text in texts_up_to(2):
            expected = {text: 0.0}
            for stage in stages:
                inputs, expected = expected, {}
                if len(inputs) > 50 or any(len(middle) > 6 for middle in inputs):
                    break
                for middle, cost in inputs.items():
                    for output, more in brute_outputs(*stage, middle, plus, 60, 60).items():
                        expected[output] = plus(expected.get(output, math.inf), cost + more)
            else:
                assert dict(cascade.all(text, 10**6)) == pytest.approx(expected)
                assert cascade.nbest(text, 1) == cascade.nbest(text, 2)[:1]
                accepted += bool(expected)
    assert accepted > 100


def test_the_inverse_swaps_sides_and_the_order_of_a_cascade():
    pytest.importorskip("pynini")
    for rng in seeds(60):
        stages = [machine(*random_arcs(rng, [0, 1, 2])) for _ in range(2)]
        inverse = Transducer(*stages).inverse()
        expected = Transducer((stages[0] @ stages[1]).invert())
        for text in texts_up_to(2):
            assert inverse.nbest(text, 4) == expected.nbest(text, 4)


def test_alignment_tiles_the_input_and_spells_the_best_output():
    for rng in seeds(100):
        arc_type = rng.choice(["standard", "log"])
        stages = [
            plain_machine(*random_arcs(rng, [2, 3]), arc_type) for _ in range(rng.randint(1, 2))
        ]
        transducer = Transducer(*stages)
        for text in filter(transducer.accepts, texts_up_to(3)):
            pieces = transducer.align(text)
            assert "".join(piece.output for piece in pieces) == transducer(text)
            assert [0, *(p.end for p in pieces)] == [*(p.start for p in pieces), len(text)]


def test_a_cache_that_is_always_full_changes_nothing():
    texts = texts_up_to(5)
    for rng in seeds(30):
        fst = plain_machine(*random_arcs(rng, [0, 0.1, 0.7, 3]))
        for nbest in (1, 3):
            expected = Transducer(fst).batch(texts, nbest=nbest)
            assert Transducer(fst, cache_bytes=0).batch(texts, nbest=nbest, threads=3) == expected


def test_a_negative_cycle_matters_only_to_inputs_whose_paths_meet_it():
    arcs = [(0, "a", "x", 1, 1), (0, "a", "", 0, 2), (2, "", "r", -1, 2), (2, "b", "", 0, 1)]
    transducer = Transducer(plain_machine(arcs, {1: 0}))
    assert transducer.best("a") == ("x", 1)
    with pytest.raises(RejectedError):
        transducer("abb")
    with pytest.raises(NegativeCycleError, match="'':'r' costs -1"):
        transducer("ab")


def test_a_cycle_that_a_later_machine_cuts_is_no_error():
    endless = plain_machine([(0, "", "r", -1, 0)], {0: 0})
    two = plain_machine([(0, "r", "r", 0, 1), (1, "r", "r", 0, 2)], {1: 0, 2: 0})
    assert Transducer(endless, two).all("") == [("rr", -2), ("r", -1)]


def test_a_cycle_of_cost_zero_is_not_made_negative_by_rounding():
    arcs = [(0, "", "", -0.1, 1), (1, "", "", -0.2, 2), (2, "", "", 0.3, 0), (0, "a", "b", 1, 3)]
    for sign in (1, -1):
        signed = [(*arc[:3], sign * arc[3], arc[4]) for arc in arcs]
        assert Transducer(plain_machine(signed, {3: 0})).best("a") == ("b", pytest.approx(sign))


def test_a_silent_loop_is_summed_exactly_or_diverges():
    def loop(cost):
        return Transducer(
            plain_machine([(0, "", "", cost, 0), (0, "a", "b", 0, 1)], {1: 0}, "log64")
        )

    assert loop(0.001).best("a").cost == pytest.approx(math.log(1 - math.exp(-0.001)), abs=1e-9)
    with pytest.raises(DivergenceError):
        loop(0)("a")


def test_the_best_string_of_a_log_machine_need_not_be_on_its_best_path():
    pytest.importorskip("pynini")
    fst = machine(
        [(0, "a", "x", 1, 1), (0, "a", "y", 1.25, 1), (0, "a", "y", 1.25, 1)], {1: 0}, "log"
    )
    assert Transducer(fst).best("a") == ("y", pytest.approx(1.25 - math.log(2)))
    assert Transducer(fst, sum_paths=False).best("a") == ("x", 1)
    assert Transducer(fst.closure())("a" * 2000) == "y" * 2000
