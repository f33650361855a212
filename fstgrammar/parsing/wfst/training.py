"""EM for the weights of a transducer, from pairs of strings (Eisner 2002)."""

from __future__ import annotations

import math
import os
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fstgrammar._native.core import Graph
from fstgrammar.errors import FstGrammarWarning, InputError, LimitError
from fstgrammar.files.streams import StrPath
from fstgrammar.forest import (
    Corpus,
    Forest,
    Iteration,
    Weights,
    as_weights,
    costs_of,
    normalized,
    train,
)
from fstgrammar.forest.forest import Floats
from fstgrammar.fst.algorithms.operands import to_result
from fstgrammar.fst.bridge import to_machine
from fstgrammar.fst.labels import Alphabet, LabelKind, alphabets
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.metadata import without_metadata
from fstgrammar.parsing.wfst.pairs import Pair, checked, encoder, read_pairs
from fstgrammar.parsing.wfst.paths import NO_RULE, Paths

if TYPE_CHECKING:
    import pynini

PairSource = StrPath | Iterable[Sequence[object]]

_WIDEST_GAP = 600
"""An arc starts at most this much dearer than its state's best, so that it is not lost as 0."""


@dataclass(frozen=True)
class TrainedWeights:
    """The machine, the cost of the pairs after each iteration, and the pairs that have no path."""

    fst: pynini.Fst
    history: list[Iteration]
    unmatched: list[Pair]


class _Rules(NamedTuple):
    """The arcs, the final weights, and in a conditional model each state's choice to read on."""

    probabilities: Floats
    groups: NDArray[np.int64]
    companions: NDArray[np.int64]


def train_weights(
    fst: pynini.Fst | Machine,
    pairs: PairSource,
    *,
    conditional: bool = False,
    iterations: int = 20,
    tolerance: float = 0.0,
    pseudocount: float = 0.0,
    held_out: PairSource | None = None,
    restarts: int = 0,
    seed: int = 0,
    labels: LabelKind | None = None,
    report: Callable[[Iteration], None] = lambda _: None,
) -> TrainedWeights:
    """Return the same states, arcs and tables with weights that make some pairs likelier.

    EM starts from the given weights, and sums over paths whatever the semiring. Pairs that have no
    path are left out, with a warning. The other arguments are those of `forest.train`.

    Args:
        pairs: a table's path, or inputs with their outputs and perhaps their counts.
        conditional: model the output given the input. At each state, the arcs that read nothing
            then sum to 1 with those that read any one label, and with the final weight. Otherwise
            all of a state's arcs and its final weight sum to 1.
        pseudocount: added to each expected count. With 0, an arc that no pair uses costs infinity.

    Raises:
        InputError: no pair has a path.
        LimitError: a pair is too long to align.
    """
    for name, value in (("pseudocount", pseudocount), ("tolerance", tolerance)):
        if not 0 <= value < math.inf:
            raise InputError(f"{name} must be a number of 0 or more, not {value!r}")
    machine = to_machine(fst)
    sides, graph = alphabets([machine], labels)[0], machine.graph
    if graph.start < 0:
        raise InputError("the machine has no start state, so it has no weights to train")
    rules = _conditional(graph) if conditional else _joint(graph)
    paths = Paths(graph, rules.companions)
    first = as_weights(costs_of(normalized(rules.probabilities, rules.groups)))
    corpus, unmatched = _corpus(pairs, "pairs", paths, sides, first)
    held = None if held_out is None else _corpus(held_out, "held-out pairs", paths, sides, first)[0]
    trained = train(
        corpus,
        rules.probabilities,
        rules.groups,
        iterations=iterations,
        fixed_counts=pseudocount,
        held_out=held,
        restarts=restarts,
        seed=seed,
        tolerance=tolerance,
        report=report,
    )
    weighted = _with_costs(graph, costs_of(trained.probabilities), rules.companions)
    return TrainedWeights(
        to_result(weighted, without_metadata(machine)), trained.history, unmatched
    )


