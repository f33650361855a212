"""The words that a machine knows, whether it is an acceptor or an analyzer."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fstgrammar._native.core import Graph, costs_to_final
from fstgrammar.errors import InputError, NegativeCycleError
from fstgrammar.fst.algorithms import compose, optimize
from fstgrammar.fst.algorithms.label_conversion import with_labels
from fstgrammar.fst.arrays import projected, relabeled
from fstgrammar.fst.bridge import handed_over, to_machine
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.metadata import model_kind, read_metadata
from fstgrammar.fst.symbolic.alphabet import IDENTITY, UNKNOWN, is_symbolic
from fstgrammar.fst.symbolic.composition import compose_symbols
from fstgrammar.fst.symbolic.lowering import to_bytes
from fstgrammar.paradigms.applying.lexical import count_tags
from fstgrammar.paradigms.models import model as morphology
from fstgrammar.spelling.model import KIND


def vocabulary(machines: Sequence[Machine]) -> Graph | list[str]:
    """Return an acceptor over bytes, with the machine's costs; or a learned analyzer's forms.

    A learned analyzer guesses at any word, so only the forms of its tables count. Of another
    transducer the words are the side with fewer tags, or else the input.
    """
    if (model_kind(machines[0]) or "").startswith(KIND):
        raise InputError("this is a spelling model, not a lexicon")
    if fields := read_metadata(machines[0], morphology.KIND, morphology.FORMAT_VERSION):
        paradigms = morphology.stored_model(fields).paradigms
        tables = (paradigm.table(word) for paradigm in paradigms for word in paradigm.words)
        return [form for t in tables for form in (t.lemma, *(form for form, _ in t.forms))]
    read, written = count_tags(machines)
    if any(map(is_symbolic, machines)):
        whole = compose_symbols(machines) if machines[1:] else machines[0]
    else:
        whole = to_machine(compose(*map(handed_over, machines))) if machines[1:] else machines[0]
    table = whole.output_symbols if read > written else whole.input_symbols
    side = Machine(projected(whole.graph, output=read > written), whole.semiring, table, table)
    if is_symbolic(side):
        labels = np.where(side.graph.inputs == UNKNOWN, IDENTITY, side.graph.inputs)
        side = to_bytes(replace(side, graph=relabeled(side.graph, labels, labels)))
    graph = to_machine(optimize(handed_over(with_labels(side, "byte", separator="")))).graph
    try:
        costs_to_final(graph)
    except NegativeCycleError:
        raise InputError("the lexicon has a cycle of negative cost, so no word is best") from None
    return graph
