"""Learned correctors: the cost of training, speed against symspellpy, and cross-validation."""

import gzip
import re
import sys
import tempfile
import warnings
from concurrent.futures import ProcessPoolExecutor
from importlib.resources import files
from multiprocessing import get_context
from pathlib import Path

from harness import data_file, medians, print_table, record, timed, training_cost
from symspellpy import SymSpell, Verbosity
from symspellpy.editdistance import DistanceAlgorithm, EditDistance

from fstgrammar.errors import FstGrammarWarning
from fstgrammar.spelling import cross_validate, load, read_pairs

COUNTS = Path(str(files("symspellpy") / "frequency_dictionary_en_82_765.txt"))
METHODS = ["default", "rules", "perceptron"]


def pairs_file(name):
    return data_file(f"spelling/{name}.tsv.gz")


def distinct_inputs(name):
    """A corrector looks up a repeated word once, so speed is measured without repeats."""
    return list(dict.fromkeys(wrong for wrong, _ in read_pairs(pairs_file(name))))


def ocr(folder):
    pairs, models = pairs_file("finnish-ocr.train"), {m: folder / f"{m}.far" for m in METHODS}
    costs = {
        method: training_cost(["spell", "train", "-q", pairs, "--method", method], model)
        for method, model in models.items()
    }
    words, rows = distinct_inputs("finnish-ocr.dev"), []
    for method, model in models.items():
        corrector = load(model)
        seconds, _ = timed(lambda corrector=corrector: corrector.correct_words(words))
        rows.append([method, *costs[method], f"{len(words) / seconds:,.0f}"])
    header = ["", "training, s", "memory, MB", "file, MB", "words a second"]
    print_table("Finnish OCR", header, rows)


def symspell(algorithm):
    peer = SymSpell(2, distance_comparer=EditDistance(algorithm))
    peer.load_dictionary(COUNTS, 0, 1)
    return lambda words: [
        peer.lookup(word, Verbosity.TOP, 2, include_unknown=True)[0].term for word in words
    ]


def tweets(folder):
    correctors = {}
    for name, pairs in (("ours", [pairs_file("tweets.train")]), ("ours, without pairs", [])):
        training_cost(["spell", "train", "-q", *pairs, "--lexicon", COUNTS], folder / "en.far")
        correctors[name] = load(folder / "en.far")
    systems = {name: corrector.correct_words for name, corrector in correctors.items()}
    systems["symspellpy"] = symspell(DistanceAlgorithm.DAMERAU_OSA)
    systems["symspellpy with editdistpy"] = symspell(DistanceAlgorithm.DAMERAU_OSA_FAST)
    words, dev = distinct_inputs("tweets.dev"), read_pairs(pairs_file("tweets.dev"))
    jobs = {name: lambda run=run: timed(lambda: run(words))[0] for name, run in systems.items()}
    seconds = medians(jobs, 9)
    peers = (time for name, time in seconds.items() if name not in correctors)
    record("correct words (symspellpy)", seconds["ours"], *peers)
    with gzip.open(data_file("ngram/state-of-the-union.txt.gz"), "rt") as file:
        clean = re.findall("[a-z]+", file.read().lower())[:50_000]
    rows = []
    for name, run in systems.items():
        outputs = run([wrong for wrong, _ in dev])
        right = sum(output == pair[1] for output, pair in zip(outputs, dev, strict=True))
        in_text = correctors[name].correct_texts if name in correctors else run
        changed = [sum(map(str.__ne__, clean, way(clean))) for way in (run, in_text)]
        speed = f"{len(words) / seconds[name]:,.0f}", f"{seconds[name] / seconds['ours']:.1f}"
        shares = (f"{100 * count / len(clean):.2f}" for count in changed)
        rows.append([name, f"{100 * right / len(dev):.1f}", *speed, *shares])
    header = ["", "accuracy", "words a second", "time, ours = 1", "right words changed", "in text"]
    print_table("Tweets, with English counts", header, rows)


def correction_rate(method, name, lexicon):
    warnings.simplefilter("ignore", FstGrammarWarning)
    pairs = [pairs_file(f"{name}.{part}") for part in ("train", "dev")]
    scores = cross_validate(pairs, 10, method=method, lexicon=lexicon)
    return f"{scores.correction_rate:.2f} ± {scores.margin:.2f}"


def tenfold():
    columns = [("tweets", None), ("tweets", COUNTS), ("finnish-ocr", None)]
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        rates = {
            m: [pool.submit(correction_rate, m, *column) for column in columns] for m in METHODS
        }
    rows = ([method, *(rate.result() for rate in some)] for method, some in rates.items())
    header = ["", "tweets", "tweets, with English counts", "Finnish OCR"]
    print_table("Correction rate in tenfold cross-validation", header, rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        ocr(Path(scratch))
        tweets(Path(scratch))
    if "--quick" not in sys.argv:
        tenfold()
