"""Applies WeTextProcessing's English tagger to real sentences: fstgrammar, Pynini and kaldifst."""

import argparse
import math
import sys
import tempfile
from importlib.metadata import distribution
from pathlib import Path

from harness import FSTC, data_file, medians, print_table, python, record, timed, whole_processes

import fstgrammar
from fstgrammar.files.text import read_lines

MODEL = str(distribution("WeTextProcessing").locate_file("tn/en_tn_tagger.fst"))
PYNINI = """import pynini
fst = pynini.Fst.read(sys.argv[1])
for line in sys.stdin:
    path = pynini.shortestpath(pynini.accep(pynini.escape(line[:-1])) @ fst).paths()
    print(path.ostring(), float(path.weight()), sep="\\t")"""
KALDIFST = """import kaldifst
normalizer = kaldifst.TextNormalizer(sys.argv[1])
for line in sys.stdin:
    print(normalizer(line[:-1]))"""


def whole(sample, rounds):
    """Print the times of whole processes, and return Pynini's best costs."""
    commands = {
        "fstgrammar": [*FSTC, "apply", MODEL],
        "Pynini": python(PYNINI, MODEL),
        "kaldifst": python(KALDIFST, MODEL),
    }
    with tempfile.TemporaryDirectory() as name:
        (text := Path(name, "text")).write_text("".join(f"{line}\n" for line in sample))
        times, outputs = whole_processes(commands, rounds, Path(name), text)
        costs = [float(line.rpartition("\t")[2]) for line in read_lines(outputs["Pynini"])]
    title = f"tag {len(sample):,} sentences with WeTextProcessing's normalizer"
    print_table(title, ("whole process", "s"), [(k, f"{t:.2f}") for k, t in times.items()])
    record(title, times.pop("fstgrammar"), times)
    return costs


def ours(sentences, threads=1, warm=False, **options):
    """Time a batch on a model that is freshly loaded, so that it has seen none of the text."""
    transducer = fstgrammar.load(MODEL, **options)
    if warm:
        transducer.batch(sentences)
    return timed(lambda: transducer.batch(sentences, threads=threads))[0]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=20, help="peers get every Nth sentence")
    parser.add_argument("--rounds", type=int, default=9)
    arguments = parser.parse_args()
    corpus = read_lines(data_file("ngram/state-of-the-union.txt.gz"))
    sample = corpus[:: arguments.every]

    expected = whole(sample, arguments.rounds)
    jobs = {"as it is": lambda: ours(sample), "cache_bytes=0": lambda: ours(sample, cache_bytes=0)}
    rows = [(k, f"{len(sample) / t:,.0f}") for k, t in medians(jobs, arguments.rounds).items()]
    print_table("The same sentences, once the model is open", ("", "sentences a second"), rows)

    jobs = {
        (threads, warm): lambda threads=threads, warm=warm: ours(corpus, threads, warm)
        for warm in (False, True)
        for threads in (1, 2)
    }
    times = medians(jobs, arguments.rounds)
    rows = [
        (
            "second pass" if warm else "first pass",
            *(f"{len(corpus) / times[threads, warm]:,.0f}" for threads in (1, 2)),
            f"{times[1, warm] / times[2, warm]:.2f}",
        )
        for warm in (False, True)
    ]
    header = ("sentences a second", "one thread", "two threads", "ratio")
    print_table(f"fstgrammar on all {len(corpus):,} sentences", header, rows)

    # Pynini adds in 32 bits, and we in 64.
    costs = [results[0].cost for results in fstgrammar.load(MODEL).batch(sample, nbest=1)]
    pairs = list(zip(costs, expected, strict=True))
    equal = sum(math.isclose(*pair, rel_tol=2e-6, abs_tol=2e-6) for pair in pairs)
    gap = max(abs(cost - peer) / max(1, abs(peer)) for cost, peer in pairs)
    print(
        f"\n{equal:,} of {len(sample):,} best costs equal Pynini's; largest relative gap {gap:.1e}"
    )
    sys.exit(equal != len(sample))


if __name__ == "__main__":
    main()
