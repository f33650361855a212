"""The inputs of a relation that have several paths, and those that it changes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from fstgrammar._native.core import Graph
from fstgrammar.fst.arrays import assemble
from fstgrammar.fst.symbolic import relations as r
from fstgrammar.fst.symbolic.alphabet import IDENTITY, UNKNOWN
from fstgrammar.fst.symbolic.numbering import FIRST_CLASS
from fstgrammar.fst.symbolic.relations import Relation
from fstgrammar.fst.symbolic.walks import arcs_by_state, check_steps

_Lag = tuple[tuple[int, ...], tuple[int, ...]] | None
"""What has been read but not written, and written but not read. None once the two differ."""


def ambiguous_inputs(relation: Relation) -> Relation:
    """Return the inputs that have more than one path."""
    # Two paths part at some state. Each such fork gets a label, behind which one copy of the
    # machine takes the one way and a second copy the other.
    g, size = relation.graph, relation.graph.num_states
    if relation.is_empty:
        return relation
    inputs = np.where(g.inputs == UNKNOWN, IDENTITY, g.inputs)
    forks = np.array([*_forks(g)], dtype=np.int64).reshape(-1, 5)
    labels = FIRST_CLASS + np.arange(len(forks))
    between = 2 * size + 1 + np.arange(len(forks))
    finals = np.concatenate([np.full(size, np.inf), g.finals, [0], np.full(len(forks), np.inf)])
    layers = np.array([[0], [size]])

    def copy(read: r.Labels, targets: r.Labels) -> Relation:
        blocks = [
            (layers + g.sources, inputs, inputs, 0.0, layers + g.targets),
            (forks[:, 0], labels, labels, 0.0, between),
            (between, read, read, 0.0, size + targets),
        ]
        return Relation(assemble(g.start, np.where(finals < np.inf, 0, finals), blocks), sigma)

    sigma = relation.sigma
    both = r.compose(copy(forks[:, 1], forks[:, 2]), copy(forks[:, 3], forks[:, 4])).graph
    return r.reduced(both.renumbered(labels.tolist(), [0] * len(labels)), sigma)


def _forks(graph: Graph) -> Iterator[tuple[int, ...]]:
    """Yield a state with the label and target of two ways on. To end is to go to one more state."""
    arcs, count = arcs_by_state(graph), 0
    for state, final in enumerate(graph.finals.tolist()):
        ways: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for read, written, _, target in arcs[state]:
            label = IDENTITY if read == UNKNOWN else read
            ways[label] += [(label, target)] * (1 + (written == UNKNOWN))
        silent = ways.pop(0, []) + [(0, graph.num_states)] * (final < np.inf)
        pairs = [pair for alike in (silent, *ways.values()) for pair in combinations(alike, 2)]
        pairs += [(one, other) for one in silent for alike in ways.values() for other in alike]
        check_steps(count := count + len(pairs))
        yield from ((state, *one, *other) for one, other in pairs)


def is_identity(relation: Relation) -> bool:
    """Return whether each path writes what it reads."""
    # Then all paths to a state have one lag, since they can go on alike.
    g, arcs = relation.graph, arcs_by_state(relation.graph)
    lags: dict[int, _Lag] = {g.start: ((), ())}
    pending = [g.start] * (not relation.is_empty)
    for state in pending:
        if g.finals[state] < np.inf and lags[state] != ((), ()):
            return False
        for read, written, _, target in arcs[state]:
            lag = _after(lags[state], read, written)
            pending += [target] * (target not in lags)
            if lag is None or lags.setdefault(target, lag) != lag:
                return False
    return True


def changed_inputs(relation: Relation, most_lag: int = 4) -> Relation:
    """Return the inputs that have an output other than themselves.

    That need not be a regular language, so a path on which one side gets ahead by more than
    `most_lag` symbols counts as a change.
    """
    g, arcs = relation.graph, arcs_by_state(relation.graph)
    if is_identity(relation):
        return r.NOTHING
    states: list[tuple[int, _Lag]] = [(g.start, ((), ()))]
    numbers, rows = {states[0]: 0}, []
    for source, (state, lag) in enumerate(states):
        for read, written, _, target in arcs[state]:
            after = _after(lag, read, written)
            key = target, None if after is None or max(map(len, after)) > most_lag else after
            states += [key] * (key not in numbers)
            rows.append((source, read, numbers.setdefault(key, len(numbers))))
        check_steps(len(rows))
    ends = [g.finals[state] < np.inf and lag != ((), ()) for state, lag in states]
    sources, labels, targets = np.array(rows).T
    graph = assemble(0, np.where(ends, 0.0, np.inf), [(sources, labels, labels, 0.0, targets)])
    return r.upper(Relation(graph, relation.sigma))


def _after(lag: _Lag, read: int, written: int) -> _Lag:
    if lag is None or UNKNOWN in (read, written) or (read == IDENTITY and any(lag)):
        return None
    ahead, behind = lag[0] + (read,) * bool(read), lag[1] + (written,) * bool(written)
    if not ahead or not behind:
        return ahead, behind
    return (ahead[1:], behind[1:]) if ahead[0] == behind[0] else None
