"""Time `optimize` against Pynini's on real machines, and check that the result is equivalent.

Usage: python benchmarks/algorithms.py MACHINE.fst...
"""

import sys
import time
from pathlib import Path

import pynini

from fstgrammar.fst.algorithms import equivalent, optimize


def timed(function, *arguments, repeats=3):
    """Return the function's result and its best time in seconds."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = function(*arguments)
        times.append(time.perf_counter() - started)
    return result, min(times)


def size(fst):
    return f"{fst.num_states():,} states, {sum(map(fst.num_arcs, fst.states())):,} arcs"


def compare(name, fst):
    ours, our_time = timed(optimize, fst)
    theirs, their_time = timed(pynini.optimize, fst)
    same, check_time = timed(equivalent, fst, ours, repeats=1)
    print(f"{name}: {size(fst)}")
    print(f"  fstgrammar {our_time:6.3f} s  {size(ours)}")
    print(f"  Pynini     {their_time:6.3f} s  {size(theirs)}")
    print(f"  equivalent {check_time:6.3f} s  {same}", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    for path in map(Path, sys.argv[1:]):
        fst = pynini.Fst.read(str(path))
        compare(path.name, fst)
        # Shipped machines are optimized already; this one has epsilons and duplicates to lose.
        compare(f"{path.name}, (itself | itself)+", pynini.union(fst, fst).plus)
