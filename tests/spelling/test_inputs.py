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
from fstgrammar.spelling.lexicons.word_lists import read_counts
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


LISTED = [("abotu", "about"), ("wich", "which"), ("wich", "witch"), ("alot", "a lot")]


@pytest.mark.parametrize(
    "text",
    [
        "abotu->about\nwich->which, witch\nalot->a lot\n",
        "# A comment\n abotu -> about\n\n wich → which,witch\n alot => a lot",
        "abotu->about, disabled for a reason\nwich->which, witch,\nalot->a lot\n",
        "$about\nabotu\n$which\nwich\n$witch\nwich 1\n$?\nxq\n$a_lot\nalot\n",
        "about: abotu\nwhich: wich\nwitch: wich\na lot: alot\n",
        "abotu\tabout\nwich\twhich, witch\nalot\ta lot\n",
        'wrong,right\nabotu,about\nwich,"which,witch"\nalot,a lot\n',
    ],
)
def test_lists_of_misspellings_as_they_are_published(write, text):
    assert read_pairs(write(text)) == LISTED


@pytest.mark.parametrize("text", ["the: teh*2, hte\n", "the: teh teh hte\n", "$the\nteh 2\nhte\n"])
def test_several_misspellings_of_a_word(write, text):
    assert read_pairs(write(text)) == [("teh", "the"), ("teh", "the"), ("hte", "the")]


@pytest.mark.parametrize(
    "pairs",
    [
        [("well yes", "well, yes"), ("1.5", "1,5"), ("on.", "on,"), ("ja.se", "ja,se")],
        [("$l00", "$100"), ("tirne:", "time:"), ("a->b", "a-b")],
    ],
)
def test_signs_within_a_table_of_pairs_are_text(write, pairs):
    assert read_pairs(write("".join(f"{a}\t{b}\n" for a, b in pairs))) == pairs


@pytest.mark.parametrize("text", ["a->b\nc->d\ne f\n", "a->b\nc->d\ne->\n", "a: b\nc: d\ne\n"])
def test_a_line_of_another_form_is_reported(write, text):
    with pytest.raises(InputError, match=r"f\.txt:3"):
        read_pairs(write(text))


def test_several_right_words_are_several_candidates(write):
    found = Corrector(train(write("wich\twhich, witch\n"), lexicon=["cat"])).suggest("wich", 2)
    assert {output for output, _ in found} == {"which", "witch"}


@pytest.mark.parametrize(
    "text",
    [
        "Word\tFREQcount\tCDcount\nthe\t30\t7\nNew York\t10\t5\n",
        "Word\tLg10WF\tFREQcount\nthe\t1.5\t30\nNew York\t1.0\t10\n",
        "English,,\nOf 2020,,\nrank,Word,FREQcount\n1,the,30\n2,New York,10\n",
        "rank,lemma,PoS,freq\n1,the,a,30\n2,New York,n,10\n",
        "Rank;Word;Occurrences\n1;the;30\n2;New York;10\n",
        "1\tthe\t30\n2\tNew York\t10\n",
        "101\tthe\t30\t0.75\n102\tNew York\t10\t0.25\n",
        "the\tdet\t30\nNew York\tnoun\t10\n",
        "  1 the 30\n  2 New York 10\n",
        "rank word count\n1 the 30\n2 New York 10\n",
        "1. 30 the\n2. 10 New York\n",
    ],
)
def test_lists_of_counts_with_ranks_and_further_columns(write, text):
    assert read_counts(write(text), None) == {"the": 30, "New York": 10}


def test_ranks_alone_give_counts_by_zipfs_law(write):
    expected = {word: 1 / rank for rank, word in enumerate(WORDS, 1)}
    rows = "".join(f"{rank}\t{word}\n" for rank, word in enumerate(WORDS, 1))
    assert (
        read_counts(write(rows), None)
        == read_counts(write(f"rank\tword\n{rows}"), None)
        == expected
    )


def test_columns_that_are_no_counts(write):
    assert read_counts(write("word,gloss\nsol,sun\nmar,sea\n"), None) == {"sol": 0, "mar": 0}
    with pytest.warns(FstGrammarWarning, match="'year' is skipped"):
        assert read_counts(write("word,year\nsol,1900\n"), None) == {"sol": 0}
