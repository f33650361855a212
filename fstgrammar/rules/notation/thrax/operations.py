"""Thrax's operations on machines. No argument is changed.

Where outputs tie, OpenFst's choice depends on the shape of a machine, so the shapes follow Thrax's.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Literal

import pynini
import pywrapfst

from fstgrammar._native import algorithms as kernels
from fstgrammar._native.algorithms import Budget
from fstgrammar._native.core import Graph
from fstgrammar.errors import GrammarError, LimitError, NegativeCycleError
from fstgrammar.fst import algorithms
from fstgrammar.fst.algorithms.budgets import MAX_ARCS, budget_for
from fstgrammar.fst.algorithms.operands import check_same_symbols
from fstgrammar.fst.bridge import to_machine, to_pynini
from fstgrammar.fst.labels import TEXT_END, TEXT_START
from fstgrammar.fst.machine import Machine
from fstgrammar.rules.notation.thrax.encoded import minimal_with_weights

Direction = Literal["ltr", "rtl", "sim"]
Obligation = Literal["obl", "opt"]

_MOST_COST = 3e38


def has(fst: pynini.Fst, properties: pywrapfst.FstProperties, *, test: bool = True) -> bool:
    """Return whether a machine has all of some properties; without `test`, is known to."""
    return bool(fst.properties(properties, test) == properties)


def cost_of(text: str) -> float:
    """Return the weight that a text stands for."""
    try:
        cost = float(text)
    except ValueError:
        cost = math.nan
    if not (abs(cost) < _MOST_COST or cost == math.inf) or "_" in text:
        raise GrammarError(f"the weight {text[:40]!r} is not a number such as 1.5")
    return cost


def weighted(fst: pynini.Fst, cost: float) -> pynini.Fst:
    """Return a machine whose paths cost more."""
    return concat([fst, pynini.accep("", weight=cost)])


def concat(parts: Sequence[pynini.Fst]) -> pynini.Fst:
    """Return the machines one after another."""
    _check_size(sum(part.num_states() for part in parts))
    if len(parts) == 1:
        return parts[0]
    # Each step scans its first operand for final states, so halving keeps a long run quick.
    middle = len(parts) // 2
    return concat(parts[:middle]).copy().concat(concat(parts[middle:]))


def union(parts: Sequence[pynini.Fst]) -> pynini.Fst:
    """Return `a | (b | (c | ...))`, in which each start leads on to the next.

    Moving the start along builds that chain without copying its tail for each link.
    """
    _check_size(size := sum(part.num_states() + 1 for part in parts))
    *links, last = [part for part in parts if part.start() >= 0] or parts[:1]
    if not links:
        return last
    first, *others = *map(_with_own_start, links), last
    whole = first.copy()
    whole.reserve_states(size)
    for part in others:
        start = whole.num_states() + part.start()
        _declare(whole, pywrapfst.INITIAL_ACYCLIC)
        whole.union(part).set_start(start)
    whole.set_start(first.start())
    _declare(whole, pywrapfst.INITIAL_ACYCLIC)
    return whole


def _with_own_start(fst: pynini.Fst) -> pynini.Fst:
    """As in OpenFst's union, a start that may lie on a cycle gets a new one before it."""
    return fst if has(fst, pywrapfst.INITIAL_ACYCLIC, test=False) else pynini.concat("", fst)


def repeat(fst: pynini.Fst, least: int, most: int | None) -> pynini.Fst:
    """Return a machine repeated."""
    _check_size(fst.num_states() * (most or 1))
    return fst.copy().closure(least, most or 0)


def compose(first: pynini.Fst, second: pynini.Fst) -> pynini.Fst:
    """Return the machine that feeds the outputs of one to the other."""
    left, right = to_machine(first), to_machine(second)
    check_same_symbols(left.output_symbols, right.input_symbols, "the sides that meet")
    with _bounded():
        graph = kernels.compose(left.graph, right.graph, False, MAX_ARCS)
    whole = to_pynini(Machine(graph, "tropical", left.input_symbols, right.output_symbols))
    if all(has(fst, pywrapfst.ACYCLIC, test=False) for fst in (first, second)):
        _declare(whole, pywrapfst.ACYCLIC | pywrapfst.INITIAL_ACYCLIC)
    return whole


def _sorted_by_input(fst: pynini.Fst) -> pynini.Fst:
    return fst if has(fst, pywrapfst.I_LABEL_SORTED, test=False) else fst.copy().arcsort("ilabel")


def difference(first: pynini.Fst, second: pynini.Fst) -> pynini.Fst:
    """Return the strings of an acceptor that an unweighted acceptor lacks."""
    return pynini.difference(first, _minimal(second))


