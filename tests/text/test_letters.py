"""Running text is cut by a model's own letters, and capitals are matched as a language has them."""

import pytest

from fstgrammar.paradigms import Analyzer, Table, train
from fstgrammar.paradigms.applying.streams import to_apertium
from fstgrammar.rules import lexicon
from fstgrammar.text.capitals import rare_spellings, spellings
from fstgrammar.text.letters import Letters
from fstgrammar.text.prose import Scanner
from fstgrammar.text.tokens import spans

GLOTTAL = ["'ainama", "ta:kma", "taka'", "sq7em", "takam"]
ENGLISH = [
    *(f"{a}{b}" for a in "abcdefghijklm" for b in "nopqrstuvwxyz"),
    "'tis",
    "etc.",
    "no.",
    "no",
]


def tokens(text, words):
    return [text[s.start : s.end] for s in spans(text, Letters.of(words), set(words).__contains__)]


def learned(*lemmas):
    return Analyzer(train([Table(x, ((x, "N;SG"), (f"{x}n", "N;PL"))) for x in lemmas]))


@pytest.mark.parametrize(
    ("words", "text", "expected"),
    [
        (GLOTTAL, "'ainama ta:kma taka'.", "'ainama ta:kma taka' ."),
        (GLOTTAL, "’ainama, taka’", "’ainama , taka’"),
        (GLOTTAL, "'unu pa:ku nuku' 7:30", "'unu pa:ku nuku' 7:30"),
        (GLOTTAL, "takam: 'takam' ''ainama'", "takam : ' takam ' ' 'ainama '"),
        (ENGLISH, "'tis 'new' a:b", "'tis ' new ' a : b"),
        (ENGLISH, "an etc. no.", "an etc. no ."),
    ],
)
def test_a_sign_belongs_to_a_known_word_or_where_it_is_usual(words, text, expected):
    assert tokens(text, words) == expected.split()


def test_prose_is_cut_by_the_same_letters():
    text = "'ainama sq7em pe7u, 1977 taka'"
    scanner = Scanner("", Letters.of(GLOTTAL), GLOTTAL.__contains__)
    assert [text[i:j] for i, j in scanner.spans(text)] == ["'ainama", "sq7em", "pe7u", "taka'"]


def test_an_analyzer_takes_words_with_its_own_signs_whole():
    analyzer = learned("'ainama", "ta:kma")
    found = analyzer.analyze_text("'ainaman ta:kma, 'u:kman.")
    assert [(t.word, t.analyses[0].lemma) for t in found if t.word not in ",."] == [
        ("'ainaman", "'ainama"),
        ("ta:kma", "ta:kma"),
        ("'u:kman", "'u:kma"),
    ]
    assert to_apertium(analyzer, "'u:kman").startswith("^'u:kman/'u:kma<N><PL>")


def test_a_grammar_takes_its_own_words_whole():
    analyzer = Analyzer(lexicon({"'ainama+N": "'ainama", "ta:kma+N": "ta:kma"}))
    assert [t.word for t in analyzer.analyze_text("'ainama: ta:kma")] == ["'ainama", ":", "ta:kma"]


@pytest.mark.parametrize(
    ("lemmas", "word", "lemma"),
    [
        (["Straße", "Gasse"], "STRASSEN", "Straße"),
        (["Straße", "Gasse"], "GASSEN", "Gasse"),
        (["kır", "kir", "ışık"], "KIR", "kır"),
        (["kır", "kir", "ışık"], "KİR", "kir"),
        (["kır", "kir", "Işık"], "IŞIK", "Işık"),
        (["kir", "mir"], "KIR", "kir"),
        (["θάλασσα", "ώρα"], "ΘΑΛΑΣΣΑ", "θάλασσα"),
    ],
)
def test_capitals_are_matched_as_the_language_writes_them(lemmas, word, lemma):
    analyzer = learned(*lemmas)
    (token,) = analyzer.analyze_text(word)
    assert [(a.lemma, a.tier) for a in token.analyses] == [(lemma, "attested")]
    assert to_apertium(analyzer, word, dictionary_case=True).split("/")[1].startswith(f"{lemma}<")


def test_either_pair_of_three_may_be_the_sharp_s():
    assert {"flußsand", "flusßand"} <= set(rare_spellings("FLUSSSAND"))


def test_both_small_letters_are_tried_where_the_language_is_not_known():
    assert spellings("KIR", False) == ["KIR", "kir", "kır", "Kir", "Kır"]
