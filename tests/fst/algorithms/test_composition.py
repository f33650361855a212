from collections import defaultdict

import pynini

from fstgrammar.fst.algorithms import compose
from tests.fst.algorithms.brute_force import close_to, relation, relation_or_none, total
from tests.fst.algorithms.machines import Sketch, each_semiring, generators, random_sketch


@each_semiring
def test_costs_are_summed_over_the_strings_between(semiring):
    compared = 0
    for rng in generators(80):
        # The first machine is finite, so that the strings between can be listed.
        first = random_sketch(rng, transducer=True, cyclic=False).fst(semiring)
        second = random_sketch(rng, transducer=True).fst(semiring)
        if (right := relation_or_none(second)) is None:
            continue
        costs = defaultdict(list)
        for (x, y), cost in relation(first).items():
            for (middle, z), more in right.items():
                if middle == y:
                    costs[x, z].append(cost + more)
        expected = {pair: total(each, semiring != "tropical") for pair, each in costs.items()}
        assert relation(compose(first, second)) == close_to(expected, semiring)
        compared += bool(expected)
    assert compared > 15


@each_semiring
def test_text_takes_the_semiring_of_machines_with_negative_cycles(semiring):
    first = Sketch([(0, "a", "b", -1, 0)], {0: 0}).fst(semiring)
    second = Sketch([(0, "b", "c", -0.5, 0)], {0: 0}).fst(semiring)
    assert relation(compose("aa", first, second, "cc")) == {("aa", "cc"): -3}


def test_the_outer_symbol_tables_are_kept():
    first, second = pynini.cross("a", "b"), pynini.cross("b", "c")
    first.set_input_symbols(pynini.SymbolTable("in")).set_output_symbols(pynini.SymbolTable("mid"))
    second.set_output_symbols(pynini.SymbolTable("out"))
    result = compose(first, second)
    assert (result.input_symbols().name(), result.output_symbols().name()) == ("in", "out")
