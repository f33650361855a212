"""The quick cases of benchmarks/limits.py, with no caps and no clock, and a few more limits."""

from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name

import pynini
import pytest

import fstgrammar
from fstgrammar import LimitError, spelling
from fstgrammar.parsing.wfst import lattice_of

QUICK = """\
rows; count of a pair; count of a word; label; symbol; source; source, nested; order in ARPA; shards
drawing; folding; random path; rescored lattice; n-grams of a lattice; word to explain
perceptron's pieces; weights to learn; loop; count of derivations; sample of a grammar
text lattice; text lattice, finite; latent rules; pair under a beam; lexc, nested
lexc, many loose ends; XFST, nested arguments; TOML, nested; TOML, a long key
test file, a long heading; cost of an n-gram
paradigms, many variables; JSON, nested, for bitext align; JSON, nested, for deps parse
JSON, nested, for spectral score; matching of hypergraphs; check for circular rules"""


@pytest.mark.parametrize("name", QUICK.replace("\n", "; ").split("; "))
def test_input_past_a_limit(name, tmp_path, monkeypatch, capfd):
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "benchmarks")
    monkeypatch.chdir(tmp_path)
    case = (import_module("limit_cases").COMMANDS | import_module("limit_calls").CALLS)[name]
    if case.budget:  # The case changes it, and this puts it back.
        monkeypatch.setattr(case.budget[0], resolve_name(case.budget[0]))
    case.write_files(tmp_path)
    with pytest.raises(SystemExit) as stop:
        case.run()
    assert case.ended_well(stop.value.code, errors := capfd.readouterr().err), errors


def test_the_budget_of_a_listing(monkeypatch):
    monkeypatch.setattr("fstgrammar.fst.inspection.listing.MAX_WORK", 100)
    with pytest.raises(LimitError, match="100 steps"):
        fstgrammar.words("a" * 200)


def test_the_arcs_of_a_trained_model(monkeypatch):
    monkeypatch.setattr("fstgrammar.fst.network.MAX_ARCS", 100)
    with pytest.raises(LimitError, match="100 arcs"):
        spelling.train([("teh", "the"), ("the", "the")])


@pytest.mark.parametrize("space", [" ", "\xa0", "\u2003", "\u3000"])
def test_a_cycle_through_any_white_space_is_no_endless_word(space):
    lattice = lattice_of(pynini.accep(f"ab{space}").star + pynini.accep(space).star)
    assert {arc.word for arc in lattice.arcs} == {"ab"}
