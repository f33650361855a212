"""Applies WeTextProcessing's English tagger to real sentences: fstgrammar, Pynini and kaldifst."""

import argparse
import math
import sys
from importlib.metadata import distribution

import kaldifst
import pynini
from harness import data_file, medians, print_table, record, timed

import fstgrammar
from fstgrammar.files.text import read_lines

MODEL = str(distribution("WeTextProcessing").locate_file("tn/en_tn_tagger.fst"))


def pynini_costs(fst, sentences):
    paths = (pynini.shortestpath(pynini.accep(pynini.escape(text)) @ fst) for text in sentences)
    return [float(path.paths().weight()) for path in paths]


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

    fst, normalizer = pynini.Fst.read(MODEL), kaldifst.TextNormalizer(MODEL)
    pynini_time, expected = timed(lambda: pynini_costs(fst, sample))
    times = {"Pynini: compose, shortest path": pynini_time}
    times["kaldifst"] = timed(lambda: [normalizer(text) for text in sample])[0]
    jobs = {
        "fstgrammar": lambda: ours(sample),
        "fstgrammar, forgetting each sentence": lambda: ours(sample, cache_bytes=0),
    }
    times |= medians(jobs, arguments.rounds)
    record("normalize text (Pynini, kaldifst)", times["fstgrammar"], pynini_time, times["kaldifst"])
    rows = [(k, f"{len(sample) / t:,.0f}", f"{pynini_time / t:,.1f}") for k, t in times.items()]
    header = ("one thread", "sentences a second", "times Pynini")
    print_table(f"The same {len(sample):,} sentences", header, rows)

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
