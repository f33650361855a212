"""The files of OpenGrm, Kaldi, KenLM and CMUdict, as their own tools write and read them."""

import math
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pynini
import pytest

import fstgrammar
from fstgrammar import ngram
from fstgrammar.errors import FstGrammarWarning
from fstgrammar.ngram.formats.wfst import state_masks
from tests.ngram.test_nglm import sentences

TEXT = sentences(0, 150, 25)
WORDS = sorted({word for text in TEXT for word in text.split()})
KALDI = ["<eps>", *WORDS, "#0", "<s>", "</s>"]
TRAIN = "ngram train -q --smoothing witten-bell"


@pytest.fixture
def fstc(fstc):
    Path("text.txt").write_text("".join(f"{text}\n" for text in TEXT))
    Path("words.txt").write_text("".join(f"{word} {n}\n" for n, word in enumerate(KALDI)))
    return fstc


@pytest.mark.skipif(not shutil.which("farcompilestrings"), reason="OpenFst's tools are missing")
@pytest.mark.parametrize("kind", ["vector", "compact"])
@pytest.mark.parametrize("keep", ["--keep_symbols", "--keep_symbols=false"])
def test_an_archive_of_sentences_gives_the_model_of_the_text(fstc, kind, keep):
    flags = [f"--fst_type={kind}", "--symbols=words.txt", keep]
    subprocess.run(["farcompilestrings", *flags, "text.txt", "text.far"], check=True)
    fstc(f"{TRAIN} text.txt -o expected.arpa")
    given = "--symbols words.txt" * keep.endswith("false")
    assert fstc(f"{TRAIN} text.far -o found.arpa {given}") == (0, "", "")
    assert Path("found.arpa").read_text() == Path("expected.arpa").read_text()
    if given:
        assert fstc(f"{TRAIN} text.far -o found.arpa").err.count("no symbol table") == 1
        assert "times" in fstc(f"{TRAIN} text.far -o found.arpa").err


@pytest.mark.parametrize("name", ["lm.fst", "lm.nglm", "shards/"])
def test_disambiguation_symbols_keep_their_labels_and_get_no_probability(fstc, name):
    assert fstc(f"{TRAIN} text.txt --vocabulary words.txt -o {name}").status == 0
    fstc(f"ngram convert {name} -o again.fst")
    fstc(f"ngram convert {name} -o lm.arpa")
    table = pynini.Fst.read("again.fst").input_symbols()
    assert [table.find(word) for word in KALDI[1:]] == list(range(1, len(KALDI)))
    assert "#0" not in Path("lm.arpa").read_text()


def canonical(path):
    """Each label and cost, with states numbered as a walk from the start meets them."""
    fst = pynini.Fst.read(path).connect().arcsort()
    order, rows = [fst.start()], []
    for state in order:
        rows += [-1, min(float(fst.final(state)), 1e9)]
        for arc in fst.arcs(state):
            order += [arc.nextstate] * (arc.nextstate not in order)
            rows += [arc.ilabel, arc.olabel, order.index(arc.nextstate), float(arc.weight)]
    return rows


@pytest.mark.skipif(not find_spec("kaldilm"), reason="kaldilm is not installed")
@pytest.mark.parametrize("flags", ["--order 3", "--order 4 --theta 0.001", "--order 2 --shards 2"])
def test_g_is_that_of_arpa2fst(fstc, flags):
    fstc(f"{TRAIN} text.txt {flags} --vocabulary words.txt -o lm.arpa")
    code = (
        "import kaldilm; kaldilm.arpa2fst('lm.arpa', 'expected.fst', disambig_symbol='#0', "
        "read_symbol_table='words.txt')"
    )
    subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)
    assert fstc("ngram convert -q lm.arpa --format kaldi --symbols words.txt -o a.fst") == (
        0,
        "",
        "",
    )
    fstc(f"{TRAIN} text.txt {flags} --vocabulary words.txt --format kaldi -o b.fst")
    for name in ("a.fst", "b.fst"):
        assert canonical(name) == pytest.approx(canonical("expected.fst"), abs=1e-4)
        assert pynini.Fst.read(name).properties(pynini.I_LABEL_SORTED, True)
    expected = ngram.load("lm.arpa").score(TEXT[0])
    found = fstc("ngram score expected.fst --symbols words.txt", TEXT[0])
    assert float(found.out) == pytest.approx(expected, abs=1e-4)
    assert "give --symbols" in fstc("ngram score expected.fst w1").err


def test_g_without_a_table_holds_its_own(fstc):
    fstc(f"{TRAIN} text.txt --format kaldi -o G.fst")
    fstc(f"{TRAIN} text.txt -o lm.fst")
    assert pynini.Fst.read("G.fst").input_symbols().member("#0")
    assert ngram.load("G.fst").score("w1 w2") == pytest.approx(ngram.load("lm.fst").score("w1 w2"))
    Path("few.txt").write_text("<eps> 0\nw1 1\n")
    assert "no #0" in fstc("ngram convert lm.fst --format kaldi --symbols few.txt -o a.fst").err
    Path("few.txt").write_text("<eps> 0\nw1 1\n#0 2\n")
    assert "left out" in fstc("ngram convert lm.fst --format kaldi --symbols few.txt -o a.fst").err


