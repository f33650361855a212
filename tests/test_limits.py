"""The quick cases of benchmarks/limits.py, with no caps and no clock, and a few more limits."""

from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name

import pynini
import pytest

import fstgrammar
from fstgrammar import LimitError, ngram, parsing, spelling
from fstgrammar.parsing.wfst import lattice_of

QUICK = """\
rows; count of a pair; count of a word; label; symbol; source; source, nested; order in ARPA; shards
drawing; n-grams of a lattice; word to explain; lemma to inflect; word to pronounce
paths of a machine; twolc, repetition; Thrax, imports; Thrax, repetition; shortest paths
perceptron's pieces; weights to learn; loop; count of derivations; sample of a grammar
text lattice; check of a proposal; oracle's grammar; latent rules; pair under a beam; lexc, nested
lexc, many loose ends; XFST, nested arguments; TOML, nested; TOML, a long key
TOML, a late mistake
test file, a long heading; cost of an n-gram
paradigms, many variables; JSON, nested, for bitext align; JSON, nested, for deps parse
JSON, nested, for spectral score"""
LOWERED = {
    "text lattice, finite": ("ngram.lattices.MAX_SPELT_ARCS", 100_000),
    "matching of hypergraphs": ("parsing.hybrid.hypergraphs.MAX_MATCHING_STEPS", 10_000),
    "check for circular rules": ("parsing.hybrid.circularity.MAX_STEPS", 2000),
}


@pytest.mark.parametrize("name", [*QUICK.replace("\n", "; ").split("; "), *LOWERED])
def test_input_past_a_limit(name, tmp_path, monkeypatch, capfd):
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "benchmarks")
    monkeypatch.chdir(tmp_path)
    case = (import_module("limit_cases").COMMANDS | import_module("limit_calls").CALLS)[name]
    case = case.lowered(*LOWERED[name]) if name in LOWERED else case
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


@pytest.mark.parametrize("text", ["a" * 200, "𝔞" * 4])
def test_the_budget_of_a_picture(text, monkeypatch):
    """The first is refused by its number of states, and the second on the way."""
    monkeypatch.setattr("fstgrammar.fst.inspection.folding.MAX_WORK", 100)
    with pytest.raises(LimitError, match="too large to draw"):
        fstgrammar.draw(pynini.accep(text), max_states=10)


def test_the_budget_of_a_random_path(monkeypatch):
    monkeypatch.setattr("fstgrammar.fst.inspection.sampling.MAX_STEPS", 100)
    assert fstgrammar.sample("a" * 99, 1) == ["a" * 99]
    for text in ("a" * 100, "é" * 60):
        with pytest.raises(LimitError, match="100 arcs"):
            fstgrammar.sample(text)


def test_the_limit_of_a_rescored_lattice_is_its_size(monkeypatch):
    model = ngram.train(["a b a", "b b a"], order=3, smoothing="witten-bell")
    lattice = pynini.union("a ", "b ").optimize() ** 20
    size = sum(map((whole := model.rescore(lattice)).num_arcs, whole.states()))
    monkeypatch.setattr("fstgrammar.ngram.scoring.rescoring.MAX_ARCS", size)
    assert pynini.equal(model.rescore(lattice), whole)
    monkeypatch.setattr("fstgrammar.ngram.scoring.rescoring.MAX_ARCS", size - 1)
    with pytest.raises(LimitError, match=f"{size - 1} arcs"):
        model.rescore(lattice)


@pytest.mark.parametrize("words", [30, 70, 130])
def test_a_forest_is_counted_no_larger_than_it_is(words):
    grammar = parsing.parse_grammar("S -> S S | S A S | 'a'\nA -> 'a' | A 'a' |")
    size = len(parsing.Parser(grammar).forest("a " * words).heads())
    assert len(parsing.Parser(grammar, max_work=size).forest("a " * words).heads()) == size
    with pytest.raises(LimitError, match="edges"):
        parsing.Parser(grammar, max_work=size - 1).forest("a " * words)


def test_the_arcs_of_a_trained_model(monkeypatch):
    monkeypatch.setattr("fstgrammar.fst.network.MAX_ARCS", 100)
    with pytest.raises(LimitError, match="100 arcs"):
        spelling.train([("teh", "the"), ("the", "the")])


@pytest.mark.parametrize("space", [" ", "\xa0", "\u2003", "\u3000"])
def test_a_cycle_through_any_white_space_is_no_endless_word(space):
    lattice = lattice_of(pynini.accep(f"ab{space}").star + pynini.accep(space).star)
    assert {arc.word for arc in lattice.arcs} == {"ab"}
