"""Machines for tests, and their outputs by brute force and by stock Pynini."""

import math
import os
import random
from collections import defaultdict
from itertools import product

import numpy as np

from fstgrammar._native.core import Graph
from fstgrammar.fst.machine import Machine

# Set FSTGRAMMAR_TRIALS to run the random tests that many times longer.
TRIALS = int(os.environ.get("FSTGRAMMAR_TRIALS", "1"))


def seeds(count):
    return (random.Random(seed) for seed in range(count * TRIALS))


def texts_up_to(length, letters="ab"):
    return ["".join(t) for size in range(length + 1) for t in product(letters, repeat=size)]


def machine(arcs, finals, arc_type="standard"):
    """Arcs are (source, input, output, weight, target); a label is a number or a character."""
    import pynini

    fst = pynini.Fst(arc_type)
    fst.add_states(1 + max([0, *finals, *(s for arc in arcs for s in (arc[0], arc[4]))]))
    fst.set_start(0)
    for source, *labels, weight, target in arcs:
        read, written = (ord(x or "\0") if isinstance(x, str) else x for x in labels)
        weight = pynini.Weight(fst.weight_type(), weight)
        fst.add_arc(source, pynini.Arc(read, written, weight, target))
    for state, weight in finals.items():
        fst.set_final(state, pynini.Weight(fst.weight_type(), weight))
    return fst


def plain_machine(arcs, finals, arc_type="standard"):
    """The same as a `Machine`, for tests that also run where there is no Pynini."""
    stored = np.float64 if arc_type == "log64" else np.float32
    size = 1 + max([0, *finals, *(s for arc in arcs for s in (arc[0], arc[4]))])
    ends = np.array([finals.get(state, math.inf) for state in range(size)], stored)
    rows = [[ord(x or "\0") if isinstance(x, str) else x for x in arc] for arc in arcs]
    sources, inputs, outputs, weights, targets = np.array(rows, float).reshape(-1, 5).T
    graph = Graph.from_arrays(0, ends, sources, inputs, outputs, weights.astype(stored), targets)
    return Machine(graph, "tropical" if arc_type == "standard" else arc_type)


def random_arcs(rng, weights, epsilon_cycles=True):
    size = rng.randint(1, 6)
    arcs = []
    for _ in range(rng.randint(size, 3 * size + 1)):
        source, target = rng.randrange(size), rng.randrange(size)
        read = rng.choice(["a", "b", ""] if epsilon_cycles or source < target else "ab")
        arcs.append((source, read, rng.choice(["a", "b", ""]), rng.choice(weights), target))
    return arcs, {s: rng.choice(weights) for s in rng.sample(range(size), rng.randint(1, size))}


def log_plus(a, b):
    low, high = sorted((a, b))
    return low if high == math.inf else low - math.log1p(math.exp(low - high))


def brute_outputs(arcs, finals, text, plus=min, max_arcs=40, max_output=12):
    """Each output of up to `max_output` letters, over all paths of up to `max_arcs` arcs."""
    outputs = defaultdict(lambda: math.inf)
    layer = {(0, 0, ""): 0.0}
    for _ in range(max_arcs + 1):
        following = defaultdict(lambda: math.inf)
        for (state, position, output), cost in layer.items():
            if position == len(text) and state in finals:
                outputs[output] = plus(outputs[output], cost + finals[state])
            for source, read, written, weight, target in arcs:
                fits = len(output + written) <= max_output
                if source == state and fits and text.startswith(read, position):
                    key = target, position + len(read), output + written
                    following[key] = plus(following[key], cost + weight)
        layer = following
    return dict(outputs)


def ranked(outputs):
    return sorted(outputs.items(), key=lambda item: (item[1], len(item[0].encode()), item[0]))


def stock_outputs(fst, text):
    """The best cost of each output, by nothing but Pynini. There must be finitely many paths."""
    import pynini

    lattice = pynini.compose(pynini.accep(pynini.escape(text), arc_type=fst.arc_type()), fst)
    outputs = {}
    for _, output, weight in lattice.paths().items() if lattice.start() >= 0 else ():
        outputs[output] = min(outputs.get(output, math.inf), float(weight))
    return outputs
