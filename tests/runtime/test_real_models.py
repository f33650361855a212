"""Grammars that other people built, against stock Pynini."""

import pynini
import pytest

import fstgrammar
from fstgrammar.files.text import read_lines

SENTENCES = ["I have 23 cats.", "It cost $4.50 on May 3, 1999!", "See www.example.org, 3/4 of it."]


def stock_best(text, *stages):
    lattice = pynini.accep(pynini.escape(text))
    for stage in stages:
        lattice @= stage
    [(_, output, weight)] = pynini.shortestpath(lattice).paths().items()
    return output, pytest.approx(float(weight), rel=2e-6, abs=2e-6)


def test_the_english_tagger_has_pynini_s_costs(data, normalizers):
    path = normalizers / "en_tn_tagger.fst"
    fst, transducer = pynini.Fst.read(path), fstgrammar.load(path)
    sentences = read_lines(data / "ngram/state-of-the-union.txt.gz")
    for text in sentences[::500]:
        assert transducer.best(text).cost == stock_best(text, fst)[1]
    best = transducer.batch(sentences[::20], threads=2)
    assert best == [results[0].output for results in transducer.batch(sentences[::20], nbest=2)]


def test_n_best_costs_are_pynini_s(normalizers):
    fst = pynini.Fst.read(normalizers / "en_tn_tagger.fst")
    lattice = ("at 5 pm" @ fst).project("output").rmepsilon()
    paths = pynini.shortestpath(lattice, nshortest=8, unique=True, delta=1e-7).paths()
    costs = [result.cost for result in fstgrammar.Transducer(fst).nbest("at 5 pm", 8)]
    assert costs == pytest.approx(sorted(map(float, paths.weights())), rel=2e-6)


@pytest.mark.parametrize(("language", "texts"), [("en", SENTENCES), ("zh", ["共465篇，约315万字"])])
def test_a_tagger_and_a_verbalizer_as_a_cascade(normalizers, language, texts):
    paths = [normalizers / f"{language}_tn_{part}.fst" for part in ("tagger", "verbalizer")]
    stages = [pynini.Fst.read(path) for path in paths]
    cascade = fstgrammar.Transducer(*stages)
    for text in texts:
        assert cascade.best(text).cost == stock_best(text, *stages)[1]


def test_a_single_machine_that_is_named_like_an_archive(normalizers):
    path = normalizers / "english/data/number/cardinal_number_name.far"
    assert fstgrammar.load(path).best("1234") == stock_best("1234", pynini.Far(path).get_fst())
