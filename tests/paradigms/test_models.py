"""The three models: against the paper's formulas, brute force and stock Pynini."""

import math
import re
import subprocess
import sys
import unicodedata
from dataclasses import replace
from itertools import product

import pynini
import pytest

import fstgrammar
from fstgrammar import FormatError, InputError
from fstgrammar.fst.bridge import to_machine
from fstgrammar.fst.machine import SymbolTable
from fstgrammar.paradigms import Analyzer, evaluate, load, read_tables, train
from fstgrammar.paradigms.models import tuning
from fstgrammar.paradigms.models.tiers import constrain, p_unseen
from fstgrammar.rules import cascade, rule
from tests.machines import seeds, stock_outputs
from tests.paradigms.samples import ENGLISH, GERMAN, random_tables, random_word, table

AVENIR = [
    "av",
    "circunv",
    "contrav",
    "conv",
    "dev",
    "entrev",
    "interv",
    "prev",
    "prov",
    "rev",
    "v",
    "adv",
]


@pytest.mark.parametrize("model", ["default", "paper", "tiered"])
def test_the_file_the_runtime_and_the_derivations_agree(model):
    analyzed = 0
    for rng in seeds(12):
        tables = random_tables(rng)
        fst = train(tables, model=model)
        analyzer = Analyzer(fst)
        words = [form for t in tables[:3] for form, _ in t.forms]
        for word in words + [random_word(rng, "abä語þ😀", 6) for _ in range(15)]:
            # Pynini prints nine digits of costs that are whole multiples of 1/1024.
            stock = {k: round(v * 1024) / 1024 for k, v in stock_outputs(fst, word).items()}
            assert {f"{a.lemma}\t{a.tags}": a.cost for a in analyzer.analyze(word, 10**5)} == stock
            derived = {}
            for d in analyzer.explain(word, 10**5):
                for tags in d.tags:
                    derived.setdefault(f"{d.lemma}\t{tags}", d.cost)
            assert derived == stock
            best = {text for text, cost in stock.items() if cost == min(stock.values())}
            assert {f"{a.lemma}\t{a.tags}" for a in analyzer.analyze(word)} == best
            analyzed += bool(stock)
    assert analyzed > 100


def test_the_unconstrained_tier_is_all_that_the_patterns_allow():
    for rng in seeds(10):
        analyzer = Analyzer(train(random_tables(rng, "ab"), model="tiered"))
        for word in (random_word(rng, "abþ", 6) for _ in range(20)):
            expected = set()
            parts = {word[i:j] for j in range(len(word) + 1) for i in range(j)}
            for paradigm in analyzer.paradigms:
                for values in product(parts, repeat=paradigm.arity):
                    made = paradigm.table(values)
                    expected |= {(made.lemma, tags) for form, tags in made.forms if form == word}
            assert {a[:2] for a in analyzer.analyze(word, 10**5)} == expected


def test_the_constraints_of_avenir():
    assert p_unseen(1, 12) == pytest.approx(0.0002, abs=5e-5)
    assert constrain(["n"] * 12).whole == {"n"}
    first = constrain(AVENIR)
    assert (first.whole, first.prefixes, first.suffixes, first.lengths) == (None, {""}, {"v"}, None)
    assert constrain(["un" + stem for stem in AVENIR]).prefixes == {"un"}


def test_the_tiers_are_in_priority_order():
    tables = [table(f"{x}enir {x}iniendo {x}engo", "INF GER 1SG") for x in AVENIR]
    analyzer = Analyzer(train(tables, model="tiered"))
    assert analyzer.analyze("prevengo") == [("prevenir", "1SG", 0, "original")]
    assert analyzer.analyze("sobrevengo") == [("sobrevenir", "1SG", 1, "constrained")]
    assert analyzer.analyze("detengo") == [("detenir", "1SG", 2, "unconstrained")]


def test_the_papers_cost_is_a_prior_and_add_delta_bigrams():
    tables = [table(forms, "SG PL") for forms in ("ab abs", "b bs", "a ax")]
    analyzer = Analyzer(train(tables, model="paper", order=2, delta=0.5, prior_weight=2))
    # Two letters, any other, and the end may follow. The paradigm has seen `ab` and `b`.
    spelling = (1 + 0.5) / (2 + 2) * (0 + 0.5) / (2 + 2) * (0 + 0.5) / (1 + 2)
    costs = {a[:2]: a.cost for a in analyzer.analyze("bas", 10)}
    assert costs["ba", "PL"] == pytest.approx(-math.log(spelling * (2 / 3) ** 2), abs=0.003)


