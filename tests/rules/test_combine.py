import pynini
import pytest

from fstgrammar import GrammarError, Transducer
from fstgrammar.rules import any_char, cascade, lexicon, priority_union
from tests.machines import brute_outputs, machine, random_arcs, seeds, stock_outputs, texts_up_to


def test_priority_union_takes_the_first_machine_that_accepts():
    for rng in seeds(60):
        choices = [random_arcs(rng, [0, 1, -0.5], epsilon_cycles=False) for _ in range(3)]
        transducer = Transducer(priority_union(*(machine(*choice) for choice in choices)))
        for text in texts_up_to(3):
            outputs = (brute_outputs(*choice, text, max_output=40) for choice in choices)
            assert dict(transducer.all(text, 10**6)) == pytest.approx(
                next(filter(None, outputs), {})
            )


def test_exceptions_come_before_a_default():
    plural = priority_union(lexicon({"ox": "oxen"}), any_char().plus + pynini.cross("", "s"))
    assert [list(stock_outputs(plural, word)) for word in ("ox", "fox", "é")] == [
        ["oxen"],
        ["foxs"],
        ["és"],
    ]


@pytest.mark.parametrize("arc_type", ["standard", "log"])
def test_a_cascade_of_any_machines_is_their_composition(arc_type):
    for rng in seeds(60):
        stages = [machine(*random_arcs(rng, [0, 1, -0.5], False), arc_type) for _ in range(2)]
        ours, stock = Transducer(cascade(*stages)), Transducer(stages[0] @ stages[1])
        for text in texts_up_to(2):
            assert dict(ours.all(text, 10**6)) == pytest.approx(
                dict(stock.all(text, 10**6)), abs=1e-5
            )


def test_semirings_must_agree():
    with pytest.raises(GrammarError, match="to_semiring"):
        cascade(pynini.accep("a"), pynini.accep("a", arc_type="log"))
