"""Recursive transition networks: named definitions that refer to each other (Gorman 2016, 3.2)."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

import numpy as np
import pynini

from fstgrammar._native.core import Graph, costs_to_final
from fstgrammar.errors import (
    FstGrammarError,
    FstGrammarWarning,
    GrammarError,
    LimitError,
    closest,
    suggestion,
)
from fstgrammar.fst import pushdown
from fstgrammar.fst.algorithms import optimize
from fstgrammar.fst.automata import sequence
from fstgrammar.fst.bridge import FstLike, as_fst, to_machine, to_pynini
from fstgrammar.fst.labels import FIRST_GENERATED_LABEL, Alphabet
from fstgrammar.fst.machine import Machine

MAX_ARCS = 2_000_000
"""The most that one definition may expand to."""

_NAME = re.compile(r"[^\s\[\]\\\0]+")
# Pynini reads "[S]" as the letter and "[12]" as a label, so our symbols put a mark first.
_MARK = "ref:"


class Pushdown(Machine):
    """What a recursive network compiles to. Give it to `Transducer`, `save` or `export`."""

    @property
    def fst(self) -> pynini.Fst:
        """The arcs, for Pynini's `pdt_*` functions. Without `parentheses` they accept too much."""
        return to_pynini(Machine(self.graph))

    @property
    def parentheses(self) -> pynini.PdtParentheses:
        """The labels that push and pop, for Pynini's `pdt_*` functions."""
        result = pynini.PdtParentheses()
        for opening, closing in pushdown.parentheses(self):
            result.add_pair(opening, closing)
        return result

    def __repr__(self) -> str:
        return f"<Pushdown of {self.graph.num_states:,} states and {self.graph.num_arcs:,} arcs>"


@dataclass(frozen=True)
class _Definition:
    graph: Graph
    references: Mapping[int, str]
    """The name that each label of a reference stands for."""


def ref(name: str) -> pynini.Fst:
    """Return a reference to the definition `name`, for use in the definitions of a `network`."""
    _check_name(name)
    return pynini.accep(f"[{_MARK}{name}]", token_type="byte")


def network(
    root: FstLike, definitions: Mapping[str, FstLike] | None = None, /, **named: FstLike
) -> pynini.Fst | Pushdown:
    """Return `root` with each reference standing for its definition, to any depth.

    A reference is `ref("NAME")` or Pynini's generated symbol `"[NAME]"`, and `root` may be just a
    name. The result is a `pynini.Fst` if no definition that the root uses leads back to itself.

    Raises:
        GrammarError: a name is not defined, or a reference is on only one side of an arc.
        LimitError: a network without recursion would expand to more than `MAX_ARCS` arcs.
    """
    if not isinstance(definitions, Mapping | None):
        raise GrammarError("give the definitions by name: network(root, noun=..., verb=...)")
    for name in (name for name in definitions or () if name in named):
        raise GrammarError(f"{name!r} is defined twice")
    given = {**(definitions or {}), **named}
    for name in given:
        _check_name(name)
    if isinstance(root, str) and given and _NAME.fullmatch(root):
        root = ref(root)
    # The root has the empty name, which no definition can have.
    parts = {name: _definition(name, value, given) for name, value in {"": root, **given}.items()}
    used = _reachable(parts)
    for name in (name for name in parts if name not in used):
        warnings.warn(_unused(name, used), FstGrammarWarning, stacklevel=2)
    parts = {name: parts[name] for name in used}
    if barren := _barren(parts):
        names = ", ".join(_title(name) for name in barren if name or len(barren) == 1)
        message = f"nothing is accepted by {names}; a recursion needs a choice that ends it"
        warnings.warn(message, FstGrammarWarning, stacklevel=2)
    try:
        sorter = TopologicalSorter({name: p.references.values() for name, p in parts.items()})
        order = list(sorter.static_order())
    except CycleError:
        return _with_parentheses(parts)
    return _expanded(parts, order)


def _check_name(name: str) -> None:
    if not isinstance(name, str) or not _NAME.fullmatch(name):
        raise GrammarError(f"a name is a str without spaces, brackets or backslashes, not {name!r}")


def _title(name: str) -> str:
    return repr(name) if name else "the root"


def _unused(name: str, used: Iterable[str]) -> str:
    advice = f" Is it meant to be part of {meant!r}?" if (meant := closest(name, used)) else ""
    if len(name) == 1 or name.isdigit():
        advice = f' Pynini reads "[{name}]" as one plain label, so write ref({name!r}).'
    advice = advice or f" Refer to it with ref({name!r}), or remove it."
    return f"{name!r} is defined, but the root never leads to it.{advice}"


def _definition(name: str, value: FstLike, known: Mapping[str, FstLike]) -> _Definition:
    try:
        fst = _from_text(value, known) if isinstance(value, str) else as_fst(value)
        machine = to_machine(optimize(fst))
    except FstGrammarError as error:
        raise GrammarError(f"in {_title(name)}: {error.message}") from None
    if machine.semiring != "tropical" or machine.input_symbols or machine.output_symbols:
        raise GrammarError(
            f"{_title(name)} must be tropical and have no symbol table; convert it with "
            '`to_semiring` or `to_labels(fst, "byte")`'
        )
    graph, generated, references = machine.graph, pynini.generated_symbols(), {}
    read = set(graph.labels(False))
    for label in sorted(x for x in {*read, *graph.labels(True)} if x >= FIRST_GENERATED_LABEL):
        if label >= pushdown.FIRST_PARENTHESIS:
            raise GrammarError(f"{_title(name)} has the label {label}, which is no character")
        symbol = generated.find(label) if generated.member(label) else ""
        target = symbol.removeprefix(_MARK)
        if target not in known:
            if not symbol or (symbol == target and label not in read):
                continue  # A tag that is only written, or a character.
            advice = suggestion(target, known, f". The names are: {', '.join(known) or 'none'}.")
            raise GrammarError(f"{target!r}, which {_title(name)} uses, is not defined{advice}")
        if ((graph.inputs == label) != (graph.outputs == label)).any():
            raise GrammarError(
                f"{_title(name)} rewrites, inserts or deletes its reference to {target!r}; a "
                "reference must stand on both sides, so do that in the definition that it names"
            )
        references[label] = target
    return _Definition(graph, references)


