"""`fstc init`, `fstc build` on a project, `fstc test`, and the same files under pytest."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from fstgrammar import save
from fstgrammar.rules import lexicon


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True)


def test_a_new_project_from_start_to_failure(fstc):
    assert fstc("init p").status == 0
    run = fstc("test p")
    assert (run.status, run.out, run.err.splitlines()[-1]) == (0, "", "5 passed")
    assert fstc("build -C p") == (0, "", "3 up to date\n")
    assert fstc("build -C p -f nouns").err.startswith("nouns: building (forced)\nnouns: wrote p/")
    assert "Did you mean 'plural'?" in fstc("build -C p plurl").err

    Path("p/nouns.fsttest").write_text("cat -> cat+s\nfox -> fox+z\n")
    failure = (
        'nouns.fsttest:2: "fox"\n'
        '    expected    "fox+z"\n'
        '    got         "fox+s"\n'
        "                     ^\n"
    )
    assert fstc("test p") == (1, f"p/{failure}", "6 passed, 1 failed\n")
    run = python("-m", "pytest", "-q", "p")
    assert (run.returncode, failure in run.stdout) == (1, True)
    assert "1 failed, 6 passed" in run.stdout

    Path("p/spelling.py").write_text("print('hello')\nsibilant")
    run = fstc("test p")
    assert run.err.count("hello\np/spelling.py:2: NameError") == run.status == 1
    assert run.err.endswith("1 passed, 1 failed, 5 not run\n")
    run = fstc("build -C p")
    assert (run.status, run.err.splitlines()[-1]) == (1, "1 up to date, 1 failed, 1 skipped")


def test_init_replaces_nothing(fstc):
    Path("nouns.tsv").write_text("mine")
    assert fstc("init").status == 1
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"nouns.tsv": "mine"}


def test_a_model_without_a_project(fstc):
    save({"a": lexicon({"x": "y"}), "b": lexicon({"y": "z"})}, "m.far")
    Path("plain.txt").write_text("x -> z\n[any:b inverse]\nz -> y\n")
    assert fstc("test m.far plain.txt") == (0, "", "2 passed\n")
    records = fstc("test --model m.far --key a --json plain.txt").out.splitlines()
    assert [json.loads(record)["passed"] for record in records] == [False, True]
    assert "name a model with --model" in fstc("test plain.txt").err

    Path("m.fsttest").write_text("[m.far:a]\nx -> y\n[m.far:c]\nx -> y\n")
    run = fstc("test")
    assert run.err.startswith("m.fsttest:3: m.far: no machine has the key 'c'")
    assert (run.status, run.err.splitlines()[-1]) == (1, "1 passed, 1 not run")


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("build", 1, "`fstc init`"),
        ("build g.py", 2, "Missing option '-o'"),
        ("build .", 2, "fstc build -C ."),
        ("build -o m.fst", 2, "needs a SOURCE"),
        ("build --trim", 2, "need SOURCE -o OUT"),
        ("build a.py b.py -o m.fst", 1, "several .lexc files"),
        ("test", 1, "no .fsttest file"),
    ],
)
def test_wrong_usage(fstc, line, status, message):
    run = fstc(line)
    assert (run.status, message in run.err) == (status, True)


def test_the_plugin_loads_no_compiler_and_no_kernel():
    loaded = python("-c", "import sys, fstgrammar.testing.plugin; print(*sys.modules)").stdout
    assert "fstgrammar.testing.plugin" in loaded.split()
    assert not {"pynini", "numpy", "click", "fstgrammar._native"} & set(loaded.split())


def test_an_example_is_copied_out(fstc):
    assert "arithmetic\n" in fstc("init --list").out
    assert fstc("init sums --example rules/arithmetic").status == 0
    assert fstc("test -C sums").status == 0
    assert fstc("init sums --example arithmetic").status == 1
    assert "Did you mean 'tutorial'?" in fstc("init x --example tutoral").err
