"""Compares two machine files on strings that are drawn from each, in both directions."""

import argparse
import sys
from typing import NamedTuple

import fstgrammar
from fstgrammar.fst.formats.store import read_one

MOST_OUTPUTS = 200


class Agreement(NamedTuple):
    """`unsettled` counts the strings that have too many outputs in both machines to list them."""

    compared: int
    unsettled: int
    differences: list[tuple[str, str, dict[str, float], dict[str, float]]]

    def __str__(self):
        rest = f", {self.unsettled:,} not settled" * bool(self.unsettled)
        return f"{self.compared - len(self.differences):,} of {self.compared:,}{rest}"


def agreement(first, second, count=5000, seed=0, tolerance=1e-3):
    """Draw `count` paths from each file, and apply both machines to both sides of each path."""
    pairs = [
        pair
        for number, path in enumerate((first, second))
        for pair in fstgrammar.sample(
            read_one(path, symbols=True), count, seed=seed + number, side="pairs"
        )
    ]
    machines = [fstgrammar.load(first), fstgrammar.load(second)]
    compared, unsettled, differences = 0, 0, []
    for side, direction in enumerate(("down", "up")):
        for text in sorted({pair[side] for pair in pairs}):
            one, other = (outputs(machine, text) for machine in machines)
            if one is None and other is None:
                unsettled += 1
                continue
            compared += 1
            if one is None or other is None or not alike(one, other, tolerance):
                differences.append((direction, text, one, other))
        machines = [machine.inverse() for machine in machines]
    return Agreement(compared, unsettled, differences)


def outputs(machine, text):
    """Return a text's outputs with their costs, or None if they are too many."""
    try:
        results = machine.all(text, MOST_OUTPUTS)
    except fstgrammar.LimitError:
        return None
    return None if results.truncated else dict(results)


def alike(one, other, tolerance):
    return one.keys() == other.keys() and all(abs(one[x] - other[x]) <= tolerance for x in one)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs=2)
    parser.add_argument("--strings", type=int, default=5000, help="how many to draw from each")
    arguments = parser.parse_args()
    found = agreement(*arguments.files, arguments.strings)
    print(f"They agree on {found}.")
    for direction, text, one, other in found.differences[:5]:
        print(f"{direction} {text!r}: {one} against {other}"[:400])
    sys.exit(bool(found.differences))


if __name__ == "__main__":
    main()