def test_the_grid_search_finds_what_compiling_each_point_does(monkeypatch):
    grid = {"order": (1, 3), "delta": (0.01, 3.0), "prior_weight": (0.0, 3.0)}
    monkeypatch.setattr(tuning, "GRID", grid)
    tables = read_tables(GERMAN)
    training, dev = tables[::2], tables[1::2]

    def accuracy(**settings):
        return evaluate(Analyzer(train(training, model="paper", **settings)), dev).lemma_accuracy

    scores = [accuracy(**dict(zip(grid, point, strict=True))) for point in product(*grid.values())]
    assert max(scores) - min(scores) > 5
    assert accuracy(dev=dev) == pytest.approx(max(scores), abs=1)  # Ties are counted otherwise.
    assert Analyzer(train(training, model="paper", dev=dev, order=2)).settings.order == 2


def test_attested_analyses_come_first(german):
    gold = {}
    for lemma, forms in ((t.lemma, t.forms) for t in read_tables(GERMAN)):
        for form, tags in forms:
            gold.setdefault(form, set()).add((lemma, tags, 0, "attested"))
    assert [set(found) for found in german.batch(gold, threads=2)] == list(gold.values())


def test_accents_and_unseen_letters(spanish):
    assert spanish.analyze("tuiteábamos")[0][:2] == ("tuitear", "V;IND;PST;IPFV;1;PL")
    assert spanish.analyze(unicodedata.normalize("NFD", "cantó")) == spanish.analyze("cantó")
    assert spanish.analyze("þ語😀teábamos")[0].lemma == "þ語😀tear"


def test_size_grows_with_the_stems_and_not_with_their_forms():
    rng = next(seeds(1))
    stems = [random_word(rng, "abcdefgh", 9) for _ in range(300)]

    def arcs(cells):
        rows = [(stem, f"{stem}{n}", f"C{n}") for stem in stems for n in range(cells)]
        return to_machine(train(rows)).graph.num_arcs

    assert arcs(100) < 1.1 * arcs(5)


def test_the_measures_of_tables_3_and_6(english):
    scores = evaluate(english, [table("walk walked -"), table("hoped - -"), table("x - -")])
    assert (scores.forms, scores.unanalyzed, scores.lemmas_per_word) == (4, 0, 1)
    assert (scores.lemma_accuracy, scores.lemma_and_tags_recall) == (75, 75)
    assert scores.analyses_per_word == (1 + 2 + 2 + 1) / 4
    assert evaluate(english, table("hoped - -"), nbest=20).lemma_recall == 100


def test_a_model_mixes_with_other_machines():
    fst = train(ENGLISH)
    assert pynini.shortestpath("drank" @ fst).string() == "drink\tV;PST"
    both = cascade(rule("D", "d"), fst, rule("\t", "+"))
    assert fstgrammar.Transducer(both)("Drank") == "drink+V;PST"
    assert (
        Analyzer(fstgrammar.optimize(train(ENGLISH, model="tiered"))).analyze("went")[0][0] == "go"
    )


@pytest.mark.parametrize(
    ("pattern", "new", "message"),
    [
        ("morphology 1", "morphology 2", "reads version 1 of morphology models"),
        ('^{"settings"', '"settings"', "damaged"),
        ('"default"', '"other"', "damaged"),
        ("paradigm drink", "paradig drink", "damaged"),
    ],
)
def test_a_later_or_damaged_model_is_refused(pattern, new, message):
    machine = to_machine(train(ENGLISH))
    name, symbols = machine.input_symbols.name, machine.input_symbols.symbols
    edited = {label: re.sub(pattern, new, text) for label, text in symbols.items()}
    machine = replace(machine, input_symbols=SymbolTable(re.sub(pattern, new, name), edited))
    with pytest.raises(FormatError, match=message):
        Analyzer(machine).inflect("sing", "PST")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"model": "papr"}, "Did you mean 'paper'"),
        ({"order": 2}, "setting of the model `paper`"),
        ({"model": "paper", "delta": math.nan}, "delta is a number"),
        ({"model": "paper", "order": 0}, "order is a whole number"),
    ],
)
def test_wrong_settings(settings, message):
    with pytest.raises(InputError, match=message):
        train(ENGLISH, **settings)


def test_applying_a_model_imports_no_compiler(tmp_path):
    fstgrammar.save(train(ENGLISH), tmp_path / "m.fst")
    assert load(tmp_path / "m.fst").inflect("sing", "PST") == ["sang"]
    code = (
        "import sys; from fstgrammar.paradigms import load; a = load('m.fst');"
        "a.analyze_text('Sang.'), a.explain('sang'), a.tables('sing');"
        "print(sorted({'pynini', 'scipy', 'numpy'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path) == b"[]\n"
