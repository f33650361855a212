"""Inflecting from scattered forms, in an invented language whose rules give the right answers."""

import json
import random
from dataclasses import replace

import pytest

import fstgrammar
from fstgrammar import FormatError, InputError, LimitError
from fstgrammar.errors import FstGrammarWarning
from fstgrammar.fst.metadata import read_metadata, with_metadata
from fstgrammar.paradigms import Analyzer, learn_paradigms, read_tables, training
from fstgrammar.paradigms.inflecting.examples import is_scattered
from fstgrammar.paradigms.inflecting.inflector import train_inflector
from fstgrammar.text.vowels import find_vowels
from tests.paradigms.samples import ENGLISH, GERMAN, SPANISH

CASES = {"NOM": "", "LOC": "dA", "ABL": "tAn", "COM": "sA"}
CELLS = [f"N;{a};{b};{c}" for a in ("DEF", "INDF") for b in ("SG", "PL") for c in CASES]
UNSEEN = "N;DEF;PL;ABL"


def form_of(lemma, tags):
    """A prefix, and two suffixes whose vowel follows the stem's last."""
    _, article, number, case = tags.split(";")
    suffix = "lAr" * (number == "PL") + CASES[case]
    return "ni" * (article == "DEF") + lemma + suffix.replace("A", "ae"[lemma[-2] in "ei"])


def lemmas(seed, count):
    rng = random.Random(seed)
    return ["".join(map(rng.choice, ["kmpbz", "aoei"] * 2 + ["kmpbz"])) for _ in range(count)]


SEEN = [cell for cell in CELLS if cell != UNSEEN]
ROWS = [(w, form_of(w, tags), tags) for w, tags in zip(lemmas(0, 90), SEEN * 6, strict=True)]
ROWS += [("kopak", "zzz", "N;INDF;PL;NOM")]


@pytest.fixture(scope="module")
def machine():
    return training.compile_model(training.fit(ROWS, "default", [], {}, {}))


@pytest.fixture(scope="module")
def model(machine):
    return Analyzer(machine)


def with_fields(machine, change):
    fields = read_metadata(machine, "morphology", 1)
    change(fields)
    return Analyzer(with_metadata(replace(machine, input_symbols=None), "morphology", 1, fields))


def share_right(model, cells):
    asked = [(lemma, tags) for lemma in lemmas(1, 20) for tags in cells]
    return sum(a.form == form_of(a.lemma, a.tags) for a in model.inflect_batch(asked)) / len(asked)


def test_prefixes_and_harmony_are_learned_even_for_a_cell_that_no_row_has(model):
    assert share_right(model, SEEN) >= 0.9
    assert share_right(model, [UNSEEN]) >= 0.8
    assert model.inflect("bomik", UNSEEN) == ["nibomiklerten"]


def test_known_forms_stay_exact_and_guesses_are_marked(model):
    found = model.inflect_batch((lemma, ";".join(tags.split(";")[::-1])) for lemma, _, tags in ROWS)
    assert found == [(*row, 0, "attested") for row in ROWS]
    (guess,) = model.inflect_batch([("kopak", "N;INDF;SG;LOC")])
    assert (guess.form, guess.tier) == ("kopakda", "guessed")
    assert guess.cost > 0
    assert [table.tier for table in model.tables("kopak")] == ["attested"]
    (table,) = model.tables("kopak", complete=True)
    assert table.tier == "guessed"
    assert ("zzz", "N;INDF;PL;NOM") in table.forms
    assert sorted(tags for _, tags in table.forms) == sorted(SEEN)


def test_some_tags_give_all_cells_that_have_them(model):
    assert sorted(model.inflect("bomik", "indf;sg")) == sorted(
        form_of("bomik", f"N;INDF;SG;{case}") for case in CASES
    )
    assert len(model.tables("bomik")[0].forms) == len(SEEN)


def test_the_best_guesses_differ(model):
    found = model.tables("bomuk", "N;INDF;PL;LOC", nbest=3)
    assert len({table.forms for table in found}) == len(found) > 1
    assert [table.cost for table in found] == sorted(table.cost for table in found)


