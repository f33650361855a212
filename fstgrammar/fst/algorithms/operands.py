"""From the caller's machines to the kernels' graphs, and back."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from fstgrammar._native import algorithms as kernels
from fstgrammar._native.core import Graph
from fstgrammar.errors import InputError
from fstgrammar.fst.bridge import FstLike, handed_over, to_machine
from fstgrammar.fst.machine import Machine, Semiring, SymbolTable
from fstgrammar.fst.metadata import is_model_table
from fstgrammar.fst.pushdown import refuse_pushdown

if TYPE_CHECKING:
    import pynini


def in_one_semiring(operands: Sequence[FstLike | Machine]) -> list[Machine]:
    """Return the checked content of some machines. Texts take the semiring of the others."""
    given = {i: to_machine(fst) for i, fst in enumerate(operands) if not isinstance(fst, str)}
    first = next(iter(given), 0)
    semiring: Semiring = given[first].semiring if given else "tropical"
    for i, machine in given.items():
        refuse_pushdown(machine)
        if machine.semiring != semiring:
            raise InputError(
                f"machine {first + 1} is in the {semiring} semiring and machine {i + 1} in the "
                f"{machine.semiring} semiring; convert one of them with `to_semiring`"
            )
    return [given.get(i) or to_machine(fst, semiring) for i, fst in enumerate(operands)]


def check_same_symbols(first: SymbolTable | None, second: SymbolTable | None, sides: str) -> None:
    """Raise `InputError` if both `sides` have a symbol table and the tables differ."""
    if first is None or second is None or first.symbols == second.symbols:
        return
    if is_model_table(first) or is_model_table(second):
        return
    label = min(label for label, _ in first.symbols.items() ^ second.symbols.items())
    one, other = (
        repr(t.symbols[label]) if label in t.symbols else "missing" for t in (first, second)
    )
    raise InputError(
        f"{sides} have different symbol tables: label {label} is {one} in {first.name!r} and "
        f"{other} in {second.name!r}; give both one table with `relabel_tables`"
    )


def accepting_part(machine: Machine) -> kernels.NoisyGraph:
    """Return the arcs on accepting paths, between states that keep their numbers."""
    refuse_pushdown(machine)
    return kernels.accepting_part(machine.graph, log=machine.semiring != "tropical")


def is_acceptor(graph: Graph) -> bool:
    """Return whether each arc writes what it reads."""
    return np.array_equal(graph.inputs, graph.outputs)


def to_result(graph: Graph, like: Machine) -> pynini.Fst:
    """Return `graph` with the semiring and symbol tables of `like`.

    Raises:
        InputError: a weight is too large for that semiring.
    """
    if like.semiring != "log64":
        for weights in (graph.weights, graph.finals):
            largest = np.abs(weights[weights < np.inf]).max(initial=0)
            if largest > np.finfo(np.float32).max:
                raise InputError(
                    f"a weight of magnitude {largest:.3g} does not fit the 32 bits of the "
                    f"{like.semiring} semiring; scale the weights down, or use log64"
                )
    return handed_over(replace(like, graph=graph))
