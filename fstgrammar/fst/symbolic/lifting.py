"""From machines that were made elsewhere to the compact alphabet."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
import pynini

from fstgrammar._native.core import Graph
from fstgrammar.errors import GrammarError, LimitError
from fstgrammar.fst.algorithms import to_labels
from fstgrammar.fst.algorithms.composition import composed
from fstgrammar.fst.algorithms.label_conversion import recoder
from fstgrammar.fst.arrays import relabeled
from fstgrammar.fst.bridge import FstLike, to_machine, to_pynini
from fstgrammar.fst.labels import (
    FIRST_GENERATED_LABEL,
    TEXT_END,
    TEXT_START,
    alphabets,
    used_labels,
)
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.symbolic import relations
from fstgrammar.fst.symbolic.numbering import (
    BOUNDARY,
    FIRST_CHARACTER,
    IDENTITY,
    UNKNOWN,
    Symbols,
)
from fstgrammar.fst.symbolic.relations import Relation
from fstgrammar.rules.byte_classes import ByteClasses
from fstgrammar.rules.characters import any_char
from fstgrammar.rules.lexicons import lexicon

MAX_CHARACTERS = 30_000
"""The most characters that a Python machine may treat otherwise than it treats all the rest."""

_SPECIAL = {
    "<eps>": 0,
    "@_IDENTITY_SYMBOL_@": IDENTITY,
    "@_UNKNOWN_SYMBOL_@": UNKNOWN,
    ".#.": BOUNDARY,
}
_PROBE = "\U0010fffd"  # Stands for the characters that a machine does not tell apart.
_PROBE_LABEL = FIRST_CHARACTER + ord(_PROBE)


def from_symbols(machine: Machine, symbols: Symbols) -> Relation:
    """Return the relation of a machine with symbol tables, foma's special symbols included."""
    g, sides = machine.graph, []
    for labels, table in ((g.inputs, machine.input_symbols), (g.outputs, machine.output_symbols)):
        used, where = np.unique(labels, return_inverse=True)
        names = [table.symbols.get(label) if table and label else "" for label in used.tolist()]
        if None in names:
            raise GrammarError("the machine has a label that is not in its symbol table")
        new = [_SPECIAL[n] if n in _SPECIAL else symbols.label(n or "") for n in names]
        sides.append(np.array(new, dtype=np.int64)[where])
    return _relation(relabeled(g, *sides))


def lift(value: FstLike, symbols: Symbols) -> Relation:
    """Return the relation of a text or a Pynini machine.

    Raises:
        GrammarError, LimitError: the machine cannot be said in characters, or not briefly.
    """
    machine = to_machine(value)
    if machine.semiring != "tropical":
        raise GrammarError("it must be tropical; convert it with to_semiring")
    kinds = {side.kind for side in alphabets([machine])[0]}
    if kinds == {"symbol"}:
        return from_symbols(machine, symbols)
    if kinds != {"byte"}:
        machine = to_machine(to_labels(value, "byte"))
    labels = used_labels(machine.graph)
    if max(labels, default=0) >= FIRST_GENERATED_LABEL:
        raise GrammarError("it has Pynini's generated symbols, which have no spelling")
    fst = to_pynini(Machine(machine.graph))
    if not labels.issuperset(_PROBE.encode()):
        try:
            wide = to_machine(to_labels(fst, "codepoint", current="byte")).graph
        except LimitError:
            raise _too_many() from None
        return _relation(relabeled(wide, *map(_shifted, (wide.inputs, wide.outputs))))
    return _lift_open(fst, labels & {TEXT_START, TEXT_END})


def word_list(words: Sequence[str]) -> Relation:
    """Return the language of some words, which are plain text."""
    return lift(lexicon(filter(None, words)), Symbols())


def _relation(graph: Graph, named: Sequence[int] = ()) -> Relation:
    labels = used_labels(graph).union(named)
    return relations.reduced(graph, (label for label in labels if label > UNKNOWN))


def _shifted(codes: relations.Labels) -> relations.Labels:
    shifted = np.where(np.isin(codes, [TEXT_START, TEXT_END]), BOUNDARY, codes + FIRST_CHARACTER)
    return np.where(codes > 0, shifted, 0)


def _lift_open(fst: pynini.Fst, edges: set[int]) -> Relation:
    """Lift a machine that reads almost any character. Those that it treats as the probe go."""
    if _PROBE.encode()[-1] in _written_afresh(to_machine(fst).graph):
        raise GrammarError("it writes any character; say that part in the notation, with ?")
    kinds = {"".join(_characters(form, 1)): form for form in _forms(fst)}
    samples = _on_characters(fst, [*kinds, _PROBE], edges).graph
    arcs: dict[int, list[tuple[object, ...]]] = defaultdict(list)
    columns = samples.inputs, samples.outputs, samples.sources, samples.targets, samples.weights
    for read, written, *rest in zip(*(column.tolist() for column in columns), strict=True):
        arcs[read].append((-1 if read == written else written, *rest))
    written_afresh, usual = _written_afresh(samples), sorted(arcs[_PROBE_LABEL])
    labels = {sample: FIRST_CHARACTER + ord(sample) for sample in kinds}
    special = [
        kinds[s] for s, x in labels.items() if x in written_afresh or sorted(arcs[x]) != usual
    ]
    if sum(math.prod(map(len, form)) for form in special) > MAX_CHARACTERS:
        raise _too_many()
    named = [character for form in special for character in _characters(form, MAX_CHARACTERS)]
    g = _on_characters(fst, [*named, _PROBE], edges).graph
    other = np.where(g.inputs == g.outputs, IDENTITY, UNKNOWN)
    sides = (np.where(labels == _PROBE_LABEL, other, labels) for labels in (g.inputs, g.outputs))
    return _relation(relabeled(g, *sides), [FIRST_CHARACTER + ord(c) for c in named])


def _written_afresh(graph: Graph) -> set[int]:
    return set(np.unique(graph.outputs[graph.inputs != graph.outputs]).tolist())


def _too_many() -> LimitError:
    return LimitError(
        f"it singles out more than {MAX_CHARACTERS:,} characters; narrow it, as with char_range"
    )


def _forms(fst: pynini.Fst) -> list[tuple[bytes, ...]]:
    """Return sequences of byte classes. The characters that fit one all fare alike in `fst`."""
    classes = ByteClasses([fst, any_char()])
    shapes = classes.shrink(any_char()).paths()
    forms = []
    while not shapes.done():
        forms.append(tuple(classes.members(label) for label in shapes.ilabels()))
        if len(forms) > MAX_CHARACTERS:
            raise _too_many()
        shapes.next()
    return forms


def _characters(form: tuple[bytes, ...], most: int) -> Iterator[str]:
    for _, code in zip(range(most), product(*form), strict=False):
        yield bytes(code).decode()


def _on_characters(fst: pynini.Fst, characters: Sequence[str], edges: set[int]) -> Relation:
    """Return the paths that read and write only some characters, with one label for each."""
    codes = {(edge,): [BOUNDARY] for edge in sorted(edges)}
    codes |= {tuple(c.encode()): [FIRST_CHARACTER + ord(c)] for c in characters}
    decoder = recoder(codes)
    return relations.reduced(composed(decoder.inverted(), to_machine(fst).graph, decoder), ())
