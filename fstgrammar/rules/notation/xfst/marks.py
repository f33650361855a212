"""Transducers that act wherever the text so far is a string of some language."""

from __future__ import annotations

import numpy as np

from fstgrammar.errors import GrammarError
from fstgrammar.fst.arrays import assemble
from fstgrammar.fst.symbolic import relations as r
from fstgrammar.fst.symbolic.alphabet import IDENTITY
from fstgrammar.fst.symbolic.numbering import MARK
from fstgrammar.fst.symbolic.relations import Relation
from fstgrammar.fst.symbolic.substitution import spliced


def inserting_after(prefixes: Relation, insertion: Relation) -> Relation:
    """Return any text, with `insertion` once after each beginning that is one of `prefixes`."""
    marked = _marked(r.widened(prefixes, insertion.sigma))
    return r.reduced(spliced(marked.graph, {(0, MARK): insertion.graph}), marked.sigma)


def rewriting_after(prefixes: Relation, change: Relation) -> Relation:
    """Return any text, with a `change` of one symbol after each of `prefixes` where it fits."""
    sigma = r.sigma_of([prefixes, change])
    marked, change, other = (
        r.widened(part, sigma) for part in (_marked(r.widened(prefixes, sigma)), change, r.ANY)
    )
    after_mark = r.union(change, r.subtract(other, r.upper(change)))
    erasing = r.paths([[(MARK, 0)]])
    parts = [Relation(x.graph, sigma | {MARK}) for x in (marked, after_mark, other, erasing)]
    marked, after_mark, other, erasing = parts
    steps = r.repeat(r.union(other, r.concatenate(erasing, after_mark)), 0, None)
    whole = r.compose(marked, r.concatenate(steps, r.repeat(erasing, 0, 1)))
    return Relation(whole.graph, sigma)


def _marked(prefixes: Relation) -> Relation:
    """Return the transducer that copies any text and writes `MARK` after each of `prefixes`."""
    # The difference has no weights, so it is deterministic. One more state takes all else.
    language = r.complement(r.complement(r.upper(prefixes)))
    language = r.widened(language, prefixes.sigma)
    g, labels = language.graph, np.array([IDENTITY, *sorted(language.sigma)])
    size = g.num_states + 1
    r.check_size(size * len(labels))
    targets = np.full((size, len(labels)), size - 1)
    targets[g.sources, np.searchsorted(labels, g.inputs)] = g.targets
    if np.count_nonzero(targets != size - 1) != g.num_arcs or 0 in g.inputs:
        raise GrammarError("its first argument has too many states as a deterministic machine")
    # Each state is two: one where a symbol arrives, and one where the next is read.
    states, marks = np.arange(size), np.append(np.isfinite(g.finals), False) * MARK
    blocks = [
        (states, 0, marks, 0.0, states + size),
        (states[:, None] + size, labels, labels, 0.0, targets),
    ]
    finals = np.append(np.full(size, np.inf), np.zeros(size))
    return Relation(assemble(g.start % size, finals, blocks), language.sigma)
