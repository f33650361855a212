"""F1 on the treebank sample with latent states, for each binarization."""

from harness import print_table, timed
from parsing import treebank

from fstgrammar.parsing import evaluate
from fstgrammar.parsing.tree_automata import train_latent

if __name__ == "__main__":
    trees, dev, rows = treebank("train"), treebank("dev"), []
    for kind, states in (("left", 2), ("left", 4), ("right", 4), ("mixed", 4)):
        seconds, grammar = timed(
            lambda k=kind, n=states: train_latent(trees, n, k, unknown_words=True)
        )
        parsing, scores = timed(lambda g=grammar: evaluate(g, dev))
        rate = scores.sentences / parsing
        rows.append(
            [
                kind,
                states,
                f"{scores.f1:.1f}",
                f"{len(grammar.rules):,}",
                f"{seconds:.0f}",
                f"{rate:.0f}",
            ]
        )
    print_table(
        "Latent states", ["", "K", "F1", "rules", "training, s", "sentences a second"], rows
    )
