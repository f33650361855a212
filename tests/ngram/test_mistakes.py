"""What a user gets wrong, and files as other tools leave them."""

import copy
import math
import pickle
import sys
from pathlib import Path

import pynini
import pytest

from fstgrammar import ngram
from fstgrammar.errors import FormatError, FstGrammarWarning, InputError, LimitError
from fstgrammar.ngram.settings import parse_size
from fstgrammar.ngram.sharding import stages
from tests.ngram.samples import Backoff, counted, small_text

pytestmark = small_text

TEXTS = ["a b", "a c", "b c a"]
ARPA = "\\data\\\nngram 1=3\n\\1-grams:\n-99 <s>\n-0.5 </s>\n-0.2 a\n\\end\\\n"


@pytest.fixture(autouse=True)
def model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return ngram.train(TEXTS, smoothing="witten-bell")


def words_lattice(text):
    """Return an acceptor with symbols on its input side only."""
    table = pynini.SymbolTable()
    for word in ["<eps>", *text.split()]:
        table.add_symbol(word)
    return pynini.accep(text, token_type=table).set_input_symbols(table)


@pytest.mark.parametrize(
    "call",
    [
        lambda _: ngram.train(None),
        lambda _: ngram.train([["a", "b"]]),
        lambda _: ngram.train(TEXTS, chars="no"),
        lambda _: ngram.train(TEXTS, vocabulary=[1, 2]),
        lambda _: ngram.train(TEXTS, vocabulary=["the", "fox"], chars=True),
        lambda _: ngram.train(TEXTS, progress=True),
        lambda _: ngram.train(TEXTS, shards=2, work_dir=5),
        lambda _: ngram.train(TEXTS, shards=2, work_dir="nowhere://"),
        lambda _: ngram.train(TEXTS, memory="4000"),
        lambda _: ngram.train_file(TEXTS, "-", format="shards"),
        lambda _: ngram.train_file(TEXTS, "lm/", work_dir="lm/work"),
        lambda m: ngram.train([m.to_fst()]),
        lambda m: m.save(None),
        lambda m: m.save("lm.arpa.zst"),
        lambda m: m.perplexity(Path("test.txt")),
        lambda m: m.sample(seed=[1]),
        ngram.interpolate,
        lambda m: ngram.interpolate([m, m], "ab"),
        lambda m: ngram.tune_weights([m, m], [1]),
        lambda _: stages.contexts("counts.fst", 2),
        lambda _: stages.merge(["a"], "b", thread=2),
    ],
)
def test_wrong_arguments_are_refused_and_write_nothing(call, model):
    with pytest.raises(InputError):
        call(model)
    assert not list(Path().iterdir())


def test_memory_can_be_a_share():
    assert parse_size("25%", 4_000_000) == 1_000_000


def test_likely_misunderstandings_get_a_warning():
    Path("t.txt").write_text("a b\n")
    with pytest.warns(FstGrammarWarning, match="give a Path"):
        ngram.count(["t.txt"])
    with pytest.warns(FstGrammarWarning, match="is 1,1,2"):
        ngram.count(TEXTS, cutoffs="0 0 1")
    with pytest.warns(FstGrammarWarning, match="no symbol table"):
        ngram.count(words_lattice("a b").set_input_symbols(None))


def test_a_symbol_table_is_a_vocabulary():
    table = words_lattice("c a").input_symbols()
    kept = ngram.train(TEXTS, vocabulary=table).to_fst().input_symbols()
    assert [kept.find(word) for word in "cab"] == [1, 2, -1]


def test_models_can_be_pickled(model):
    ngram.train_file(TEXTS, "lm/", smoothing="witten-bell", shards=2)
    for some in (model, ngram.load("lm")):
        some.score("a"), some.predict("a")
        for twin in (pickle.loads(pickle.dumps(some)), copy.deepcopy(some)):
            assert twin.score("a c b") == pytest.approx(Backoff(model).sentence("a c b"))


@pytest.mark.parametrize(
    "lattices",
    [words_lattice("ab c"), pynini.accep("<s> ab c </s>"), [pynini.Fst(), pynini.accep("ab c")]],
)
def test_lattices_count_as_their_text(lattices):
    assert dict(ngram.count(lattices).items()) == pytest.approx(counted(["ab c"], 3))


def test_words_are_spelled_for_a_model_of_characters():
    found = ngram.count(words_lattice("<s> ab c"), chars=True)
    assert dict(found.items()) == pytest.approx(counted(["a b <space> c"], 3))


def test_rescoring_passes_over_the_marks_of_a_sentence(model):
    cost = pynini.shortestdistance(model.rescore("<s> a b </s>"), reverse=True)[0]
    assert float(cost) == pytest.approx(Backoff(model).sentence("a b"), abs=1e-4)


def test_a_lattice_is_not_lost_to_underflow():
    with pytest.raises(LimitError, match="--normalize"):
        ngram.count(["a", pynini.accep("b", weight=5000)])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("iARPA\n" + ARPA, "lm:1: IRSTLM"),
        ("qARPA 1 256\n" + ARPA, "lm:1: IRSTLM"),
        (ARPA.replace("-0.2", "0.2"), "lm:6: the probability is above 1"),
        ("mmap lm http\0", "KenLM's binary"),
        (ARPA.replace(" a", " é"), "ngram convert --encoding"),
    ],
)
def test_files_that_are_not_quite_arpa(content, message):
    Path("lm").write_text(content, "latin-1")
    with pytest.raises(InputError, match=message):
        ngram.load("lm")


def test_arpa_with_odd_words():
    Path("lm").write_text(ARPA.replace("</s>", "</S>"))
    with pytest.warns(FstGrammarWarning, match="no </s>"):
        assert ngram.load("lm").score("a", end=False) == pytest.approx(0.2 * math.log(10))
    Path("lm").write_text(ARPA.replace(" a", " <eps>"))
    with pytest.raises(InputError, match="cannot hold the word <eps>"):
        ngram.read("lm").save("lm.fst")


def test_damaged_folders():
    ngram.train_file(TEXTS, "lm/", shards=2)
    Path("lm/shard-00001.fst").unlink()
    with pytest.raises(FormatError, match="missing"):
        ngram.load("lm")
    Path("lm/shards.json").write_text('{"version": 1, "order": "x", "sizes": []}')
    with pytest.raises(FormatError, match="damaged"):
        ngram.load("lm")


def test_work_is_beside_a_folder_that_exists():
    Path("lm").mkdir()
    seen = []
    ngram.train_file(TEXTS, "lm/", progress=lambda *_: seen.extend(Path().glob(".fstc-work-*")))
    assert seen


@pytest.mark.parametrize(
    "address", ["127.0.0.1", "127.0.0.1:x", "tcp://127.0.0.1:99999", "http://127.0.0.1:1", ""]
)
def test_a_malformed_address_never_reaches_dask(address, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="no scheduler's address"):
        ngram.train(TEXTS, scheduler=address)
