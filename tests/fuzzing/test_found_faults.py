"""Faults of the kinds that mutation has found."""

import gzip
import json
import random
from pathlib import Path

import numpy as np
import pytest

from fstgrammar import FormatError, InputError
from fstgrammar.build.document import Document
from fstgrammar.files.tables import TableOptions
from fstgrammar.ngram.scoring.followers import Followers, Following
from fstgrammar.parsing import hybrid
from fstgrammar.pronunciation.lexicons import read_entries
from tests.fuzzing.subjects import FILES, TESTS


@pytest.mark.parametrize("value", [float("nan"), 1e308, 10**400, None], ids=lambda x: str(x)[:6])
@pytest.mark.parametrize("field", ["steps", "hundredths"])
def test_a_dependency_model_needs_whole_numbers(field, value, tmp_path):
    with pytest.raises(FormatError, match="damaged"):
        load_changed(tmp_path, {"steps": [0], "hundredths": [1], field: [value]})


def test_a_probability_past_any_float(tmp_path):
    with pytest.raises(FormatError, match="finite"):
        load_changed(tmp_path, {"probabilities": [10**400] * 4})


def load_changed(folder, changes):
    record = json.loads(gzip.decompress((TESTS / "released/0.1/dependencies.model").read_bytes()))
    (folder / "model").write_text(json.dumps(record | changes))
    return hybrid.load(folder / "model")


def test_a_number_in_toml_with_too_many_digits(tmp_path):
    (tmp_path / "fstc.toml").write_text(f"version = {'9' * 5000}")
    with pytest.raises(InputError, match="too many digits"):
        Document(tmp_path / "fstc.toml")


def test_a_key_is_found_among_statements_of_many_lines(tmp_path):
    text = 'a = [\n1,\n2]\nb = """\nx\n"""\n[t]\nc = {d = [\n1]}\n\ne = 1\n'
    (tmp_path / "fstc.toml").write_text(text)
    document = Document(tmp_path / "fstc.toml")
    assert [document.error("", *keys).line for keys in ("a", "b", "t", "tcd", "te", "x")] == [
        *(1, 4, 7, 8, 11, None)
    ]


def test_a_count_near_zero_has_a_finite_cost(fstc):
    Path("words.tsv").write_text("moon\t1e-320\nsun\t1200\n")
    assert fstc("spell train --lexicon words.tsv -o out.far").status == 0
    assert fstc("spell correct out.far --words sunn").out.split()[-1] == "sun"


def test_pruning_a_model_with_scores_past_32_bits(fstc):
    Path("model.arpa").write_text(FILES["bigrams.arpa"].replace("-0.5\t</s>", "-0.5\tother"))
    assert fstc("ngram prune model.arpa --theta 0.1 -o out.fst").status == 0


@pytest.mark.parametrize("model", ["lone.att", "lone.fst"])
def test_a_wildcard_that_copies_on_one_side_alone_is_any_other_symbol(fstc, model):
    Path("lone.att").write_text(
        "0\t1\t@_IDENTITY_SYMBOL_@\ta\n0\t2\tb\t@_IDENTITY_SYMBOL_@\n1\n2\n"
    )
    assert fstc("convert lone.att -o lone.fst").status == 0
    assert fstc(f"apply {model} z").out == "a\n"


def test_an_indented_comment_among_pronunciations(tmp_path):
    (path := tmp_path / "cmu.dict").write_text("CAT  K AE1 T\n # rare\nSICK  S IH1 K\n")
    assert [entry[1] for entry in read_entries(path, TableOptions())] == ["K AE1 T", "S IH1 K"]


@pytest.mark.parametrize("cost", [-1e30, float("nan")])
def test_no_word_is_drawn_with_an_impossible_chance(cost):
    following = Following(np.arange(2), np.array([1, cost]), 0)
    with pytest.raises(FormatError, match="damaged"):
        Followers(lambda _: following, 1).draw((), random.Random(0))
