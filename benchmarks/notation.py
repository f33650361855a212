"""Compiles cascades of replace rules and a large lexc file, with fstgrammar, foma and HFST."""

import argparse
import random
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import FSTC, print_table, whole_processes
from lexicon import write_sources

import fstgrammar

CLASSES = {
    "Vowel": "aeiouyäö",
    "Front": "eiyäö",
    "Back": "aou",
    "Stop": "ptkbdg",
    "Fricative": "fsvzh",
    "Nasal": "mn",
    "Liquid": "lr",
}
LETTERS = sorted({letter for letters in CLASSES.values() for letter in letters})


def cascade(count, rng):
    """Spelling rules as morphologies have them: most are tied to a suffix's boundary or a tag."""

    def sound():
        return rng.choice([*LETTERS, *CLASSES, *CLASSES])

    def rule():
        source, target = rng.sample(LETTERS, 2)
        trigger = f'"^{rng.randrange(count // 4)}"'
        return rng.choice(
            [
                f"{source} -> {target} || {sound()} _ {trigger}",
                f"{source} -> {target} || {trigger} _ {sound()}",
                f"{source} -> 0 || {sound()} _ {trigger} {sound()}",
                f"[..] -> {target} || {sound()} {trigger} _ {sound()}",
                f"{source} -> {target} || {sound()} _ .#.",
                f"{source} -> {target} || .#. _ {sound()}",
            ]
        )

    lines = [f"define {name} {' | '.join(letters)};" for name, letters in CLASSES.items()]
    lines += [f"define Rule{number} {rule()};" for number in range(count)]
    return "\n".join([*lines, f"regex {' .o. '.join(f'Rule{n}' for n in range(count))};\n"])


def check(path, words, flags):
    """Stop unless our machine and foma's give the words the same outputs."""
    command = ["flookup", *flags, path.with_suffix(".foma")]
    done = subprocess.run(command, input="\n".join(words) + "\n", capture_output=True, text=True)
    expected = {tuple(line.split("\t")) for line in done.stdout.split("\n") if line}
    found = fstgrammar.load(path.with_suffix(".fst")).batch(words, nbest=1000)
    if {
        (w, r.output) for w, results in zip(words, found, strict=True) for r in results
    } != expected:
        sys.exit(f"The machines from {path.name} disagree.")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    rounds, rows = parser.parse_args().rounds, []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        jobs = {}
        for count in (40, 200):
            rng = random.Random(count)
            (folder / f"rules{count}.xfst").write_text(cascade(count, rng))
            pieces = [*LETTERS, *LETTERS, "ñ", *(f"^{n}" for n in range(count // 4))]
            words = ["".join(rng.choices(pieces, k=8)) for _ in range(2000)]
            jobs[f"{count} rules"] = f"rules{count}.xfst", "source", words
        count = write_sources(folder)
        analyses = [line.split("\t")[1] for line in (folder / "pairs.tsv").read_text().splitlines()]
        jobs[f"lexc, {count:,} entries"] = "tags.lexc", "read lexc", analyses[::100]
        for title, (file, verb, words) in jobs.items():
            path = folder / file
            load, stem = f"{verb} {file}", path.stem
            (folder / "script").write_text(f"{load}\nsave stack {stem}.hfst\n")
            commands = {
                "fstgrammar": [*FSTC, "build", file, "-o", f"{stem}.fst"],
                "foma": ["foma", "-e", load, "-e", f"save stack {stem}.foma", "-s"],
                "HFST": ["hfst-xfst", "-q", "-p"],
            }
            times, _ = whole_processes(commands, rounds, folder, folder / "script", cwd=folder)
            check(path, words, ["-i"])
            ratios = (times["fstgrammar"] / times[peer] for peer in ("foma", "HFST"))
            rows.append((title, *(f"{number:.2f}" for number in (*times.values(), *ratios))))
    header = ("seconds", "fstgrammar", "foma", "HFST", "ours / foma", "ours / HFST")
    print_table("Compiling and saving, as whole processes", header, rows)


if __name__ == "__main__":
    main()
