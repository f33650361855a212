"""What `--memory` decides, and what a run says if it cannot keep to it."""

import random
import re

import numpy as np
import pytest

from fstgrammar import FstGrammarWarning, LimitError, ngram
from fstgrammar.ngram.counting import budget
from fstgrammar.ngram.sharding import stages
from fstgrammar.ngram.table import count
from tests.ngram.samples import sentences, small_text

pytestmark = small_text


@pytest.fixture(autouse=True)
def peaks(monkeypatch):
    """What the process's peak seems to be, before and after each run."""
    monkeypatch.setattr(budget, "_peak_memory", lambda: peaks.pop(0) if peaks else 0)
    return (peaks := [])


@pytest.mark.parametrize("words", [12, 3000])
def test_the_estimate_of_distinct_ngrams(words):
    rows = np.random.default_rng(0).integers(2, words, (40_000, 10), np.int32)
    rows[:, 0], rows[:, -1] = 0, 1
    exact = sum(map(len, count(rows.ravel(), words, 6).levels[1:]))
    found = budget.estimated_ngrams(np.split(rows.ravel(), 4), 6)
    assert found == pytest.approx(exact, rel=0.1)


def test_only_text_whose_ngrams_do_not_fit_is_sharded(tmp_path):
    fresh = sentences(random.Random(0), 40_000, 400)
    for texts, is_sharded in ((fresh[:100] * 400, False), (fresh, True)):
        report = ngram.train_file(texts, tmp_path / "lm.arpa", order=12, memory="82M", threads=1)
        assert bool(report.shards) == is_sharded


@pytest.mark.parametrize(
    ("options", "why"),
    [
        ({"memory": "1M"}, r"1 MB is too little: Python and the 11 words need about \d+ MB"),
        ({"memory": "73M", "shards": 2, "order": 9}, r"73 MB is too little: .* shard.* needs"),
    ],
)
def test_a_run_says_once_why_it_cannot_keep_to_the_limit(options, why, tmp_path):
    texts = sentences(random.Random(0), 9000)
    with pytest.warns(FstGrammarWarning) as said:
        ngram.train_file(texts, tmp_path / "lm.arpa", smoothing="witten-bell", **options)
    assert [bool(re.search(why, str(warning.message))) for warning in said] == [True]


def test_a_peak_that_no_estimate_saw_is_reported(peaks):
    peaks += [500 << 20, 860 << 20]
    with pytest.warns(FstGrammarWarning, match="200 MB is too little: the run took 400 MB"):
        ngram.train(["a b"], memory="200M", smoothing="witten-bell")


def test_shards_that_cannot_be_joined_within_the_limit(tmp_path):
    ngram.train_file(["a b"], f"{tmp_path}/lm/", shards=2)
    with pytest.raises(LimitError, match=r"the largest shard needs about \d+ MB"):
        stages.join(tmp_path / "lm", tmp_path / "lm.nglm", memory="50M")
