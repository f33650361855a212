"""Ways to put machines together: one after another, or one in default of another."""

from __future__ import annotations

from dataclasses import replace

import pynini

from fstgrammar._native.algorithms import LabelClasses, union_of
from fstgrammar._native.core import Graph
from fstgrammar.errors import GrammarError
from fstgrammar.fst.algorithms import compose, optimize
from fstgrammar.fst.algorithms.operands import in_one_semiring
from fstgrammar.fst.automata import avoiding, one_pair, renamed, sequence
from fstgrammar.fst.bridge import FstLike, as_fst, to_machine, to_pynini
from fstgrammar.fst.machine import Semiring
from fstgrammar.fst.symbolic.relations import expanded
from fstgrammar.rules.provenance import record

_EDGE = 2**31 - 2  # Marks both ends of an input, so that only a whole one matches.


def cascade(*stages: FstLike) -> pynini.Fst:
    """Return one machine that applies the stages in order, each to the outputs of the last."""
    fsts = _machines(stages, "cascade")
    machines = [*map(to_machine, fsts)]
    classes = LabelClasses([machine.graph for machine in machines], range(1, 0x100))
    whole, *rest = (to_pynini(replace(m, graph=classes.shrink(m.graph))) for m in machines)
    for stage in rest:
        whole = optimize(compose(whole, stage))
    result = to_machine(whole)
    return record(to_pynini(replace(result, graph=expanded(result.graph, classes))), fsts)


def priority_union(*choices: FstLike) -> pynini.Fst:
    """Return a machine that gives an input the outputs of the first choice that accepts it."""
    machines = in_one_semiring(_machines(choices, "priority_union"))
    edge = one_pair([(_EDGE, 0)])
    taken: list[Graph] = []
    parts = []
    for machine in machines:
        framed = sequence(edge, machine.graph, edge)
        parts.append(renamed(avoiding(framed, taken, machine.semiring), {_EDGE: 0}))
        taken.append(framed)
    return record(optimize(to_pynini(replace(machines[0], graph=union_of(parts)))))


def _machines(values: tuple[FstLike, ...], caller: str) -> list[pynini.Fst]:
    if not values:
        raise GrammarError(f"{caller} needs at least one machine")
    semirings: set[Semiring] = {to_machine(v).semiring for v in values if not isinstance(v, str)}
    if len(semirings) > 1:
        raise GrammarError(
            f"the machines of {caller} are in different semirings ({', '.join(sorted(semirings))});"
            " convert them with to_semiring"
        )
    return [as_fst(value, *semirings) for value in values]
