"""Thrax's built-in functions, by name."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from graphlib import CycleError, TopologicalSorter
from typing import Literal, NamedTuple

import pynini
import pywrapfst

from fstgrammar.fst.bridge import to_machine
from fstgrammar.rules.notation.thrax import assertions, loading, morphology, operations, stacks
from fstgrammar.rules.notation.thrax.calls import Call, Value

_Side = Literal["input", "output"]
_SIDES: tuple[_Side, ...] = ("input", "output")
_DIRECTIONS: tuple[operations.Direction, ...] = ("ltr", "rtl", "sim")
_MODES: tuple[operations.Obligation, ...] = ("obl", "opt")
_SORTS = ("right", "left", "both")


class Builtin(NamedTuple):
    """A function, and the least and most arguments that it takes."""

    run: Callable[[Call], Value]
    least: int
    most: int | None


def difference(call: Call) -> pynini.Fst:
    """`a - b - c`."""
    removed = (call.acceptor(index, unweighted=True) for index in range(1, len(call.values)))
    return reduce(operations.difference, removed, call.acceptor(0))


def _compose(call: Call) -> pynini.Fst:
    call.choice(2, *_SORTS)
    return operations.compose(call.fst(0), call.fst(1))


def _arc_sort(call: Call) -> pynini.Fst:
    side = call.choice(1, *_SIDES)
    return pynini.arcsort(call.fst(0), "ilabel" if side == "input" else "olabel")


def _cd_rewrite(call: Call) -> pynini.Fst:
    parts = [call.fst(0), *(call.acceptor(index, unweighted=True) for index in (1, 2, 3))]
    return operations.cd_rewrite(parts, call.choice(4, *_DIRECTIONS), call.choice(5, *_MODES))


def _leniently_compose(call: Call) -> pynini.Fst:
    both = operations.compose(call.fst(0), call.fst(1))
    covered = pynini.arcmap(pynini.project(both, "input"), map_type="rmweight")
    others = operations.difference(call.acceptor(2), covered)
    return operations.union([both, operations.compose(others, call.fst(0))])


def _minimize(call: Call) -> pynini.Fst:
    fst = call.fst(0)
    if operations.has(fst, pywrapfst.I_DETERMINISTIC) and not operations.has_negative_cycle(fst):
        return pynini.minimize(fst)
    return operations.optimize(fst)


def _replace(call: Call) -> pynini.Fst:
    names, *parts = call.fsts()
    names = operations.without_epsilons(names)
    if names.start() < 0 or not operations.has(names.topsort(), pywrapfst.STRING):
        raise call.places[0].error('Replace needs one string here, such as "[ROOT][NUMBER]"')
    labels = [arc.ilabel for state in names.states() for arc in names.arcs(state)]
    if len(labels) != len(parts):
        raise call.places[0].error(f"this names {len(labels)} machines, but {len(parts)} follow")
    uses = [{*to_machine(part).graph.labels(output=True)} & {*labels} for part in parts]
    try:
        TopologicalSorter(dict(zip(labels, uses, strict=True))).prepare()
    except CycleError as error:
        place = call.places[1 + labels.index(error.args[1][0])]
        raise place.error("this machine comes to contain itself, so Replace has no end") from None
    return pynini.replace(zip(labels, parts, strict=True), "neither", "neither")


def _pdt_compose(call: Call) -> pynini.Fst:
    call.choice(4, *_SORTS)
    on_left = call.choice(3, "right_pdt", "left_pdt") == "left_pdt"
    parentheses = stacks.parentheses_of(call.fst(2))
    return stacks.compose(call.fst(0), call.fst(1), parentheses, on_left=on_left)


def _mpdt_compose(call: Call) -> pynini.Fst:
    call.choice(5, *_SORTS)
    on_left = call.choice(4, "right_mpdt", "left_mpdt") == "left_mpdt"
    parentheses = stacks.parentheses_of(call.fst(2))
    stacks.stacks_of(call.fst(3), parentheses)  # They matter only once the result is applied.
    return stacks.compose(call.fst(0), call.fst(1), parentheses, on_left=on_left)


def _unary(operation: Callable[[pynini.Fst], pynini.Fst]) -> Builtin:
    return Builtin(lambda call: operation(call.fst(0)), 1, 1)


_CONCAT = Builtin(lambda call: operations.concat(call.fsts()), 2, 2)
_UNION = Builtin(lambda call: operations.union(call.fsts()), 2, 2)

BUILTINS: dict[str, Builtin] = {
    "Analyzer": Builtin(morphology.analyzer, 4, 4),
    "ArcSort": Builtin(_arc_sort, 2, 2),
    "AssertEmpty": Builtin(assertions.assert_empty, 1, 1),
    "AssertEqual": Builtin(assertions.assert_equal, 2, 3),
    "AssertNull": Builtin(assertions.assert_null, 1, 1),
    "CDRewrite": Builtin(_cd_rewrite, 4, 6),
    "Category": Builtin(morphology.category, 1, None),
    "Compose": Builtin(_compose, 2, 3),
    "Concat": _CONCAT,
    "ConcatDelayed": _CONCAT,
    "Connect": _unary(pynini.connect),
    "Determinize": _unary(operations.determinized),
    "Difference": Builtin(difference, 2, 2),
    "Expand": _unary(pynini.Fst.copy),
    "Feature": Builtin(morphology.feature, 2, None),
    "FeatureVector": Builtin(morphology.feature_vector, 1, None),
    "Invert": _unary(pynini.invert),
    "LenientlyCompose": Builtin(_leniently_compose, 3, 3),
    "LoadFst": Builtin(loading.load_fst, 1, 1),
    "LoadFstFromFar": Builtin(loading.load_fst_from_far, 2, 2),
    "MPdtCompose": Builtin(_mpdt_compose, 4, 6),
    "Minimize": Builtin(_minimize, 1, 1),
    "Optimize": _unary(operations.optimize),
    "ParadigmReplace": Builtin(morphology.paradigm_replace, 3, 3),
    "PdtCompose": Builtin(_pdt_compose, 3, 5),
    "Project": Builtin(lambda call: pynini.project(call.fst(0), call.choice(1, *_SIDES)), 2, 2),
    "Replace": Builtin(_replace, 3, None),
    "Reverse": _unary(pynini.reverse),
    "Rewrite": Builtin(lambda call: pynini.cross(call.fst(0), call.fst(1)), 2, 2),
    "RmEpsilon": _unary(operations.without_epsilons),
    "RmWeight": _unary(lambda fst: pynini.arcmap(fst, map_type="rmweight")),
    "StringFile": Builtin(loading.string_file, 1, 3),
    "SymbolTable": Builtin(loading.symbol_table, 1, 1),
    "Tagger": Builtin(morphology.analyzer, 5, 5),
    "Union": _UNION,
    "UnionDelayed": _UNION,
}
