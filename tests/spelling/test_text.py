"""Running text."""

from itertools import product
from pathlib import Path

import pytest

from fstgrammar import InputError, ngram
from fstgrammar.rules import lexicon
from fstgrammar.spelling import Corrector, rewritten, train
from tests.spelling.samples import OCR, WORDS


@pytest.fixture(scope="module")
def corrector():
    words = ["open", "daily", "Rose", "rose", "café", "dont", "well", "known", "are", "London"]
    return Corrector(train(lexicon=words))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("opn 9/5, daily!", "open 9/5, daily!"),
        ("  Opn\t(OPN)\u00a0opn… ", "  Open\t(OPEN)\u00a0open… "),
        ("wel-knwon and/opn 'opn' Rosse's", "wel-known and/open 'open' Rose's"),
        ("londn LONDN", "London LONDON"),
        ("cafe\u0301 caffe\u0301", "cafe\u0301 café"),
    ],
)
def test_only_words_change(corrector, text, expected):
    assert corrector.correct(text) == expected


@pytest.mark.parametrize(
    "text",
    [
        "",
        "http://opn.org/opn www.opn.org opn@dialy.org @opn #opn /opn/dialy opn.txt opn_dialy",
        "<opn> &opn; $opn {opn} --opn opn=1 C:\\opn",
        "0pen 3rd opn2 1,000",
        "don't don’t pre-known dail- oPn london",
        "opn" * 4000,
    ],
)
def test_what_stays(corrector, text):
    assert corrector.correct(text) == text


def test_a_suggestion_comes_once_at_its_best_cost(corrector):
    (found,) = corrector.corrections("Rosse", 5)
    assert [output for output, _ in found.suggestions] == ["Rose", "Rosse"]
    costs = [corrector.suggest(word)[0].cost for word in ("Rosse", "rosse")]
    assert found.suggestions[0].cost == min(costs)
    assert [output for output, _ in corrector.suggest("Rosse", 5)].count("Rose") == 1


@pytest.mark.parametrize("method", ["default", "rules", "perceptron"])
def test_more_suggestions_begin_with_the_fewer(method):
    corrector = Corrector(train(OCR, method=method, lexicon=WORDS))
    for word in ["Tirne", "HEL1O", "wel1", "srnal1", "dose", "l1l1l", "xyz"]:
        assert corrector.suggest(word, 3)[:1] == corrector.suggest(word)
        assert rewritten(word, corrector.corrections(word, 3))[0].output == corrector.correct(word)
    assert corrector.correct("Tirne: hel1o, 11 srnal1 ☃!") == "Time: hello, 11 small ☃!"


def test_offsets_and_the_best_lines(corrector):
    text = "é opn, dialy Rosse"
    found = corrector.corrections(text, 2)
    assert [(c.word, c.start, c.end) for c in found] == [
        ("opn", 2, 5),
        ("dialy", 7, 12),
        ("Rosse", 13, 18),
    ]
    lines = [
        (f"é {a.output}, {b.output} {c.output}", a.cost + b.cost + c.cost)
        for a, b, c in product(*(correction.suggestions for correction in found))
    ]
    best = rewritten(text, found, 5)
    assert set(best) <= set(lines)
    assert [cost for _, cost in best] == sorted(cost for _, cost in lines)[:5]


def test_known_words_stay_if_no_pair_shows_a_right_word():
    pairs = [("an", "and"), *OCR[:3]] * 60
    corrector = Corrector(train(pairs, lexicon=["an", "and"]))
    assert (corrector.correct_words(["an"]), corrector.correct("An an")) == (["and"], "An an")


@pytest.mark.parametrize("options", [{}, {"chars": True, "order": 8}, {"smoothing": "witten-bell"}])
@pytest.mark.filterwarnings("ignore:the text is too small")
def test_an_ngram_model_chooses_by_context(options):
    lm = ngram.train(["the cat sleeps", "a deep cut heals", "i cut bread"] * 3, **options)
    machines = train(lexicon=["cat", "cut", "the", "deep", "sleeps", "heals"])
    text = "The cqt sleeps; a deep cqt, Xyzzyq."
    corrector = Corrector(machines, lm=lm)
    assert corrector.correct(text) == "The cat sleeps; a deep cut, Xyzzyq."
    assert rewritten(text, corrector.corrections(text, 3), 3)[0].output == corrector.correct(text)
    assert Corrector(machines, lm=lm, lm_weight=0).correct(text) == text.replace("cqt", "cat")


def test_any_transducer_is_a_corrector():
    assert Corrector(lexicon({"teh": "the"})).correct("teh cat, Teh") == "the cat, Teh"


@pytest.mark.parametrize("text", [b"opn", "op\0n", "op\udc00n"])
def test_bad_texts(corrector, text):
    for method in (corrector.correct, corrector.suggest):
        with pytest.raises(InputError):
            method(text)


@pytest.mark.parametrize(
    ("words", "text", "expected"),
    [
        ("istanbul için ılık bilgi", "İstanbul İSTANBUL İçin ILIK", "İstanbul İSTANBUL İçin ILIK"),
        ("istanbul için ılık bilgi", "İstanbull BİLGGİ", "İstanbul BİLGİ"),
        ("κόσμος λόγος", "ΚΟΣΜΟΣ ΛΌΓΓΟΣ κοσμος", "ΚΟΣΜΟΣ ΛΌΓΟΣ κόσμος"),
        ("straße", "STRASSE STRAẞE", "STRASSE STRAẞE"),
        ("doesn't", "doesn’t deosn’t Deosn't", "doesn’t doesn’t Doesn't"),
        ("open daily", "opn--dialy-- opn", "open--daily-- open"),
        (
            "open",
            '<a title="an opn x"> `a opn b` a:opn opn',
            '<a title="an opn x"> `a opn b` a:opn open',
        ),
    ],
)
def test_a_word_keeps_its_way_of_writing(words, text, expected):
    assert Corrector(train(lexicon=words.split())).correct(text) == expected


@pytest.mark.parametrize("method", ["default", "rules", "perceptron"])
def test_the_long_s_and_ligatures_are_not_a_matter_of_case(method):
    pairs = [("ſome", "some"), ("ﬁne", "fine"), ("home", "home")]
    assert Corrector(train(pairs, method=method)).correct("ſome ﬁne") == "some fine"


def test_a_digit_is_not_replaced_by_a_known_word_that_is_second_best():
    ocr = Path(__file__).parents[2] / "rules/english_ocr"
    corrector = Corrector(train(ocr / "pairs.tsv", lexicon=ocr / "words.txt", dev=ocr / "dev.tsv"))
    assert corrector.knows(["boiler", "boiled"]) == [False, True]
    assert corrector.correct_words(["boi1er"]) == ["boiler"]
    assert corrector.correct("boi1er, boi1ed") == "boi1er, boiled"


def test_a_space_of_the_lexicon_may_be_left_out():
    assert Corrector(train(lexicon=["ice cream"])).correct("icecream!") == "ice cream!"


def test_the_words_of_a_listed_phrase_are_known():
    corrector = Corrector(train(lexicon=["New York", "blood pressure", "work", "the", "in"]))
    text = "the blood pressure in New York"
    assert corrector.correct(text) == text
    assert corrector.correct("the blood presure") == "the blood pressure"
