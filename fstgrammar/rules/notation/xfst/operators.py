"""What each operator and built-in function of XFST does with the relations of its operands."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from fstgrammar._native.core import Graph
from fstgrammar.errors import GrammarError
from fstgrammar.fst.arrays import assemble, reweighted
from fstgrammar.fst.symbolic import ambiguity, interleaving, substitution
from fstgrammar.fst.symbolic import relations as r
from fstgrammar.fst.symbolic.alphabet import IDENTITY, UNKNOWN
from fstgrammar.fst.symbolic.relations import ANY, ANYTHING, EPSILON, NOTHING, Relation
from fstgrammar.rules.notation.xfst import copying, marks


def _precedes(first: Relation, second: Relation) -> Relation:
    return r.complement(r.contains(r.concatenate(second, ANYTHING, first)))


def _implies(first: Relation, second: Relation) -> Relation:
    return r.union(r.complement(first), second)


def _unweighted(relation: Relation) -> Relation:
    return Relation(reweighted(relation.graph, np.zeros_like), relation.sigma)


def _contains_one(relation: Relation) -> Relation:
    something = r.concatenate(ANY, ANYTHING)
    starts = r.concatenate(relation, ANYTHING)
    one_later = r.intersect(starts, r.concatenate(something, starts))
    one_longer = r.intersect(relation, r.concatenate(relation, something))
    return r.subtract(r.contains(relation), r.contains(r.union(one_later, one_longer)))


def weighted_containment(relation: Relation, weight: float) -> Relation:
    """Return `$A`, with a weight for each place where a string of `A` begins."""
    relation = _unweighted(relation)
    starts = r.concatenate(r.upper(relation), ANYTHING)
    marked = marks.inserting_after(r.reverse(starts), r.weighted(EPSILON, weight))
    return r.intersect(r.contains(relation), r.reverse(marked))


PREFIXES: dict[str, Callable[[Relation], Relation]] = {
    "~": r.complement,
    "\\": lambda a: r.subtract(ANY, a),
    "$": r.contains,
    "$?": lambda a: r.union(_contains_one(a), r.complement(r.contains(a))),
    "$.": _contains_one,
    "dotted": lambda a: a,
    "optional": lambda a: r.repeat(a, 0, 1),
}
SUFFIXES: dict[str, Callable[[Relation], Relation]] = {
    "*": lambda a: r.repeat(a, 0, None),
    "+": lambda a: r.repeat(a, 1, None),
    ".i": r.invert,
    ".r": r.reverse,
    **dict.fromkeys((".u", ".1"), r.upper),
    **dict.fromkeys((".l", ".2"), r.lower),
}
INFIXES: dict[str, Callable[[Relation, Relation], Relation]] = {
    "&": r.intersect,
    "-": r.subtract,
    "/": interleaving.ignore,
    "./.": lambda a, b: interleaving.ignore(a, b, inside=True),
    "<>": interleaving.shuffle,
    "\\\\\\": interleaving.left_quotient,
    "///": interleaving.right_quotient,
    "/\\/": interleaving.interleaving_quotient,
    ".P.": r.priority_union,
    ".p.": lambda a, b: r.invert(r.priority_union(r.invert(a), r.invert(b))),
    ".-u.": lambda a, b: r.compose(r.complement(r.upper(b)), a),
    ".-l.": lambda a, b: r.compose(a, r.complement(r.lower(b))),
    ".O.": lambda a, b: r.priority_union(r.compose(a, b), a),
    "<": _precedes,
    ">": lambda a, b: _precedes(b, a),
    "→": _implies,
    "↔": lambda a, b: r.intersect(_implies(a, b), _implies(b, a)),
}


def without_wildcards(
    relation: Relation, wildcards: Sequence[int] = (IDENTITY, UNKNOWN)
) -> Relation:
    """Return the relation without the arcs for symbols that it does not name."""
    pairs = (pair for pair in substitution.pairs_of(relation.graph) if {*pair} & {*wildcards})
    graph = substitution.spliced(relation.graph, dict.fromkeys(pairs, NOTHING.graph))
    return r.reduced(graph, relation.sigma)


def prefixes(relation: Relation) -> Relation:
    """Return every beginning of a path."""
    g = relation.graph
    arcs = g.sources, g.inputs, g.outputs, g.weights, g.targets
    return r.reduced(Graph.from_arrays(g.start, np.zeros(g.num_states), *arcs), relation.sigma)


def ambiguous_part(relation: Relation) -> Relation:
    return r.compose(ambiguity.ambiguous_inputs(relation), relation)


def unambiguous_part(relation: Relation) -> Relation:
    return r.compose(r.complement(ambiguity.ambiguous_inputs(relation)), relation)


def _with_loops(relation: Relation, loops: Relation, at_finals: bool | None) -> Relation:
    g, sigma = relation.graph, r.sigma_of([relation, loops])
    states = np.flatnonzero(np.isfinite(g.finals) != (None if at_finals is None else not at_finals))
    inputs, outputs = np.array(substitution.pairs_of(loops.graph), np.int64).reshape(-1, 2).T
    r.check_size(len(states) * len(inputs))
    blocks = [
        (g.sources, g.inputs, g.outputs, g.weights, g.targets),
        (states[:, None], inputs, outputs, 0.0, states[:, None]),
    ]
    return r.reduced(assemble(g.start, g.finals, blocks), sigma)


def _flattened(relation: Relation, nothing: Relation) -> Relation:
    """Return the strings that have each pair as two symbols, with `nothing` for an epsilon."""
    blank = _only_symbol(nothing)
    relation = r.widened(relation, nothing.sigma)
    parts = {
        pair: r.string([IDENTITY if x == UNKNOWN else x or blank for x in pair]).graph
        for pair in substitution.pairs_of(relation.graph)
    }
    return r.reduced(substitution.spliced(relation.graph, parts), relation.sigma)


def _with_marked_tails(language: Relation, insertion: Relation) -> Relation:
    """Return the beginnings of a language's strings, with `insertion` after each whole one."""
    language = Relation(language.graph, language.sigma | insertion.sigma)
    return r.compose(prefixes(r.upper(language)), marks.inserting_after(language, insertion))


