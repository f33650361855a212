"""Parsing against NLTK: all parses of ATIS, and best parses under a treebank's grammar."""

import gzip
import math
import sys
import tempfile
from pathlib import Path

import nltk
from harness import FSTC, data_file, medians, print_table, python, record, timed, whole_processes

from fstgrammar import parsing
from fstgrammar.forest import LOG

CHARTS = """import nltk
parser = nltk.LeftCornerChartParser(nltk.CFG.fromstring(open(sys.argv[1]).read()), max_time=None)
for line in sys.stdin:
    print(parser.chart_parse(line.split()).num_edges())"""


def treebank(part):
    return list(
        map(parsing.cleaned, parsing.read_trees(data_file(f"parsing/wsj-sample.{part}.mrg.gz")))
    )


def compare(title, theirs, ours):
    their_seconds, expected = timed(theirs)
    seconds = medians({"": lambda: timed(ours)[0]}, 5)[""]
    if not all(math.isclose(a, b, rel_tol=1e-9) for a, b in zip(expected, ours(), strict=True)):
        sys.exit(f"{title}: the results differ.")
    return [title, f"{their_seconds:.1f}", f"{seconds:.4f}", f"{their_seconds / seconds:,.0f}"]


def atis():
    """Both read the grammar and the sentences. NLTK only fills its chart; we also count."""
    grammar = parsing.read_grammar(data_file("parsing/atis.cfg.gz"))
    with gzip.open(data_file("parsing/atis_sentences.txt.gz"), "rt", encoding="latin-1") as lines:
        rows = [line.strip().split(" : ") for line in lines if line[0].isdigit()]
    parser = parsing.Parser(grammar)
    rows = [row for row in rows if not parser.unknown_words(row[1])]
    with tempfile.TemporaryDirectory() as name:
        (path := Path(name, "atis.cfg")).write_text(parsing.grammar_text(grammar))
        (text := Path(name, "text")).write_text("".join(f"{line}\n" for _, line in rows))
        commands = {
            "ours": [*FSTC, "cfg", "parse", path, "--semiring", "count"],
            "NLTK": python(CHARTS, path),
        }
        times, outputs = whole_processes(commands, 5, Path(name), text)
        if outputs["ours"].read_text().split() != [count for count, _ in rows]:
            sys.exit("The numbers of parses differ.")
    title, (ours, theirs) = f"parse {len(rows)} ATIS sentences", times.values()
    record(title, ours, {"NLTK": theirs})
    return [f"{title}, whole process", f"{theirs:.1f}", f"{ours:.2f}", f"{theirs / ours:,.0f}"]


def viterbi(trees):
    rules = [rule for tree in trees for rule in nltk.Tree.fromstring(str(tree)).productions()]
    theirs = nltk.ViterbiParser(nltk.induce_pcfg(nltk.Nonterminal("TOP"), rules), max_time=None)
    ours = parsing.Parser(parsing.train_on_trees(trees))
    sentences = [next(t.words() for t in trees if len(t.words()) == size) for size in (5, 10, 15)]
    return compare(
        "find the best parses of 5, 10 and 15 words",
        lambda: [next(theirs.parse(words)).prob() for words in sentences],
        lambda: [math.exp(-ours.best(words).cost) for words in sentences],
    )


def accuracy(trees, dev):
    rows = []
    for options in ({}, {"markov": 2}, {"parent": True}, {"parent": True, "markov": 1}):
        grammar = parsing.train_on_trees(trees, unknown_words=True, **options)
        seconds, scores = timed(lambda g=grammar: parsing.evaluate(g, dev, threads=1))
        rows.append(
            [options, f"{scores.f1:.1f}", scores.unparsed, f"{scores.sentences / seconds:.0f}"]
        )
    print_table("Up to 40 words", ["", "F1", "unparsed", "sentences a second"], rows)


def inside(trees):
    parser, rows = parsing.Parser(parsing.train_on_trees(trees)), []
    for size in (10, 20, 40):
        words = next(t.words() for t in trees if len(t.words()) == size)
        edges = len(parser.forest(words).heads())
        seconds = timed(lambda w=words: parser.value(w, LOG))[0]
        rows.append(
            [
                size,
                f"{edges:,}",
                f"{seconds:.3f}",
                f"{timed(lambda w=words: parser.best(w))[0]:.3f}",
            ]
        )
    print_table("Whole forests", ["words", "edges", "inside, s", "best, s"], rows)


if __name__ == "__main__":
    train = treebank("train")
    print_table("One thread", ["", "NLTK, s", "fstgrammar, s", "times"], [atis(), viterbi(train)])
    inside(train)
    accuracy(train, treebank("dev"))
