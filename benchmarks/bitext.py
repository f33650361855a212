"""Word alignment: our linear ITGs against NLTK's IBM Model 1, all trained on the same text."""

import tempfile
from pathlib import Path

from harness import data_file, print_table, timed, training_cost
from nltk.translate import AlignedSent, IBMModel1

from fstgrammar.parsing import bitext

TRAIN, DEV = (data_file(f"bitext/en-es.{part}.tsv.gz") for part in ("train", "dev"))
OURS = {
    "preterminalized LITG": [],
    "preterminalized LITG, whole words": ["--prefix", "0"],
    "plain LITG": ["--plain"],
}


def shares(alignments, gold):
    return [f"{100 * share:.1f}" for share in bitext.score_alignments(alignments, gold)]


def ours(name, gold, folder):
    seconds, peak, _ = training_cost(["bitext", "train", TRAIN, *OURS[name]], folder / "model")
    aligner = bitext.load(folder / "model")
    aligning, found = timed(lambda: [aligner.align(*one.pair) for one in gold])
    return name, seconds, peak, f"{len(gold) / aligning:.0f}", *shares(found, gold)


def ibm1(name, gold, fold):
    """Return a row for each direction, and one for the links that both find."""

    def direction(step):
        def sentences(pairs):
            return [AlignedSent(*([*map(fold, side)] for side in pair[::step])) for pair in pairs]

        seconds, model = timed(lambda: IBMModel1(sentences(bitext.read_pairs(TRAIN)), 10))
        dev = sentences(one.pair for one in gold)
        model.align_all(dev)
        return seconds, [{k[::step] for k in one.alignment if None not in k} for one in dev]

    (first, forward), (second, backward) = direction(1), direction(-1)
    runs = {
        "source from target": (first, forward),
        "target from source": (second, backward),
        "intersected": (first + second, list(map(set.intersection, forward, backward))),
    }
    return [
        (f"IBM 1, {name}, {way}", f"{seconds:.1f}", "", "", *shares(found, gold))
        for way, (seconds, found) in runs.items()
    ]


def main():
    gold = bitext.read_gold(DEV)
    with tempfile.TemporaryDirectory() as folder:
        rows = [ours(name, gold, Path(folder)) for name in OURS]
    rows += ibm1("lower case", gold, str.lower)
    rows += ibm1("4 letters", gold, lambda word: word.lower()[:4])
    header = ["model", "training s", "peak MB", "pairs/s", "precision", "recall", "AER"]
    print_table("XL-WA English-Spanish: trained on train, scored on dev", header, rows)


if __name__ == "__main__":
    main()
