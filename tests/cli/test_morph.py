"""`fstc morph`."""

import json
from pathlib import Path

import pytest

from tests.paradigms.samples import ENGLISH

ROWS = "".join(f"{t.lemma}\t{form}\t{tags}\n" for t in ENGLISH for form, tags in t.forms)


@pytest.fixture(autouse=True)
def model(fstc):
    Path("t.tsv").write_text(ROWS)
    assert (
        fstc("morph train t.tsv -o m.fst")
        .err.splitlines()[-1]
        .startswith("m.fst: 7 tables, 4 paradigms, ")
    )


def test_analyze_prints_ties_or_the_n_best(fstc):
    assert fstc("morph analyze m.fst walked") == (
        0,
        "walked\twalk\tV;PST\t0\nwalked\twalk\tV;PTCP\t0\n",
        "",
    )
    rows = [
        row.split("\t")
        for row in fstc("morph analyze m.fst --nbest 3", stdin=b"\ndrank\r\n").out.splitlines()
    ]
    assert rows[0] == ["drank", "drink", "V;PST", "0"]
    assert rows[1][:3] == ["drank", "drank", "V;NFIN"]
    assert float(rows[1][3]) > 0
    record = json.loads(fstc("morph analyze m.fst --json --text", "  Went").out)
    analysis = {"lemma": "go", "tags": "V;PST", "cost": 0, "tier": "attested"}
    assert record == {"word": "Went", "start": 2, "end": 6, "analyses": [analysis]}


def test_explain(fstc):
    row = "\tdrink\tV;PST\t0\tattested\tdrink\t1=dr,2=nk\n"
    assert fstc("morph analyze m.fst --explain drank").out == f"drank{row}"
    assert (
        fstc("morph analyze m.fst --explain --text Drank!").out
        == f"Drank{row}!\t!\tPUNCT\t0\tshape\t\t\n"
    )


def test_conllu_joins_the_lines_of_a_sentence(fstc):
    out = fstc("morph analyze m.fst --conllu", stdin=b"Go\nwalk. Swim\n\ndrink\n").out
    comments = [line.partition(" = ")[2] for line in out.splitlines() if line.startswith("#")]
    assert comments == ["1", "Go walk.", "2", "Swim", "3", "drink"]


def test_a_bad_line_or_an_unknown_word_costs_no_other(fstc):
    Path("n.tsv").write_text("cata\tcats\tN;PL\n")
    fstc("morph train n.tsv -o n.fst")
    run = fstc("morph analyze n.fst", stdin=b"cat\n\xff\ncats\n")
    assert (run.status, run.out) == (1, "cat\t?\t?\tinf\ncats\tcata\tN;PL\t0\n")
    assert ":2:" in run.err
    assert "no analysis for 1 of 2 words, 'cat'" in run.err
    assert [fstc(f"morph analyze n.fst cat{flag}").status for flag in ("", " --strict")] == [0, 1]
    run = fstc("morph analyze n.fst --explain cats", "a" * 300, "cats")
    assert (run.status, run.out.count("\n")) == (1, 2)
    assert run.err.startswith("<arguments>:2: ")


def test_inflect(fstc):
    assert (
        fstc("morph inflect m.fst go").out == "go\tgo\tV;NFIN\ngo\twent\tV;PST\ngo\tgone\tV;PTCP\n"
    )
    assert fstc("morph inflect m.fst sing PTCP --known sang:PST").out == "sing\tsung\tV;PTCP\n"
    assert (
        json.loads(fstc("morph inflect m.fst --known sang --known sung --json").out)["lemma"]
        == "sing"
    )
    assert fstc("morph inflect m.fst sing --known xyz") == (
        1,
        "",
        "fstc: the model makes no table with the lemma 'sing' and the form 'xyz'\n",
    )


def test_shown_paradigms_compile_to_the_same_file_and_can_be_corrected(fstc):
    Path("p.txt").write_text(text := fstc("morph show m.fst").out)
    fstc("morph train p.txt -o again.fst")
    assert Path("again.fst").read_bytes() == Path("m.fst").read_bytes()
    Path("p.txt").write_text(text.replace("{1}u{2} ", "{1}u{2}en "))
    fstc("morph train p.txt -o again.fst")
    assert fstc("morph inflect again.fst drink PTCP").out == "drink\tdrunken\tV;PTCP\n"
    assert fstc("morph show m.fst swim --list").out == "drink\t2\t{1}i{2}\n"
    assert "Did you mean 'swim'" in fstc("morph show m.fst swimm").err


def test_eval_and_dev(fstc):
    assert json.loads(fstc("morph eval m.fst t.tsv --json").out)["lemma_accuracy"] == 100
    assert "(L-recall)" in fstc("morph eval m.fst t.tsv").out
    lines = fstc("morph train t.tsv -o p.fst --model paper --dev t.tsv --order 2").err.splitlines()
    assert lines[-2].startswith("--model paper --order 2 --delta ")
    assert lines[-1].startswith("t.tsv: lemma accuracy ")


def test_training_says_how_it_read_a_file(fstc):
    Path("n.csv").write_text("lemma,IPA,SG,PL\nporta,pɔrta,porta,porte\n")
    assert "  forms:   SG, PL\n  skipped: IPA\n" in fstc("morph train n.csv -o n.fst").err
    assert fstc("morph train n.csv -o n.fst --quiet").err == ""


def test_training_never_replaces_its_tables(fstc):
    assert "seems to be a source" in fstc("morph train t.tsv -o t.tsv").err
    assert Path("t.tsv").read_text() == ROWS


def test_a_target_is_rebuilt_when_its_tables_change(fstc):
    Path("fstc.toml").write_text(
        'version = 1\n[targets.m]\nmorphology = "t.tsv"\nmodel = "tiered"\n'
    )
    assert fstc("build").status == 0
    assert fstc("morph analyze build/m.fst swank").out.startswith("swank\tswink\tV;PST\t0\n")
    Path("t.tsv").write_text(ROWS + "be\twas\tV;PST\n")
    fstc("build")
    assert fstc("morph inflect build/m.fst be").out == "be\twas\tV;PST\n"


def test_a_table_or_a_sentence_is_not_silently_one_word(fstc):
    run = fstc("morph analyze m.fst", stdin=b"went\t12\nwent\t\n")
    assert (run.status, run.out) == (1, "went\tgo\tV;PST\t0\n")
    assert ":1: the line has a tab" in run.err
    assert fstc("morph analyze m.fst", stdin=b"We went.\nSo, go\n").err.count("give --text") == 1
    assert fstc("morph analyze m.fst", "will have gone").err == ""


def test_models_and_tables_in_each_others_place(fstc):
    assert "from tables with `fstc morph train`" in fstc("morph eval t.tsv m.fst").err
    assert "m.fst: this is a model, not tables" in fstc("morph train m.fst -o x.fst").err


def test_a_model_is_named_by_info_and_survives_att_text(fstc):
    assert json.loads(fstc("info m.fst --json").out)["model"] == "morphology 1"
    fstc("convert m.fst -o m.att")
    fstc("convert m.att -o back.fst")
    assert fstc("apply back.fst drank").out == "drink\tV;PST\n"
