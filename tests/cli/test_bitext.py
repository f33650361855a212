"""`fstc bitext`."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

PAIRS = [("the house", "la casa"), ("the cat", "la gata"), ("one house", "una casa")]
GRAMMAR = "X -> [X X] | <X X> | 'the'/'la' | 'house'/'casa' | 'cat'/'gata'\n"


@pytest.fixture(autouse=True)
def model(fstc):
    Path("p.tsv").write_text("".join(f"{a}\t{x}\n" for a, x in PAIRS))
    Path("g.txt").write_text(GRAMMAR)
    assert fstc("bitext train p.tsv -o m").err.startswith("iteration 0: cost")


def test_each_form_of_the_text_gives_the_same_model(fstc):
    Path("en").write_text("".join(f"{a}\n" for a, _ in PAIRS))
    Path("es").write_text("".join(f"{x}\n" for _, x in PAIRS), "utf-16")
    Path("bars").write_text("".join(f"{a} ||| {x}\r\n\r\n" for a, x in PAIRS))
    Path("links").write_text("".join(f"{a}\t{x}\t0-1 1-0\n" for a, x in PAIRS))
    for files in ("en es", "bars", "links"):
        assert fstc(f"bitext train -q {files} -o other") == (0, "", "")
        assert Path("other").read_bytes() == Path("m").read_bytes()


def test_align_prints_a_line_for_each(fstc):
    text = b"the cat\tla gata\n\nno tab\n\xff\n" + b"a " * 101 + b"\tb\nthe dog ||| la perra\n"
    status, out, err = fstc("bitext align m", stdin=text)
    assert (status, out) == (1, "0-0 1-1\n\n\n\n\n0-0 1-1\n")
    assert [line.split(":")[1] for line in err.splitlines()] == ["3", "4", "5"]
    assert "101 words, past the limit of 100" in err
    assert json.loads(fstc("bitext align m p.tsv --json").out.split("\n")[0])["links"][1] == [1, 1]


def test_align_answers_before_its_input_ends():
    command = [sys.executable, "-m", "fstgrammar", "bitext", "align", "m"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        child.stdin.write(b"the cat\tla gata\n")
        child.stdin.flush()
        assert child.stdout.readline() == b"0-0 1-1\n"


def test_lexicon_and_eval(fstc):
    assert fstc("bitext lexicon m --min-links 2").out == "house\tcasa\t2\t1\t1\nthe\tla\t2\t1\t1\n"
    scores = json.loads(fstc("bitext eval m - --json", stdin=b"the cat\tla gata\t0-0 1-0 1?1").out)
    assert scores == {"precision": 1, "recall": 0.5, "error_rate": 0.25}
    assert "error rate  0.00%" in fstc("bitext eval m -", stdin=b"cat\tgata\t0-0").out


def test_a_grammar_is_trained_and_aligns(fstc):
    status, _, err = fstc("bitext train -q p.tsv --grammar g.txt -o trained.txt")
    assert status == 0
    assert err.startswith("p.tsv:3: left out: no rule has the source word 'one'")
    assert f"X -> [X X] [{1 / 3}]" in Path("trained.txt").read_text()
    status, out, err = fstc("bitext align g.txt", stdin=b"the cat\tgata la\nthe dog\tla\n")
    assert (status, out) == (0, "0-1 1-0\n\n")
    assert err == "<stdin>:2: no rule has the source word 'dog'\n"
    record = json.loads(fstc("bitext align g.txt --json", stdin=b"the cat\tgata la").out)
    assert record["target"] == "(X (X gata) (X la))"


@pytest.mark.parametrize(
    ("line", "stdin", "status", "message"),
    [
        ("train - -o out", b"a\tb\nc\n", 1, "<stdin>:2: expected a source and a target"),
        ("train - -o out", b"", 1, "<stdin>: there is no pair"),
        ("train p.tsv - -o out", b"a\n", 1, "p.tsv: it has 3 lines, but <stdin> has 1"),
        ("train p.tsv -o p.tsv", b"", 1, "seems to be a source"),
        ("train p.tsv --grammar g.txt --plain -o out", b"", 2, "no --grammar"),
        ("train p.tsv --grammar - -o out", b"X -> [X", 1, "<stdin>:1:6: this ["),
        ("train - --grammar g.txt -o out", b"a\tb", 1, "derives none of the examples"),
        ("align g.txt --beam 5", b"", 1, "g.txt: X -> X:1 X:2 / X:1 X:2 is no rule of a linear"),
        ("align - p.tsv", b"\xd6\xfd\xb2~\0\0\0\1\2", 1, "neither a model"),
        ("align missing", b"", 1, "missing: cannot be read"),
        ("eval m -", b"a\tb\t0-1", 1, "<stdin>:1: the link 0-1 is outside"),
        ("eval m p.tsv", b"", 1, "no line has a third column"),
        ("lexicon g.txt", b"", 1, "this is a grammar"),
    ],
)
def test_bad_input(fstc, line, stdin, status, message):
    run = fstc(f"bitext {line}", stdin=stdin)
    assert (run.status, run.out) == (status, "")
    assert message in run.err
    assert not Path("out").exists()