def _from_text(text: str, known: Mapping[str, FstLike]) -> pynini.Fst:
    """Return an acceptor of plain text, but for `[NAME]` where that is a name or nearly one."""
    pieces = re.split(rf"\[({_NAME.pattern})\]", text)
    parts = [as_fst(pieces[0])]
    for name, rest in zip(pieces[1::2], pieces[2::2], strict=True):
        is_reference = name in known or closest(name, known)
        parts += [ref(name) if is_reference else as_fst(f"[{name}]"), as_fst(rest)]
    return to_pynini(Machine(sequence(*(to_machine(part).graph for part in parts))))


def _reachable(parts: Mapping[str, _Definition]) -> list[str]:
    """Return the names that the root leads to, in the order of their definitions."""
    found, pending = {""}, [""]
    while pending:
        fresh = set(parts[pending.pop()].references.values()) - found
        found |= fresh
        pending += fresh
    return [name for name in parts if name in found]


def _barren(parts: Mapping[str, _Definition]) -> list[str]:
    """Return the definitions that accept no string."""
    users: dict[str, list[str]] = {name: [] for name in parts}
    for name, part in parts.items():
        for target in part.references.values():
            users[target].append(name)
    barren, pending = set(parts), list(parts)
    while pending:
        g = parts[name := pending.pop()].graph
        if name not in barren or g.start < 0:
            continue
        closed = [label for label, target in parts[name].references.items() if target in barren]
        weights = np.where(np.isin(g.inputs, closed), np.inf, 0.0)
        rest = Graph.from_arrays(
            g.start, g.finals, g.sources, g.inputs, g.outputs, weights, g.targets
        )
        if costs_to_final(rest)[g.start] < np.inf:
            barren.remove(name)
            pending += users[name]
    return [name for name in parts if name in barren]


def _expanded(parts: Mapping[str, _Definition], order: Iterable[str]) -> pynini.Fst:
    """Put each definition in place of its references. `order` has the used before their users."""
    done: dict[str, Graph] = {}
    for name in order:
        graph, references = parts[name].graph, parts[name].references
        size = graph.num_arcs + sum(
            int((graph.inputs == label).sum()) * done[target].num_arcs
            for label, target in references.items()
        )
        if references and size > MAX_ARCS:
            raise LimitError(
                f"{_title(name)} expands to {size:,} arcs, past the limit of {MAX_ARCS:,}; "
                "refer to its large definitions in fewer places"
            )
        if references:
            graphs = {pushdown.FIRST_PARENTHESIS: graph}
            graphs |= {label: done[target] for label, target in references.items()}
            pairs = [(label, to_pynini(Machine(g))) for label, g in graphs.items()]
            whole = pynini.replace(pairs, call_arc_labeling="neither")
            graph = to_machine(optimize(whole)).graph
        done[name] = graph
    return to_pynini(Machine(done[""]))


def _with_parentheses(parts: Mapping[str, _Definition]) -> Pushdown:
    """Lay the definitions side by side, and give each reference its own pair of parentheses."""
    # Each definition is followed by one more state, to which its final states lead.
    sizes = [part.graph.num_states + 1 for part in parts.values()]
    firsts = dict(zip(parts, np.cumsum([0, *sizes]).tolist(), strict=False))
    exits = {name: firsts[name] + part.graph.num_states for name, part in parts.items()}
    pairs: list[tuple[int, int]] = []
    blocks = []  # Rows of source, input, output, weight and target.
    for name, part in parts.items():
        g, first = part.graph, firsts[name]
        arcs = np.stack([g.sources + first, g.inputs, g.outputs, g.weights, g.targets + first], 1)
        is_call = np.isin(g.inputs, list(part.references))
        ends = np.flatnonzero(g.finals < np.inf).tolist()
        rows = [(first + state, 0, 0, g.finals[state], exits[name]) for state in ends]
        for source, label, _, weight, target in arcs[is_call].tolist():
            callee = part.references[int(label)]
            if (start := parts[callee].graph.start) >= 0:
                opening = pushdown.FIRST_PARENTHESIS + 2 * len(pairs)
                pairs.append((opening, opening + 1))
                rows.append((source, opening, opening, weight, firsts[callee] + start))
                rows.append((exits[callee], opening + 1, opening + 1, 0.0, target))
        blocks += [arcs[~is_call], np.array(rows).reshape(-1, 5)]
    table = np.concatenate(blocks)
    table = table[np.argsort(table[:, 1], kind="stable")]
    sources, inputs, outputs, _, targets = table.T.astype(np.int64)
    finals = np.full(sum(sizes), np.inf)
    finals[exits[""]] = 0.0
    weights, start = table[:, 3].copy(), parts[""].graph.start
    graph = Graph.from_arrays(start, finals, sources, inputs, outputs, weights, targets)
    names = {0: "<eps>"} | {label: Alphabet().name(label) for label in graph.labels(False)}
    return Pushdown(graph, input_symbols=pushdown.parenthesis_table(pairs, names))