def test_there_is_always_an_answer(model):
    assert model.inflect("語", "N;DEF;SG;NOM") == ["ni語"]
    assert model.inflect("bomik", UNSEEN, known=["nothing alike"]) == ["nibomiklerten"]
    with pytest.warns(FstGrammarWarning, match="no known form has the tag 'ABLA'.*'ABL'"):
        assert model.inflect_batch([("bomik", "N;DEF;SG;ABLA")])[0].form.startswith("nibomik")


def test_a_lemma_that_fits_no_paradigm_of_whole_tables_is_guessed():
    rows = [(f"{stem}ar", f"{stem}amos", "V;1;PL") for stem in ("cant", "habl", "mir", "llev")]
    (table,) = Analyzer(training.train(rows)).tables("xyz", "V;1;PL")
    assert table.tier == "guessed"
    assert table.forms[0][0].startswith("x")


@pytest.mark.parametrize(
    ("row", "message"),
    [("ab", "a pair"), (("a", ""), "no tags"), ((" ", "N"), "no lemma"), ((1, "N"), "must be str")],
)
def test_a_bad_row_is_named(model, row, message):
    with pytest.raises(InputError, match=message) as caught:
        model.inflect_batch([("kopak", UNSEEN), row])
    assert caught.value.line == 2


def test_a_lemma_may_be_too_long(model):
    with pytest.raises(LimitError, match="too long to inflect"):
        model.inflect("a" * 201, UNSEEN)


def test_a_model_that_was_stored_without_an_inflector_learns_one(machine):
    assert share_right(with_fields(machine, lambda fields: fields.pop("inflector")), SEEN) >= 0.85


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "version 1 of a model's inflector"),
        ({"rows": "a"}, "damaged"),
        ({"letters": "a"}, "damaged"),
        ({"weights": ["AAAA", "AAAA"]}, "damaged"),
    ],
)
def test_a_damaged_inflector_is_refused(machine, change, message):
    with pytest.raises(FormatError, match=message):
        with_fields(machine, lambda fields: fields["inflector"].update(change)).inflect("a", UNSEEN)


def test_training_gives_the_same_bytes():
    assert train_inflector(ROWS[:9]) == train_inflector(ROWS[:9])


def test_vowels_are_found_by_alternation():
    assert find_vowels(lemmas(0, 90)) == "aeio"


def test_whole_tables_are_told_from_scattered_forms():
    assert is_scattered(learn_paradigms(ROWS))
    for whole in (ENGLISH, read_tables(GERMAN), read_tables(SPANISH)):
        assert not is_scattered(learn_paradigms(whole))


def test_the_command_answers_each_row(machine, fstc):
    fstgrammar.save(machine, "s.fst")
    rows = b"kopak\tNOM;PL;INDF;N\r\n\r\nbomik\t\tN;INDF;SG;LOC\r\n"
    run = fstc("morph inflect s.fst --input -", stdin=rows)
    assert run.out == "kopak\tzzz\tNOM;PL;INDF;N\n\nbomik\tbomikde\tN;INDF;SG;LOC\n"
    assert "guessed 1 of 2 forms" in run.err
    marked = fstc("morph inflect s.fst --input - --mark", stdin=rows).out.split()
    assert marked[3::4] == ["attested", "guessed"]
    records = fstc("morph inflect s.fst --input - --json", stdin=rows).out.splitlines()
    assert [json.loads(record)["tier"] for record in records] == ["attested", "guessed"]
    table = fstc("morph inflect s.fst kopak --complete --mark").out.splitlines()
    assert [row for row in table if "guessed" not in row] == ["kopak\tzzz\tN;INDF;PL;NOM\tattested"]
    run = fstc("morph inflect s.fst --input -", stdin=b"kopak\nbomik\tN;INDF;SG;LOC\n")
    assert (run.status, run.out) == (1, "bomik\tbomikde\tN;INDF;SG;LOC\n")
    assert ":1: expected lemma TAB tags" in run.err
    run = fstc("morph inflect s.fst --input -", stdin=b'Lemma\tTags\n"bomik"\t"N;INDF;SG;LOC"\n')
    assert run.out == "lemma\tform\ttags\nbomik\tbomikde\tN;INDF;SG;LOC\n"
