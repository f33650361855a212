"""From machines over bytes, or with plain symbol tables, to symbols."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from fstgrammar._native.core import Graph
from fstgrammar._native.rules import build_lexicon
from fstgrammar.errors import FstGrammarError, GrammarError, LimitError
from fstgrammar.fst.algorithms.composition import composed
from fstgrammar.fst.algorithms.label_conversion import recoder, with_labels
from fstgrammar.fst.arrays import relabeled
from fstgrammar.fst.bridge import FstLike, to_machine
from fstgrammar.fst.characters import EVERY_CHARACTER, byte_leaders, character_graph
from fstgrammar.fst.labels import (
    FIRST_GENERATED_LABEL,
    TEXT_END,
    TEXT_START,
    alphabets,
    used_labels,
)
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.metadata import without_metadata
from fstgrammar.fst.pushdown import refuse_pushdown
from fstgrammar.fst.symbolic import relations
from fstgrammar.fst.symbolic.alphabet import IDENTITY, UNKNOWN, is_symbolic
from fstgrammar.fst.symbolic.numbering import BOUNDARY, FIRST_CHARACTER, Symbols
from fstgrammar.fst.symbolic.packing import packed, unpacked
from fstgrammar.fst.symbolic.relations import Relation
from fstgrammar.fst.utf8 import NEXT_STATE

MAX_CHARACTERS = 30_000
"""The most characters that a Python machine may treat otherwise than it treats all the rest."""

_PROBE = "\U0010fffd"  # Stands for the characters that a machine does not tell apart.
_PROBE_LABEL = FIRST_CHARACTER + ord(_PROBE)


def to_symbols(machine: Machine) -> Machine:
    """Return a machine as a symbol machine. Each character of one over bytes becomes a symbol.

    Raises:
        InputError, LimitError: the machine cannot be said in symbols, or not briefly.
    """
    if is_symbolic(machine):
        return machine
    symbols = Symbols()
    try:
        return packed(lift(without_metadata(machine), symbols), symbols)
    except FstGrammarError as error:
        error.message = f"the machine cannot be kept as symbols: {error.message}"
        raise


def from_symbols(machine: Machine, symbols: Symbols) -> Relation:
    """Return the optimized relation of a machine with symbol tables."""
    relation = unpacked(machine, symbols)
    if ".#." in symbols:
        relation = relations.substitute(relation, symbols.label(".#."), BOUNDARY)
    return relations.reduced(relation.graph, relation.sigma)


def lift(value: FstLike | Machine, symbols: Symbols) -> Relation:
    """Return the relation of a text or a Pynini machine.

    Raises:
        GrammarError, LimitError: the machine cannot be said in characters, or not briefly.
    """
    refuse_pushdown(machine := to_machine(value))
    if machine.semiring != "tropical":
        raise GrammarError("it must be tropical; convert it with to_semiring")
    kinds = {side.kind for side in alphabets([machine])[0]}
    if kinds == {"symbol"}:
        return from_symbols(machine, symbols)
    if kinds != {"byte"}:
        machine = with_labels(machine, "byte")
    labels = used_labels(machine.graph)
    if max(labels, default=0) >= FIRST_GENERATED_LABEL:
        raise GrammarError("it has Pynini's generated symbols, which have no spelling")
    if not labels.issuperset(_PROBE.encode()):
        try:
            wide = with_labels(Machine(machine.graph), "codepoint", "byte").graph
        except LimitError:
            raise _too_many() from None
        return _relation(relabeled(wide, *map(_shifted, (wide.inputs, wide.outputs))))
    return _lift_open(machine.graph, labels & {TEXT_START, TEXT_END})


def word_list(words: Sequence[str]) -> Relation:
    """Return the language of some words, which are plain text."""
    words = [*filter(None, words)]
    return lift(Machine(build_lexicon(words, words, [0.0] * len(words))), Symbols())


def _relation(graph: Graph, named: Sequence[int] = ()) -> Relation:
    labels = used_labels(graph).union(named)
    return relations.reduced(graph, (label for label in labels if label > UNKNOWN))


def _shifted(codes: relations.Labels) -> relations.Labels:
    shifted = np.where(np.isin(codes, [TEXT_START, TEXT_END]), BOUNDARY, codes + FIRST_CHARACTER)
    return np.where(codes > 0, shifted, 0)


def _lift_open(graph: Graph, edges: set[int]) -> Relation:
    """Lift a machine that reads almost any character. Those that it treats as the probe go."""
    if _PROBE.encode()[-1] in _written_afresh(graph):
        raise GrammarError("it writes any character; say that part in the notation, with ?")
    kinds = {"".join(_characters(form, 1)): form for form in _forms(graph)}
    samples = _on_characters(graph, [*kinds, _PROBE], edges).graph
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
    g = _on_characters(graph, [*named, _PROBE], edges).graph
    other = np.where(g.inputs == g.outputs, IDENTITY, UNKNOWN)
    sides = (np.where(labels == _PROBE_LABEL, other, labels) for labels in (g.inputs, g.outputs))
    return _relation(relabeled(g, *sides), [FIRST_CHARACTER + ord(c) for c in named])


def _written_afresh(graph: Graph) -> set[int]:
    return set(np.unique(graph.outputs[graph.inputs != graph.outputs]).tolist())


def _too_many() -> LimitError:
    return LimitError(
        f"it singles out more than {MAX_CHARACTERS:,} characters; narrow it, as with char_range"
    )


def _forms(graph: Graph) -> list[tuple[bytes, ...]]:
    """Return sequences of byte classes. The characters that fit one all fare alike in `graph`."""
    leaders = byte_leaders([graph, character_graph(EVERY_CHARACTER)])
    members = {b: bytes(np.flatnonzero(leaders == b).tolist()) for b in leaders[1:].tolist()}
    forms: list[tuple[bytes, ...]] = []
    pending: list[tuple[int, tuple[bytes, ...]]] = [(0, ())]
    for state, form in pending:
        for byte, target in NEXT_STATE[state].items():
            if byte in members and target:
                pending.append((target, (*form, members[byte])))
            elif byte in members:
                forms.append((*form, members[byte]))
        if len(forms) > MAX_CHARACTERS:
            raise _too_many()
    return forms


def _characters(form: tuple[bytes, ...], most: int) -> Iterator[str]:
    for _, code in zip(range(most), product(*form), strict=False):
        yield bytes(code).decode()


def _on_characters(graph: Graph, characters: Sequence[str], edges: set[int]) -> Relation:
    """Return the paths that read and write only some characters, with one label for each."""
    codes: dict[tuple[int, ...], list[int]] = {(edge,): [BOUNDARY] for edge in sorted(edges)}
    codes |= {tuple(c.encode()): [FIRST_CHARACTER + ord(c)] for c in characters}
    decoder = recoder(codes)
    return relations.reduced(composed(decoder.inverted(), graph, decoder), ())
