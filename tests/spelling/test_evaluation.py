"""Pairs, scores, and the public data sets."""

import statistics
from importlib.resources import files

import pytest

from fstgrammar import InputError
from fstgrammar.spelling import Corrector, cross_validate, evaluate, read_pairs, train
from fstgrammar.spelling.scores import score, score_folds
from tests.machines import seeds
from tests.spelling.samples import OCR, WORDS


@pytest.mark.parametrize(
    "text",
    [
        "teh\tthe\ncafe\tcafé\n",
        "teh the\r\n\r\n cafe  cafe\u0301",
        "Correct,id,Typo\nthe,1,teh\ncafé,2,cafe\n",
        "My typos\nwrong;right\nteh ; the\ncafe;café\n",
    ],
)
def test_layouts(text, tmp_path):
    (path := tmp_path / "p.tsv").write_bytes(text.encode())
    assert read_pairs(path) == [("teh", "the"), ("cafe", "café")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a\tb\n\nc\n", "3: the row has no right word"),
        ("a\tb\n\tc\n", "2: the row has no wrong word"),
        ("a\t \nb\tc\n", "1: the row has no right word"),
        ("a\nb\tc\n", "1: the row has no right word"),
        ("a b\nc d\ne\n", "3: the row has no right word"),
        ("a\tb\nc\td\te\n", "2: the row has 3 cells"),
    ],
)
def test_a_bad_row_names_its_line(text, message, tmp_path):
    (path := tmp_path / "p.tsv").write_text(text)
    with pytest.raises(InputError, match=f"p.tsv:{message}"):
        read_pairs(path)


def test_the_correction_rate_is_that_of_table_1():
    pairs = [("a", "b")] * 5 + [("b", "b")] * 5
    scores = score(pairs, "bbbacbbbbc")
    assert (scores.corrected, scores.broken, scores.missed) == (3, 1, 2)
    assert (scores.accuracy, scores.correction_rate) == pytest.approx((70, 40))
    assert score(pairs[5:], "bbbbb").correction_rate is None


def test_the_interval_covers_the_true_rate_19_times_in_20():
    kinds = [(("a", "b"), "b"), (("a", "b"), "a"), (("b", "b"), "a"), (("b", "b"), "b")]
    covered = []
    for rng in seeds(400):
        scores = score(*zip(*rng.choices(kinds, [12, 8, 4, 76], k=600), strict=True))
        covered.append(abs(scores.correction_rate - 40) < scores.margin)
    assert statistics.fmean(covered) == pytest.approx(0.95, abs=0.03)


def test_folds_use_students_t():
    scores = score_folds([([("a", "b")] * 10, "b" * n + "a" * (10 - n)) for n in range(10)])
    margin = 2.262 * statistics.stdev(range(0, 100, 10)) / 10**0.5
    assert (scores.correction_rate, scores.margin) == pytest.approx((45, margin), abs=0.01)


@pytest.mark.parametrize("method", ["default", "rules"])
def test_cross_validation_like_a_model_uses_its_lexicon(method):
    words = dict(zip(WORDS, range(99), strict=False))
    like = Corrector(train(OCR, method=method, lexicon=words))
    folds = [
        evaluate(Corrector(train(OCR[1 - n :: 2], method=method, lexicon=words)), OCR[n::2])
        for n in range(2)
    ]
    corrected = cross_validate(OCR, 2, like=like).corrected
    assert corrected == sum(fold.corrected for fold in folds) > 0


# Each floor is the low end of the paper's interval, or its best result for the default.
@pytest.mark.filterwarnings("ignore::fstgrammar.FstGrammarWarning")
@pytest.mark.parametrize(
    ("name", "options", "floor"),
    [
        ("tweets", {"method": "rules"}, 46.5),
        ("tweets", {"method": "perceptron"}, 68.7),
        ("tweets", {"lexicon": files("symspellpy") / "frequency_dictionary_en_82_765.txt"}, 80),
        ("finnish-ocr", {"method": "rules", "threshold": 1}, 18.7),
        ("finnish-ocr", {"method": "perceptron", "epochs": 5}, 30.1),
        ("finnish-ocr", {}, 36),
    ],
)
def test_real_pairs(data, name, options, floor):
    corrector = Corrector(train(data / f"spelling/{name}.train.tsv.gz", **options))
    assert evaluate(corrector, data / f"spelling/{name}.dev.tsv.gz").correction_rate > floor
