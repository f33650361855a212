"""Builds published two-level grammars here and with HFST, and compares the machines.

Give the files, which are not part of the project:
    --grammar kaz.lexc kaz.twol --grammar fao.lexc phonology.twolc
"""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from harness import measure, print_table, record

FSTC = str(Path(sys.executable).with_name("fstc"))
PROJECT = """version = 1
[targets.lexicon]
lexc = "words.lexc"
keep_going = true
[targets.rules]
twolc = "rules.twol"
[targets.whole]
compose = ["lexicon", "rules"]
output = "build/whole.hfst"
"""
HFST = [
    "hfst-lexc -q words.lexc -o words.hfst",
    "hfst-twolc -q rules.twol -o rules.hfst",
    "hfst-compose-intersect -q -1 words.hfst -2 rules.hfst -o raw.hfst",
    "hfst-minimize -q raw.hfst -o theirs.hfst",
]


def run(command, folder):
    measured = measure(command, cwd=folder)
    if measured.status:
        sys.exit(measured.errors)
    return measured


def rebuild(folder):
    """Time a project's build after one rule gets a context more."""
    (folder / "fstc.toml").write_text(PROJECT)
    run([FSTC, "build"], folder)
    text = (folder / "rules.twol").read_text(encoding="utf-8")
    edited = re.sub(r"(?m)^([^!\n]*\s<=>)", r"\1 .#. _ .#. ;", text, count=1)
    (folder / "rules.twol").write_text(edited, encoding="utf-8")
    return run([FSTC, "build"], folder).seconds


def compare(lexicon, rules, folder, rounds):
    shutil.copy(lexicon, folder / "words.lexc")
    shutil.copy(rules, folder / "rules.twol")
    build = [FSTC, "build", "words.lexc", "rules.twol", "--keep-going", "-o", "ours.hfst"]
    ours = [run(build, folder) for _ in range(rounds)]
    theirs = [run(line.split(), folder) for line in HFST]
    seconds = median(x.cpu_seconds for x in ours), sum(x.cpu_seconds for x in theirs)
    record(f"build {lexicon.stem} from lexc and two-level rules", seconds[0], {"HFST": seconds[1]})
    verdict = [FSTC, "equivalent", "ours.hfst", "theirs.hfst"]
    same = subprocess.run(verdict, cwd=folder, capture_output=True, text=True)
    return (
        lexicon.stem,
        *(f"{x:.2f}" for x in seconds),
        f"{seconds[1] / seconds[0]:.0f}",
        *(f"{max(x.megabytes for x in side):.0f}" for side in (ours, theirs)),
        (same.stdout or same.stderr).strip(),
        f"{rebuild(folder):.1f}",
    )


def rows(grammars, rounds):
    for lexicon, rules in grammars:
        with tempfile.TemporaryDirectory() as folder:
            yield compare(lexicon, rules, Path(folder), rounds)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--grammar", type=Path, nargs=2, action="append", required=True)
    parser.add_argument("--rounds", type=int, default=3)
    given = parser.parse_args()
    header = "grammar", "CPU s", "HFST's", "our lead", "MB", "HFST's", "machines", "rebuild, s"
    print_table("Building a lexicon with its rules", header, rows(given.grammar, given.rounds))


if __name__ == "__main__":
    main()
