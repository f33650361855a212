"""What all the algorithms promise alike."""

import math
import struct
import subprocess
import sys
from functools import partial

import pynini
import pytest

from fstgrammar.errors import InputError
from fstgrammar.fst import algorithms
from fstgrammar.fst.algorithms import compose, equivalent, to_semiring
from fstgrammar.fst.machine import ARC_TYPES
from tests.fst.algorithms.brute_force import close_to, relation, sketch_of
from tests.fst.algorithms.machines import acceptor, each_semiring

TRANSFORMS = {
    name: getattr(algorithms, name)
    for name in ("determinize", "minimize", "normalize", "optimize", "push", "remove_epsilons")
}
TRANSFORMS["push to final"] = partial(algorithms.push, to="final")
TRANSFORMS["compose"] = lambda fst: compose(fst, fst)
ALL = TRANSFORMS | {
    "shortest_distance": algorithms.shortest_distance,
    "equivalent": lambda fst: equivalent(fst, fst),
    "to_semiring": partial(to_semiring, semiring="log"),
}
each_transform = pytest.mark.parametrize("transform", TRANSFORMS.values(), ids=TRANSFORMS)
each_function = pytest.mark.parametrize("function", ALL.values(), ids=ALL)

UNSORTED = acceptor(
    [(0, "b", 1.1, 1), (0, "a", -0.3, 1), (1, "", 2.2, 0), (0, "a", 1, 2)], {1: 0.7}
)


def with_symbols(fst, *symbols):
    table = pynini.SymbolTable("letters")
    for label, symbol in zip((0, 97, 98), symbols or ("<eps>", "a", "b"), strict=True):
        table.add_symbol(symbol, label)
    return fst.set_input_symbols(table).set_output_symbols(table)


@each_semiring
@each_transform
def test_keeps_its_argument_semiring_and_symbols_and_repeats_itself(transform, semiring):
    fst = with_symbols(UNSORTED.fst(semiring))
    before = sketch_of(fst)
    result = transform(fst)
    assert sketch_of(fst) == before
    assert result.verify()
    assert result.arc_type() == ARC_TYPES[semiring]
    assert (
        list(result.input_symbols()) == list(result.output_symbols()) == list(fst.input_symbols())
    )
    assert transform(fst).write_to_string() == result.write_to_string()


@each_semiring
@each_transform
def test_machines_that_accept_nothing_give_no_states(transform, semiring):
    dead_end = acceptor([(0, "a", -1, 0), (0, "b", math.inf, 1)], {1: 0}).fst(semiring)
    no_start = pynini.Fst(ARC_TYPES[semiring])
    no_start.set_final(no_start.add_state())
    for fst in (pynini.Fst(ARC_TYPES[semiring]), no_start):
        assert transform(fst).num_states() == 0
    assert relation(transform(acceptor([(0, "a", -1, 0)], {}).fst(semiring))) == {}
    assert equivalent(transform(dead_end), no_start)


@each_transform
def test_text_is_taken_literally(transform):
    assert relation(transform("[a]\\")) == {("[a]\\", "[a]\\"): 0}
    assert relation(transform("")) == {("", ""): 0}


@each_function
def test_unsound_machines_are_refused_quietly(function, capfd):
    to_nowhere, failed = pynini.accep("a"), pynini.accep("a")
    to_nowhere.add_arc(0, pynini.Arc(1, 1, 0, 9))
    stored = pynini.accep("a", weight=1.5).write_to_string()
    not_a_number = pynini.Fst.read_from_string(
        stored.replace(struct.pack("<f", 1.5), struct.pack("<f", math.nan))
    )
    failed.set_properties(pynini.ERROR, pynini.ERROR)
    for fst in (to_nowhere, not_a_number, failed, 7, "a\0"):
        with pytest.raises(InputError):
            function(fst)
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("function", [compose, equivalent])
def test_mismatched_machines_are_refused_quietly(function, capfd):
    with pytest.raises(InputError, match="tropical semiring and machine 2 in the log semiring"):
        function(UNSORTED.fst(), UNSORTED.fst("log"))
    with pytest.raises(InputError, match=r"label 98 is 'b' in 'letters' and 'x' in"):
        function(with_symbols(UNSORTED.fst()), with_symbols(UNSORTED.fst(), "<eps>", "a", "x"))
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize(
    "call",
    [
        partial(algorithms.determinize, max_states=0),
        partial(algorithms.minimize, max_states=2.5),
        partial(algorithms.push, to="start"),
        partial(to_semiring, semiring="real"),
        partial(equivalent, "a", tolerance=-1),
        partial(equivalent, "a", tolerance=math.nan),
    ],
)
def test_bad_options_are_refused(call):
    with pytest.raises(InputError):
        call("a")


@each_semiring
@pytest.mark.parametrize("target", ARC_TYPES)
def test_conversion_changes_only_how_paths_add_up(semiring, target):
    sketch = acceptor([(0, "a", 1.5, 1), (0, "a", 2.25, 1)], {1: -0.5})
    result = to_semiring(sketch.fst(semiring), target)
    cost = 1 if target == "tropical" else -math.log(math.exp(-1) + math.exp(-1.75))
    assert (result.arc_type(), sketch_of(result)) == (ARC_TYPES[target], sketch)
    assert relation(result) == close_to({("a", "a"): cost}, target)


def test_a_weight_too_large_for_32_bits_is_refused():
    with pytest.raises(InputError, match="does not fit"):
        to_semiring(acceptor([], {0: 1e300}).fst("log64"), "log")


def test_weights_whose_sums_could_overflow_are_refused():
    with pytest.raises(InputError, match="scale the weights down"):
        algorithms.optimize(acceptor([(0, "", 1e308, 1)], {1: 1e308}).fst("log64"))


def test_small_machines_do_not_load_scipy():
    script = (
        "import sys, pynini; from fstgrammar.fst.algorithms import normalize;"
        "normalize(pynini.accep('ab', weight=1).star); print('scipy' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False\n"
