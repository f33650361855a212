"""Work ends at a deadline. No budget of these searches would end them first."""

import threading
import time

import pynini
import pytest

from fstgrammar import LimitError, paradigms, spelling
from fstgrammar.rules import lexicon
from fstgrammar.runtime import Transducer
from fstgrammar.runtime.deadlines import Deadline

BRANCHING = lexicon([("x", "y"), ("x", "z")]).star


@pytest.mark.parametrize("arc_type", ["standard", "log"])
@pytest.mark.parametrize("threads", [1, 2])
def test_a_search_ends_in_its_middle(arc_type, threads):
    machine = pynini.arcmap(BRANCHING, map_type="to_log") if arc_type == "log" else BRANCHING
    transducer = Transducer(machine)
    with Deadline(time.monotonic() + 0.02), pytest.raises(LimitError, match="time limit"):
        transducer.batch(["x" * 300] * 2, nbest=10**9, threads=threads)
    assert transducer("xx") == "yy"


def test_it_holds_for_one_thread_and_the_earlier_of_two():
    transducer, found = Transducer(BRANCHING), []
    with Deadline(0), Deadline(time.monotonic() + 1000):
        other = threading.Thread(target=lambda: found.append(transducer("x")))
        other.start()
        other.join()
        with pytest.raises(LimitError, match="time limit"):
            transducer("x")
    assert found == ["y"]


def test_spelling_and_paradigms_heed_it():
    corrector = spelling.Corrector(spelling.train(lexicon=["open", "daily"]))
    analyzer = paradigms.Analyzer(paradigms.train([("cat", "cat", "SG"), ("cat", "cats", "PL")]))
    for work in (
        lambda: corrector.suggest_all(["opn", "dialy", *map(str, range(40))]),
        lambda: corrector.correct_words(["opn"]),
        lambda: analyzer.explain("dogs"),
        lambda: analyzer.tables("dog"),
    ):
        with Deadline(0), pytest.raises(LimitError, match="time limit"):
            work()
        with Deadline(time.monotonic() + 1000):
            in_time = work()
        assert in_time == work()
