"""The arcs of a model's file, for tools that know only transducers.

The perceptron looks too far around a letter to be one. So beside the lexicon the arcs have an
n-gram model of the same letters and pieces. It guesses less well, but composes with other machines.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import zip_longest

import pynini

from fstgrammar import ngram
from fstgrammar._native.rules import build_lexicon
from fstgrammar.files.pronunciations import Entry
from fstgrammar.fst.bridge import to_pynini
from fstgrammar.fst.formats.binary import as_machine
from fstgrammar.fst.machine import Machine
from fstgrammar.pronunciation.model import Model

ORDER, MOST_NGRAMS = 5, 50_000

_Unit = tuple[int, int]


def plain_machine(
    entries: Sequence[Entry], words: Sequence[Sequence[_Unit]], model: Model
) -> Machine:
    """Return a machine over bytes in which each listed pronunciation costs less than any guess."""
    inventory, separator = model.inventory, model.separator
    listed = to_pynini(Machine(build_lexicon(*zip(*entries, strict=True))))
    if not words:
        return as_machine(listed)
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
    acceptor = units.to_fst().set_input_symbols(None).set_output_symbols(None)
    # Each phone comes with a separator before it, and the first of those is dropped.
    trimmer = pynini.cross(separator, "") + _loop([([byte], [byte]) for byte in range(1, 256)])
    guesses = _loop(reads) @ acceptor @ _loop(writes) @ trimmer
    dearest = pynini.accep("", weight=max(entry.cost for entry in entries) + 1)
    return as_machine((listed | dearest + guesses).arcsort())


def _loop(pairs: Sequence[tuple[Sequence[int], Sequence[int]]]) -> pynini.Fst:
    """Return the machine for any row of some pairs of labels."""
    fst = pynini.accep("")
    for inputs, outputs in pairs:
        labels, state = list(zip_longest(inputs, outputs, fillvalue=0)), 0
        for number, pair in enumerate(labels, 1):
            target = 0 if number == len(labels) else fst.add_state()
            fst.add_arc(state, pynini.Arc(*pair, 0, target))
            state = target
    return fst