def test_tables_are_given_apart_in_every_command(fstc):
    Path("phones.txt").write_text("<eps> 0\nK 1\nAE 2\nT 3\n")
    Path("L.att").write_text("0 1 1 2\n1 2 2 0\n2 3 3 0\n3\n")
    Path("G.att").write_text("0 1 2 2 0.5\n1\n")
    for name in "LG":
        fstc(f"convert {name}.att --numbers -o {name}.fst")
    tables, word = "--isymbols phones.txt --osymbols words.txt", KALDI[2]
    assert fstc(f"apply L.fst {tables}", "K AE T") == (0, f"{word}\n", "")
    for command in ("words", "sample", "shortest-paths"):
        assert "K AE T" in fstc(f"{command} L.fst {tables}").out
        assert "give --symbols" in fstc(f"{command} L.fst").err
    assert word in fstc("words G.fst --symbols words.txt").out
    for line in ("compose L.fst G.fst", "optimize L.fst", "convert L.fst"):
        assert fstc(f"{line} {tables} -o out.fst").status == 0
        assert fstc("apply out.fst", "K AE T").out == f"{word}\n"
    with fstgrammar.symbol_tables(input_symbols="phones.txt", output_symbols="words.txt"):
        assert fstgrammar.load("L.fst")("K AE T") == word
    Path("phones.txt").write_text("<eps> 0\nK 1\n")
    assert "no symbol for the input label 2" in fstc(f"words L.fst {tables}").err


def arpa(*orders):
    head = "".join(f"ngram {n}={len(lines)}\n" for n, lines in enumerate(orders, 1))
    body = "".join(
        f"\n\\{n}-grams:\n" + "".join(f"{line}\n" for line in lines).replace("|", "\t")
        for n, lines in enumerate(orders, 1)
    )
    Path("lm.arpa").write_text(f"\\data\\\n{head}{body}\n\\end\\\n")
    return "lm.arpa"


UNIGRAMS = ["-1|<unk>", "-99|<s>|-0.3", "-0.7|</s>", "-0.5|a|-0.2", "-0.6|b"]


@pytest.mark.usefixtures("fstc")
def test_of_an_n_gram_that_is_listed_twice_the_first_counts_as_in_kenlm():
    kenlm = pytest.importorskip("kenlm")
    path = arpa([*UNIGRAMS, "-2|</s>"], ["-0.1|a b", "-0.3|<s> a", "-0.9|a b"])
    with pytest.warns(FstGrammarWarning, match=r"lm.arpa:11: .* listed before, and so are 1 more"):
        model = ngram.load(path)
    for text in ("a b", "b", "a a x"):
        assert model.score(text) == pytest.approx(-kenlm.Model(path).score(text) * math.log(10))


@pytest.mark.usefixtures("fstc")
def test_odd_histories_give_a_canonical_wfst():
    bigrams = ["-0.1|a b|-0.4", "-0.3|<s> a|-0.1", "-1|<s> <s>|-0.2", "-1|</s> <s>|-0.1"]
    model = ngram.read(arpa(UNIGRAMS, bigrams, ["-0.2|<s> <s> a", "-0.2|<s> a b"]))
    fst = model.to_fst()
    # The histories are the empty one, <s>, a, b, <s> a and a b.
    assert fst.num_states() == fst.copy().connect().num_states() == 6
    for level, own, below in zip(
        model.table.levels[1:], (m := state_masks(model.table))[1:], m, strict=False
    ):
        assert below[level.suffix[own]].all()
    texts = ["a b a", "b b", "a"]
    assert ngram.load(fst).score_all(texts) == pytest.approx(model.score_all(texts))


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.csv", 'id,sentence\n1,a b\n2,"c, d\ne"\n'),
        ("a.txt", "id,sentence\n1,a b\n\n2,c, d e\n"),
        ("a.tsv", "Text\tspeaker id\na b\tx\nc, d e\ty\n"),
        ("a.csv", 'sentence\na b\n"c, d e"\n'),
    ],
)
def test_a_table_gives_its_column_of_text(fstc, name, content):
    Path(name).write_text(content)
    assert "only its column" in fstc(f"{TRAIN} {name} -o lm.fst").err
    assert dict(ngram.read("lm.fst").items()) == dict(
        ngram.train(["a b", "c, d e"], smoothing="witten-bell").items()
    )
    assert "sentences              2" in fstc(f"ngram perplexity lm.fst {name}").out


def test_other_tables_are_named(fstc):
    Path("a.csv").write_text("id,line\n1,a b\n")
    assert "whole lines are read" in fstc(f"{TRAIN} a.csv -o lm.fst").err
    Path("a.csv").write_text("sentence,id\na, b,1\n")
    assert "a.csv:2: the row has 3 cells" in fstc(f"{TRAIN} a.csv -o lm.fst").err


@pytest.mark.parametrize(
    ("name", "content", "cost"),
    [
        ("cmudict", ";;; a note\ncat  K AE1 T\ncat(1)  K AA1 T\n", 0),
        ("en.dic", "cat K AE1 T # a pet\ncat(2) K AA1 T\n", 0),
        ("lexicon.txt", "!SIL SIL\ncat K AE1 T\ncat K AA1 T\n", 0),
        ("lexiconp.txt", "cat\t1.0\tK AE1 T\ncat\t0.5\tK AA1 T\n", math.log(2)),
        ("silprob.txt", "cat 1 0.2 1.0 1.1 K AE1 T\ncat 0.5 0.2 1.0 1.1 K AA1 T\n", math.log(2)),
    ],
)
def test_pronouncing_dictionaries(fstc, name, content, cost):
    Path(name).write_text(content)
    assert fstc(f"build {name} -o L.fst").status == 0
    found = dict(fstgrammar.load("L.fst").nbest("cat", 5))
    assert found == pytest.approx({"K AE1 T": 0, "K AA1 T": cost})


def test_phrases_stay_phrases(fstc):
    Path("places.txt").write_text("new york city\nit is on\nrio de janeiro\n")
    fstc("build places.txt -o places.fst")
    assert fstc("apply places.fst", "it is on").out == "it is on\n"
