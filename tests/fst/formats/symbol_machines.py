"""Random symbol machines, their paths by brute force, and the peers' programs."""

import math
import shutil
import subprocess

import numpy as np
import pytest

from fstgrammar._native.core import Graph
from fstgrammar.fst.formats.store import read_machines
from fstgrammar.fst.symbolic.alphabet import SPECIAL_NAMES, names_of, symbol_machine

EPSILON, IDENTITY, UNKNOWN = SPECIAL_NAMES
LETTERS = ["a", "b", "é", "1", "+Pl"]
FLAGS = ["@P.F.x@", "@R.F.x@", "@D.F@"]


def run(command, stdin=b""):
    """Return what a peer prints, or skip the test if it is not installed."""
    words = command.split() if isinstance(command, str) else command
    if not shutil.which(words[0]):
        pytest.skip(f"{words[0]} is not installed")
    given = stdin.encode() if isinstance(stdin, str) else stdin
    return subprocess.run(words, input=given, capture_output=True, check=True).stdout


def foma(*commands):
    return run(["foma", "-q", *(word for c in commands for word in ("-e", c)), "-s"]).decode()


def random_machine(rng, weights=(0, 0, 0.5, -2)):
    """Return arcs and final weights. The start is 0, and arcs that read nothing lead forward."""
    size, arcs = rng.randint(2, 6), []
    for number in range(rng.randint(size, 4 * size)):
        source, target = rng.randrange(size) if number else 0, rng.randrange(size)
        pairs = [(rng.choice(LETTERS), rng.choice([*LETTERS, EPSILON])) for _ in range(4)]
        pairs.append((IDENTITY, IDENTITY))
        if source < target:
            pairs += [(EPSILON, rng.choice(LETTERS)), *[(rng.choice(FLAGS),) * 2] * 3]
        arcs.append((source, *rng.choice(pairs), rng.choice(weights), target))
    return arcs, {s: rng.choice(weights) for s in rng.sample(range(size), rng.randint(1, size))}


def built(arcs, finals, more=(), start=0):
    """Return a symbol machine, with `more` symbols that are on no arc."""
    symbols = sorted({name for arc in arcs for name in arc[1:3]}.union(more) - {*SPECIAL_NAMES})
    labels = {name: label for label, name in enumerate([*SPECIAL_NAMES, *symbols])}
    size = 1 + max([0, *finals, *(state for arc in arcs for state in (arc[0], arc[4]))])
    rows = [(s, labels[i], labels[o], w, t) for s, i, o, w, t in arcs]
    columns = [
        np.array([row[k] for row in rows], dtype=float if k == 3 else np.int64) for k in range(5)
    ]
    costs = np.array([finals.get(state, math.inf) for state in range(size)], dtype=float)
    return symbol_machine(Graph.from_arrays(start, costs, *columns), symbols)


def as_text(arcs, finals):
    lines = [f"{s}\t{t}\t{i}\t{o}\t{w}\n" for s, i, o, w, t in arcs]
    return "".join([*lines, *(f"{s}\t{w}\n" for s, w in finals.items())]).replace(EPSILON, "@0@")


def from_text(text):
    rows = [line.split("\t") for line in text.replace("@0@", EPSILON).splitlines()]
    arcs = [(int(r[0]), r[2], r[3], float([*r, 0][4]), int(r[1])) for r in rows if len(r) > 2]
    return arcs, {int(r[0]): float([*r, 0][1]) for r in rows if len(r) <= 2}


def paths(arcs, finals, start=0, depth=4):
    """Return the pairs of symbols and the cost of each accepting path of up to `depth` arcs."""
    found, layer = set(), {(start, (), 0.0)}
    for _ in range(depth + 1):
        found |= {(pairs, cost + finals[state]) for state, pairs, cost in layer if state in finals}
        layer = {
            (target, pairs + ((i, o),) * ((i, o) != (EPSILON, EPSILON)), cost + weight)
            for state, pairs, cost in layer
            for source, i, o, weight, target in arcs
            if source == state
        }
    return found


def paths_of(machine, depth=4):
    g, names = machine.graph, names_of(machine)
    columns = (c.tolist() for c in (g.sources, g.inputs, g.outputs, g.weights, g.targets))
    arcs = [(s, names[i], names[o], w, t) for s, i, o, w, t in zip(*columns, strict=True)]
    finals = {state: cost for state, cost in enumerate(g.finals.tolist()) if cost < math.inf}
    return paths(arcs, finals, g.start, depth)


def pairs_in(path):
    """Return the inputs, outputs and costs of the short paths in a file of one machine."""
    ((_, machine),) = read_machines(path, symbols=True)
    return {
        (*("".join(p[side] for p in pairs).replace(EPSILON, "") for side in (0, 1)), cost)
        for pairs, cost in paths_of(machine, depth=8)
    }
