"""The arcs of a model's file, for tools that know only transducers.

The perceptron looks too far around a letter to be one. So beside the lexicon the arcs have an
n-gram model of the same letters and pieces. It guesses less well, but composes with other machines.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from fstgrammar import ngram
from fstgrammar._native.core import Graph
from fstgrammar._native.rules import build_lexicon
from fstgrammar.files.pronunciations import Entry
from fstgrammar.fst.algorithms.composition import composed
from fstgrammar.fst.arrays import assemble
from fstgrammar.fst.formats.binary import from_bytes
from fstgrammar.fst.machine import Machine
from fstgrammar.pronunciation.model import Model

ORDER, MOST_NGRAMS = 5, 50_000

_Unit = tuple[int, int]


def plain_machine(
    entries: Sequence[Entry], words: Sequence[Sequence[_Unit]], model: Model
) -> Machine:
    """Return a machine over bytes in which each listed pronunciation costs less than any guess."""
    listed = build_lexicon(*zip(*entries, strict=True))
    if not words:
        return Machine(listed)
    guesses, dearest = _guesser(words, model), max(entry.cost for entry in entries)
    blocks: list[Sequence[object]] = []
    for g, shift, cost in ((listed, 1, 0.0), (guesses, 1 + listed.num_states, dearest + 1)):
        blocks.append((0, 0, 0, cost, g.start + shift))
        blocks.append((g.sources + shift, g.inputs, g.outputs, g.weights, g.targets + shift))
    return Machine(assemble(0, np.concatenate([[np.inf], listed.finals, guesses.finals]), blocks))


def _guesser(words: Sequence[Sequence[_Unit]], model: Model) -> Graph:
    inventory, separator = model.inventory, model.separator
    texts = [" ".join(f"{letter}:{piece}" for letter, piece in word) for word in words]
    units = ngram.train(texts, order=ORDER, smoothing="witten-bell", threads=1)
    units = units.prune(size=max(MOST_NGRAMS, units.sizes[0]))
    reads, writes = [], []
    for unit, label in zip(units.vocabulary.words, units.vocabulary.labels.tolist(), strict=True):
        if ":" in unit:
            letter, piece = map(int, unit.split(":"))
            phones = "".join(separator + inventory.phones[n] for n in inventory.pieces[piece])
            reads.append((inventory.letters[letter - 1].encode(), [label]))
            writes.append(([label], phones.encode()))
    acceptor = from_bytes(units.write_to_string()).graph
    stages = [_loop(reads), acceptor, _loop(writes)]
    if separator:  # Each phone comes with one before it, and the first of those is dropped.
        every = np.arange(1, 256)
        arcs = (0, ord(separator), 0, 0.0, 1), (1, every, every, 0.0, 1)
        stages.append(assemble(0, np.array([np.inf, 0.0]), arcs))
    return composed(*stages).trimmed()


def _loop(pairs: Sequence[tuple[Sequence[int], Sequence[int]]]) -> Graph:
    """Return the machine for any row of some pairs of labels."""
    arcs, size = [], 1
    for inputs, outputs in pairs:
        labels = list(zip_longest(inputs, outputs, fillvalue=0))
        path = [0, *range(size, size + len(labels) - 1), 0]
        arcs += [(path[n], *pair, path[n + 1]) for n, pair in enumerate(labels)]
        size += len(labels) - 1
    sources, read, written, targets = np.array(arcs).T
    finals = np.where(np.arange(size) == 0, 0.0, np.inf)
    return assemble(0, finals, [(sources, read, written, 0.0, targets)])
