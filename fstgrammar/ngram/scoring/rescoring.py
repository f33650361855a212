"""Adds a model's exact costs to the paths of a lattice."""

from __future__ import annotations

import math
from array import array
from bisect import bisect_left
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, Protocol

import numpy as np

from fstgrammar._native.core import Graph
from fstgrammar.errors import InputError, LimitError
from fstgrammar.fst.bridge import FstLike, handed_over, to_machine
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.metadata import without_metadata
from fstgrammar.fst.pushdown import refuse_pushdown
from fstgrammar.ngram.arrays import Ids
from fstgrammar.ngram.lattices import MAX_ARCS, NO_TOKEN, tokenized
from fstgrammar.ngram.scoring.followers import Followers
from fstgrammar.ngram.vocabulary import END, START, Vocabulary

if TYPE_CHECKING:
    import pynini


class Scorer(Protocol):
    """What rescoring needs of a language model."""

    vocabulary: Vocabulary

    @property
    def known_numbers(self) -> Ids | None: ...
    @property
    def followers(self) -> Followers: ...


def rescore(model: Scorer, lattice: FstLike | Machine, weight: float) -> pynini.Fst:
    """Return the product of a lattice and the model's histories. The lattice may have cycles."""
    if not isinstance(weight, int | float) or not math.isfinite(weight):
        raise InputError(f"the model's weight must be a finite number, not {weight!r}")
    refuse_pushdown(machine := without_metadata(to_machine(lattice)))
    vocabulary = model.vocabulary
    if machine.graph.start < 0:
        return handed_over(machine)
    words = cache(lambda: sorted(vocabulary.words[END + 1 :]))

    def number(word: str) -> int:
        if (found := vocabulary.index.find(word)) <= END:
            return vocabulary.unknown
        return found if model.known_numbers is None else int(model.known_numbers[found])

    def may_begin(text: str) -> bool:
        at = bisect_left(words(), text)
        return at < len(words()) and words()[at].startswith(text)

    graph, tokens = tokenized(machine, vocabulary.chars, number, may_begin)
    product = _product(model, graph, tokens.tolist(), weight)
    return handed_over(replace(machine, graph=product.trimmed()))


def _product(model: Scorer, graph: Graph, tokens: list[int], weight: float) -> Graph:
    followers, offsets, targets = model.followers, graph.offsets.tolist(), graph.targets.tolist()

    @cache
    def step(history: tuple[int, ...], token: int) -> tuple[tuple[int, ...], float]:
        if token == NO_TOKEN:
            return history, 0
        return followers.shortest((*history, token)), weight * followers.cost(history, token)

    pairs = [(graph.start, followers.shortest([START]))]
    numbers, rows, costs, finals = {pairs[0]: 0}, array("i"), array("d"), []
    for source, (state, history) in enumerate(pairs):
        final = graph.finals[state]
        finals.append(final + step(history, END)[1] if final < math.inf else final)
        for arc in range(offsets[state], offsets[state + 1]):
            following, cost = step(history, tokens[arc])
            if (target := numbers.setdefault((targets[arc], following), len(pairs))) == len(pairs):
                pairs.append((targets[arc], following))
            rows.extend((source, arc, target))
            costs.append(cost)
        if len(costs) > MAX_ARCS:
            raise LimitError(
                f"the rescored lattice would have over {MAX_ARCS:,} arcs; prune it, or the model"
            )
    sources, arcs, ends = np.array(rows).reshape(-1, 3).T
    weights = graph.weights[arcs] + np.array(costs)
    inputs, outputs = graph.inputs[arcs], graph.outputs[arcs]
    return Graph.from_arrays(0, np.array(finals, float), sources, inputs, outputs, weights, ends)
