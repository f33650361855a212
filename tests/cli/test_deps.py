import gzip
import json
import re
from pathlib import Path

import pytest

GOLD = """\
# It is not projective.
1|What|what|PRON|_|_|4|obl|_|_
2-3|we've|_|_|_|_|_|_|_|_
2|we|we|PRON|_|_|4|nsubj|_|_
3|have|have|AUX|_|_|4|aux|_|_
3.1|all|_|_|_|_|_|_|4:dep|_
4|asked|ask|VERB|_|_|0|root|_|_
5|for|for|ADP|_|_|1|case|_|SpaceAfter=No
6|.|.|PUNCT|_|_|4|punct|_|_

1|Åse|Åse|PROPN|_|_|2|nsubj|_|_
2|left|leave|VERB|_|_|0|root|_|_

""".replace("|", "\t")
TAGGED = re.sub(r"\t\d\t[a-z]+\t", "\t_\t_\t", GOLD)


@pytest.fixture(autouse=True)
def _model(fstc):
    Path("gold").write_text(GOLD, "utf-8")
    assert fstc("deps train gold -o model -q") == (0, "", "")


def test_parsing_fills_two_columns_and_keeps_the_rest(fstc):
    assert fstc("deps parse model", stdin=TAGGED.encode()) == (0, GOLD, "")
    nonsense = GOLD.replace("\t4\t", "\t44\t").encode()
    assert fstc("deps parse model - --threads 2 --beam inf", stdin=nonsense) == (0, GOLD, "")


def test_training_reports_em(fstc):
    run = fstc("deps train gold -o other --fan-out 2 --iterations 1 --partitioning left-first")
    assert re.fullmatch(r"iteration 0: .*\niteration 1: .*\nwrote other: \d+ rules\n", run.err)
    assert fstc("deps parse other gold").out == GOLD


def test_fallbacks_and_unknown_tags_are_reported(fstc):
    run = fstc(
        "deps parse model", stdin=b"1\ta\t_\tADP" + b"\t_" * 6 + b"\n2\tb\t_\tADP" + b"\t_" * 6
    )
    assert [line.split("\t")[6:8] for line in run.out.split("\n")[:2]] == [
        ["0", "root"],
        ["1", "dep"],
    ]
    assert run[::2] == (0, "<stdin>:1: warning: no parse, so the tree is made of pieces\n")
    assert "gold:2: warning: more than 3 words" in fstc("deps parse model gold --max-length 3").err
    run = fstc("deps parse model", stdin=TAGGED.replace("PROPN", "NNP").encode())
    assert run.out == GOLD.replace("PROPN", "NNP")
    assert "<stdin>:11: warning: the model lacks the tag 'NNP'" in run.err


def test_scores_of_a_model(fstc):
    expected = "UAS\t100.00%\nLAS\t100.00%\ncoverage\t100.00%\nsentences\t2\nwords\t8\n"
    assert fstc("deps eval model gold") == (0, expected, "")
    assert "coverage\t50.00%" in fstc("deps eval model gold --max-length 3").out


def test_scores_of_parses(fstc):
    parses = GOLD.replace("1\tcase", "4\tcase").replace("obl", "obj").replace("4\tpunct", "_\t_")
    scores = json.loads(fstc("deps eval - gold --json", stdin=parses.encode()).out)
    assert scores == {"uas": 6 / 8, "las": 5 / 8, "coverage": 0.5, "sentences": 2, "words": 8}
    assert "UAS\t85.71%" in fstc("deps eval - gold --no-punctuation", stdin=parses.encode()).out


@pytest.mark.parametrize(
    ("line", "text", "message"),
    [
        ("train - -o m", TAGGED, "<stdin>:2: the word has no HEAD"),
        ("train - -o m", "", "no trees"),
        ("train gold -o gold", "", "its own source"),
        ("parse model", "plain text", "<stdin>:1: CoNLL-U has 10 columns"),
        ("parse gold gold", "", "gold: it is no dependency model"),
        ("eval model -", TAGGED, "<stdin>:2: the word has no HEAD"),
        ("eval model -", "", "no words"),
        ("eval - gold", GOLD.replace("left", "went"), "<stdin>:12: the word is 'went'"),
        ("eval - gold", GOLD.split("\n\n")[0], "gold:11: the other file ends"),
    ],
    ids=range(9),
)
def test_bad_input(fstc, line, text, message):
    run = fstc(f"deps {line}", stdin=text.encode())
    assert run.status == 1
    assert message in run.err


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "version 2, and this fstgrammar reads version 1"),
        ({"probabilities": [1]}, "damaged"),
        ({"forms": []}, "damaged"),
        ({"rules": None}, "damaged"),
        ({"traits": ["x"]}, "damaged"),
        ({"start": "nothing"}, "damaged"),
    ],
)
def test_a_newer_or_damaged_model(fstc, change, message):
    record = json.loads(gzip.decompress(Path("model").read_bytes()))
    Path("bad").write_text(json.dumps(record | change))
    run = fstc("deps parse bad gold")
    assert run.status == 1
    assert re.match(f"bad: .*{message}", run.err)


def test_a_truncated_model(fstc):
    Path("bad").write_bytes(Path("model").read_bytes()[:-30])
    assert "bad: the compressed file is truncated" in fstc("deps eval bad gold").err
