"""Slow and plain answers, by dense matrices and by listing strings."""

import math
from collections import defaultdict

import numpy as np
import pytest

from fstgrammar.fst.bridge import to_machine
from tests.fst.algorithms.machines import Sketch


class NoSumError(Exception):
    """Some cycles on accepting paths are negative, or have a probability of 1 or more."""


def sketch_of(fst):
    graph = to_machine(fst).graph
    columns = graph.sources, graph.inputs, graph.outputs, graph.weights, graph.targets
    arcs = [
        (source, chr(read).strip("\0"), chr(written).strip("\0"), weight, target)
        for source, read, written, weight, target in zip(
            *(c.tolist() for c in columns), strict=True
        )
    ]
    finals = {state: w for state, w in enumerate(graph.finals.tolist()) if w < math.inf}
    return Sketch(arcs, finals, max(graph.start, 0))


def is_log(fst):
    return fst.arc_type() != "standard"


def total(costs, log):
    costs = np.asarray(list(costs), dtype=float)
    return float(-np.logaddexp.reduce(-costs) if log else costs.min(initial=math.inf))


def useful_states(sketch):
    forward, backward = {sketch.start}, set(sketch.finals)
    for _ in range(sketch.size):
        known = len(forward) + len(backward)
        forward |= {arc[4] for arc in sketch.arcs if arc[0] in forward}
        backward |= {arc[0] for arc in sketch.arcs if arc[4] in backward}
        if len(forward) + len(backward) == known:
            break
    return forward & backward


def useful_arcs(sketch):
    useful = useful_states(sketch)
    return [arc for arc in sketch.arcs if arc[0] in useful and arc[4] in useful]


def all_pairs(size, arcs, log):
    """Return the cost of all paths between each two states."""
    costs = np.full((size, size), math.inf)
    for source, _, _, weight, target in arcs:
        costs[source, target] = total([costs[source, target], weight], log)
    step = np.exp(-costs)
    np.fill_diagonal(costs, np.minimum(costs.diagonal(), 0))
    for via in range(size if arcs else 0):
        costs = np.minimum(costs, costs[:, [via]] + costs[[via], :])
    if costs.diagonal().min() < -0.01:
        raise NoSumError
    if not log or not arcs:
        return costs
    if np.abs(np.linalg.eigvals(step)).max() > 1 - 1e-7:
        raise NoSumError
    return -np.log(np.where(costs < math.inf, np.linalg.inv(np.eye(size) - step), 1)) + np.where(
        costs < math.inf, 0, math.inf
    )


def distances(fst, reverse, log=None):
    sketch, log = sketch_of(fst), is_log(fst) if log is None else log
    costs, useful = all_pairs(sketch.size, useful_arcs(sketch), log), useful_states(sketch)

    def distance(state):
        if reverse:
            return total((costs[state, end] + w for end, w in sketch.finals.items()), log)
        return costs[sketch.start, state]

    return [distance(s) if s in useful else math.inf for s in range(fst.num_states())]


def relation(fst, longest=4):
    """Return the cost of each pair of strings of at most `longest` letters each."""
    sketch, log = sketch_of(fst), is_log(fst)
    arcs = useful_arcs(sketch)
    idle = [arc for arc in arcs if not arc[1] and not arc[2]]
    closure = all_pairs(sketch.size, idle, log) if idle else None
    leaving = defaultdict(list)
    for source, read, written, weight, target in arcs:
        if read or written:
            leaving[source].append((read, written, weight, target))
    by_length = [defaultdict(list) for _ in range(2 * longest + 1)]
    by_length[0]["", "", sketch.start].append(0)
    found = defaultdict(list)
    for prefixes in by_length:
        for (x, y, entry), costs in prefixes.items():
            for state in np.flatnonzero(closure[entry] < math.inf) if idle else [entry]:
                cost = total(costs, log) + (closure[entry, state] if idle else 0)
                if state in sketch.finals:
                    found[x, y].append(cost + sketch.finals[state])
                for read, written, weight, target in leaving[state]:
                    u, v = x + read, y + written
                    if max(len(u), len(v)) <= longest:
                        by_length[len(u + v)][u, v, target].append(cost + weight)
    return {pair: total(costs, log) for pair, costs in found.items()}


def relation_or_none(fst, longest=4):
    try:
        return relation(fst, longest)
    except NoSumError:
        return None


def close_to(expected, semiring):
    """Allow for the rounding of a few weights, and no more."""
    error = 1e-9 if semiring == "log64" else 5e-6
    return pytest.approx(expected, abs=error, rel=error)


def is_deterministic(fst, *, on_pairs=False):
    letters = [arc[: 3 if on_pairs else 2] for arc in sketch_of(fst).arcs]
    return len(set(letters)) == len(letters)


def count_futures(sketch):
    """Count the states of a deterministic sketch that differ by more than a constant.

    Its weights are tenths, so the arithmetic is exact.
    """
    moves = defaultdict(dict)
    for source, read, written, weight, target in useful_arcs(sketch):
        moves[source][read, written] = round(10 * weight), target

    def alike(first, second):
        leads, pending, gaps = {(first, second): 0}, [(first, second)], set()
        for p, q in pending:
            if moves[p].keys() != moves[q].keys() or (p in sketch.finals) != (q in sketch.finals):
                return False
            if p in sketch.finals:
                gaps.add(leads[p, q] + round(10 * (sketch.finals[p] - sketch.finals[q])))
            for letter, (weight, target) in moves[p].items():
                lead, pair = (
                    leads[p, q] + weight - moves[q][letter][0],
                    (target, moves[q][letter][1]),
                )
                if pair not in leads:
                    pending.append(pair)
                if leads.setdefault(pair, lead) != lead:
                    return False
        return len(gaps) == 1

    distinct = []
    for state in useful_states(sketch):
        if not any(alike(state, other) for other in distinct):
            distinct.append(state)
    return len(distinct)
