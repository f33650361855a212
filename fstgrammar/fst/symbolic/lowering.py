"""From the compact alphabet to UTF-8 bytes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
import pynini

from fstgrammar._native import rules as kernels
from fstgrammar._native.core import Graph
from fstgrammar.errors import GrammarError, LimitError
from fstgrammar.fst.arrays import assemble
from fstgrammar.fst.bridge import as_fst, to_machine, to_pynini
from fstgrammar.fst.labels import used_labels
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.symbolic import flags, relations
from fstgrammar.fst.symbolic.numbering import (
    BOUNDARY,
    FIRST_CHARACTER,
    FIRST_LONG_SYMBOL,
    IDENTITY,
    UNKNOWN,
    Symbols,
    is_flag,
)
from fstgrammar.fst.symbolic.relations import Relation
from fstgrammar.rules import automata
from fstgrammar.rules.characters import EVERY_CHARACTER, character_set

MAX_SYMBOL_LENGTH = 250


def to_bytes(relation: Relation, symbols: Symbols) -> pynini.Fst:
    """Return the byte machine that maps text as foma would: longest symbols first, flags obeyed."""
    if BOUNDARY in used_labels(relation.graph):
        raise GrammarError(".#. can stand only in the context of a rule")
    relation = _longest_symbols_first(flags.eliminate(relation, symbols), symbols)
    fst = to_pynini(Machine(_spelled(relation, symbols)))
    fst.arcsort("ilabel")
    return fst


def long_input_symbols(relation: Relation, symbols: Symbols) -> list[str]:
    """Return the symbols of several characters that an input is cut into."""
    labels = relation.graph.labels(output=False)
    if IDENTITY in labels or UNKNOWN in labels:
        labels = sorted(relation.sigma)  # One that is on no arc must not get in as its characters.
    return [symbols.name(x) for x in labels if x >= FIRST_LONG_SYMBOL and not is_flag(x)]


def _longest_symbols_first(relation: Relation, symbols: Symbols) -> Relation:
    """Drop the paths that read the start of a long symbol's spelling as shorter symbols."""
    names = set(long_input_symbols(relation, symbols))
    if len(longest := max(sorted(names), key=len, default="")) > MAX_SYMBOL_LENGTH:
        raise LimitError(
            f"the symbol {longest[:20]!r}… has more than {MAX_SYMBOL_LENGTH} characters; "
            "write a word as {word}"
        )
    characters = {character for name in names for character in name}
    relation = relations.widened(relation, frozenset(map(symbols.label, characters)))
    read = {symbols.name(x) for x in relation.graph.labels(output=False) if x >= FIRST_CHARACTER}
    # A state is a proper prefix of some symbols, read as one or more tokens. 1 is a whole symbol.
    prefixes = sorted({name[:size] for name in names for size in range(1, len(name))})
    states = {prefix: state for state, prefix in enumerate(prefixes, start=2)}
    arcs = [(0, symbols.label(token), states[token]) for token in sorted(read & states.keys())]
    if not arcs:
        return relation
    by_initial: dict[str, list[str]] = {}
    for token in sorted(read):
        by_initial.setdefault(token[0], []).append(token)
    for spelled in sorted({*prefixes, *names}):
        prefix = spelled[:-1]
        for token in by_initial.get(spelled[-1], []) if prefix else ():
            whole = prefix + token
            if any(whole[: size + 1] in names for size in range(len(prefix), len(whole))):
                arcs.append((states[prefix], symbols.label(token), 1))
            elif whole in states:
                arcs.append((states[prefix], symbols.label(token), states[whole]))
    sources, labels, targets = np.array(arcs).T
    finals = np.where(np.arange(len(states) + 2) == 1, 0.0, np.inf)
    pattern = Machine(assemble(0, finals, [(sources, labels, labels, 0.0, targets)]))
    return relations.reduced(automata.avoiding(relation.fst, [to_pynini(pattern)]), relation.sigma)


def _spelled(relation: Relation, symbols: Symbols) -> Graph:
    """Put the bytes of its pair of symbols in place of each arc."""
    g = relation.graph
    sources, weights, targets = g.sources, g.weights, g.targets
    inputs, outputs = (np.where(x > 0, x - FIRST_CHARACTER, 0) for x in (g.inputs, g.outputs))
    plain = (np.minimum(inputs, outputs) >= 0) & (np.maximum(inputs, outputs) < 0x80)
    blocks: list[Sequence[object]] = [
        [c[plain] for c in (sources, inputs, outputs, weights, targets)]
    ]
    num_states, num_arcs = g.num_states, g.num_arcs
    for spelling, arcs in _spellings(relation, np.flatnonzero(~plain), symbols):
        # The states within a spelling are shared by all its arcs that have the same target.
        ends, copy_of = np.unique(targets[arcs], return_inverse=True)
        is_inner = np.isinf(spelling.finals) & (np.arange(spelling.num_states) != spelling.start)
        size, first = int(is_inner.sum()), spelling.sources == spelling.start
        num_arcs += len(arcs) * int(first.sum()) + len(ends) * int((~first).sum())
        relations.check_size(num_arcs // 2)
        inner = num_states + size * np.arange(len(ends))[:, None] + np.cumsum(is_inner) - 1
        states = np.where(is_inner, inner, ends[:, None])
        num_states += size * len(ends)
        read, written, after = spelling.inputs, spelling.outputs, states[:, spelling.targets]
        blocks += [
            (
                sources[arcs, None],
                read[first],
                written[first],
                weights[arcs, None],
                after[:, first][copy_of],
            ),
            (
                states[:, spelling.sources[~first]],
                read[~first],
                written[~first],
                0.0,
                after[:, ~first],
            ),
        ]
    finals = np.append(g.finals, np.full(num_states - g.num_states, np.inf))
    return assemble(g.start, finals, blocks)


def _spellings(
    relation: Relation, arcs: relations.Labels, symbols: Symbols
) -> Iterator[tuple[Graph, relations.Labels]]:
    """Yield a byte machine for each pair of labels among some arcs, with the arcs that have it."""
    keys = relation.graph.inputs[arcs].astype(np.int64) << 32 | relation.graph.outputs[arcs]
    order = np.argsort(keys, kind="stable")
    pairs, firsts = np.unique(keys[order], return_index=True)
    others = None
    for key, group in zip(pairs.tolist(), np.split(arcs[order], firsts[1:]), strict=False):
        read, written = key >> 32, key & 0xFFFFFFFF
        if read != IDENTITY and UNKNOWN not in (read, written):
            yield kernels.build_lexicon([symbols.name(read)], [symbols.name(written)], [0.0]), group
            continue
        if others is None:
            codes = (x - FIRST_CHARACTER for x in relation.sigma if x < FIRST_LONG_SYMBOL)
            named = sum(1 << code for code in codes if code > 0)
            others = character_set(EVERY_CHARACTER & ~named)
        if read == IDENTITY:
            yield to_machine(others).graph, group
            continue
        sides = [others if x == UNKNOWN else as_fst(symbols.name(x)) for x in (read, written)]
        steps = automata.sequence(pynini.cross(sides[0], ""), pynini.cross("", sides[1]))
        yield relations.reduced(steps, ()).graph, group
