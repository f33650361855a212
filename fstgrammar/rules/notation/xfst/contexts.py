"""XFST's rules with contexts: replacement and restriction."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from fstgrammar._native.algorithms import LabelClasses
from fstgrammar._native.core import Graph
from fstgrammar.fst.arrays import linear
from fstgrammar.fst.automata import any_string, avoiding, language, one_of, renamed, sequence
from fstgrammar.fst.labels import TEXT_END, TEXT_START, used_labels
from fstgrammar.fst.symbolic import relations
from fstgrammar.fst.symbolic.alphabet import IDENTITY, UNKNOWN
from fstgrammar.fst.symbolic.numbering import BOUNDARY, MARK
from fstgrammar.fst.symbolic.relations import EPSILON, Relation
from fstgrammar.rules.derivations import Side
from fstgrammar.rules.notation.core.places import Place
from fstgrammar.rules.notation.xfst.symbol_rules import replace_symbols
from fstgrammar.rules.notation.xfst.syntax import Mapping, Node, RuleGroup
from fstgrammar.rules.notation.xfst.tokens import BACKWARD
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
_INVERTED_SIDES = dict(zip(_SIDES, reversed(_SIDES.values()), strict=True))


def compile_rule(node: Node, keep_going: bool, is_foma: bool, *operands: Relation) -> Relation:
    """Return the relation of a rule, given those of its operands."""
    known = dict(zip(map(id, node.operands), operands, strict=True))
    if node.kind == "restrict":
        center, *sides = node.operands
        return restrict(
            center, [*zip(sides[::2], sides[1::2], strict=True)], lambda n: known[id(n)]
        )
    targets = (m.target for group in node.value for m in group.mappings if m.target and keep_going)
    for target in (target for target in targets if not known[id(target)].is_language):
        target.place.warn("this is no language, so its lower side is taken")
        known[id(target)] = relations.lower(known[id(target)])
    return replace(node.value, node.place, lambda n: known[id(n)], is_foma)


def language_of(node: Node, evaluate: Evaluate) -> Relation:
    """Evaluate an operand that must not be a transducer."""
    relation = evaluate(node)
    if not relation.is_language:
        raise node.place.error("this must be a language, not a relation; take its .u or its .l")
    return relation


def replace(
    groups: Sequence[RuleGroup], place: Place, evaluate: Evaluate, is_foma: bool
) -> Relation:
    """Return parallel replace rules.

    `a <- b` is the inverse of `b -> a`, but foma does not turn its contexts round with it.
    """
    arrows = {mapping.arrow.strip("()") for group in groups for mapping in group.mappings}
    is_inverse = arrows <= BACKWARD.keys()
    sides = _INVERTED_SIDES if is_foma and is_inverse else _SIDES
    directed = {arrow for arrow in arrows if "@" in arrow}
    if len(directed) > 1 or (directed & BACKWARD.keys() and not is_inverse):
        raise place.error(f"{' and '.join(sorted(arrows))} cannot be used in one parallel rule")
    parts: list[tuple[Mapping, str, tuple[Relation, ...]]] = []
    for group in groups:
        contexts = [[language_of(side, evaluate) for side in pair] for pair in group.contexts]
        for mapping in group.mappings:
            change = _change(mapping, evaluate, is_inverse)
            parts += [(mapping, group.direction, (change, *pair)) for pair in contexts]
    sigma = relations.sigma_of(r for part in parts for r in part[2]) - {BOUNDARY}
    is_plain = all(mapping.arrow == "->" and direction == "||" for mapping, direction, _ in parts)
    is_large = is_plain and len(parts) >= MANY_RULES
    if is_large and (whole := replace_symbols([part[2] for part in parts], sigma)):
        return whole
    rewrites = [
        Rewrite(
            relations.widened(change, sigma, with_flags=False).graph,
            _context(left, sigma, TEXT_START),
            _context(right, sigma, TEXT_END),
            *sides[direction],
            optional=mapping.arrow.startswith("(") or arrow == "<-",
            match=_MATCHES.get(arrow, "all"),
            from_right=arrow.endswith("@"),
            inserts_beside_matches=True,
            optional_insertions=_inserts_optionally(mapping),
            binds_output=arrow.startswith("<") and not mapping.arrow.startswith("("),
        )
        for mapping, direction, (change, left, right) in parts
        for arrow in [
            BACKWARD[mapping.arrow.strip("()")] if is_inverse else mapping.arrow.strip("()")
        ]
    ]
    graph = compile_rewrites(rewrites, [IDENTITY, *sorted(sigma)], aliases={UNKNOWN: IDENTITY})
    rule = Relation(graph, sigma)
    if MARK in rule.graph.labels(output=True):
        rule = relations.compose(rule, relations.widened(relations.ANYTHING, sigma))
    return relations.invert(rule) if is_inverse else rule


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
    graphs = [match.graph, *(_context(side, sigma, BOUNDARY) for pair in pairs for side in pair)]
    classes = LabelClasses(graphs, [IDENTITY, *sigma])
    center_graph, *sides = map(classes.shrink, graphs)
    text, mark = any_string([BOUNDARY, *classes.leaders]), one_of([MARK])
    start, end = one_of([TEXT_START]), one_of([TEXT_END])
    licences = [
        sequence(left, mark, text, mark, right)
        for left, right in zip(sides[::2], sides[1::2], strict=True)
    ]
    marked = language(sequence(start, text, mark, center_graph, mark, text, end))
    framed = sequence(start, one_of(edges), any_string(classes.leaders), one_of(edges), end)
    allowed = avoiding(framed, [renamed(avoiding(marked, licences), {MARK: 0})])
    unframed = renamed(allowed, dict.fromkeys([TEXT_START, TEXT_END, BOUNDARY], 0))
    rule = relations.reduced(unframed, sigma)
    return Relation(relations.expanded(rule.graph, classes), rule.sigma)


def _change(mapping: Mapping, evaluate: Evaluate, backward: bool) -> Relation:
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
    elif "<" in mapping.arrow:
        raise mapping.source.place.error("markup with ... needs an arrow that points right")
    else:
        opening, closing = (
            relations.cross(EPSILON, language_of(side, evaluate))
            for side in (mapping.target, mapping.closing)
        )
        change = relations.concatenate(opening, language_of(mapping.source, evaluate), closing)
    if BOUNDARY in used_labels(change.graph):
        raise mapping.source.place.error(".#. can stand in a context, but not in what is replaced")
    change = relations.invert(change) if backward else change
    if _inserts_optionally(mapping) and not relations.compose(EPSILON, change).is_empty:
        mapping.source.place.warn(
            "this also matches the empty string, so the rule may insert anywhere; use + for *"
        )
    return change


def _inserts_optionally(mapping: Mapping) -> bool:
    return "@" in mapping.arrow and mapping.source.kind != "dotted"


def _context(relation: Relation, sigma: frozenset[int], edge: int) -> Graph:
    return language(renamed(relations.widened(relation, sigma).graph, {BOUNDARY: edge}))
