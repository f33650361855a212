"""`fstc spell check`, and the same from Python."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from fstgrammar import save
from fstgrammar.errors import InputError
from fstgrammar.spelling import Misspelling, Proofreader, train
from tests.spelling.hunspell.oracle import hunspell, needs_hunspell, write_dictionary

TEXT = "The café's cats\n\n  the  café Kat, the dgo\tdgo.\n"


@pytest.fixture(scope="module")
def dictionary(tmp_path_factory):
    directives = "WORDCHARS '0123456789; SFX S Y 2; SFX S 0 s .; SFX S 0 's ."
    path = write_dictionary(tmp_path_factory.mktemp("xx"), directives, "the cat/S dog café/S Paris")
    save(train(lexicon=path), path.with_suffix(".far"))
    return path


@pytest.fixture
def check(fstc, dictionary):
    model = str(dictionary.with_suffix(".far"))
    return lambda flags="", text="": fstc("spell check", model, *flags.split(), stdin=text.encode())


def test_places_suggestions_and_status(check):
    Path("a.txt").write_text(TEXT)
    Path("b.txt").write_text("THE CAT\r\nparis qqqqqqqq\r\n", "utf-16")
    status, out, _ = check("a.txt b.txt -n 1")
    assert (status, out.splitlines()) == (
        1,
        [
            "a.txt:3:13: Kat -> Cat",
            "a.txt:3:22: dgo -> dog",
            "a.txt:3:26: dgo -> dog",
            "b.txt:2:1: paris -> Paris",
            "b.txt:2:7: qqqqqqqq",
        ],
    )
    assert check("", "The cats.\n") == (0, "", "")
    record = {"file": "<stdin>", "word": "DGO", "line": 1, "column": 5, "suggestions": ["DOG"]}
    assert json.loads(check("--json -n 1", "the DGO").out) == record


def test_a_file_that_cannot_be_read_fails_and_the_rest_is_checked(check):
    Path("a.txt").write_text("dgo")
    status, out, err = check("--list none.txt a.txt")
    assert (status, out) == (1, "dgo\n")
    assert err.startswith("none.txt: cannot be read")
    assert check("none.txt").status == 1


@needs_hunspell
def test_list_is_that_of_hunspell(check, dictionary):
    text = TEXT + "x-ray 12 3rd me@host.example http://host.example/path /usr/bin and/or 'cat' é\n"
    assert check("--list", text).out.splitlines() == hunspell(dictionary, "-l", text)


def test_accepted_words(check):
    Path("mine.txt").write_text("personal_ws-1.1 en 2\n# Names\ndgo\nKat/cat\n")
    assert check("--accept mine.txt", TEXT + "DGO Dgo's").status == 0
    assert check("--accept mine.txt --list", "kat Names").out == "kat\nNames\n"


@needs_hunspell
def test_pipe_answers_as_hunspell_does(check, dictionary):
    text = "the cta\n^*café qqqqqqqq\n\n!\nthe cta\n@cta\ncta\n%\n-\nCta\n`\nthe\n"
    banner, *ours = check("--pipe -n 1", text).out.splitlines()
    assert banner.startswith("@(#) International Ispell Version 3.2.06 (but really")
    assert ours == hunspell(dictionary, "-a", text)[1:]


def test_pipe_saves_added_words_but_not_those_of_the_session(check):
    text = "*Kat\n&DGO\n@foo\n#\n*Kat\n#\n+\n!\n\\emph{Kat} dgo foo\n"
    assert check("--pipe --accept mine.txt", text).out.splitlines()[1:] == [""]
    assert Path("mine.txt").read_text() == "Kat\ndgo\n"
    assert "--accept" in check("--pipe", "*Kat\n#\n").err


def test_pipe_answers_at_once_and_needs_no_numpy(dictionary):
    model = dictionary.with_suffix(".far")
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "fstgrammar",
        "spell",
        "check",
        model,
        "-a",
    ]
    streams = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen(command, **streams) as child:
        assert child.stdout.readline().startswith(b"@(#)")
        child.stdin.write(b"cat\n")
        child.stdin.flush()
        assert child.stdout.readline() == b"*\n"
        assert b"numpy" not in child.communicate()[1]


def test_a_word_list_knows_other_forms_of_its_words():
    reader = Proofreader(train(lexicon=["five", "ışık", "l'", "amour", "NASA", "мука", "don't"]))
    text = "ﬁve IŞIK l’amour му́ка Don’t NASA\n<a href='x y'> nasa `raw code` fvie"
    assert reader.check(text, 1) == [
        Misspelling("nasa", 2, 16, ("NASA",)),
        Misspelling("fvie", 2, 32, ("five",)),
    ]
    reader.accept(["fvie"])
    assert [one.word for one in reader.check(text)] == ["nasa"]


def test_a_model_of_release_0_1_checks(fstc):
    model = Path(__file__).parents[1] / "released/0.1/spelling.far"
    assert fstc("spell check --list", str(model), stdin=b"The cat dgo").out == "dgo\n"


def test_what_has_no_words_is_refused(dictionary):
    rules = train([("ab", "ac"), ("b", "b"), ("a", "a")], method="rules", threshold=1)
    for model in (rules, dictionary):
        with pytest.raises(InputError, match="fstc spell train --lexicon"):
            Proofreader(model)


def test_the_json_of_correct_marks_unknown_words(fstc, dictionary):
    model = str(dictionary.with_suffix(".far"))
    record = json.loads(fstc("spell correct --json", model, "The xyzzyq").out)
    assert record["unknown"] == [{"word": "xyzzyq", "start": 4, "end": 10}]
