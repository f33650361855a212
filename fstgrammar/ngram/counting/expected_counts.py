"""Counts n-grams in weighted lattices: each path counts as much as its weight says."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fstgrammar._native import ngram as kernels
from fstgrammar.errors import InputError, LimitError
from fstgrammar.fst.algorithms.distance import from_start, to_final
from fstgrammar.fst.algorithms.epsilon_removal import without_epsilons
from fstgrammar.fst.algorithms.operands import accepting_part
from fstgrammar.fst.arrays import arcs_of, relabeled
from fstgrammar.fst.machine import Machine
from fstgrammar.ngram.arrays import Column, Ids, where
from fstgrammar.ngram.counting.reading import Reading
from fstgrammar.ngram.formats.wfst_reading import OWN_TABLE
from fstgrammar.ngram.lattices import tokenized
from fstgrammar.ngram.table import Level, Table
from fstgrammar.ngram.vocabulary import END, START

MAX_PATHS = 50_000_000
"""Of one length, in the lattices that are counted together."""

_BATCH_ARCS = 50_000
_LEAST_COUNT = 1e-300


class _Arcs(NamedTuple):
    """Arcs in the order of their sources, with the ends of sentences as words."""

    sources: Column
    words: Ids
    targets: Column
    counts: Column
    """How often each is taken."""
    shares: Column
    """How often it is taken, once its source is reached."""


def expected_counts(
    lattices: Iterable[Machine],
    number: Callable[[str], int],
    num_words: Callable[[], int],
    reading: Reading,
) -> Iterator[Table]:
    """Yield the counts of some lattices at a time. Weights are summed as in the log semiring."""
    batch: list[_Arcs] = []
    size = states = 0
    for lattice in lattices:
        arcs, used = _arcs(lattice, number, reading, states)
        batch.append(arcs)
        size, states = size + len(arcs.words), states + used
        if size >= _BATCH_ARCS:
            yield _count(batch, states, num_words(), reading.order)
            batch, size, states = [], 0, 0
    if batch:
        yield _count(batch, states, num_words(), reading.order)


def _arcs(
    lattice: Machine, number: Callable[[str], int], reading: Reading, first: int
) -> tuple[_Arcs, int]:
    if lattice.output_symbols and OWN_TABLE.fullmatch(lattice.output_symbols.name):
        raise InputError("this holds n-grams, not a lattice; `fstc ngram make` takes counts")
    graph, tokens = tokenized(lattice, reading.chars, number)
    labels = np.maximum(tokens, 0)
    machine = Machine(relabeled(graph, labels, labels), "log64")
    if not labels.all():
        machine = Machine(without_epsilons(accepting_part(machine)), "log64")
    graph, before, after = machine.graph, from_start(machine), to_final(machine)
    size, finals = graph.num_states, where(graph.finals < np.inf)
    if graph.start < 0 or after[graph.start] == np.inf:
        return _Arcs(*(np.zeros(0, np.int32) for _ in _Arcs._fields)), 0
    # Two more states: one before the start, and one after the end.
    before, after = np.append(before, [0, np.inf]), np.append(after, [after[graph.start], 0])
    sources = np.concatenate([graph.sources, finals, [size]])
    words = np.concatenate([graph.inputs, np.full(len(finals), END), [START]]).astype(np.int32)
    targets = np.concatenate([graph.targets, np.full(len(finals), size + 1), [graph.start]])
    rest = np.concatenate([graph.weights, graph.finals[finals], [0]]) + after[targets]
    with np.errstate(over="ignore"):
        counts = np.exp(after[size] * reading.normalize - before[sources] - rest)
    if counts[-1] < _LEAST_COUNT:
        raise LimitError(
            f"a lattice costs {after[size]:g}, and so counts as nothing; --normalize scales it"
        )
    if not np.isfinite(counts).all():
        raise LimitError("the lattice's weights give counts past 1e308; --normalize scales them")
    kept = where(counts > 0)
    kept = kept[np.argsort(sources[kept], kind="stable")]
    shares = np.exp(after[sources[kept]] - rest[kept])
    arcs = _Arcs(sources[kept] + first, words[kept], targets[kept] + first, counts[kept], shares)
    return arcs, size + 2


def _count(batch: Sequence[_Arcs], num_states: int, num_words: int, order: int) -> Table:
    """Follow all paths one word further for each order, joining those that end alike."""
    arcs = _Arcs(*map(np.concatenate, zip(*batch, strict=True)))
    offsets = np.searchsorted(arcs.sources, np.arange(num_states + 1))
    indices, states, counts = arcs.words, arcs.targets.astype(np.int32), arcs.counts
    levels, values = [Level.of_unigrams(num_words)], [np.bincount(indices, counts, num_words)]
    for n in range(1, order):
        indices, states, places = kernels.join(indices, states, len(levels[-1]))
        counts = np.bincount(places, counts)
        if (offsets[states + 1] - offsets[states]).sum() > MAX_PATHS:
            raise LimitError(f"a lattice has too many {n + 1}-grams; prune it, or lower --order")
        owners, taken = arcs_of(offsets, states)
        history, word, indices = kernels.join(indices[owners], arcs.words[taken], len(levels[-1]))
        states, counts = arcs.targets[taken].astype(np.int32), counts[owners] * arcs.shares[taken]
        suffix = levels[-1].find(levels[-1].suffix[history], word) if n > 1 else word
        levels.append(Level(history, word, suffix, len(levels[-1])))
        values.append(np.bincount(indices, counts, len(word)).astype(float))
    return Table(levels, values)
