"""`fstc tag`."""

import json
import shutil
import subprocess
import sys
from itertools import takewhile
from pathlib import Path

import pytest

from fstgrammar.files.conllu import parse_conllu

SAMPLES = Path(__file__).parents[1] / "samples"
GIVEN = (
    "# a comment\n1-2\tIsaw\t_\t_\t_\t_\t_\t_\t_\t_\n"
    "1\tI\tx\tX\tPRP\tA=B\t2\tnsubj\t2:nsubj\tNote=a b\n"
    "2\tsaw\t_\t_\t_\t_\t0\troot\t_\t_\n2.1\tit\t_\t_\t_\t_\t_\t_\t2:obj\t_\n\n"
)


@pytest.fixture
def fstc(fstc, tmp_path):
    shutil.copytree(SAMPLES, tmp_path, dirs_exist_ok=True)
    assert "40 words in 9 sentences" in fstc("tag train english.conllu -o en.far").err
    return fstc


def test_conllu_keeps_all_else(fstc):
    expected = GIVEN.replace("x\tX\tPRP\tA=B", "I\tPRON\tPRP\tPerson=1")
    expected = expected.replace("saw\t_\t_\t_\t_\t0", "saw\tsee\tVERB\t_\tTense=Past\t0")
    assert fstc("tag apply en.far", stdin=GIVEN.encode()) == (0, expected, "")
    record = json.loads(fstc("tag apply en.far --json", stdin=GIVEN.encode()).out)
    assert (record["text"], [w["lemma"] for w in record["words"]]) == ("Isaw", ["I", "see"])


def test_what_came_before_a_broken_line_is_printed(fstc):
    run = fstc("tag apply en.far", stdin=f"{GIVEN}1 the _\n\n".encode())
    assert (run.status, len(parse_conllu(run.out))) == (1, 1)
    assert run.err.startswith("<stdin>:7: CoNLL-U has 10 columns")


def test_running_text_and_its_offsets(fstc):
    text = "#hashtag\nShe saw\nthe saw. The dogs\n"
    records = list(
        map(json.loads, fstc("tag apply en.far --json", stdin=text.encode()).out.splitlines())
    )
    assert [(r["line"], r["text"]) for r in records] == [
        (1, "#hashtag"),
        (2, "She saw\nthe saw."),
        (2, "The dogs"),
    ]
    saws = [(w["start"], w["lemma"]) for w in records[1]["words"] if w["word"] == "saw"]
    assert saws == [(4, "see"), (12, "saw")]


def test_the_output_feeds_the_parser(fstc):
    fstc("deps train treebank.conllu -o deps.model")
    tagged = fstc("tag apply en.far", "dogs walked").out
    (sentence,) = parse_conllu(fstc("deps parse deps.model", stdin=tagged.encode()).out)
    assert sentence.heads() == [2, 0]


@pytest.mark.parametrize("given", ["I saw.\n", GIVEN])
@pytest.mark.usefixtures("fstc")
def test_it_answers_before_its_input_ends(given):
    command = [sys.executable, "-m", "fstgrammar", "tag", "apply", "en.far"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        child.stdin.write(given.encode())
        child.stdin.flush()
        assert b"\tsee\t" in b"".join(takewhile(bytes.strip, child.stdout))


def test_eval(fstc):
    Path("gold.conllu").write_text(GIVEN.replace("saw\t_\t_", "saw\tsee\tVERB"))
    assert fstc("tag eval en.far gold.conllu").out.splitlines() == [
        "\twords\tlemma\tUPOS\tfeatures",
        "all\t2\t50.00%\t50.00%\t0.00%",
        "unseen\t0\t-\t-\t-",
        "",
        "times\texpected\tfound\texample",
        "1\tX\tPRON\tI",
        "1\t_\tTense=Past\tsaw",
    ]
    assert json.loads(fstc("tag eval en.far gold.conllu --json").out)["all"]["upos"] == 50


def test_a_target_may_use_another_as_its_analyzer(fstc):
    Path("fstc.toml").write_text(
        'version = 1\n[targets.tags]\ntagger = "english.conllu"\nanalyzer = "verbs"\n'
        'dev = "english.conllu"\n[targets.verbs]\nlexc = "verbs.lexc"\n'
    )
    assert fstc("build tags").status == 0
    assert "2-analyzer-1" in fstc("info build/tags.far").out
    assert "\tsee\t" in fstc("tag apply build/tags.far", "I saw").out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("tag train english.conllu -o en.fst", "must end in .far"),
        ("tag train text.txt -o x.far", "text.txt:1: CoNLL-U has 10 columns"),
        ("tag train english.conllu --analyzer en.far -o en.far", "replace its own source"),
        ("tag train english.conllu --analyzer words.txt -o x.far", "words.txt: not an OpenFst"),
        ("tag apply morphology.fst a", "give this one as its --analyzer"),
        ("morph analyze en.far a", "fstc tag apply"),
    ],
)
def test_mistakes(fstc, line, message):
    shutil.copy(SAMPLES.parent / "released/0.1/morphology.fst", ".")
    run = fstc(line)
    assert run.status == 1
    assert message in run.err
