"""Inflecting lemmas, with trained models and with lexc."""

import unicodedata

import pynini
import pytest

import fstgrammar
from fstgrammar import InputError
from fstgrammar.paradigms import Analyzer, load, read_tables, train
from fstgrammar.rules import cascade, lexicon, priority_union, rule
from fstgrammar.rules.notation import compile_files
from tests.paradigms.samples import ENGLISH, GERMAN, table


def test_known_lemmas_get_their_own_tables(german):
    tables = read_tables(GERMAN)
    for lemma in {t.lemma for t in tables}:
        expected = {frozenset(t.forms) for t in tables if t.lemma == lemma}
        assert {frozenset(t.forms) for t in german.tables(lemma)} == expected
    assert sorted(german.inflect("Bank", "PL;NOM;N")) == ["Banken", "Bänke"]


def test_new_lemmas(spanish, german):
    assert spanish.inflect("sostener", "V;IND;PRS;1;SG") == ["sostengo"]
    assert spanish.inflect("verificar", "sbjv;prs;pl") == [
        "verifiquemos",
        "verifiquéis",
        "verifiquen",
    ]
    assert german.inflect("Baumhaus", "N;DAT;PL") == ["Baumhäusern"]
    (found,) = spanish.tables(unicodedata.normalize("NFD", "guiñar"))
    assert (found.lemma, found.tier) == ("guiñar", "guessed")
    assert [tags for _, tags in found.forms] == [tags for _, tags in spanish.tables("ser")[0].forms]
    assert spanish.tables("xyz") == []


def test_known_forms_narrow_down_the_paradigm(english, spanish):
    assert english.inflect("blink", "PTCP", known=["blinked"]) == ["blinked"]
    assert english.inflect("blink", "PTCP", known=[("blank", "PST")]) == ["blunk"]
    assert english.tables("blink", known=[("blank", "PTCP")]) == []
    assert english.inflect("drink", "PTCP", known="drinked") == ["drinked"]
    assert spanish.tables(known=["sosiego", "sosegamos"])[0].lemma == "sosegar"


def test_the_best_tables_differ(english):
    found = english.tables("blink", "PST", nbest=5)
    assert sorted(t.forms for t in found) == [
        ((f, "V;PST"),) for f in ("blank", "blinkd", "blinked")
    ]
    assert found[0].cost <= found[1].cost


def test_gaps_in_a_known_table_are_guessed_from_its_other_forms():
    analyzer = Analyzer(train([*ENGLISH, table("sting stang -"), table("wink winked -")]))
    assert analyzer.tables("sting")[0].forms == table("sting stang -").forms
    assert analyzer.tables("sting", complete=True)[0].forms == table("sting stang stung").forms
    assert [analyzer.inflect(lemma, "PTCP") for lemma in ("sting", "wink")] == [
        ["stung"],
        ["winked"],
    ]
    assert len(analyzer.tables("fling")[0].forms) == 3


def test_unknown_tags(spanish):
    with pytest.raises(InputError, match=r"no cell has the tag 'SBJ'. Did you mean 'SBJV'"):
        spanish.inflect("ser", "SBJ;PRS")
    with pytest.raises(InputError, match="no cell has all of the tags"):
        spanish.inflect("ser", "SG;PL")


LEXC = """Multichar_Symbols +V +NFIN +PST
LEXICON Root
sauté Verb ;
sautéx Verb ;
be+V+PST:was # ;
LEXICON Verb
+V+NFIN:0 # ;
+V+PST:ed # ;
"""


@pytest.mark.parametrize("inverted", [False, True])
def test_a_lexc_analyzer_in_either_direction_with_a_guesser(inverted, english, tmp_path):
    (tmp_path / "v.lexc").write_text(LEXC)
    fst = compile_files([tmp_path / "v.lexc"])
    fstgrammar.save(pynini.invert(fst) if inverted else fst, tmp_path / "v.fst")
    alone, both = (
        load(tmp_path / "v.fst"),
        load(tmp_path / "v.fst", guesser=english),
    )
    words = ["was", unicodedata.normalize("NFD", "sautéed"), "drank"]
    known = [[("be", "V;PST", 0, "lexicon")], [("sauté", "V;PST", 0, "lexicon")]]
    assert alone.batch(words) == [*known, []]
    assert both.batch(words) == [*known, [("drink", "V;PST", 0, "attested")]]
    assert alone.tables("sauté")[0].forms == (("sauté", "V;NFIN"), ("sautéed", "V;PST"))
    assert [both.inflect(lemma, "PST") for lemma in ("be", "swim")] == [["was"], ["swam"]]
    assert [both.explain(word)[0].paradigm for word in ("was", "swam")] == ["", "drink"]
    assert both.analyze_text("Was")[0].analyses == known[0]


def test_tags_as_symbols_and_in_angle_brackets():
    symbols = pynini.SymbolTable()
    for name in ("<eps>", "o", "x", "e", "n", "<n>", "<pl>"):
        symbols.add_symbol(name)
    fst = pynini.cross(*(pynini.accep(s, token_type=symbols) for s in ("o x <n> <pl>", "o x e n")))
    analyzer = Analyzer(fst.set_input_symbols(symbols).set_output_symbols(symbols))
    assert analyzer.analyze("oxen")[0][:2] == ("ox", "n;pl")
    assert analyzer.inflect("ox", "pl") == ["oxen"]


def test_a_machine_without_tags_is_no_analyzer():
    with pytest.raises(InputError, match="no analyzer"):
        Analyzer(lexicon({"a": "b"}))


@pytest.fixture
def written(tmp_path):
    (tmp_path / "v.lexc").write_text(LEXC.replace("sautéx", "C%+%+"))
    return compile_files([tmp_path / "v.lexc"])


@pytest.mark.parametrize("tags", ["+V+PST", "V+PST", "pst v", "<v><pst>", "V.PST"])
def test_tags_may_be_asked_for_in_other_notations(tags, written, english):
    assert Analyzer(written).inflect("be", tags) == ["was"]
    assert english.inflect("go", tags) == ["went"]


def test_a_lemma_may_end_in_plus_signs(written):
    assert Analyzer(written).analyze("C++ed")[0][:2] == ("C++", "V;PST")


def test_the_guesser_leaves_a_known_lemma_alone(written, english):
    assert Analyzer(written, guesser=english).inflect("be", "PTCP") == []


def test_a_model_that_was_combined_still_inflects():
    renamed = Analyzer(cascade(train(ENGLISH), rule("PST", "Past")))
    assert [table.forms for table in renamed.tables("swim")] == [
        (("swim", "V;NFIN"), ("swum", "V;PTCP"), ("swam", "V;Past"))
    ]
    assert renamed.inflect("stalk", "Past") == ["stalked"]
    mended = Analyzer(priority_union(lexicon({"was": "be\tV;PST"}), train(ENGLISH)))
    assert mended.inflect("be", "PST") == ["was"]


@pytest.mark.parametrize(("lemma", "fault"), [("w\udcfflk", "UTF-8"), ("w\x01lk", r"U\+0001")])
def test_a_lemma_that_is_no_text_is_refused(english, lemma, fault):
    with pytest.raises(InputError, match=fault):
        english.tables(lemma)
