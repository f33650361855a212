"""ARPA files and canonical WFSTs."""

import math
from contextlib import suppress

import pynini
import pytest

import fstgrammar
from fstgrammar import FormatError, FstGrammarError, FstGrammarWarning, InputError, ngram
from tests.machines import seeds
from tests.ngram.samples import assert_same, sentences, small_text

pytestmark = small_text

ARPA = """\\data\\
ngram 1=4
ngram 2=2
ngram 3=1

\\1-grams:
-99\t<s>\t-0.5
-1\t</s>
-0.5\ta\t-0.25
-0.75\tb\t-0.125

\\2-grams:
-0.2\t<s> a\t-0.1
-0.3\ta b

\\3-grams:
-0.05\t<s> a b

\\end\\
"""


def logarithms(text, tmp_path, sentences=("a b", "b a", "a a b")):
    (path := tmp_path / "lm.arpa").write_bytes(text.encode())
    model = ngram.load(path)
    again = ngram.load(model.to_fst())
    assert again.score_all(sentences) == pytest.approx(model.score_all(sentences))
    return list(model.score_all(sentences) / -math.log(10))


SCORES = [-0.2 - 0.05 - 0.125 - 1, -0.5 - 0.75 - 0.125 - 0.5 - 0.25 - 1, -0.2 - 0.85 - 0.3 - 1.125]


@pytest.mark.parametrize(
    "text",
    [
        ARPA,
        ARPA.replace("\n", "\r\n"),
        "\ufeffMade by another tool\n\n" + ARPA.replace("\t", "  ").replace("=", " = "),
        ARPA.replace("3=1", "3=1\nngram 4=0").replace("\\end", "\\4-grams:\n\n\\end"),
        ARPA.replace("-99", "0").replace("\ta b", "\ta b\t0").replace("-1\t", "-1e+00\t"),
        ARPA.replace("\n\n", "\n").removesuffix("\\end\\\n"),
    ],
)
def test_arpa_as_other_tools_write_it(text, tmp_path):
    assert logarithms(text, tmp_path) == pytest.approx(SCORES)


def test_missing_prefixes_and_suffixes(tmp_path):
    text = ARPA.replace("3=1", "3=2").replace("a b\n\n\\end", "a b\n-0.01\tb a a\n\\end")
    expected = [-0.5 - 0.75 - 0.125 - 0.5 - 0.01 - 0.25 - 1, -0.2 - 0.85 - 1.25]
    assert logarithms(text, tmp_path, ["b a a", "a a"]) == pytest.approx(expected)


def test_a_model_without_unk_charges_what_kenlm_does(tmp_path):
    assert logarithms(ARPA, tmp_path, ["x"]) == pytest.approx([-0.5 - 100 - 1])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("-0.3\ta b", "-0.3\ta c", "14: 'c' is not among the 1-grams"),
        ("-0.3\ta b", "nan\ta b", "14: 'nan' is not a number"),
        ("-0.3\ta b", "-0.3\ta b c", "14: 'c' is not a number"),
        ("-0.3\ta b", "-0.3\ta", "14: the line has 2 fields"),
        ("\\3-grams", "\\2-grams", "16: the 2-grams are out of order"),
        ("ngram 3=1", "ngram three", "4: expected a count"),
        ("-0.05\t<s> a b\n\n\\end\\\n", "", "17: .* cut short"),
        ("\\data\\", "", " this is no n-gram model"),
    ],
)
def test_a_bad_line_is_named(old, new, message, tmp_path):
    with pytest.raises(FormatError, match=f"lm.arpa:{message}"):
        logarithms(ARPA.replace(old, new), tmp_path)


def test_a_wrong_count_is_a_warning(tmp_path):
    with pytest.warns(FstGrammarWarning, match="promises 7 2-grams, and has 2"):
        assert logarithms(ARPA.replace("2=2", "2=7"), tmp_path) == pytest.approx(SCORES)


@pytest.mark.parametrize("name", ["lm.fst", "lm.arpa", "lm.arpa.gz", "lm.fst.xz", "lm.arpa.bz2"])
def test_round_trips(name, tmp_path):
    for rng in seeds(6):
        chars = rng.random() < 0.5
        texts = [text.replace(" ", "") for text in sentences(rng)] if chars else sentences(rng)
        model = ngram.train(texts, order=rng.randint(1, 4), chars=chars)
        model.save(tmp_path / name)
        assert_same(again := ngram.read(tmp_path / name), model)
        assert again.vocabulary.chars == chars


def test_the_layout_is_that_of_section_2():
    fst = ngram.count(["the end"], order=3).to_fst()
    arcs = {(s, arc.ilabel, arc.nextstate) for s in fst.states() for arc in fst.arcs(s)}
    # The states are the empty history, <s>, the, end, <s> the, and the end.
    backoffs = {(1, 0, 0), (2, 0, 0), (3, 0, 0), (4, 0, 2), (5, 0, 3)}
    assert arcs == {(0, 1, 2), (0, 2, 3), (1, 1, 4), (2, 2, 5), (4, 2, 5), *backoffs}
    assert (fst.start(), [s for s in fst.states() if float(fst.final(s)) == 0]) == (1, [0, 3, 5])
    assert fst.verify()


def test_other_machines_are_refused(tmp_path):
    for fst in (pynini.accep("ab"), pynini.cross("a", "b"), pynini.Fst()):
        with pytest.raises(FormatError, match="no n-gram model"):
            ngram.load(fst)
    fstgrammar.save(ngram.count(["a"]), tmp_path / "c.fst")
    with pytest.raises(InputError, match=r"c.fst: these are counts"):
        ngram.load(tmp_path / "c.fst")


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["lm.fst", "lm.arpa"])
def test_damaged_files_raise_only_our_errors(name, tmp_path):
    ngram.train(["a b c", "b c a a"]).save(path := tmp_path / name)
    whole, refused = path.read_bytes(), 0
    for rng in seeds(400):
        data = bytearray(whole)
        for _ in range(rng.randint(1, 3)):
            data[rng.randrange(len(data))] = rng.choice(b"\0\1\2\3\7 \n\t-a\\\xff")
        path.write_bytes(data)
        refused += 1
        with suppress(FstGrammarError):
            model = ngram.load(path)
            model.score("a b x"), model.predict("a"), model.to_fst()
            refused -= 1
    assert 100 < refused < 400
