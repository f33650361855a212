"""Word alignment: our linear ITGs, eflomal and IBM Model 1, all trained on the same text."""

import sys
import tempfile
from pathlib import Path

from harness import data_file, print_table, run_measured, timed, training_cost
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


def eflomal(gold, folder, prefix):
    """It samples at random, so this is the median of three runs. It must see `dev` as it trains."""
    pairs = [*bitext.read_pairs(TRAIN), *(one.pair for one in gold)]
    files = [folder / name for name in ("source", "target", "forward", "reverse")]
    for side, path in enumerate(files[:2]):
        path.write_text("".join(" ".join(pair[side]).lower() + "\n" for pair in pairs))
    command = [Path(sys.executable).with_name("eflomal-align"), "--overwrite"]
    command += [word for flag in zip(("-s", "-t", "-f", "-r"), files, strict=True) for word in flag]
    command += [f"--{side}-prefix={prefix}" for side in ("source", "target")]
    runs = {"forward": [], "reverse": [], "intersected": []}
    for _ in range(3):
        seconds, _ = run_measured(command)
        lines = (path.read_text().splitlines()[-len(gold) :] for path in files[2:])
        both = [
            [{tuple(map(int, k.split("-"))) for k in s.split()} for s in some] for some in lines
        ]
        for way, found in zip(runs, [*both, list(map(set.intersection, *both))], strict=True):
            runs[way].append(shares(found, gold))
    name = f"eflomal, {f'{prefix} letters' if prefix else 'lower case'}"
    return [
        (f"{name}, {way}", f"{seconds:.1f}", "", "", *sorted(some, key=lambda s: float(s[-1]))[1])
        for way, some in runs.items()
    ]


def main():
    gold = bitext.read_gold(DEV)
    with tempfile.TemporaryDirectory() as folder:
        rows = [ours(name, gold, Path(folder)) for name in OURS]
        rows += [row for prefix in (0, 4) for row in eflomal(gold, Path(folder), prefix)]
    rows += ibm1("lower case", gold, str.lower)
    rows += ibm1("4 letters", gold, lambda word: word.lower()[:4])
    header = ["model", "training s", "peak MB", "pairs/s", "precision", "recall", "AER"]
    print_table("XL-WA English-Spanish: trained on train, scored on dev", header, rows)


if __name__ == "__main__":
    main()
