"""Inflection from scattered forms: accuracy on `dev`, the cost of training, and speed.

Arguments choose among the sizes and the languages; all are run without any.
"""

import gzip
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

from harness import FSTC, data_file, measure, print_table

from fstgrammar.paradigms import load

SIZES = {"low": 100, "medium": 1000, "high": 10_000}
LANGUAGES = ["arabic", "finnish", "german", "navajo", "russian", "turkish"]


def cpu_seconds(*arguments):
    if (done := measure([*FSTC, "morph", *arguments], stdin=subprocess.DEVNULL)).status:
        sys.exit(done.errors)
    return done.cpu_seconds


def run(language, size, folder):
    """Return the accuracy, the seconds of training, and forms a second without and with loading."""
    model, questions = Path(folder, "model.fst"), Path(folder, "questions.tsv")
    tables = data_file(f"inflection/sparse-{language}.{size}.tsv.gz")
    training = cpu_seconds("train", "-q", tables, "-o", model)
    with gzip.open(
        data_file(f"inflection/sparse-{language}.dev.tsv.gz"), "rt", encoding="utf-8"
    ) as dev:
        rows = [line.rstrip("\n").split("\t") for line in dev]
    questions.write_text("".join(f"{lemma}\t{tags}\n" for lemma, _, tags in rows), "utf-8")
    command = cpu_seconds("inflect", model, "--input", questions)
    analyzer, asked = load(model), [(lemma, tags) for lemma, _, tags in rows]
    start = time.process_time()
    found = analyzer.inflect_batch(asked)
    batch = time.process_time() - start
    right = sum(answer.form == row[1] for answer, row in zip(found, rows, strict=True))
    return 100 * right / len(rows), training, len(rows) / batch, len(rows) / command


def report(size, languages, folder):
    accuracy, training, batch, command = zip(
        *(run(one, size, folder) for one in languages), strict=True
    )
    return [
        f"{SIZES[size]:,}",
        *(f"{share:.1f}" for share in (*accuracy, statistics.mean(accuracy))),
        f"{statistics.mean(training):.1f}",
        *(f"{statistics.harmonic_mean(rates):,.0f}" for rates in (batch, command)),
    ]


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "no known form has the tag")
    sizes, languages = ([x for x in some if x in sys.argv] or some for some in (SIZES, LANGUAGES))
    header = ["forms", *languages, "mean", "training, s", "forms a second", "whole command"]
    with tempfile.TemporaryDirectory() as scratch:
        rows = (report(size, languages, scratch) for size in sizes)
        print_table("Inflection from scattered forms, in CPU time", header, rows)
