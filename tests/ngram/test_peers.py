"""Against OpenGrm's own results, and against KenLM."""

import gzip
import math
import shutil
import subprocess
import sys
from pathlib import Path

import pynini
import pytest

from fstgrammar import ngram
from fstgrammar.fst.bridge import to_pynini
from fstgrammar.fst.formats import att
from tests.machines import seeds
from tests.ngram.samples import METHODS, assert_same, sentences, small_text


@pytest.fixture(scope="module")
def reference(data):
    symbols = att.read_symbols(data / "ngram/earnest.sym.gz")
    return lambda name: att.read_att(
        data / f"ngram/earnest{name}.txt.gz", input_symbols=symbols, output_symbols=symbols
    )


@pytest.fixture(scope="module")
def counts(data):
    return ngram.count(
        data / "ngram/earnest.txt.gz", order=5, vocabulary=data / "ngram/earnest.sym.gz"
    )


def is_isomorphic(ngrams, machine):
    return pynini.isomorphic(ngrams.to_fst(), to_pynini(machine), delta=1e-4)


def test_counts(counts, reference):
    assert is_isomorphic(counts, reference(".cnts"))
    assert_same(ngram.read(reference(".cnts")), counts, 0)


def test_expected_counts(reference):
    lattice = reference(".det")
    words = list(lattice.input_symbols.symbols.values())
    found = ngram.count([lattice], order=5)
    expected = dict(ngram.read(reference("-det.cnts")).items())
    assert dict(found.items()) == pytest.approx(expected, rel=1e-4)
    assert {key[0] for key in expected} <= {*words, "<s>", "</s>"}


@pytest.mark.parametrize("method", METHODS[1:])
def test_smoothing(counts, reference, method):
    assert is_isomorphic(counts.smooth(method), reference(f"-{method.replace('-', '_')}.mod"))


def test_pruning_and_arpa(counts, reference, data):
    model = counts.smooth("witten-bell")
    assert is_isomorphic(model.prune(theta=0.00015), reference("-relative_entropy.pru"))
    assert is_isomorphic(model.prune("count", theta=2, min_order=3), reference("-count_prune.pru"))
    assert_same(ngram.read(data / "ngram/earnest.arpa.gz"), model)


@pytest.mark.parametrize("order", [1, 2, 5])
@pytest.mark.parametrize("name", ["earnest", "state-of-the-union"])
def test_lmplz(data, name, order, tmp_path):
    if not (
        lmplz := shutil.which("lmplz") or shutil.which("lmplz", path=Path(sys.executable).parent)
    ):
        pytest.skip("lmplz is not installed; `make kenlm` builds it")
    lines = gzip.decompress((data / f"ngram/{name}.txt.gz").read_bytes()).splitlines(True)[:2000]
    (text := tmp_path / "text").write_bytes(b"".join(lines))
    command = [lmplz, "-o", str(order), "-S", "100M", "-T", tmp_path, "--text", text]
    subprocess.run([*command, "--arpa", tmp_path / "k.arpa"], check=True, capture_output=True)
    assert_same(ngram.train(text, order=order), ngram.read(tmp_path / "k.arpa"), 1e-4)


@small_text
@pytest.mark.parametrize("options", [{}, {"shards": 3, "prune_to": 150}, {"chars": True}])
@pytest.mark.parametrize("method", METHODS)
def test_kenlm_gives_our_scores(method, options, tmp_path):
    kenlm = pytest.importorskip("kenlm", reason="`make kenlm` installs it")
    for rng in seeds(1):
        path, texts = tmp_path / "lm.arpa", ["", *sentences(rng, 20, 10)]
        ngram.train_file(sentences(rng), path, order=4, smoothing=method, **options)
        model, peer = ngram.load(path), kenlm.Model(str(path))
        for text, cost in zip(texts, model.score_all(texts), strict=True):
            tokens = " ".join(token.token for token in model.token_costs(text, end=False))
            assert cost == pytest.approx(-peer.score(tokens) * math.log(10), rel=1e-5)