def _only_symbol(relation: Relation) -> int:
    if len(relation.sigma) != 1:
        raise GrammarError("the second argument must be one symbol")
    return min(relation.sigma)


def _truth(holds: bool) -> Relation:
    return EPSILON if holds else NOTHING


FUNCTIONS: dict[str, tuple[int, Callable[..., Relation]]] = {
    "_eq": (3, copying.equal_stretches),
    "_allfinal": (1, prefixes),
    "_close": (1, without_wildcards),
    "_closeu": (1, lambda a: without_wildcards(a, [UNKNOWN])),
    "_flatten": (2, _flattened),
    "_sublabel": (3, lambda a, old, b: substitution.with_relation(a, _only_symbol(old), b)),
    "_addloop": (2, lambda a, b: _with_loops(a, b, None)),
    "_addfinalloop": (2, lambda a, b: _with_loops(a, b, True)),
    "_addnonfinalloop": (2, lambda a, b: _with_loops(a, b, False)),
    "_marktail": (2, _with_marked_tails),
    "_leftrewr": (2, marks.rewriting_after),
    "_notid": (1, ambiguity.changed_inputs),
    "_ambdom": (1, ambiguity.ambiguous_inputs),
    "_ambpart": (1, ambiguous_part),
    "_unambpart": (1, unambiguous_part),
    "_isidentity": (1, lambda a: _truth(ambiguity.is_identity(a))),
    "_isfunctional": (1, lambda a: _truth(ambiguity.is_identity(r.compose(r.invert(a), a)))),
    "_isunambiguous": (1, lambda a: _truth(ambiguity.ambiguous_inputs(a).is_empty)),
}
"""foma's built-in functions, each with its number of arguments."""
