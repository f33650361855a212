"""The two ways to write reduplication: foma's `_eq` and HFST's `compile-replace`."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from fstgrammar._native.core import Graph
from fstgrammar.errors import GrammarError
from fstgrammar.fst.arrays import assemble
from fstgrammar.fst.symbolic import relations as r
from fstgrammar.fst.symbolic.alphabet import IDENTITY, UNKNOWN
from fstgrammar.fst.symbolic.numbering import FIRST_CLASS, FIRST_SCRATCH, Symbols
from fstgrammar.fst.symbolic.relations import ANY, ANYTHING, EPSILON, Relation
from fstgrammar.fst.symbolic.substitution import spliced
from fstgrammar.fst.symbolic.walks import arcs_by_state, check_steps, paths_of
from fstgrammar.rules.notation.xfst.marks import inserting_after

_OPEN, _CLOSE = FIRST_SCRATCH, FIRST_SCRATCH + 1


def equal_stretches(relation: Relation, left: Relation, right: Relation) -> Relation:
    """Return the paths on whose lower side all stretches between `left` and `right` are equal.

    A string in which the two do not take turns stays as it is.
    """
    sigma = r.sigma_of([relation, left, right])
    marked_sigma = sigma | {_OPEN, _CLOSE}

    def unmarked(part: Relation) -> Relation:
        return Relation(r.widened(part, sigma).graph, marked_sigma)

    def erasing(part: Relation) -> Relation:
        return r.cross(part, EPSILON)

    opening, closing = r.string([_OPEN]), r.string([_CLOSE])
    opens = inserting_after(r.concatenate(ANYTHING, left), r.invert(erasing(opening)))
    closes = inserting_after(r.concatenate(ANYTHING, r.reverse(right)), r.invert(erasing(closing)))
    strings = r.lower(r.compose(r.compose(unmarked(r.lower(relation)), opens), r.reverse(closes)))
    text = unmarked(ANYTHING)
    stretch = r.concatenate(opening, text, closing, text)
    several = r.concatenate(text, r.repeat(stretch, 2, None))

    def nth(skipped: Relation) -> Relation:
        before = erasing(r.concatenate(text, skipped, opening))
        picking = r.concatenate(before, text, erasing(r.concatenate(closing, ANYTHING)))
        return r.lower(r.compose(r.intersect(strings, several), picking))

    candidates = r.intersect(nth(EPSILON), nth(stretch))
    if candidates.graph.is_cyclic():
        raise GrammarError("_eq cannot compare these stretches, since they have no longest one")
    # Symbols that the grammar never names cannot be compared, so such stretches are never equal.
    spelled = ([label for label, _ in path] for path in paths_of(candidates.graph))
    named = (path for path in spelled if IDENTITY not in path)
    equal = _repeating([[_OPEN, *path, _CLOSE] for path in named], unmarked(ANY).graph)
    allowed = r.union(
        r.subtract(strings, several), r.intersect(strings, r.reduced(equal, marked_sigma))
    )
    graph = allowed.graph.renumbered([_OPEN, _CLOSE], [0, 0])
    return r.compose(relation, r.upper(Relation(graph, sigma)))


def _repeating(stretches: list[list[int]], outside: Graph) -> Graph:
    """Return the texts of the labels of `outside`, with any number of copies of one stretch."""
    rows, homes, size = [], [0], 1
    for labels in stretches:
        homes.append(size)
        states = [*range(size, size + len(labels)), size]
        rows += [(0, labels[0], states[1]), *zip(states, labels, states[1:], strict=False)]
        size += len(labels)
    r.check_size(len(rows) + len(homes) * outside.num_arcs)
    sources, read, targets = np.array(rows, dtype=np.int64).reshape(-1, 3).T
    finals, loops = np.full(size, np.inf), np.array(homes)[:, None]
    finals[homes] = 0
    blocks = [
        (sources, read, read, 0.0, targets),
        (loops, outside.inputs, outside.inputs, 0.0, loops),
    ]
    return assemble(0, finals, blocks)


def compile_replace(
    relation: Relation, symbols: Symbols, evaluate: Callable[[list[str]], Relation]
) -> Relation:
    """Return the relation with each stretch `^[ ... ^]` of its upper side read as an expression."""
    g, arcs = relation.graph, arcs_by_state(relation.graph)
    opening, closing = symbols.label("^["), symbols.label("^]")
    rows: list[tuple[int, int, float, int]] = []
    parts, count = [], 0
    for arc in np.flatnonzero(g.inputs == opening).tolist():
        pending = [(int(g.targets[arc]), [opening], [int(g.outputs[arc])], float(g.weights[arc]))]
        source = int(np.searchsorted(g.offsets, arc, side="right")) - 1
        while pending:
            state, upper, lower, weight = pending.pop()
            check_steps(count := count + len(upper))
            if upper[-1] != closing:
                pending += [(t, [*upper, x], [*lower, y], weight + w) for x, y, w, t in arcs[state]]
            elif {IDENTITY, UNKNOWN} & {*upper, *lower}:
                raise GrammarError("? cannot stand between ^[ and ^]")
            else:
                language = r.upper(evaluate([symbols.name(x) for x in upper[1:-1] if x]))
                parts.append(r.cross(language, r.string(lower)))
                rows.append((source, FIRST_CLASS + len(rows), weight, state))
    relation, *parts = r.harmonized([relation, *parts], with_flags=False)
    g, table = relation.graph, np.array(rows).reshape(-1, 4)
    sources, labels, _, targets = table.astype(np.int64).T
    kept = g.inputs != opening
    blocks = [
        [column[kept] for column in (g.sources, g.inputs, g.outputs, g.weights, g.targets)],
        (sources, labels, labels, table[:, 2], targets),
    ]
    by_pair = {(x, x): part.graph for x, part in zip(labels.tolist(), parts, strict=True)}
    graph = spliced(assemble(g.start, g.finals, blocks), by_pair)
    return r.reduced(graph, r.sigma_of([relation, *parts]))
