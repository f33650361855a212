"""Parsing against NLTK: all parses of ATIS, and best parses under a treebank's grammar."""

import gzip
import math
import sys

import nltk
from harness import data_file, medians, print_table, record, timed

from fstgrammar import parsing
from fstgrammar.forest import COUNTING, LOG


def treebank(part):
    return list(
        map(parsing.cleaned, parsing.read_trees(data_file(f"parsing/wsj-sample.{part}.mrg.gz")))
    )


def compare(title, theirs, ours):
    their_seconds, expected = timed(theirs)
    seconds = medians({"": lambda: timed(ours)[0]}, 5)[""]
    if not all(math.isclose(a, b, rel_tol=1e-9) for a, b in zip(expected, ours(), strict=True)):
        sys.exit(f"{title}: the results differ.")
    record(f"{title} (NLTK)", seconds, their_seconds)
    return [title, f"{their_seconds:.1f}", f"{seconds:.4f}", f"{their_seconds / seconds:,.0f}"]


def atis():
    """Neither is timed while it reads the grammar. NLTK only fills its chart; we also count."""
    grammar = parsing.read_grammar(data_file("parsing/atis.cfg.gz"))
    with gzip.open(data_file("parsing/atis_sentences.txt.gz"), "rt", encoding="latin-1") as lines:
        rows = [line.split(" : ") for line in lines if line[0].isdigit()]
    ours = parsing.Parser(grammar)
    theirs = nltk.LeftCornerChartParser(
        nltk.CFG.fromstring(parsing.grammar_text(grammar)), max_time=None
    )

    def fill_charts():
        for _, text in rows:
            if not ours.unknown_words(text):
                theirs.chart_parse(text.split())
        return [int(count) for count, _ in rows]

    return compare(
        "parse 98 ATIS sentences",
        fill_charts,
        lambda: [ours.value(text, COUNTING) for _, text in rows],
    )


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
