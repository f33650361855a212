"""N-gram models against KenLM on the GCIDE dictionary: training, scoring, and a limit on memory."""

import gzip
import math
import re
import shutil
import sys
import tempfile
from pathlib import Path

from harness import in_child, measure, medians, print_table, record, run_measured, timed

GCIDE = Path("/usr/share/dictd/gcide.dict.dz")
FSTC = [sys.executable, "-m", "fstgrammar", "ngram", "train", "-q", "--order", "5"]


def write_corpora(folder):
    """One paragraph on each line; and ten copies, each with words swapped for ones as frequent."""
    import numpy as np

    text = gzip.decompress(GCIDE.read_bytes()).decode("latin-1").lower()
    lines = [words for part in re.split(r"\n\s*\n", text) if (words := re.findall("[a-z]+", part))]
    (folder / "gcide.txt").write_text("".join(" ".join(words) + "\n" for words in lines))
    numbers = {}
    tokens = np.array([numbers.setdefault(w, len(numbers)) for line in lines for w in line])
    words, ends = np.array(list(numbers), object), np.cumsum([len(line) for line in lines])
    ranked = np.argsort(-np.bincount(tokens), kind="stable")
    with (folder / "tenfold.txt").open("w") as file:
        for copy in range(10):
            rng, swapped = np.random.default_rng(copy), np.empty_like(ranked)
            for band in np.array_split(ranked, len(ranked) // 50):
                swapped[band] = rng.permutation(band)
            spelled = np.split(words[swapped[tokens]], ends[:-1])
            file.writelines(" ".join(line) + "\n" for line in spelled)


def training(folder):
    text, output = folder / "gcide.txt", folder / "lm.arpa"
    lmplz = shutil.which("lmplz", path=Path(sys.executable).parent)
    commands = {
        "fstgrammar": [*FSTC, text, "-o", output],
        "lmplz": [lmplz, "-o", "5", "-S", "4G", "-T", folder, "--text", text, "--arpa", output],
    }
    peaks = {}

    def job(name):
        output.unlink(missing_ok=True)
        seconds, peaks[name] = run_measured(commands[name])
        return seconds

    seconds = medians({name: lambda name=name: job(name) for name in commands}, 3)
    record("train a 5-gram model (KenLM)", *seconds.values())
    rows = [
        [name, f"{time:.1f}", f"{time / seconds['fstgrammar']:.1f}", f"{peaks[name]:.0f}"]
        for name, time in seconds.items()
    ]
    print_table("Training a 5-gram model to ARPA", ["", "s", "ratio", "memory, MB"], rows)


def limited(folder):
    """Each side has 1 GB. They take minutes, and so run once."""
    lmplz = shutil.which("lmplz", path=Path(sys.executable).parent)
    arpa, packed, text = folder / "lm.arpa", folder / "lm.nglm", folder / "tenfold.txt"
    ours = [*FSTC, "--memory", "1G"]
    commands = {
        "fstgrammar": [*ours, text, "-o", arpa],
        "lmplz": [lmplz, "-o", "5", "-S", "1G", "-T", folder, "--text", text, "--arpa", arpa],
        "fstgrammar, to .nglm": [*ours, text, "-o", packed],
    }
    runs, sizes = {}, set()
    for name, command in commands.items():
        runs[name] = measure(command)
        if runs[name].status:
            sys.exit(f"{name} failed: {runs[name].errors}")
        if arpa in command:
            with arpa.open() as file:
                sizes.add(sum(map(int, re.findall(r"=(\d+)", file.read(200)))))
        command[-1].unlink()
    if len(sizes) != 1:
        sys.exit("KenLM has other n-grams.")
    record("train in 1 GB (KenLM)", runs["fstgrammar"].seconds, runs["lmplz"].seconds)
    rows = [
        [name, *(f"{figure:.0f}" for figure in (run.seconds, run.cpu_seconds, run.megabytes))]
        for name, run in runs.items()
    ]
    title = f"Ten times GCIDE, {sizes.pop():,} n-grams, in 1 GB"
    print_table(title, ["", "s", "processor, s", "memory, MB"], rows)


def scoring(folder):
    """Every tenth paragraph is held out of training, and scored."""
    import kenlm

    from fstgrammar import ngram

    lines = (folder / "gcide.txt").read_text().splitlines()
    rest, held_out = [line for n, line in enumerate(lines) if n % 10], lines[::10]
    ngram.train_file(rest, path := folder / "lm.arpa", order=5)
    config = kenlm.Config()
    config.show_progress, config.arpa_complain = False, kenlm.ARPALoadComplain.NONE
    our_load, model = timed(lambda: ngram.load(path))
    our_load += timed(lambda: model.score("the first score builds the tables"))[0]
    peer_load, peer = timed(lambda: kenlm.Model(str(path), config))
    expected = [-peer.score(line) * math.log(10) for line in held_out]
    if abs(model.score_all(held_out) / expected - 1).max() > 1e-4:
        sys.exit("KenLM has other scores.")
    jobs = {
        "fstgrammar": lambda: timed(lambda: model.score_all(held_out))[0],
        "kenlm": lambda: timed(lambda: list(map(peer.score, held_out)))[0],
    }
    seconds, words = medians(jobs, 9), sum(len(line.split()) for line in held_out)
    record("score text (KenLM)", *seconds.values())
    record("load an ARPA file (KenLM)", our_load, peer_load)
    rows = [
        [name, f"{words / time / 1e6:.1f}", f"{time / seconds['fstgrammar']:.1f}", f"{load:.1f}"]
        for (name, time), load in zip(seconds.items(), (our_load, peer_load), strict=True)
    ]
    print_table("Scoring", ["", "million words a second", "ratio", "loading ARPA, s"], rows)


def shard_sizes(folder):
    from fstgrammar import ngram

    rows = []
    for shards, balance in ((28, "sample"), (28, "quantiles"), (285, "quantiles")):
        text, output = folder / "gcide.txt", folder / "lm.arpa"
        report = ngram.train_file(text, output, order=5, shards=shards, balance=balance)
        sizes = [size.ngrams for size in report.shards]
        # All words are in every shard. With this little text, they would swamp the share.
        words = min(size.in_context - size.strictly_in_context for size in report.shards[1:])
        share = 100 * (report.ngrams - words) / (sum(sizes) - shards * words)
        ratio = max(sizes) / min(sizes)
        rows.append([shards, balance, f"{max(sizes):,}", f"{share:.1f}", f"{ratio:.2f}"])
    header = ["shards", "balance", "largest", "in context, %", "largest to smallest"]
    print_table("Shards", header, rows)


if __name__ == "__main__":
    if not GCIDE.exists():
        sys.exit("Install Debian's dict-gcide.")
    parts = {part.__name__: part for part in (training, limited, scoring, shard_sizes)}
    if not parts.keys() >= set(sys.argv[1:]):
        sys.exit(f"Name some of {', '.join(parts)}; or none, for all.")
    with tempfile.TemporaryDirectory() as scratch:
        for part in (write_corpora, *(parts[name] for name in sys.argv[1:] or parts)):
            in_child(part, Path(scratch))
