"""From symbols to UTF-8 bytes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from fstgrammar._native import rules as kernels
from fstgrammar._native.algorithms import concatenation, cross_product
from fstgrammar._native.core import Graph
from fstgrammar.errors import LimitError
from fstgrammar.fst.arrays import assemble, linear
from fstgrammar.fst.automata import avoiding
from fstgrammar.fst.characters import EVERY_CHARACTER, character_graph
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.symbolic import flags, relations
from fstgrammar.fst.symbolic.alphabet import IDENTITY, UNKNOWN, Flag, is_symbolic
from fstgrammar.fst.symbolic.numbering import (
    FIRST_CHARACTER,
    FIRST_FLAG,
    FIRST_LONG_SYMBOL,
    Symbols,
    is_flag,
)
from fstgrammar.fst.symbolic.packing import check_no_boundary, unpacked
from fstgrammar.fst.symbolic.relations import Relation

MAX_SYMBOL_LENGTH = 250


def to_bytes(machine: Machine) -> Machine:
    """Return a symbol machine as `byte_machine` does, and any other machine as it is."""
    if not is_symbolic(machine):
        return machine
    symbols = Symbols()
    return byte_machine(unpacked(machine, symbols), symbols)


def byte_machine(relation: Relation, symbols: Symbols) -> Machine:
    """Return the machine that maps text as foma would: longest symbols first, flags obeyed.

    Raises:
        LimitError: it would be too large.
    """
    check_no_boundary(relation)
    relation = flags.eliminate(longest_symbols_first(relation, symbols), symbols)
    return Machine(_spelled(relation, symbols).sorted_by_input())


def bytes_and_flags(machine: Machine) -> tuple[Graph, dict[int, Flag]]:
    """Return a symbol machine over bytes with its flags still there, and those by their labels."""
    symbols = Symbols()
    relation = longest_symbols_first(unpacked(machine, symbols), symbols)
    return _spelled(flags.apart(relation), symbols), symbols.flags(relation.sigma)


def long_input_symbols(relation: Relation, symbols: Symbols) -> list[str]:
    """Return the symbols of several characters that an input is cut into."""
    labels = relation.graph.labels(output=False)
    if IDENTITY in labels or UNKNOWN in labels:
        labels = sorted(relation.sigma)  # One that is on no arc must not get in as its characters.
    return [symbols.name(x) for x in labels if x >= FIRST_LONG_SYMBOL and not is_flag(x)]


def longest_symbols_first(relation: Relation, symbols: Symbols) -> Relation:
    """Drop the paths that read the start of a long symbol's spelling as shorter symbols."""
    names = set(long_input_symbols(relation, symbols))
    if len(longest := max(sorted(names), key=len, default="")) > MAX_SYMBOL_LENGTH:
        raise LimitError(
            f"the symbol {longest[:20]!r}… has more than {MAX_SYMBOL_LENGTH} characters; "
            "write a word as {word}"
        )
    characters = {character for name in names for character in name}
    relation = relations.widened(relation, frozenset(map(symbols.label, characters)))
    inputs = relation.graph.labels(output=False)
    read = {symbols.name(x) for x in inputs if x >= FIRST_CHARACTER and not is_flag(x)}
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
    arcs += [(state, flag, state) for flag in filter(is_flag, inputs) for state in states.values()]
    sources, labels, targets = np.array(arcs).T
    finals = np.where(np.arange(len(states) + 2) == 1, 0.0, np.inf)
    pattern = assemble(0, finals, [(sources, labels, labels, 0.0, targets)])
    return relations.reduced(avoiding(relation.graph, [pattern]), relation.sigma)


def _spelled(relation: Relation, symbols: Symbols) -> Graph:
    """Put the bytes of its pair of symbols in place of each arc. Arcs of flags alone stay."""
    g = relation.graph
    sources, weights, targets = g.sources, g.weights, g.targets
    inputs, outputs = (np.where(x > 0, x - FIRST_CHARACTER, 0) for x in (g.inputs, g.outputs))
    plain = (np.minimum(inputs, outputs) >= 0) & (np.maximum(inputs, outputs) < 0x80)
    if (flagged := np.maximum(g.inputs, g.outputs) >= FIRST_FLAG).any():
        inputs[flagged], outputs[flagged] = g.inputs[flagged], g.outputs[flagged]
        plain |= flagged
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
            others = character_graph(EVERY_CHARACTER & ~named)
        if read == IDENTITY:
            yield others, group
            continue
        first, second = (
            others if x == UNKNOWN else linear([*symbols.name(x).encode()]) for x in (read, written)
        )
        halves = [cross_product(first, linear([])), cross_product(linear([]), second)]
        yield relations.reduced(concatenation(halves, 2), ()).graph, group
