"""The best paths of a machine, and its best pairs of strings."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from fstgrammar._native import search as kernels
from fstgrammar.errors import DivergenceError, InputError, LimitError
from fstgrammar.fst.algorithms.composition import composed
from fstgrammar.fst.algorithms.operands import is_acceptor
from fstgrammar.fst.arrays import linear
from fstgrammar.fst.bridge import FstLike, to_machine
from fstgrammar.fst.labels import LabelKind, alphabets, cycles_spelled
from fstgrammar.fst.machine import PRECISION, Machine

DEFAULT_MAX_WORK = 20_000_000
_WORK_PER_STRING = 10_000

_Found = tuple[list[int], list[int], float]


class Path(NamedTuple):
    """What a path reads and writes, and its cost."""

    input: str
    output: str
    cost: float


def shortest_paths(
    fst: FstLike | Machine,
    n: int = 1,
    *,
    strings: bool = False,
    labels: LabelKind | None = None,
    max_work: int = DEFAULT_MAX_WORK,
) -> list[Path]:
    """Return the `n` cheapest accepting paths, or all if there are fewer, cheapest first.

    With `strings`, return distinct pairs of an input and an output instead. A pair costs the best
    of its paths in the tropical semiring, and their sum in the log semirings.

    Raises:
        NegativeCycleError: paths were asked for, and one can always be made cheaper.
        DivergenceError: sums were asked for, and they have no bound.
        LimitError: the search passed `max_work`. Finding the best sum is NP-hard.
    """
    if not hasattr(n, "__index__") or n < 1 or max_work < 1:
        raise InputError(f"n and max_work must be whole numbers of 1 or more, not {n}, {max_work}")
    machine, n, max_work = to_machine(fst), min(n, 2**31), min(max_work, 2**31)
    inputs, outputs = alphabets([machine], labels)[0]
    precision = PRECISION[machine.semiring]
    if not strings or machine.semiring == "tropical":
        with cycles_spelled(machine):
            found = kernels.best_paths(machine.graph, n, strings, precision, max_work)
    elif is_acceptor(machine.graph):
        found = [
            (s, s, cost) for _, s, cost in kernels.best_sums(machine.graph, n, precision, max_work)
        ]
    else:
        try:
            found = _best_pairs(machine, n, max_work)
        except DivergenceError:
            # One input may have endless outputs, while each output has few inputs.
            inverse = replace(machine, graph=machine.graph.inverted())
            found = [(b, a, cost) for a, b, cost in _best_pairs(inverse, n, max_work)]
    return [Path(inputs.spell(read), outputs.spell(written), cost) for read, written, cost in found]


def _best_pairs(machine: Machine, n: int, max_work: int) -> list[_Found]:
    """Go through inputs by their total probability, which no pair with that input can exceed."""
    precision = PRECISION[machine.semiring]
    by_input = machine.graph.inverted()
    best: list[_Found] = []
    tried = 0
    while tried <= n + max_work // _WORK_PER_STRING:
        wanted = max(n + 1, 2 * tried)
        totals = kernels.best_sums(by_input, wanted, precision, max_work)
        for _, read, total in totals[tried:]:
            if len(best) == n and total >= best[-1][2] - 1e-9:
                return best
            lattice = composed(linear(read), machine.graph)
            best += [
                (read, s, cost) for _, s, cost in kernels.best_sums(lattice, n, precision, max_work)
            ]
            best = sorted(best, key=lambda found: found[2])[:n]
        if len(totals) < wanted:
            return best
        tried = wanted
    raise LimitError(
        f"the best strings are not settled after {tried:,} inputs; raise max_work, or ask for paths"
    )
