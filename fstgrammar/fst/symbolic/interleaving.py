"""Operators that put the strings of two relations into each other, or take them apart."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from fstgrammar.fst.arrays import assemble
from fstgrammar.fst.symbolic import relations as r
from fstgrammar.fst.symbolic.relations import ANY, ANYTHING, EPSILON, Relation
from fstgrammar.fst.symbolic.substitution import any_pair


def ignore(relation: Relation, noise: Relation, *, inside: bool = False) -> Relation:
    """Return the relation with any number of strings of `noise` around its symbols.

    With `inside`, none stands before the first symbol or after the last.
    """
    relation, noise = r.harmonized([relation, noise], with_flags=False)
    g, n, sigma = relation.graph, noise.graph, r.sigma_of([relation, noise])
    if relation.is_empty or noise.is_empty:
        return Relation(g, sigma)
    r.check_size(g.num_states * (n.num_arcs + n.num_states))
    # Each state gets a copy of the noise, with epsilons there and back. They lead back to a twin
    # of the state, which is final only if noise may come last. One more twin starts.
    homes, ends = np.arange(g.num_states), np.flatnonzero(np.isfinite(n.finals))
    twins, start = homes + g.num_states * inside, 2 * g.num_states
    firsts = (start + 1 + homes * n.num_states)[:, None]
    first, both = g.sources == g.start, np.stack([homes, twins][: 1 + inside])
    blocks = [
        (both[:, g.sources], g.inputs, g.outputs, g.weights, g.targets),
        (start, g.inputs[first], g.outputs[first], g.weights[first], g.targets[first]),
        (firsts + n.sources, n.inputs, n.outputs, n.weights, firsts + n.targets),
        (both, 0, 0, 0.0, firsts[:, 0] + n.start),
        (firsts + ends, 0, 0, n.finals[ends], twins[:, None]),
    ]
    finals = np.append(g.finals, np.full(g.num_states * (n.num_states + 1) + 1, np.inf))
    finals[start] = g.finals[g.start]
    return r.reduced(assemble(start if inside else g.start, finals, blocks), sigma)


def shuffle(first: Relation, second: Relation) -> Relation:
    """Return every interleaving of a path of one relation with a path of another."""
    first, second = r.harmonized([first, second], with_flags=False)
    if first.is_empty or second.is_empty:
        return r.NOTHING
    a, b, width = first.graph, second.graph, second.graph.num_states
    r.check_size(a.num_arcs * width + (b.num_arcs + width) * a.num_states)
    rows, columns = np.arange(a.num_states)[:, None] * width, np.arange(width)[:, None]
    sources, targets = a.sources * width, a.targets * width
    blocks = [
        (sources + columns, a.inputs, a.outputs, a.weights, targets + columns),
        (rows + b.sources, b.inputs, b.outputs, b.weights, rows + b.targets),
    ]
    graph = assemble(a.start * width + b.start, np.add.outer(a.finals, b.finals).ravel(), blocks)
    return r.reduced(graph, r.sigma_of([first, second]))


def left_quotient(prefixes: Relation, whole: Relation) -> Relation:
    """Return what follows one of `prefixes` in a string of `whole`."""
    return _image(whole, r.concatenate(_erasing(prefixes), ANYTHING))


def right_quotient(whole: Relation, suffixes: Relation) -> Relation:
    """Return what precedes one of `suffixes` in a string of `whole`."""
    return _image(whole, r.concatenate(ANYTHING, _erasing(suffixes)))


def interleaving_quotient(whole: Relation, parts: Relation) -> Relation:
    """Return what is left of a string of `whole` without the symbols of one of `parts`."""
    whole, parts = r.harmonized([whole, parts])
    return _image(whole, ignore(_erasing(parts), r.widened(ANY, whole.sigma | parts.sigma)))


def merge(filler: Relation, template: Relation, lists: Mapping[int, frozenset[int]]) -> Relation:
    """Return the strings of `template` with those of `filler` in the places of the lists' names.

    Places stay as they are only where the filler is too short.
    """
    places = any_pair([(name, x) for name, some in lists.items() for x in some & filler.sigma])
    filling = r.compose(r.repeat(places, 0, None), filler)
    filling = ignore(filling, r.subtract(ANY, r.upper(places)))
    exact = r.compose(template, filling)
    short = r.compose(template, r.concatenate(filling, ANYTHING))
    return r.lower(r.priority_union(exact, short))


def _erasing(language: Relation) -> Relation:
    return r.cross(r.upper(language), EPSILON)


def _image(language: Relation, change: Relation) -> Relation:
    return r.lower(r.compose(language, change))
