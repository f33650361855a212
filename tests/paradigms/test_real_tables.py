"""Wiktionary's tables, against the figures of Forsberg and Hulden (2016)."""

import pynini
import pytest

from fstgrammar.paradigms import Analyzer, evaluate, learn_paradigms, read_tables, train

# The authors' paradigms, their weighted model's accuracy, their tiers' recall, and our aim.
FIGURES = {
    "de-noun": (70, 77.06, 95.30, 81),
    "de-verb": (139, 90.02, 91.18, 93),
    "es-verb": (96, 96.92, 98.06, 98),
    "fi-nounadj": (259, 70.29, 88.69, 78),
    "fi-verb": (276, 90.44, 94.52, 92.5),
}


def regenerated(paradigms):
    return {(t.lemma, frozenset(t.forms)) for p in paradigms for t in map(p.table, p.words)}


@pytest.mark.parametrize("name", FIGURES)
def test_the_papers_languages(name, data):
    count, weighted, tiered, ours = FIGURES[name]
    tables, dev = (read_tables(data / f"inflection/{name}.{s}.tsv.gz") for s in ("train", "dev"))
    paradigms = learn_paradigms(tables)
    assert regenerated(paradigms) == {(t.lemma, frozenset(t.forms)) for t in tables}
    assert len(learn_paradigms([*paradigms, *dev])) == pytest.approx(count, rel=0.06)

    def scores(model):
        return evaluate(Analyzer(train(paradigms, model=model)), dev)

    assert scores("paper").lemma_accuracy > weighted - 3
    assert scores("tiered").lemma_recall > tiered - 3
    fst = train(paradigms)
    analyzer = Analyzer(fst)
    assert evaluate(analyzer, dev).lemma_accuracy >= ours
    for word in (t.forms[-1][0] for t in dev[::20]):
        best = pynini.shortestpath(pynini.escape(word) @ fst).string()
        assert best in [f"{a.lemma}\t{a.tags}" for a in analyzer.analyze(word)]


@pytest.mark.parametrize("language", ["arabic", "navajo", "russian", "turkish"])
def test_unimorph_tables_train_and_regenerate(language, data):
    tables = read_tables(data / f"inflection/unimorph-{language}.tsv.gz")
    analyzer = Analyzer(train(tables))
    assert regenerated(analyzer.paradigms) == {(t.lemma, frozenset(t.forms)) for t in tables}
    assert evaluate(analyzer, tables).lemma_and_tags_recall == 100
