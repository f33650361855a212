"""Composition. OpenFst's is exact whatever the weights, so this only checks what it is given."""

from __future__ import annotations

from itertools import pairwise

import pynini

from fstgrammar.fst.algorithms.operands import check_same_symbols, in_one_semiring
from fstgrammar.fst.bridge import FstLike, as_fst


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
    result, *rest = (as_fst(operand, machines[0].semiring) for operand in operands)
    for fst in rest:
        result = pynini.compose(result, fst)
    return result