def cd_rewrite(parts: Sequence[pynini.Fst], direction: Direction, mode: Obligation) -> pynini.Fst:
    """Return the rule of a change, a left context, a right context and all its inputs."""
    parts = [parts[0], *map(_minimal, parts[1:])]
    if has_negative_cycle(parts[0]):
        raise GrammarError("the change has a cycle of negative cost, so no output is the best")
    machines = [*map(to_machine, parts)]
    # OpenFst numbers its own marks from the highest label on, so that one stays as it is.
    alphabet = sorted({*machines[3].graph.labels(False)} - {TEXT_START, TEXT_END})[:-1]
    classes = kernels.LabelClasses([machine.graph for machine in machines], alphabet)
    change, left, right, inputs = (opened(Machine(classes.shrink(m.graph))) for m in machines)
    rule = to_machine(pynini.cdrewrite(change, left, right, inputs, direction, mode))
    with _bounded():
        return to_pynini(Machine(classes.expand(rule.graph, MAX_ARCS)))


def optimize(fst: pynini.Fst) -> pynini.Fst:
    """Return what Pynini's `optimize` does, or where that would not end, an equivalent machine."""
    with suppress(LimitError):
        is_deterministic = has(fst, pywrapfst.I_DETERMINISTIC, test=False)
        if not is_deterministic and has(fst, pywrapfst.UNWEIGHTED):
            return _minimal(fst)  # There is only one, and the kernel finds it sooner.
        if not has_negative_cycle(fst):
            return pynini.optimize(fst) if is_deterministic else _optimized_with_weights(fst)
    return algorithms.optimize(fst)


def _optimized_with_weights(fst: pynini.Fst) -> pynini.Fst:
    fst = fst if has(fst, pywrapfst.NO_EPSILONS, test=False) else pynini.rmepsilon(fst)
    machine = to_machine(fst)
    graph, budget = machine.graph, _budget(machine.graph)
    if graph.start < 0 or fst.properties(pywrapfst.ACYCLIC | pywrapfst.UNWEIGHTED_CYCLES, False):
        # Weights move here, and ties depend on OpenFst's rounding. The kernel tries the budget.
        kernels.determinize(kernels.accepting_part(graph, False), kernels.Letter.PAIR, budget)
        return pynini.optimize(fst)
    return pynini.connect(opened(replace(machine, graph=minimal_with_weights(graph, budget))))


def determinized(fst: pynini.Fst) -> pynini.Fst:
    """Determinize, with advice that a grammar can follow."""
    try:
        return algorithms.determinize(fst)
    except LimitError as error:
        raise LimitError(f"{error.message.partition('; use ')[0]}; use Optimize") from None


def _minimal(fst: pynini.Fst) -> pynini.Fst:
    machine = to_machine(fst)
    try:
        graph = kernels.minimize_unweighted(machine.graph, _budget(machine.graph))
    except LimitError:
        raise LimitError("a deterministic form of it has over a million states") from None
    return opened(replace(machine, graph=graph))


def _budget(graph: Graph) -> Budget:
    return budget_for(1_000_000 + 10 * graph.num_states, graph)


def opened(machine: Machine) -> pynini.Fst:
    """Return a machine that knows whether it has cycles and weights, as `optimize` asks that."""
    fst = to_pynini(machine)
    has(fst, pywrapfst.ACYCLIC)
    if kernels.is_unweighted(machine.graph):
        _declare(fst, pywrapfst.UNWEIGHTED | pywrapfst.UNWEIGHTED_CYCLES)
    return fst


def _declare(fst: pynini.Fst, properties: pywrapfst.FstProperties) -> None:
    fst.set_properties(properties, properties)


def without_epsilons(fst: pynini.Fst) -> pynini.Fst:
    """Return an equivalent machine with no arc that is empty on both sides."""
    return algorithms.remove_epsilons(fst) if has_negative_cycle(fst) else fst.copy().rmepsilon()


def has_negative_cycle(fst: pynini.Fst) -> bool:
    """Return whether a cycle costs less than 0. OpenFst's shortest distances would never end."""
    if has(fst, pywrapfst.UNWEIGHTED, test=False) or has(fst, pywrapfst.ACYCLIC, test=False):
        return False
    machine = to_machine(fst)
    try:
        if machine.graph.weights.min(initial=0) < 0:
            algorithms.shortest_distance(fst)
    except NegativeCycleError:
        return True
    return False


def exported(fst: pynini.Fst) -> Machine:
    """Return a machine as Thrax stores it: states in topological order if any, and arcs sorted."""
    return to_machine(
        _sorted_by_input(fst.copy().topsort() if has(fst, pywrapfst.ACYCLIC) else fst)
    )


@contextmanager
def _bounded() -> Iterator[None]:
    try:
        yield
    except LimitError:
        raise LimitError(f"it would have more than {MAX_ARCS:,} arcs; Optimize its parts") from None


def _check_size(states: int) -> None:
    if states > MAX_ARCS:
        raise LimitError(f"it would have more than {MAX_ARCS:,} states; Optimize its parts")
