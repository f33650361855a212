"""Right words stay; spaces and real words are mended."""

import random

import pytest

from fstgrammar import InputError, ngram
from fstgrammar.spelling import Corrector, rewritten, train
from tests.spelling.samples import OCR

pytestmark = pytest.mark.filterwarnings("ignore:the text is too small")

COMMON = {"the": 5e4, "of": 3e4, "a": 2e4, "in": 2e4, "from": 4e3, "has": 2e3, "other": 2e3}
RARER = dict.fromkeys(["use", "she", "came", "shop", "fill", "form", "fact", "lot", "some"], 600)
RAREST = dict.fromkeys(["slot", "intact", "thing", "something", "because", "it's", "its"], 30)
SENTENCES = [
    "she came from the shop",
    "fill the form",
    "she has something",
    "it's a fact",
    "of its shop",
] * 20


@pytest.fixture(scope="module")
def english():
    """Invented words make it as large as a real lexicon."""
    rng = random.Random(0)
    filler = {"zq" + "".join(rng.choices("bcdfghjklm", k=12)): 100 for _ in range(9000)}
    return Corrector(train(lexicon=COMMON | RARER | RAREST | filler))


@pytest.mark.parametrize(
    ("words", "text", "expected"),
    [
        ("ışık isim ılık ilk kır kar", "IŞIK ILIK KIR İSİM Işık", None),
        ("ışık isim ılık ilk kır kar", "IŞIKK İSİMM Ilıkk", "IŞIK İSİM Ilık"),
        ("five have define done flat at ﬁrst", "ﬁve deﬁne ﬂat first ﬁrst ＦＩＶＥ", None),
        ("five have define done flat", "deﬁen ﬂatt", "define flat"),
        ("замок дом שלום كتب", "за\u0301мок שָׁלוֹם كَتَبَ", None),
        ("define", "de\u00adfine", None),
        ("iPhone McDonald NASA nasal Paris parts", "IPHONE MCDONALD nasa paris Mcdonald", None),
        ("'ainama taka' takam ka:nama", "'ainama taka' ka:nama Ka:nama", None),
        ("'ainama taka' takam ka:nama", "'ainamma ka:namma takka'", "'ainama ka:nama taka'"),
        ("l' d' amour accord", "l'amuor d'acord L’amuor", "l'amour d'accord L’amour"),
        ("l' d' amour accord", "l'amour D'ACCORD", None),
    ],
)
def test_a_word_is_known_however_it_is_written(words, text, expected):
    assert Corrector(train(lexicon=words.split())).correct(text) == (expected or text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("alot ofthe infact USA NHS", "a lot of the in fact USA NHS"),
        ("Ofthe shop", "Of the shop"),
        ("INFACT SHE HAS", "IN FACT SHE HAS"),
        ("Teh shop of Ms Shap", "The shop of Ms Shap"),
        ("bec ause somethin g, b ecause Bec ause", "because something, because Because"),
        ("some thing, beca  use beca, use", None),
        ("shopform", None),
    ],
)
def test_spaces_are_mended_and_names_stay(english, text, expected):
    assert english.correct(text) == (expected or text)


def test_a_joined_word_is_one_correction(english):
    (found,) = english.corrections("a bec ause", 2)
    assert (found.word, found.start, found.end) == ("bec ause", 2, 10)
    assert [output for output, _ in found.suggestions] == ["because", "bec ause"]


def test_a_lost_apostrophe_comes_before_a_commoner_word():
    corrector = Corrector(train(lexicon={"want": 1e6, "wasn't": 1, "the": 1e7}))
    assert corrector.correct("wasnt") == "wasn't"


def test_more_caution_changes_fewer_words(english):
    text = "teh shpo in USA"
    found = [english.with_caution(level).correct(text) for level in (0, 1, 100)]
    assert found == ["the shop in USE", "the shop in USA", text]


def test_caution_moves_the_line_that_pairs_taught():
    machines = train(OCR)
    assert [Corrector(machines, caution=c).correct("tirne") for c in (1, 100)] == ["time", "tirne"]


@pytest.mark.parametrize("options", [{}, {"chars": True, "order": 9}])
def test_real_words_change_only_when_asked(english, options):
    lm = ngram.train(SENTENCES, smoothing="witten-bell", **options)
    text = "she came form the shop"
    assert english.with_context(lm).correct(text) == text
    corrector = english.with_context(lm, real_words=True)
    assert corrector.correct(text) == "she came from the shop"
    assert corrector.correct_texts(["fill the form", "its a fact"]) == [
        "fill the form",
        "it's a fact",
    ]
    assert corrector.correct("she has some thing") == "she has something"
    assert corrector.with_caution(100).correct(text) == text
    assert rewritten(text, corrector.corrections(text, 3), 3)[0].output == corrector.correct(text)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"caution": -1}, "from 0 up"),
        ({"caution": float("nan")}, "from 0 up"),
        ({"caution": "1"}, "from 0 up"),
        ({"real_words": True}, "needs an --lm"),
    ],
)
def test_bad_settings(options, message):
    with pytest.raises(InputError, match=message):
        Corrector(train(lexicon=["open"]), **options)


def test_a_hunspell_dictionary_names_phrases_and_words_never_to_suggest(tmp_path):
    (tmp_path / "x.aff").write_text("NOSUGGEST !\nNOSPLITSUGS\nREP 1\nREP alot a_lot\n")
    (tmp_path / "x.dic").write_text("5\na\nlot\nslot\nopen\ndarned/!\n")
    corrector = Corrector(train(lexicon=tmp_path / "x.dic"))
    assert (
        corrector.correct("alot opne openlot darned darnde") == "a lot open openlot darned darnde"
    )
