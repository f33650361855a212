"""Learned analyzers: their accuracy, the cost of training, and their speed against Pynini's."""

import sys
import tempfile
from pathlib import Path

import pynini
from harness import data_file, medians, print_table, timed, training_cost

from fstgrammar.paradigms import (
    Analyzer,
    evaluate,
    learn_paradigms,
    load,
    read_tables,
    train,
)

LANGUAGES = ["de-noun", "de-verb", "es-verb", "fi-nounadj", "fi-verb"]
UNIMORPH = ["arabic", "navajo", "russian", "turkish"]


def tables_of(name):
    return read_tables(data_file(f"inflection/{name}.tsv.gz"))


def accuracy():
    columns = []
    for name in LANGUAGES:
        paradigms, dev = learn_paradigms(tables_of(f"{name}.train")), tables_of(f"{name}.dev")
        ours, paper, tiered = (
            evaluate(Analyzer(train(paradigms, model=model, dev=dev)), dev)
            for model in ("default", "paper", "tiered")
        )
        figures = {
            "default, lemma": ours.lemma_accuracy,
            "default, lemma and tags": ours.lemma_and_tags_accuracy,
            "paper, lemma": paper.lemma_accuracy,
            "tiered, lemma recall": tiered.lemma_recall,
            "tiered, lemmas for a word": tiered.lemmas_per_word,
        }
        count = len(learn_paradigms([*paradigms, *dev]))
        columns.append([*(f"{figure:.2f}" for figure in figures.values()), count])
    rows = zip([*figures, "paradigms"], *columns, strict=True)
    print_table("Trained on train, scored on dev", ["", *LANGUAGES], rows)


def held_out_lemmas():
    rows = []
    for language in UNIMORPH:
        tables = tables_of(f"unimorph-{language}")
        unseen = set(sorted({table.lemma for table in tables})[::5])
        dev = [table for table in tables if table.lemma in unseen]
        analyzer = Analyzer(train([table for table in tables if table.lemma not in unseen]))
        best, five = evaluate(analyzer, dev), evaluate(analyzer, dev, nbest=5)
        shares = best.lemma_accuracy, five.lemma_recall, inflected(analyzer, dev)
        rows.append([language, len(tables), len(analyzer.paradigms), *(f"{s:.1f}" for s in shares)])
    header = ["", "tables", "paradigms", "lemma", "among 5 analyses", "inflection"]
    print_table("Every fifth lemma held out", header, rows)


def inflected(analyzer, tables):
    """The share of the forms that come out of their lemma and tags."""
    cells = {tags for paradigm in analyzer.paradigms for _, tags in paradigm.forms}
    right = [
        tags in cells and form in analyzer.inflect(table.lemma, tags)
        for table in tables
        for form, tags in table.forms
    ]
    return 100 * sum(right) / len(right)


def training(name, folder):
    model = Path(folder, f"{name}.fst")
    tables = data_file(f"inflection/{name}.train.tsv.gz")
    return training_cost(["morph", "train", "-q", tables], model)


def speed(name, folder):
    model = Path(folder, f"{name}.fst")
    analyzer, fst = load(model), pynini.Fst.read(str(model))
    forms = sorted({form for table in tables_of(f"{name}.dev") for form, _ in table.forms})
    words = [
        w for w, found in zip(forms, analyzer.batch(forms), strict=True) if found and found[0].cost
    ]
    few = words[:: len(words) // 100]

    def stock():
        return [pynini.shortestpath(pynini.compose(pynini.escape(w), fst)).string() for w in few]

    for best, found in zip(stock(), analyzer.batch(few), strict=True):
        if best not in [f"{a.lemma}\t{a.tags}" for a in found]:
            sys.exit(f"Pynini has another best analysis: {best}")
    jobs = {
        "ours": lambda: timed(lambda: analyzer.batch(words))[0] / len(words),
        "Pynini": lambda: timed(stock)[0] / len(few),
    }
    ours, peer = medians(jobs, 3).values()
    return [f"{1 / ours:,.0f}", f"{1 / peer:.0f}", f"{peer / ours:.0f}"]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        header = ["", "training, s", "memory, MB", "file, MB", "words a second", "Pynini", "ratio"]
        trained = {name: training(name, scratch) for name in LANGUAGES}
        rows = [[name, *trained[name], *speed(name, scratch)] for name in LANGUAGES]
        print_table("The default model", header, rows)
    accuracy()
    held_out_lemmas()
