"""Attachment scores, coverage and speed of hybrid grammars on UD Danish-DDT.

Every fifth sentence of the development file is held out, and the others are trained on.
"""

from harness import data_file, print_table, timed

from fstgrammar.files.conllu import read_conllu
from fstgrammar.parsing.hybrid import DependencyParser, evaluate, train_dependencies

SETTINGS = {
    "defaults": {},
    "--fan-out 2 --iterations 0": {"fan_out": 2, "iterations": 0},
    "right-first and left-first, with EM": {"partitionings": ["right-first", "left-first"]},
}


def measure(options, trees, held_out):
    training, model = timed(lambda: train_dependencies(trees, **options))
    parser = DependencyParser(model)
    parsing, scores = timed(lambda: evaluate(parser, held_out))
    shares = (f"{share:.1%}" for share in (scores.uas, scores.las, scores.coverage))
    speeds = (f"{count / parsing:,.0f}" for count in (scores.sentences, scores.words))
    return f"{len(model.grammar.rules):,}", f"{training:.1f}", *shares, *speeds


def main():
    sentences = list(read_conllu(data_file("dependencies/da_ddt.dev.conllu.gz")))
    trees, held_out = [s for n, s in enumerate(sentences) if n % 5 != 4], sentences[4::5]
    print_table(
        f"{len(trees)} trees to train on, {len(held_out)} held out, one thread",
        ["grammar", "rules", "training, s", "UAS", "LAS", "coverage", "sentences/s", "words/s"],
        ([name, *measure(options, trees, held_out)] for name, options in SETTINGS.items()),
    )


if __name__ == "__main__":
    main()
