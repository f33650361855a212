"""Builds a Spanish verb analyzer and looks up a million words, with fstc, foma and HFST."""

import argparse
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from harness import data_file, medians, print_table, record, timed

from fstgrammar.files.text import read_lines

FSTC = str(Path(sys.executable).with_name("fstc"))
WORDS = 1_000_000

BUILDS = {
    "fstc build": [FSTC, "build", "pairs.tsv", "-o", "verbs.fst"],
    "foma": ["foma", "-q", "-e", "read lexc verbs.lexc", "-e", "save stack verbs.foma", "-s"],
    "foma, tags as symbols": [
        *("foma", "-q", "-e", "read lexc tags.lexc", "-e", "save stack tags.foma", "-s")
    ],
}
LOOKUPS = {
    "fstc apply --all": [FSTC, "apply", "verbs.fst", "--all"],
    "fstc apply --all --threads 2": [FSTC, "apply", "verbs.fst", "--all", "--threads", "2"],
    "flookup": ["flookup", "-b", "verbs.foma"],
    "flookup, tags as symbols": ["flookup", "-b", "tags.foma"],
    "hfst-optimized-lookup": ["hfst-optimized-lookup", "verbs.hfstol"],
    "hfst-optimized-lookup, tags as symbols": ["hfst-optimized-lookup", "tags.hfstol"],
}


def write_sources(folder):
    rows = [x.split("\t") for x in read_lines(data_file("inflection/es-verb.train.tsv.gz")) if x]
    pairs = [(form, f"{lemma}+{tags}") for lemma, form, tags in rows]
    (folder / "pairs.tsv").write_text("".join(f"{form}\t{analysis}\n" for form, analysis in pairs))

    def escape(text):
        return re.sub(r"[^\w+=]|0", r"%\g<0>", text)

    entries = "".join(f"{escape(analysis)}:{escape(form)} #;\n" for form, analysis in pairs)
    (folder / "verbs.lexc").write_text(f"LEXICON Root\n{entries}")
    # The peers are at their best when the tags of each cell are one symbol.
    symbols = " ".join(sorted({escape(f"+{tags}") for _, _, tags in rows}))
    (folder / "tags.lexc").write_text(f"Multichar_Symbols {symbols}\nLEXICON Root\n{entries}")
    words = random.Random(0).choices(sorted({form for form, _ in pairs}), k=WORDS)
    (folder / "words").write_text("\n".join(words) + "\n")
    return len(pairs)


def run(command, folder):
    """Return the time of a whole process that reads the words and writes to a file."""
    with (folder / "words").open("rb") as stdin, (folder / "out").open("wb") as stdout:
        streams = {"stdin": stdin, "stdout": stdout, "stderr": subprocess.DEVNULL}
        return timed(lambda: subprocess.run(command, cwd=folder, check=True, **streams))[0]


def analyses(command, folder):
    run(command, folder)
    return Counter(tuple(line.split("\t")[:2]) for line in read_lines(folder / "out") if line)


def compare(job, title, commands, folder, rounds):
    times = medians({k: lambda c=c: run(c, folder) for k, c in commands.items()}, rounds)
    ours = next(iter(times.values()))
    record(job, ours, *(time for name, time in times.items() if not name.startswith("fstc")))
    rows = [(name, f"{time:.3f}", f"{time / ours:.2f}") for name, time in times.items()]
    print_table(title, ("command", "seconds", "times ours"), rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    rounds = parser.parse_args().rounds
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        title = f"Compiling {write_sources(folder):,} pairs"
        compare("compile a lexicon (foma)", title, BUILDS, folder, rounds)
        for stem in ("verbs", "tags"):
            convert = f"gzip -dc {stem}.foma | hfst-invert | hfst-fst2fst -O -o {stem}.hfstol"
            subprocess.run(convert, shell=True, cwd=folder, check=True)
        expected, *others = (analyses(command, folder) for command in LOOKUPS.values())
        if any(found != expected for found in others):
            sys.exit("The tools disagree on the analyses.")
        title = f"Looking up {WORDS:,} words, with the same {expected.total():,} analyses from each"
        compare("look up a million words (foma, HFST)", title, LOOKUPS, folder, rounds)
        (folder / "words").write_text("hablo\n")
        single = {name: command for name, command in LOOKUPS.items() if "threads" not in name}
        compare("start, and look up one word (foma, HFST)", "One word", single, folder, 11)


if __name__ == "__main__":
    main()
