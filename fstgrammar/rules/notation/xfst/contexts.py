"""XFST's rules with contexts: replacement and restriction."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import pynini

from fstgrammar.fst.arrays import linear
from fstgrammar.fst.bridge import to_machine
from fstgrammar.fst.labels import TEXT_END, TEXT_START, used_labels
from fstgrammar.fst.symbolic import relations
from fstgrammar.fst.symbolic.alphabet import IDENTITY, UNKNOWN
from fstgrammar.fst.symbolic.numbering import BOUNDARY, MARK
from fstgrammar.fst.symbolic.relations import EPSILON, Relation
from fstgrammar.rules.automata import any_string, avoiding, language, one_of, sequence
from fstgrammar.rules.derivations import Side
from fstgrammar.rules.notation.core.places import Place
from fstgrammar.rules.notation.xfst.parser import Mapping, Node, RuleGroup
from fstgrammar.rules.notation.xfst.symbol_rules import replace_symbols
from fstgrammar.rules.replacement import Match, Rewrite, compile_rewrites

Evaluate = Callable[[Node], Relation]

MANY_RULES = 16
"""From this many parallel rules on, `replace_symbols` is tried first."""

_MATCHES: dict[str, Match] = {
    "@->": "longest",
    "->@": "longest",
    "@>": "shortest",
    ">@": "shortest",
}
_SIDES: dict[str, tuple[Side, Side]] = {
    "||": ("input", "input"),
    "//": ("output", "input"),
    "\\\\": ("input", "output"),
    "\\/": ("output", "output"),
}


def language_of(node: Node, evaluate: Evaluate) -> Relation:
    """Evaluate an operand that must not be a transducer."""
    relation = evaluate(node)
    if not relation.is_language:
        raise node.place.error("this must be a language, not a relation; take its .u or its .l")
    return relation


def replace(groups: Sequence[RuleGroup], place: Place, evaluate: Evaluate) -> Relation:
    """Return parallel replace rules. `a <- b` is the inverse of `b -> a`."""
    arrows = {mapping.arrow.strip("()") for group in groups for mapping in group.mappings}
    if ("<-" in arrows and len(arrows) > 1) or len(arrows.intersection(_MATCHES)) > 1:
        raise place.error(f"{' and '.join(sorted(arrows))} cannot be used in one parallel rule")
    parts: list[tuple[Mapping, str, tuple[Relation, ...]]] = []
    for group in groups:
        contexts = [[language_of(side, evaluate) for side in pair] for pair in group.contexts]
        for mapping in group.mappings:
            change = _change(mapping, evaluate)
            parts += [(mapping, group.direction, (change, *pair)) for pair in contexts]
    sigma = relations.sigma_of(r for part in parts for r in part[2]) - {BOUNDARY}
    is_plain = all(mapping.arrow == "->" and direction == "||" for mapping, direction, _ in parts)
    is_large = is_plain and len(parts) >= MANY_RULES
    if is_large and (whole := replace_symbols([part[2] for part in parts], sigma)):
        return whole
    rewrites = [
        Rewrite(
            relations.widened(change, sigma, with_flags=False).fst,
            _context(left, sigma, TEXT_START),
            _context(right, sigma, TEXT_END),
            *_SIDES[direction],
            optional=mapping.arrow.startswith("("),
            match=_MATCHES.get(mapping.arrow.strip("()"), "all"),
            from_right=mapping.arrow.strip("()").endswith("@"),
            inserts_beside_matches=True,
            optional_insertions=_inserts_optionally(mapping),
        )
        for mapping, direction, (change, left, right) in parts
    ]
    fst = compile_rewrites(rewrites, [IDENTITY, *sorted(sigma)], aliases={UNKNOWN: IDENTITY})
    rule = Relation(to_machine(fst).graph, sigma)
    if MARK in rule.graph.labels(output=True):
        rule = relations.compose(rule, relations.widened(relations.ANYTHING, sigma))
    return relations.invert(rule) if "<-" in arrows else rule


def restrict(center: Node, contexts: Sequence[tuple[Node, Node]], evaluate: Evaluate) -> Relation:
    """Return the strings in which each match of `center` stands in one of the contexts."""
    match = language_of(center, evaluate)
    pairs = [[language_of(side, evaluate) for side in pair] for pair in contexts]
    sigma = match.sigma.union(*(side.sigma for pair in pairs for side in pair)) - {BOUNDARY}
    # Here, unlike in a replace rule, foma and HFST both let ? match the ends of the text.
    edges = frozenset([BOUNDARY])
    pairs = [
        [relations.widened(side, edges, with_boundary=True) for side in pair] for pair in pairs
    ]
    if match.is_open and BOUNDARY not in match.sigma:
        center.place.warn("before =>, ? also matches the ends of the text; [? - .#.] does not")
    match = relations.widened(match, sigma | edges, with_boundary=True)
    text, mark = any_string([IDENTITY, BOUNDARY, *sigma]), one_of([MARK])
    start, end = one_of([TEXT_START]), one_of([TEXT_END])
    marked = sequence(mark, match.fst, mark)
    licences = [
        sequence(
            _context(left, sigma, BOUNDARY), mark, text, mark, _context(right, sigma, BOUNDARY)
        )
        for left, right in pairs
    ]
    offending = avoiding(language(sequence(start, text, marked, text, end)), licences)
    framed = sequence(start, one_of(edges), any_string([IDENTITY, *sigma]), one_of(edges), end)
    allowed = avoiding(framed, [_relabel(offending, {MARK: 0})])
    return relations.reduced(
        _relabel(allowed, dict.fromkeys([TEXT_START, TEXT_END, BOUNDARY], 0)), sigma
    )


def _change(mapping: Mapping, evaluate: Evaluate) -> Relation:
    backward = "<-" in mapping.arrow
    if mapping.target is None:
        change = evaluate(mapping.source)
        if change.is_language and not change.is_empty:
            raise mapping.source.place.error("the rule needs a replacement; to delete, write -> 0")
    elif mapping.closing is None:
        sides = [language_of(side, evaluate) for side in (mapping.source, mapping.target)]
        if sides[not backward].is_empty:
            # A match with no replacement rejects the text. The mark's paths are dropped later.
            sides[not backward] = Relation(linear([MARK]), sides[not backward].sigma)
        change = relations.cross(*sides)
    elif backward:
        raise mapping.source.place.error("markup with ... needs an arrow that points right")
    else:
        opening, closing = (
            relations.cross(EPSILON, language_of(side, evaluate))
            for side in (mapping.target, mapping.closing)
        )
        change = relations.concatenate(opening, language_of(mapping.source, evaluate), closing)
    if BOUNDARY in used_labels(change.graph):
        raise mapping.source.place.error(".#. can stand in a context, but not in what is replaced")
    if _inserts_optionally(mapping) and not relations.compose(EPSILON, change).is_empty:
        mapping.source.place.warn(
            "this also matches the empty string, so the rule may insert anywhere; use + for *"
        )
    return relations.invert(change) if backward else change


def _inserts_optionally(mapping: Mapping) -> bool:
    return "@" in mapping.arrow and mapping.source.kind != "dotted"


def _context(relation: Relation, sigma: frozenset[int], edge: int) -> pynini.Fst:
    return _relabel(language(relations.widened(relation, sigma).fst), {BOUNDARY: edge})


def _relabel(fst: pynini.Fst, labels: dict[int, int]) -> pynini.Fst:
    fst.relabel_pairs(ipairs=labels.items(), opairs=labels.items())
    return fst
