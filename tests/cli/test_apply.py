import json
import signal
import subprocess
import sys

import pynini
import pytest

from fstgrammar import save
from fstgrammar.rules import lexicon, rule
from tests.machines import machine

COMMAND = [sys.executable, "-m", "fstgrammar", "apply", "xy.fst"]


@pytest.fixture(autouse=True)
def _models(tmp_path):
    save(rule("x", "y"), tmp_path / "xy.fst")
    save(lexicon([("a", "é", 0.1), ("a", "c", 2), ("b", "two\nlines")]), tmp_path / "lex.fst")
    save(pynini.accep("q") + pynini.cross("", "r").star, tmp_path / "endless.fst")


def records(run):
    return [json.loads(line) for line in run.out.splitlines()]


def test_one_line_out_for_each_line_in(fstc):
    assert fstc("apply xy.fst", stdin=b'x"\r\n\r\nx') == (0, 'y"\n\ny\n', "")
    assert fstc("apply xy.fst x", "", "[x]") == (0, "y\n\n[y]\n", "")
    assert fstc("apply lex.fst b").out == "two\\nlines\n"
    assert fstc("apply xy.fst") == (0, "", "")


def test_rejected_lines_are_empty_and_counted(fstc):
    run = fstc("apply lex.fst", stdin=b"a\naz\na\nz\n")
    assert run[:2] == (0, "é\n\né\n\n")
    assert run.err.splitlines() == [
        "<stdin>:2: rejected 'az': no path reads 'z' (U+007A) at position 1",
        "fstc: 2 of 4 lines rejected",
    ]
    assert fstc("apply lex.fst --strict a z").status == 1
    assert fstc("apply lex.fst --strict a").status == 0


def test_rows(fstc):
    assert fstc("apply lex.fst --nbest 1 a z").out == "a\té\t0.1\n"
    assert fstc("apply lex.fst --all z a").out == "a\té\t0.1\na\tc\t2\n"
    assert fstc("apply lex.fst --inverse --all c").out == "c\ta\t2\n"
    run = fstc("apply endless.fst --all --limit 2 q")
    assert run.out == "q\tq\t0\nq\tqr\t0\n"
    assert "cut short" in run.err


def test_json(fstc):
    assert records(fstc("apply lex.fst --json a az")) == [
        {"input": "a", "output": "é", "cost": 0.1},
        {"input": "az", "output": None, "cost": None, "rejected_at": 1},
    ]
    assert records(fstc("apply endless.fst --json --all --limit 1 q")) == [
        {"input": "q", "outputs": [{"output": "q", "cost": 0}], "truncated": True}
    ]
    assert records(fstc("apply xy.fst --align éx"))[0]["pieces"] == [
        {"output": "é", "start": 0, "end": 1},
        {"output": "y", "start": 1, "end": 2},
    ]


def test_bad_lines_are_numbered_and_the_rest_are_answered(fstc):
    run = fstc("apply xy.fst", stdin=b"x\n\xffx\nx\0\n" + b"x" * (17 << 20) + b"\nx\n")
    assert run[:2] == (1, "y\n\n\n\ny\n")
    for place, cause in (("2:1", "not valid UTF-8"), ("3:2", "NUL"), ("4", "16 MiB")):
        assert any(x.startswith(f"<stdin>:{place}: ") and cause in x for x in run.err.splitlines())


def test_a_line_without_a_best_output_fails_alone(fstc):
    save(machine([(0, "a", "a", 0, 1), (1, "", "r", -1, 1)], {0: 0, 1: 0}), "cycle.fst")
    run = fstc("apply cycle.fst a", "")
    assert run[:2] == (1, "\n\n")
    assert run.err.startswith("<arguments>:1: the cycle '':'r' costs -1")
    assert [r.get("output") for r in records(fstc("apply cycle.fst --json a", ""))] == [None, ""]


def test_threads_keep_the_order(fstc):
    text = "".join(f"x{n}\n" for n in range(200_000))
    assert fstc("apply xy.fst --threads 3", stdin=text.encode()).out == text.replace("x", "y")


def test_wrong_usage_and_bad_files(fstc):
    assert fstc("apply lex.fst --all --nbest 2").status == 2
    assert fstc("apply lex.fst --nbest 0").status == 2
    assert fstc("apply no.fst a") == (1, "", "no.fst: cannot be read: No such file or directory\n")


def test_an_idle_pipe_is_answered_at_once_and_ctrl_c_is_quiet(tmp_path):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(COMMAND, cwd=tmp_path, bufsize=0, **pipes) as process:
        for line in (b"x\n", b"xx\r\n"):
            process.stdin.write(line)
            assert process.stdout.readline() == line.replace(b"x", b"y").replace(b"\r", b"")
        process.send_signal(signal.SIGINT)
        assert (process.wait(), process.stderr.read()) == (130, b"")


def test_a_closed_pipe_is_quiet(tmp_path):
    (tmp_path / "lines").write_text("x\n" * 1_000_000)
    pipes = dict.fromkeys(("stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*COMMAND, "-i", "lines"], cwd=tmp_path, **pipes) as process:
        assert process.stdout.readline() == b"y\n"
        process.stdout.close()
        assert (process.wait(), process.stderr.read()) == (0, b"")
