"""Adds a model's exact costs to the paths of a lattice."""

from __future__ import annotations

import math
from bisect import bisect_left
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, Protocol

import numpy as np

from fstgrammar._native.core import Graph
from fstgrammar._native.ngram import lattice_product
from fstgrammar.errors import InputError, LimitError
from fstgrammar.fst.arrays import arcs_of
from fstgrammar.fst.bridge import FstLike, handed_over, to_machine
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.metadata import without_metadata
from fstgrammar.fst.pushdown import refuse_pushdown
from fstgrammar.ngram.arrays import Column, Ids
from fstgrammar.ngram.lattices import MAX_ARCS, tokenized
from fstgrammar.ngram.vocabulary import END, Vocabulary

if TYPE_CHECKING:
    import pynini


class Scorer(Protocol):
    """What rescoring needs of a language model."""

    vocabulary: Vocabulary

    @property
    def known_numbers(self) -> Ids | None: ...
    def start(self) -> tuple[int, ...]: ...
    def steps(self, states: Ids, words: Ids) -> tuple[Column, Ids]: ...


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
    product = _product(model, graph, tokens, weight)
    return handed_over(replace(machine, graph=product.trimmed()))


def _product(model: Scorer, graph: Graph, tokens: Ids, weight: float) -> Graph:
    def steps(states: Ids, words: Ids) -> tuple[Column, Ids]:
        costs, following = model.steps(states, words)
        return costs, following.ravel()

    offsets = graph.offsets.astype(np.int32)
    found = lattice_product(
        offsets, graph.targets, tokens, graph.start, model.start(), steps, MAX_ARCS
    )
    if found is None:
        raise LimitError(
            f"the rescored lattice would have over {MAX_ARCS:,} arcs; prune it, or the model"
        )
    states, endings, targets, costs = found
    sources, arcs = arcs_of(offsets, states)
    finals, weights = graph.finals[states] + weight * endings, graph.weights[arcs] + weight * costs
    inputs, outputs = graph.inputs[arcs], graph.outputs[arcs]
    return Graph.from_arrays(0, finals, sources, inputs, outputs, weights, targets)
