"""N-gram models against KenLM on the GCIDE dictionary: training, scoring, and a limit on memory."""

import gzip
import math
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import (
    FSTC,
    in_child,
    measure,
    medians,
    print_table,
    record,
    run_measured,
    whole_processes,
)

GCIDE = Path("/usr/share/dictd/gcide.dict.dz")
TRAIN = [*FSTC, "ngram", "train", "-q", "--order", "5"]
KENLM = Path(sys.executable).parent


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
    lmplz = KENLM / "lmplz"
    commands = {
        "fstgrammar": [*TRAIN, text, "-o", output],
        "lmplz": [lmplz, "-o", "5", "-S", "4G", "-T", folder, "--text", text, "--arpa", output],
    }
    peaks = {}

    def job(name):
        output.unlink(missing_ok=True)
        seconds, peaks[name] = run_measured(commands[name])
        return seconds

    seconds = medians({name: lambda name=name: job(name) for name in commands}, 3)
    record("make a 5-gram model of GCIDE", seconds["fstgrammar"], {"lmplz": seconds["lmplz"]})
    rows = [
        [name, f"{time:.1f}", f"{time / seconds['fstgrammar']:.1f}", f"{peaks[name]:.0f}"]
        for name, time in seconds.items()
    ]
    print_table("Training a 5-gram model to ARPA", ["", "s", "ratio", "memory, MB"], rows)


def limited(folder):
    """Each side has 1 GB. They take minutes, and so run once."""
    lmplz = KENLM / "lmplz"
    arpa, text = folder / "lm.arpa", folder / "tenfold.txt"
    ours = [*TRAIN, "--memory", "1G"]
    commands = {
        "fstgrammar": [*ours, text, "-o", arpa],
        "lmplz": [lmplz, "-o", "5", "-S", "1G", "-T", folder, "--text", text, "--arpa", arpa],
    }
    runs, sizes = {}, set()
    for name, command in commands.items():
        runs[name] = measure(command)
        if runs[name].status:
            sys.exit(f"{name} failed: {runs[name].errors}")
        with arpa.open() as file:
            sizes.add(sum(map(int, re.findall(r"=(\d+)", file.read(200)))))
        arpa.unlink()
    if len(sizes) != 1:
        sys.exit("KenLM has other n-grams.")
    peers = {"lmplz": runs["lmplz"].seconds}
    record("make a model of ten times GCIDE in 1 GB", runs["fstgrammar"].seconds, peers)
    rows = [
        [name, *(f"{figure:.0f}" for figure in (run.seconds, run.cpu_seconds, run.megabytes))]
        for name, run in runs.items()
    ]
    title = f"Ten times GCIDE, {sizes.pop():,} n-grams, in 1 GB"
    print_table(title, ["", "s", "processor, s", "memory, MB"], rows)


def model_file(folder, name, *flags):
    if not (folder / name).exists():
        run_measured([*TRAIN, folder / "gcide.txt", *flags, "-o", folder / name])
    return folder / name


def scoring(folder):
    """Whole processes score one sentence, and then the corpus, with the model of the corpus."""
    arpa, text = model_file(folder, "whole.arpa"), folder / "gcide.txt"
    files = {
        ".nglm": model_file(folder, "whole.nglm"),
        ".nglm, 8 bits": model_file(folder, "small.nglm", "--quantize", "8"),
        "query, probing": folder / "probing",
        "query, trie of 8 bits": folder / "trie",
    }
    run_measured([KENLM / "build_binary", "probing", arpa, folder / "probing"])
    small = ["-q", "8", "-b", "8", "-a", "22", "-T", folder, "trie"]
    run_measured([KENLM / "build_binary", *small, arpa, folder / "trie"])
    ours, query = [*FSTC, "ngram", "score"], [KENLM / "query", "-v", "sentence"]
    commands = {k: [*(query if "query" in k else ours), path] for k, path in files.items()}
    (folder / "one.txt").write_text("the act of making a model of a language\n")
    one, _ = whole_processes(commands, 9, folder, folder / "one.txt")
    whole, outputs = whole_processes(commands, 5, folder, text)
    for job, times in (("score GCIDE with a 5-gram model", whole), ("score one sentence", one)):
        record(job, times[".nglm"], {"KenLM": min(t for k, t in times.items() if "query" in k)})
    tokens = len((content := text.read_text()).split()) + content.count("\n")
    rows = []
    for name, path in files.items():
        printed = outputs[name].read_text()
        logs = re.findall(r"Total: (\S+)", printed)
        cost = -math.log(10) * sum(map(float, logs)) if logs else sum(map(float, printed.split()))
        figures = path.stat().st_size / 1e6, one[name], whole[name], math.exp(cost / tokens)
        rows.append([name, *(f"{figure:.4g}" for figure in figures)])
    print_table("Scoring", ["", "MB", "one sentence, s", "the corpus, s", "perplexity"], rows)


def loading(folder):
    """Whole processes score one sentence with a model that must first be read through."""
    arpa, wfst = (model_file(folder, f"whole.{suffix}") for suffix in ("arpa", "fst"))
    runs = {
        "ARPA": measure([*FSTC, "ngram", "score", arpa, "a word"]),
        "WFST": measure([*FSTC, "ngram", "score", wfst, "a word"]),
        "ARPA, by query": measure([KENLM / "query", arpa], stdin=subprocess.DEVNULL),
    }
    if any(run.status for run in runs.values()):
        sys.exit("".join(run.errors for run in runs.values()))
    rows = [
        [name, f"{run.seconds:.1f}", f"{run.cpu_seconds:.1f}", f"{run.megabytes:.0f}"]
        for name, run in runs.items()
    ]
    print_table("Loading", ["", "s", "processor, s", "memory, MB"], rows)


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
    parts = {part.__name__: part for part in (training, limited, scoring, loading, shard_sizes)}
    if not parts.keys() >= set(sys.argv[1:]):
        sys.exit(f"Name some of {', '.join(parts)}; or none, for all.")
    with tempfile.TemporaryDirectory() as scratch:
        for part in (write_corpora, *(parts[name] for name in sys.argv[1:] or parts)):
            in_child(part, Path(scratch))
