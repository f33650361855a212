"""Facts about a machine, for a person who has been handed a file."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from fstgrammar._native.core import costs_to_final
from fstgrammar.errors import NegativeCycleError
from fstgrammar.fst.formats.binary import OpenFstObject, as_machine
from fstgrammar.fst.labels import LabelKind, alphabets, cycles_spelled, used_labels
from fstgrammar.fst.machine import PRECISION, Machine, Semiring
from fstgrammar.fst.metadata import model_kind
from fstgrammar.fst.symbolic.alphabet import FIRST_SYMBOL, flags_of, is_symbolic, names_of

__all__ = ["Summary", "summarize"]


@dataclass(frozen=True)
class Summary:
    """What `fstc info` shows."""

    semiring: Semiring
    input_labels: LabelKind
    output_labels: LabelKind
    states: int
    final_states: int
    arcs: int
    input_epsilons: int
    output_epsilons: int
    negative_weights: int
    acceptor: bool
    deterministic: bool
    """No arc reads epsilon, and no two arcs of a state read the same label."""
    cyclic: bool
    best_path_cost: float | None
    """None if the machine accepts nothing, or has a negative cycle."""
    negative_cycle: str | None
    model: str | None
    """The kind and format version of a trained model."""
    symbols: int | None = None
    """The size of a symbol machine's alphabet, without its flags."""
    flags: int | None = None
    """How many flag diacritics it has. The other facts take them for symbols that always pass."""
    wildcards: bool | None = None


def kind_of(machine: Machine) -> str | None:
    """Return the kind of a trained model. An n-gram model has it in its table's name."""
    name = machine.input_symbols.name if machine.input_symbols else ""
    return name if re.fullmatch(r"ngram \d+ \w+ \w+", name) else model_kind(machine)


def summarize(fst: OpenFstObject | Machine) -> Summary:
    """Return the facts about a machine."""
    machine = as_machine(fst)
    graph = machine.graph
    best, cycle = np.inf, None
    try:
        with cycles_spelled(machine):
            costs = costs_to_final(graph, PRECISION[machine.semiring])
        best = float(costs[graph.start]) if graph.start >= 0 else np.inf
    except NegativeCycleError as error:
        cycle = f"{error.input!r:.80}:{error.output!r:.80} costs {error.cost:.7g}"
    choices = np.sort(graph.sources.astype(np.int64) << 32 | graph.inputs)
    inputs, outputs = alphabets([machine])[0]
    alphabet: dict[str, Any] = {}
    if is_symbolic(machine):
        flags = len(flags_of(machine))
        alphabet = {
            "symbols": len(names_of(machine)) - FIRST_SYMBOL - flags,
            "flags": flags,
            "wildcards": min(used_labels(graph), default=FIRST_SYMBOL) < FIRST_SYMBOL,
        }
    return Summary(
        semiring=machine.semiring,
        input_labels=inputs.kind,
        output_labels=outputs.kind,
        states=graph.num_states,
        final_states=int(np.isfinite(graph.finals).sum()),
        arcs=graph.num_arcs,
        input_epsilons=int((graph.inputs == 0).sum()),
        output_epsilons=int((graph.outputs == 0).sum()),
        negative_weights=int((graph.weights < 0).sum() + (graph.finals < 0).sum()),
        acceptor=bool((graph.inputs == graph.outputs).all()),
        deterministic=bool(graph.inputs.all() and np.diff(choices).all()),
        cyclic=graph.is_cyclic(),
        best_path_cost=best if best < np.inf else None,
        negative_cycle=cycle,
        model=kind_of(machine),
        **alphabet,
    )
