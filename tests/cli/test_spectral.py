import json
import subprocess
import sys
from pathlib import Path

import pynini
import pytest

from fstgrammar.spectral import MatrixGrammar, load, save
from tests.spectral.series import distance, random_grammar, rows, strings


def write_rows(grammar, texts):
    Path("rows.tsv").write_text("".join(f"{t}\t{value!r}\n" for t, value in rows(grammar, texts)))


@pytest.mark.parametrize("texts", [strings(7), strings(8, share=0.5, seed=1)])
def test_ten_states_are_recovered_with_the_defaults(fstc, texts):
    write_rows(target := random_grammar(10, seed=1), texts)
    run = fstc("spectral train rows.tsv -o model --states 10")
    assert (run.status, run.err[:34]) == (0, "wrote model: 10 states for 2 token")
    assert distance(load("model"), target) < 1e-6
    new = ["", "b a " * 6]
    scores = fstc("spectral score model", stdin="\n".join(new).encode()).out.split()
    assert list(map(float, scores)) == pytest.approx(target.values(new))


def test_a_lowered_rank_is_reported_and_only_a_nonnegative_model_is_exported(fstc):
    write_rows(random_grammar(2, stochastic=True), strings(5))
    assert "lowered from 5 to 2" in fstc("spectral train rows.tsv -o model --states 5").err
    for command in ("export model", "train rows.tsv --states 2"):
        run = fstc(f"spectral {command} -o out.fst")
        assert (run.status, Path("out.fst").exists()) == (1, False)
        assert "negative weight" in run.err
    assert fstc("spectral train rows.tsv --states 2 --nonnegative -qo out.fst") == (0, "", "")
    assert pynini.Fst.read("out.fst").arc_type() == "log"


def test_score_answers_each_line(fstc):
    save(MatrixGrammar.of({"a": [[0.1]]}, [1], [2]), "model")
    run = fstc("spectral score model", stdin=b"a\n\nx\n\xff\n" + b"a " * 500)
    assert run.out.split("\n") == ["0.2", "2", "0", "", "2.00000000000e-500", ""]
    assert run.status == 1
    assert "<stdin>:3: the model lacks 'x'" in run.err
    record = json.loads(fstc("spectral score model --json a").out)
    assert record == {"input": "a", "value": 0.2, "unknown": []}
    assert fstc("spectral export model -o out.fst").status == 0


def test_score_streams_and_loads_neither_scipy_nor_pynini(tmp_path):
    save(MatrixGrammar.of({"a": [[3]]}, [1], [1]), model := tmp_path / "model")
    code = "import sys; sys.modules.update(scipy=None, pynini=None); import fstgrammar.cli as c"
    command = [sys.executable, "-c", f"{code}; c.main()", "spectral", "score", model]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as run:
        run.stdin.write(b"a a\n")
        assert run.stdout.readline() == b"9\n"
    assert run.returncode == 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a\t1\nb\tx\n", "rows.tsv:2: the value 'x'"),
        ("a\t1\nb\t\n", "rows.tsv:2: the value ''"),
        ("a 1\nb 2\n", "rows.tsv:1: the rows have no values"),
        ("", "has no rows"),
    ],
)
def test_a_bad_table_is_named(fstc, text, message):
    Path("rows.tsv").write_text(text)
    run = fstc("spectral train rows.tsv -o model --states 1")
    assert run.status == 1
    assert message in run.err
