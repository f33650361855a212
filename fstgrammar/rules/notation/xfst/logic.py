"""foma's first-order logic over the stretches of a string.

A variable is a mark that stands twice in the string, before its stretch and after it. A formula is
the language of the marked strings of which it holds.
"""

from __future__ import annotations

from collections.abc import Sequence

from fstgrammar.fst.symbolic import relations as r
from fstgrammar.fst.symbolic.interleaving import ignore
from fstgrammar.fst.symbolic.numbering import FIRST_SCRATCH
from fstgrammar.fst.symbolic.relations import ANY, ANYTHING, Relation
from fstgrammar.fst.symbolic.substitution import any_pair

_FIRST_VARIABLE = FIRST_SCRATCH + 16

_Edge = tuple[Relation, int]
"""A variable's mark, and 0 for the start of its stretch or 1 for the end."""


def variable(number: int) -> Relation:
    """Return the mark of the variable that has `number` others around it."""
    return r.string([_FIRST_VARIABLE + number])


def exists(number: int, formula: Relation) -> Relation:
    """Return the strings that have a stretch of which a formula holds."""
    marked = r.intersect(
        r.concatenate(_up_to((variable(number), 1)), variable(number), _without(variable(number))),
        formula,
    )
    return r.substitute(marked, _FIRST_VARIABLE + number, 0)


def for_all(number: int, formula: Relation) -> Relation:
    """Return the strings of whose every stretch a formula holds."""
    return r.complement(exists(number, r.complement(formula)))


def predicate(sign: str, depth: int, first: Relation, second: Relation) -> Relation:
    """Return what `first sign second` says, within `depth` quantifiers.

    The sign `_S` says that the second follows the first at once. One of them may be a language.
    """
    marks = any_pair([(x, x) for x in range(_FIRST_VARIABLE, _FIRST_VARIABLE + depth)])

    def text(language: Relation) -> Relation:
        return ignore(Relation(language.graph, language.sigma | marks.sigma), marks)

    def earlier(one: _Edge, other: _Edge) -> Relation:
        gap = r.concatenate(_up_to(one), one[0], ANYTHING, r.subtract(ANY, marks), ANYTHING)
        return r.concatenate(r.intersect(gap, _up_to(other)), other[0], ANYTHING)

    def together(pairs: Sequence[tuple[_Edge, _Edge]]) -> Relation:
        return r.complement(r.union(*(earlier(*pair[::way]) for pair in pairs for way in (1, -1))))

    if sign == "∈":
        return r.contains(r.concatenate(first, text(second), first))
    if sign in ("=", "≠"):
        equal = together([((first, edge), (second, edge)) for edge in (0, 1)])
        return equal if sign == "=" else r.complement(equal)
    if sign in ("<", ">"):
        first, second = (first, second) if sign == "<" else (second, first)
        return r.complement(earlier((second, 0), (first, 1)))
    if first.sigma.isdisjoint(marks.sigma):
        return r.contains(r.concatenate(text(first), second, ANYTHING, second))
    if second.sigma.isdisjoint(marks.sigma):
        return r.contains(r.concatenate(first, ANYTHING, first, text(second)))
    return together([((first, 1), (second, 0))])


def _without(mark: Relation) -> Relation:
    return r.repeat(r.subtract(ANY, mark), 0, None)


def _up_to(edge: _Edge) -> Relation:
    mark, count = edge
    return r.concatenate(*[_without(mark), mark] * count, _without(mark))
