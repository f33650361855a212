"""`fstc spell`."""

import json
from pathlib import Path

import pytest

from tests.spelling.samples import OCR, WORDS


@pytest.fixture(autouse=True)
def model(fstc):
    Path("p.tsv").write_text("".join(f"{wrong}\t{right}\n" for wrong, right in OCR))
    Path("w.txt").write_text("\n".join(WORDS))
    assert fstc("spell train p.tsv --lexicon w.txt -o m.far").err.startswith("m.far: 2 machines")


def test_correct_prints_a_line_for_each(fstc):
    text = b"Tirne,  tirne!\n\n\xff\nhorne\n"
    status, out, err = fstc("spell correct m.far", stdin=text)
    assert (status, out) == (1, "Time,  time!\n\n\nhome\n")
    assert err.startswith("<stdin>:3")
    assert fstc("spell correct m.far --words tirne", "").out == "time\n\n"
    assert fstc("apply m.far tirne").out == "time\n"


def test_nbest_and_json(fstc):
    rows = [r.split("\t") for r in fstc("spell correct m.far --nbest 2 horne").out.splitlines()]
    assert (len(rows), rows[0][:2]) == (2, ["horne", "home"])
    suggestions = [{"output": "home", "cost": float(rows[0][2])}]
    found = {"word": "horne", "start": 3, "end": 8, "output": "home", "suggestions": suggestions}
    record = json.loads(fstc("spell correct m.far --json", "é, horne").out)
    assert record.pop("unknown") == [{"word": "horne", "start": 3, "end": 8}]
    assert record == {"input": "é, horne", "output": "é, home", "corrections": [found]}
    record = json.loads(fstc("spell correct m.far --json --words horne").out)
    assert record["corrections"] == [found | {"start": 0, "end": 5}]


def test_caution_and_real_words(fstc):
    Path("w.txt").write_text("she\ncame\nfrom\nform\nthe\nshop\n")
    Path("t.txt").write_text("she came from the shop\nthe form\n" * 20)
    fstc("spell train --lexicon w.txt -o w.far")
    fstc("ngram train t.txt --smoothing witten-bell -o lm.fst")
    text = "she came form the shpo"
    assert fstc("spell correct w.far --caution 100", text).out == f"{text}\n"
    assert fstc("spell correct w.far --lm lm.fst", text).out == "she came form the shop\n"
    mended = fstc("spell correct w.far --lm lm.fst --real-words", text).out
    assert mended == "she came from the shop\n"
    for flags in ("--real-words", "--words --caution 2", "--caution -1"):
        assert fstc(f"spell correct w.far {flags}", text).status == 2


def test_rules_go_out_and_back_in(fstc):
    fstc("spell train p.tsv --method rules --threshold 2 -o r.far")
    Path("r.xfst").write_text(fstc("spell show r.far").out)
    assert fstc("spell train r.xfst -o again.far").status == fstc("build r.xfst -o r.fst").status
    for model in ("r.far", "again.far", "r.fst"):
        assert fstc(f"spell correct {model} --words tirne").out == "time\n"
    assert f"\nrn\tm\t{''.join(WORDS).count('m') - 2}\n" in fstc("spell show m.far").out


def test_edited_rules(fstc):
    fstc("spell train p.tsv --method rules -o r.far")
    Path("r.txt").write_text(shown := fstc("spell show r.far").out)
    assert "these are rules" in fstc("spell train r.txt -o x.far").err
    Path("r.xfst").write_text(shown.replace("false", '"no"', 1))
    assert "r.xfst:2: this comment" in fstc("spell train r.xfst -o x.far").err
    Path("r.xfst").write_text(shown.replace("\nregex\n", "\nregex\nz -> s ,,\n"))
    fstc("spell train r.xfst -o x.far")
    assert fstc("spell correct x.far zorne").out == "some\n"
    assert fstc("spell show x.far").out.count("# --method") == 1


def test_eval(fstc):
    Path("t.tsv").write_text("tirne\ttime\nzzz\tz\nhome\thome\nhome\thome\n")
    assert (
        "accuracy          75.00%\ncorrection rate   50.00% ±" in fstc("spell eval m.far t.tsv").out
    )
    assert "to 100.00)" in fstc("spell eval m.far t.tsv").out
    like = json.loads(fstc("spell eval m.far p.tsv --folds 3 --json").out)
    assert like == json.loads(fstc("spell eval p.tsv --folds 3 --lexicon w.txt --json").out)
    assert like["pairs"] == len(OCR)


def test_a_target_may_take_another_as_its_lexicon(fstc):
    Path("fstc.toml").write_text(
        'version = 1\n[targets.fix]\nspelling = []\nlexicon = "words"\n'
        '[targets.words]\ntable = "w.txt"\n'
    )
    assert fstc("build fix").status == 0
    assert fstc("spell correct build/fix.far wrold").out == "world\n"


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("spell train -o x.far", 2, "Give PAIRS, a --lexicon, or both"),
        ("spell train p.tsv -o x.fst", 2, ".far"),
        ("spell train --lexicon w.txt --method rules -o x.far", 1, "this method needs pairs"),
        ("spell train p.tsv --epochs 3 -o x.far", 1, "setting of --method perceptron"),
        ("spell train w.txt -o x.far", 1, "w.txt:1: the row has no right word"),
        ("spell train p.tsv --lexicon m.far -o x.far", 1, "m.far: this is a spelling model"),
        ("spell train m.far -o x.far", 1, "m.far: this is a model"),
        ("spell train - --lexicon - -o x.far", 2, "Only one file"),
        ("spell eval m.far", 2, "Give a MODEL and PAIRS"),
        ("spell eval m.far p.tsv --method rules", 2, "needs --folds"),
        ("spell eval p.tsv --folds 99", 1, "99 folds need as many pairs"),
        ("spell correct p.tsv x", 1, "not an OpenFst file"),
    ],
)
def test_mistakes(fstc, line, status, message):
    done = fstc(line)
    assert done.status == status
    assert message in done.err
    assert not Path("x.far").exists()
