"""Builds a Spanish verb analyzer and looks up a million words, with fstc, foma and HFST."""

import argparse
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from harness import data_file, print_table, record, whole_processes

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


def compare(job, commands, folder, rounds):
    """Print the times of whole processes that read the words, and return their outputs."""
    times, outputs = whole_processes(commands, rounds, folder, folder / "words", cwd=folder)
    ours = next(iter(times.values()))
    peers = {name: time for name, time in times.items() if not name.startswith("fstc")}
    record(job, ours, peers)
    rows = [(name, f"{time:.3f}", f"{time / ours:.2f}") for name, time in times.items()]
    print_table(job, ("command", "seconds", "times ours"), rows)
    return outputs.values()


def analyses(output):
    return Counter(tuple(line.split("\t")[:2]) for line in read_lines(output) if line)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    rounds = parser.parse_args().rounds
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        compare(f"compile a lexicon of {write_sources(folder):,} pairs", BUILDS, folder, rounds)
        for stem in ("verbs", "tags"):
            convert = f"gzip -dc {stem}.foma | hfst-invert | hfst-fst2fst -O -o {stem}.hfstol"
            subprocess.run(convert, shell=True, cwd=folder, check=True)
        outputs = compare("look up a million Spanish verb forms", LOOKUPS, folder, rounds)
        expected, *others = map(analyses, outputs)
        if any(found != expected for found in others):
            sys.exit("The tools disagree on the analyses.")
        (folder / "words").write_text("hablo\n")
        single = {name: command for name, command in LOOKUPS.items() if "threads" not in name}
        compare("look up one Spanish verb form", single, folder, 11)


if __name__ == "__main__":
    main()
