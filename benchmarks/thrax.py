"""Builds Thrax grammars with an empty cache, and again with their imports cached.

Give the `.grm` files, which are not part of the project. Thrax itself is in no package to compare.
"""

import argparse
import sys
import tempfile
from pathlib import Path
from statistics import median

from harness import measure, print_table


def builds(grammar):
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "fstgrammar", "build", grammar, "-o", f"{folder}/x.far"]
        first, second = measure(command), measure(command)
    if first.status:
        sys.exit(first.errors)
    return first.cpu_seconds, second.cpu_seconds, first.megabytes


def rows(grammars, rounds):
    for grammar in grammars:
        runs = [builds(grammar) for _ in range(rounds)]
        first, again, megabytes = map(median, zip(*runs, strict=True))
        yield Path(*grammar.parts[-2:]), f"{first:.1f}", f"{again:.1f}", f"{megabytes:.0f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("grammars", type=Path, nargs="+")
    parser.add_argument("--rounds", type=int, default=3)
    given = parser.parse_args()
    header = "grammar", "CPU s", "with imports cached", "MB"
    print_table("Building Thrax grammars", header, rows(given.grammars, given.rounds))


if __name__ == "__main__":
    main()
