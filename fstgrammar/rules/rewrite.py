"""Context-dependent rewrite rules over Unicode text."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Literal, get_args

import pynini
import pywrapfst

from fstgrammar._native.core import Graph
from fstgrammar.errors import GrammarError
from fstgrammar.fst.algorithms import compose, optimize
from fstgrammar.fst.algorithms.operands import is_acceptor
from fstgrammar.fst.automata import is_empty, language, one_of
from fstgrammar.fst.bridge import FstLike, as_fst, to_machine, to_pynini
from fstgrammar.fst.formats.binary import to_bytes
from fstgrammar.fst.labels import (
    FIRST_GENERATED_LABEL,
    TEXT_END,
    TEXT_START,
    alphabets,
    used_labels,
)
from fstgrammar.fst.machine import Machine
from fstgrammar.rules.characters import any_char
from fstgrammar.rules.doubts import doubt_context
from fstgrammar.rules.provenance import record
from fstgrammar.rules.replacement import Match, Rewrite, compile_rewrites

Direction = Literal["ltr", "rtl", "sim"]

_CONTINUATION_BYTES = range(0x80, 0xC0)
_EDGES = {TEXT_START, TEXT_END}


class _Rule(pynini.Fst):
    """A compiled rule that remembers its parts, so that `parallel` can take it."""

    rewrites: Sequence[Rewrite]
    fingerprint: int


def rule(
    source: FstLike,
    target: FstLike | None = None,
    *,
    left: FstLike = "",
    right: FstLike = "",
    weight: float = 0.0,
    optional: bool = False,
    direction: Direction = "ltr",
    match: Match = "any",
) -> pynini.Fst:
    """Return a machine that rewrites `source` as `target` between `left` and `right`.

    All other text passes through, and a character is never split.

    Args:
        source: what is replaced. With "", `target` is inserted once wherever the contexts hold.
        target: what replaces it. Leave it out if `source` is a transducer, such as a lexicon.
        weight: the cost of each replacement.
        optional: whether a match may also be left alone.
        direction: "ltr" goes from left to right, so that `left` sees what the rule has written.
            "rtl" does the same for `right`. With "sim", both contexts see only the input.
        match: which match is taken where they overlap. "any" takes those that start leftmost
            (end rightmost, for "rtl"), as Pynini's cdrewrite does; "longest" and "shortest" take
            one of them. "all" prefers none, like XFST's `->`.

    Raises:
        GrammarError: an argument does not suit its role.
        LimitError: the machine would be too large.
    """
    for name, value, choices in (("direction", direction, Direction), ("match", match, Match)):
        if value not in get_args(choices):
            raise GrammarError(f"{name} must be one of {get_args(choices)}, not {value!r}")
    doubt_context(left, "left")
    doubt_context(right, "right")
    rewrite = Rewrite(
        _change(source, target, weight),
        _context(left, "left"),
        _context(right, "right"),
        left_side="output" if direction == "ltr" else "input",
        right_side="output" if direction == "rtl" else "input",
        optional=optional,
        match=match,
        from_right=direction == "rtl",
    )
    return _compile([rewrite])


def parallel(*rules: pynini.Fst | tuple[FstLike, FstLike]) -> pynini.Fst:
    """Return a machine that applies rules in one pass, so that none rewrites another's output.

    Each rule is a result of `rule` or `parallel`, or a pair of a source and a target. Rules that
    take the longest or shortest match compete with each other, and must agree on which.
    """
    rewrites: list[Rewrite] = []
    pairs: list[Graph] = []
    for number, given in enumerate(rules, start=1):
        if isinstance(given, tuple) and len(given) == 2:
            pairs.append(_change(given[0], given[1], 0.0))
        elif isinstance(given, _Rule) and given.fingerprint == _fingerprint(given):
            rewrites += given.rewrites
        else:
            raise GrammarError(
                f"argument {number} of parallel is neither a (source, target) pair nor an "
                "unchanged result of rule(); to apply any machines in turn, use cascade()"
            )
    if {"longest", "shortest"} <= {r.match for r in rewrites}:
        raise GrammarError("parallel rules must agree on the longest or the shortest match")
    from_right = {r.from_right for r in rewrites if r.match != "all"}
    if len(from_right) > 1:
        raise GrammarError('parallel rules must agree on "rtl", unless they have match="all"')
    anywhere = _graph("")
    rewrites += [
        Rewrite(p, anywhere, anywhere, match="any", from_right=any(from_right)) for p in pairs
    ]
    return _compile(rewrites)


def _compile(rewrites: Sequence[Rewrite]) -> pynini.Fst:
    parts = [part for r in rewrites for part in (r.change, r.left, r.right)]
    generated = {x for part in parts for x in used_labels(part) if x >= FIRST_GENERATED_LABEL}
    graph = compile_rewrites(rewrites, [*range(1, 0x100), *generated], _CONTINUATION_BYTES)
    result = _Rule()
    result.union(to_pynini(Machine(graph)))
    result.rewrites, result.fingerprint = rewrites, _fingerprint(result)
    return record(result)


def _fingerprint(fst: pynini.Fst) -> int:
    # OpenFst's own bytes would not do: they change as it learns properties of the machine.
    return hash(to_bytes(to_machine(fst)))


def _change(source: FstLike, target: FstLike | None, weight: float) -> Graph:
    if not isinstance(weight, int | float) or not math.isfinite(weight):
        raise GrammarError(f"the weight must be a finite number, not {weight!r}")
    if target is None and isinstance(source, str):
        raise GrammarError(f'the rule for {source!r} needs a target; to delete it, give ""')
    change = _operand(source, "source", may_be_transducer=target is None)
    if target is not None:
        change = pynini.cross(change, _operand(target, "target"))
    if _labels(change) & _EDGES:
        raise GrammarError("a boundary can stand in a context, but not in a source or a target")
    change = optimize(change)
    if is_empty(_graph(change)):
        raise GrammarError("the rule can never apply: its source or its target has no string")
    return _graph(change + pynini.accep("", weight=weight) if weight else change)


def _context(value: FstLike, role: str) -> Graph:
    context = _operand(value, f"{role} context")
    if context.properties(pywrapfst.WEIGHTED, True):
        raise GrammarError(f"the {role} context has weights; give the rule a weight instead")
    return language(_graph(context))


def _operand(value: FstLike, role: str, may_be_transducer: bool = False) -> pynini.Fst:
    """Return the paths of an argument that read whole characters."""
    fst = as_fst(value)
    if isinstance(value, str):
        return fst
    machine, labels = to_machine(fst), _labels(fst)
    if machine.semiring != "tropical":
        raise GrammarError(f"the {role} must be tropical; convert the finished rule instead")
    has_table = any(side.kind == "symbol" for side in alphabets([machine])[0])
    if has_table or any(0xFF < label < FIRST_GENERATED_LABEL for label in labels - _EDGES):
        raise GrammarError(f'the {role} must have bytes for labels; use to_labels(fst, "byte")')
    if not may_be_transducer and not is_acceptor(machine.graph):
        advice = "; to rewrite by a transducer, leave out the target" * (role == "source")
        raise GrammarError(f"the {role} must be an acceptor{advice}")
    if not any(0x80 <= label <= 0xFF for label in labels):
        return fst.copy()
    others = one_of(label for label in labels if label > 0xFF)
    whole = pynini.union(any_char(), to_pynini(Machine(others)))
    text = compose(whole.closure().optimize(), fst)
    if is_empty(_graph(text)) and not is_empty(machine.graph):
        raise GrammarError(f'the {role} has no string that is UTF-8; use to_labels(fst, "byte")')
    return text


def _labels(fst: pynini.Fst) -> set[int]:
    return used_labels(_graph(fst))


def _graph(value: FstLike) -> Graph:
    return to_machine(value).graph