def _joint(graph: Graph) -> _Rules:
    ends = np.flatnonzero(graph.finals < math.inf)
    states = np.append(graph.sources, ends).astype(np.int64)
    costs = np.append(graph.weights, graph.finals[ends])
    least = np.full(graph.num_states, np.finfo(float).max)
    np.minimum.at(least, states, costs)
    gaps = (costs - least[states]).clip(max=_WIDEST_GAP)
    return _Rules(np.exp(-gaps) * (costs < math.inf), states, np.full(len(states), NO_RULE))


def _conditional(graph: Graph) -> _Rules:
    """A state first chooses between its insertions and reading on, and then by the next label.

    To make each label's arcs sum to 1, epsilon's among them, would let insertions be free.
    """
    probabilities, states, _ = _joint(graph)
    size = graph.num_states
    # The end of the input counts as one more label.
    read = np.append(graph.inputs, np.full(len(states) - graph.num_arcs, -1))
    keys, numbers = np.unique((states << 32) + read + 1, return_inverse=True)
    reading_on = np.zeros(size)
    np.maximum.at(reading_on, keys >> 32, np.bincount(numbers, probabilities * (read != 0)))
    return _Rules(
        np.append(probabilities, reading_on),
        np.append(np.where(read == 0, states, size + numbers), np.arange(size)),
        np.where(read == 0, NO_RULE, len(states) + states),
    )


def _with_costs(g: Graph, costs: Floats, companions: NDArray[np.int64]) -> Graph:
    whole = costs[: len(companions)] + np.where(companions == NO_RULE, 0, costs[companions])
    finals, weights = g.finals.copy(), whole[: g.num_arcs]
    finals[finals < math.inf] = whole[g.num_arcs :]
    return Graph.from_arrays(g.start, finals, g.sources, g.inputs, g.outputs, weights, g.targets)


def _corpus(
    source: PairSource, title: str, paths: Paths, sides: Sequence[Alphabet], weights: Weights
) -> tuple[Corpus[Pair], list[Pair]]:
    """Return the distinct pairs with their forests, and those of all that have no path."""
    pairs = read_pairs(source) if isinstance(source, str | os.PathLike) else checked(source)
    if not (pairs := [pair for pair in pairs if pair.times]):
        raise InputError(f"there are no {title} to train on")
    counts: dict[Pair, float] = {}
    for read, written, times in pairs:
        counts[Pair(read, written)] = counts.get(Pair(read, written), 0) + times
    encode_input, encode_output = map(encoder, sides)

    def parse(pair: Pair, weights: Weights) -> Forest:
        try:
            return paths.forest(encode_input(pair.input), encode_output(pair.output), weights)
        except LimitError as error:
            raise LimitError(f"{_shown(pair)} is too long: {error.message}") from None

    # These forests are so small that threads would only wait for each other.
    corpus = Corpus(list(counts), parse, list(counts.values()), threads=1)
    try:
        costs = dict(zip(counts, corpus.expect(weights, count=False)[0].tolist(), strict=True))
    except LimitError as error:
        raise LimitError(error.message) from None
    unmatched = [pair for pair in pairs if costs[Pair(*pair[:2])] == math.inf]
    if len(unmatched) == len(pairs):
        raise InputError(
            f"the machine has no path for any of the {title}, such as {_shown(pairs[0])}; check "
            "which column is the input, and what the machine's labels are"
        )
    if unmatched:
        message = (
            f"the machine has no path for {len(unmatched):,} of the {len(pairs):,} {title}, which "
            f"are left out: {', '.join(map(_shown, unmatched[:3]))}{', …' * (len(unmatched) > 3)}"
        )
        warnings.warn(message, FstGrammarWarning, stacklevel=3)
    return corpus, unmatched


def _shown(pair: Pair) -> str:
    return ":".join(repr(text[:40] + "…" * (len(text) > 40)) for text in pair[:2])
