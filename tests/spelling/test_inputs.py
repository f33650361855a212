"""Files and arguments as users give them."""

import io
import math

import pynini
import pytest

from fstgrammar import FstGrammarWarning, InputError, save
from fstgrammar.rules import lexicon
from fstgrammar.spelling import (
    Corrector,
    cross_validate,
    evaluate,
    load,
    read_pairs,
    train,
)
from fstgrammar.spelling.lexicons.acceptor import read_lexicon
from tests.spelling.samples import OCR, WORDS


@pytest.fixture
def write(tmp_path):
    def write(text, name="f.txt"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    "text",
    ["open 3\noven 1\n", "open, 3\noven, 1\n", "3; open\n1; oven\n", "open 1.500\noven 0.500"],
)
def test_counts(write, text):
    costs = read_lexicon(write(text)).costs(["open", "oven"])
    assert costs == pytest.approx([math.log(4 / 3), math.log(4)], abs=1e-3)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("f.txt", "oven 3\nopen 1,200\nhome 5\n", ":2: the comma in '1,200'"),
        ("f.txt", "oven\t3\nopen\t1.200\n", ":2: the point in '1.200'"),
        ("f.txt", "open 12\noven -3\nhome 5\n", ":2: the count of 'oven' is negative"),
        ("f.txt", "open\tVERB\n", "number; a lexicon has a word, or .* line$"),
        ("f.txt", '{\n"open": 3,\n"oven": 2\n}', "this is JSON"),
        ("f.xfst", "regex {open};", "this is a grammar"),
    ],
)
def test_lexicons_that_are_refused(write, name, text, message):
    with pytest.raises(InputError, match=message):
        read_lexicon(write(text, name))


@pytest.mark.parametrize(
    ("text", "message"), [("the cat sat\non the mat\n", "several words"), ("OPEN\n", "capitals")]
)
def test_lexicons_that_get_a_warning(write, text, message):
    with pytest.warns(FstGrammarWarning, match=message):
        read_lexicon(write(text))


def test_headers_of_pairs(write):
    assert read_pairs(write("corrected,incorrect\nthe,teh\n")) == [("teh", "the")]


def test_counts_are_not_pairs_but_misread_numbers_are(write):
    with pytest.raises(InputError, match="--lexicon"):
        read_pairs(write("open\t12\ndaily\t5\n"))
    assert read_pairs(write("l984\t1984\n")) == [("l984", "1984")]


def test_swapped_sides():
    with pytest.warns(FstGrammarWarning, match="right,wrong"):
        train([pair[::-1] for pair in OCR], method="rules", lexicon=WORDS)


def test_a_turkish_lexicon_has_its_own_capitals():
    assert None not in read_lexicon(["için", "ılık"]).costs(["İçin", "Ilık"])


def test_a_lexicon_in_place_of_a_model(tmp_path):
    save(pynini.accep("open"), path := tmp_path / "x.fst")
    with pytest.raises(InputError, match="acceptor"):
        load(path)
    save(lexicon({"walked": "walk+V"}), path)
    with pytest.warns(FstGrammarWarning, match="analyzer"):
        load(path)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: train(OCR, metod="rules"), "Did you mean 'method'"),
        (lambda: cross_validate(OCR, dev=OCR), "'dev' is not taken"),
        (lambda: train(5), "not int"),
        (lambda: train(io.StringIO("teh\tthe\n")), "path of a file"),
        (lambda: train(lexicon=[["open", 5]]), "dict of their counts"),
        (lambda: evaluate("x.far", OCR), "load"),
        (lambda: cross_validate(OCR, like={"a": 1}), "expected a Corrector"),
        (lambda: Corrector(pynini.accep("a")).correct_words(None), "many texts"),
    ],
)
def test_wrong_arguments(call, message):
    with pytest.raises(InputError, match=message):
        call()
