"""Composition. It gives the paths that OpenFst's does, and needs no Pynini."""

from __future__ import annotations

from functools import reduce
from itertools import pairwise
from typing import TYPE_CHECKING

from fstgrammar._native import algorithms as kernels
from fstgrammar._native.core import Graph
from fstgrammar.fst.algorithms.operands import check_same_symbols, in_one_semiring, to_result
from fstgrammar.fst.bridge import FstLike
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.metadata import without_metadata

if TYPE_CHECKING:
    import pynini


def compose(first: FstLike, second: FstLike, *more: FstLike) -> pynini.Fst:
    """Return the machine that feeds each argument's output to the next, without useless states.

    Arcs need not be sorted. The result has the input symbols of the first machine and the output
    symbols of the last.

    Raises:
        InputError: the semirings differ, or the symbol tables of two sides that meet.
    """
    operands = (first, second, *more)
    machines = in_one_semiring(operands)
    for number, (left, right) in enumerate(pairwise(machines), 1):
        sides = f"the output of machine {number} and the input of machine {number + 1}"
        check_same_symbols(left.output_symbols, right.input_symbols, sides)
    first_table, last = without_metadata(machines[0]).input_symbols, machines[-1]
    like = Machine(last.graph, last.semiring, first_table, last.output_symbols)
    return to_result(composed(*(machine.graph for machine in machines)), like)


def composed(*graphs: Graph) -> Graph:
    """Do the work of `compose` on graphs."""
    return reduce(lambda a, b: kernels.compose(a, b, wildcards=False, max_arcs=2**62), graphs)
