import math

import pynini
import pytest

from fstgrammar import DivergenceError, LimitError, NegativeCycleError, shortest_paths
from tests.machines import brute_outputs, log_plus, machine, random_arcs, seeds, texts_up_to


def cheapest_costs(arcs, finals, n, max_arcs):
    """The n cheapest costs of paths with up to `max_arcs` arcs, layer by layer."""
    layer, costs = {0: [0.0]}, []
    for _ in range(max_arcs + 1):
        costs += [cost + finals[s] for s in layer if s in finals for cost in layer[s]]
        following = {}
        for source, _, _, weight, target in arcs:
            following.setdefault(target, []).extend(c + weight for c in layer.get(source, []))
        layer = {state: sorted(some)[:n] for state, some in following.items()}
    return sorted(costs)[:n]


@pytest.mark.parametrize("arc_type", ["standard", "log", "log64"])
def test_paths_against_brute_force(arc_type):
    cycles = 0
    for rng in seeds(150):
        arcs, finals = random_arcs(rng, [0, 0.5, 1, 2, 3, -0.25, -1])
        fst = machine(arcs, finals, arc_type)
        if cheapest_costs(arcs, finals, 1, 300) != cheapest_costs(arcs, finals, 1, 6):
            cycles += 1
            with pytest.raises(NegativeCycleError):
                shortest_paths(fst, 5)
            continue
        paths = shortest_paths(fst, 5)
        assert [path.cost for path in paths] == cheapest_costs(arcs, finals, 5, 60)
        for path in paths:
            outputs = brute_outputs(arcs, finals, path.input, max_output=len(path.output))
            assert outputs[path.output] <= path.cost
    assert cycles > 10


@pytest.mark.parametrize(("arc_type", "plus"), [("standard", min), ("log64", log_plus)])
def test_strings_against_brute_force(arc_type, plus):
    compared = 0
    for rng in seeds(60):
        arcs, finals = random_arcs(rng, [2, 2.5, 3])
        if rng.random() < 0.3:
            arcs = [
                (source, read, read, weight, target) for source, read, _, weight, target in arcs
            ]
        found = shortest_paths(machine(arcs, finals, arc_type), 4, strings=True)
        if all(len(path.input) <= 3 and len(path.output) <= 4 for path in found):
            sums = {
                (text, output): cost
                for text in texts_up_to(3)
                for output, cost in brute_outputs(arcs, finals, text, plus, max_output=4).items()
            }
            costs = [path.cost for path in found]
            assert costs == pytest.approx(sorted(sums.values())[:4], abs=1e-6)
            assert costs == pytest.approx([sums[path[:2]] for path in found], abs=1e-6)
            compared += len(found)
    assert compared > 100


def test_a_pair_is_summed_over_its_alignments():
    arcs = [(0, "a", "", 1, 1), (1, "", "x", 0, 3), (0, "a", "x", 1, 3), (0, "b", "y", 0.5, 3)]
    fst = machine(arcs, {3: 0}, "log")
    assert shortest_paths(fst) == [("b", "y", 0.5)]
    assert shortest_paths(fst, strings=True) == [("a", "x", pytest.approx(1 - math.log(2)))]


def test_a_negative_cycle_is_shown_where_openfst_would_hang():
    with pytest.raises(NegativeCycleError, match="'é':'x' costs -1") as caught:
        shortest_paths((pynini.cross("é", "x") + pynini.accep("", weight=-1)).star)
    assert (caught.value.input, caught.value.output, caught.value.cost) == ("é", "x", -1)


def test_a_cycle_on_no_accepting_path_is_no_error():
    arcs = [(0, "a", "a", 1, 1), (0, "", "", 0, 2), (2, "", "", -1, 2), (3, "", "", -1, 3)]
    for strings in (False, True):
        assert shortest_paths(machine(arcs, {1: 0, 3: 0}, "log"), 2, strings=strings) == [
            ("a", "a", 1)
        ]


def test_divergence_names_the_states():
    arcs = [(0, "b", "b", 0, 1), (0, "a", "a", 0, 2), (2, "", "", 0, 3), (3, "", "", 0, 2)]
    with pytest.raises(DivergenceError, match="states 2, 3"):
        shortest_paths(machine(arcs, {2: 0}, "log"), strings=True)


def test_no_paths_and_too_many():
    assert shortest_paths(pynini.Fst(), 3) == []
    assert shortest_paths("[é]") == [("[é]", "[é]", 0)]
    with pytest.raises(LimitError):
        shortest_paths(pynini.union("a", "b").star, 10**9, max_work=10_000)


def test_counting_paths_first_refuses_only_what_the_search_would():
    # The 2^14 - 1 strings of up to 13 letters take 6 steps each, and one for every two arcs.
    loop, n = machine([(0, "a", "a", 0, 0), (0, "b", "b", 0, 0)], {0: 0}), 2**14 - 1
    needed = sum(2**k * (6 + (k + 1) // 2) for k in range(14))
    assert len(shortest_paths(loop, n, max_work=needed)) == n
    with pytest.raises(LimitError):
        shortest_paths(loop, n, max_work=needed // 2)
    assert len(shortest_paths(pynini.union("a", "b") ** 3, 10**9, max_work=1000)) == 8
