"""What stock tools make of a trained model, and outputs that are named like sources."""

import shutil
import subprocess
from pathlib import Path

import pynini
import pytest

import fstgrammar

TESTS = Path(__file__).parents[1]


@pytest.fixture(autouse=True)
def _files(fstc, tmp_path):
    for folder in ("samples", "released/0.1"):
        shutil.copytree(TESTS / folder, tmp_path, dirs_exist_ok=True)


@pytest.mark.parametrize("side", ["input", "output"])
def test_a_projection_is_a_plain_machine(fstc, side):
    pynini.project(pynini.Fst.read("morphology.fst"), side).write("side.fst")
    assert "morphology" not in fstc("info side.fst").out
    assert "not trained on tables" in fstc("morph show side.fst").err
    assert fstc("morph analyze side.fst talked").out.startswith("talked\t")
    text = {"input": "talked", "output": "talk\tV;PST"}[side]
    assert fstgrammar.load("side.fst")(text) == text


def test_two_models_are_joined_once_their_tables_are_dropped(fstc):
    assert fstc("g2p train pronunciations.txt -o g2p.fst").status == 0
    models = [
        pynini.Fst.read(name).set_input_symbols(None) for name in ("morphology.fst", "g2p.fst")
    ]
    both = fstgrammar.Transducer(pynini.union(*models))
    assert {"K AE1 T", "cat\tV;NFIN"} <= {output for output, _ in both.nbest("cat", 50)}


@pytest.mark.skipif(not shutil.which("fstprint"), reason="needs OpenFst's tools")
def test_a_printed_model_is_read_with_its_saved_table(fstc):
    subprocess.run(["fstprint", "--save_isymbols=in.syms", "morphology.fst", "m.att"], check=True)
    run = fstc("convert m.att --isymbols in.syms -o again.fst")
    assert (run.status, run.err) == (0, "")
    assert fstgrammar.load("again.fst")("talked") == "talk\tV;PST"


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("morph train verbs.tsv", "pairs.tsv"),
        ("morph train verbs.tsv", "words.txt"),
        ("spell train pairs.tsv", "verbs.lexc"),
        ("ngram train text.txt", "verbs.tsv"),
        ("deps train treebank.conllu", "devoice.xfst"),
        ("build verbs.lexc", "devoice.xfst"),
        ("convert rule.fst", "treebank.conllu"),
    ],
)
def test_another_source_is_not_replaced(fstc, command, name):
    before = Path(name).read_bytes()
    run = fstc(f"{command} -o {name}")
    assert (run.status, f"{name}: this seems to be a source" in run.err) == (1, True)
    assert Path(name).read_bytes() == before


def test_a_model_under_such_a_name_is_replaced(fstc):
    assert [fstc("morph train verbs.tsv -o model.csv").status for _ in range(2)] == [0, 0]


@pytest.mark.parametrize("line", ["the house||| la casa", "the house|||la casa"])
def test_bars_need_no_spaces(fstc, line):
    Path("cramped.txt").write_text(f"{line}\n")
    Path("spaced.txt").write_text("the house ||| la casa\n")
    cramped, spaced = (fstc(f"bitext align aligner.json.gz {n}.txt") for n in ("cramped", "spaced"))
    assert (cramped.status, cramped.out) == (0, spaced.out)
