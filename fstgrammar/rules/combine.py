"""Ways to put machines together: one after another, or one in default of another."""

from __future__ import annotations

import pynini

from fstgrammar.errors import GrammarError
from fstgrammar.fst.algorithms import compose, optimize, to_semiring
from fstgrammar.fst.bridge import FstLike, as_fst, to_machine
from fstgrammar.fst.machine import Semiring
from fstgrammar.rules.automata import avoiding, language, one_pair, sequence
from fstgrammar.rules.byte_classes import ByteClasses
from fstgrammar.rules.provenance import record

_EDGE = 2**31 - 2  # Marks both ends of an input, so that only a whole one matches.


def cascade(*stages: FstLike) -> pynini.Fst:
    """Return one machine that applies the stages in order, each to the outputs of the last."""
    machines = _machines(stages, "cascade")
    classes = ByteClasses(machines)
    whole, *rest = map(classes.shrink, machines)
    for stage in rest:
        whole = optimize(compose(whole, stage))
    return record(classes.expand(whole), machines)


def priority_union(*choices: FstLike) -> pynini.Fst:
    """Return a machine that gives an input the outputs of the first choice that accepts it."""
    machines = _machines(choices, "priority_union")
    semiring = to_machine(machines[0]).semiring
    edge = one_pair([(_EDGE, 0)])
    taken: list[pynini.Fst] = []
    parts = []
    for machine in machines:
        framed = sequence(to_semiring(edge, semiring), machine, to_semiring(edge, semiring))
        parts.append(avoiding(framed, taken).relabel_pairs(ipairs=[(_EDGE, 0)]))
        taken.append(language(to_semiring(framed, "tropical")))
    return record(optimize(pynini.union(*parts)))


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
