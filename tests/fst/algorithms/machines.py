"""Machines for the tests: written out, or drawn at random."""

import random
from dataclasses import dataclass, replace

import numpy as np
import pynini
import pytest

from fstgrammar._native.core import Graph
from fstgrammar.fst.bridge import to_pynini
from fstgrammar.fst.machine import ARC_TYPES, Machine
from tests.machines import TRIALS

each_semiring = pytest.mark.parametrize("semiring", ARC_TYPES)
each_log_semiring = pytest.mark.parametrize("semiring", ["log", "log64"])


@dataclass(frozen=True)
class Sketch:
    """Arcs as (source, input, output, weight, target), with one letter or "" for a label."""

    arcs: list
    finals: dict
    start: int = 0

    @property
    def size(self):
        return 1 + max([self.start, *self.finals, *(max(arc[0], arc[4]) for arc in self.arcs)])

    def fst(self, semiring="tropical"):
        fst = pynini.Fst(ARC_TYPES[semiring])
        fst.add_states(self.size)
        fst.set_start(self.start)
        for source, read, written, weight, target in self.arcs:
            labels = ord(read or "\0"), ord(written or "\0")
            fst.add_arc(source, pynini.Arc(*labels, pynini.Weight(semiring, weight), target))
        for state, weight in self.finals.items():
            fst.set_final(state, pynini.Weight(semiring, weight))
        return fst


def acceptor(arcs, finals):
    """Sketch an acceptor from arcs (source, label, weight, target)."""
    return Sketch([(s, label, label, w, t) for s, label, w, t in arcs], finals)


def generators(count):
    """Yield seeded random generators, `count` of them at the usual scale."""
    return map(random.Random, range(count * TRIALS))


def tenths(rng, low=-10, high=30):
    """Draw a weight that binary floating point cannot, as a rule, hold exactly."""
    return rng.randint(low, high) / 10


def random_sketch(rng, *, transducer=False, epsilons=True, cyclic=True, low=-10, most_states=5):
    size = rng.randint(1 if cyclic else 2, most_states)
    labels = ["a", "b", "a", "b", ""] if epsilons else ["a", "b"]
    arcs = []
    for _ in range(rng.randint(size, 2 * size + 1)):
        source, target = (
            rng.choices(range(size), k=2) if cyclic else sorted(rng.sample(range(size), 2))
        )
        read = rng.choice(labels)
        written = rng.choice(labels) if transducer else read
        arcs.append((source, read, written, tenths(rng, low), target))
    finals = {state: tenths(rng, low) for state in rng.sample(range(size), (size + 1) // 2)}
    return Sketch(arcs, finals, rng.randrange(size) if cyclic else 0)


def random_deterministic(rng, *, outputs=None, most_states=5):
    """Draw an input-deterministic machine with few distinct weights, so that states may merge."""
    size = rng.randint(1, most_states)
    weights = [tenths(rng, -20), tenths(rng, -20)]
    arcs = [
        (state, label, rng.choice(outputs or [label]), rng.choice(weights), rng.randrange(size))
        for state in range(size)
        for label in "ab"
        if rng.random() < 0.85
    ]
    finals = {state: rng.choice(weights) for state in rng.sample(range(size), (size + 1) // 2)}
    return Sketch(arcs, finals)


def disguised(rng, sketch, copies=3):
    """Return an equivalent machine: each state is split into copies, with weights moved about."""
    size = sketch.size
    shift = [tenths(rng, -20, 20) for _ in range(size * copies)]
    shift[sketch.start] = 0
    arcs, finals = [], {}
    for offset in range(0, size * copies, size):
        for source, read, written, weight, target in sketch.arcs:
            source, target = source + offset, target + size * rng.randrange(copies)
            weight = round(weight + shift[target] - shift[source], 9)
            arcs.append((source, read, written, weight, target))
        finals |= {s + offset: round(w - shift[s + offset], 9) for s, w in sketch.finals.items()}
    return Sketch(arcs, finals, sketch.start)


def realigned(rng, sketch):
    """Return the same relation, in which some arcs read and write in two steps."""
    arcs, size = [], sketch.size
    for source, read, written, weight, target in sketch.arcs:
        if read and written and rng.random() < 0.6:
            first, second = rng.sample([(read, ""), ("", written)], 2)
            arcs += [(source, *first, weight, size), (size, *second, 0, target)]
            size += 1
        else:
            arcs.append((source, read, written, weight, target))
    return replace(sketch, arcs=arcs)


def nth_from_last(n, weight=0):
    """Sketch (a|b)* a (a|b)^n, whose deterministic form has 2^(n+1) states."""
    arcs = [(0, "a", 0, 0), (0, "b", weight, 0), (0, "a", weight, 1)]
    arcs += [(state, label, 0, state + 1) for state in range(1, n + 1) for label in "ab"]
    return acceptor(arcs, {n + 1: 0})


def unlike_twins(first=2, second=5):
    """Sketch `[b::first]* | [b::second]* c`, which has no deterministic form."""
    arcs = [(0, "", 0, 1), (1, "b", first, 1), (0, "", 0, 2), (2, "b", second, 2), (2, "c", 0, 3)]
    return acceptor(arcs, {1: 0, 3: 0})


def from_arrays(finals, sources, weights, targets, semiring):
    """Build a large machine that starts in state 0 and has one label."""
    labels = np.ones(len(sources), dtype=np.int64)
    graph = Graph.from_arrays(0, finals, sources, labels, labels, weights, targets)
    return to_pynini(Machine(graph, semiring))
