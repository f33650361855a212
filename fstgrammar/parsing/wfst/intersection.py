"""The weighted intersection of a grammar and an automaton (Bar-Hillel), read off their forest."""

from __future__ import annotations

import math
import warnings
from collections import Counter
from collections.abc import Sequence

from fstgrammar.errors import FstGrammarWarning, InputError
from fstgrammar.forest import Forest
from fstgrammar.fst.bridge import FstLike
from fstgrammar.fst.machine import Machine
from fstgrammar.parsing.grammar import HIDDEN, NOTE, Grammar, Rule, Symbol, Word
from fstgrammar.parsing.lattice import Lattice
from fstgrammar.parsing.parser import MAX_WORK, Parser
from fstgrammar.parsing.strategies import Dotted, Span
from fstgrammar.parsing.wfst.lattices import lattice_of

_LARGEST_COST = 700
"""Past this, a probability does not fit 64 bits."""


def intersect(
    grammar: Grammar, acceptor: FstLike | Machine | Lattice, *, max_work: int = MAX_WORK
) -> Grammar:
    """Return a grammar with a derivation for each parse of each path, at the sum of their costs.

    It has no useless rule, and so none at all if nothing parses. It is annotated: `NP^0-2` is an NP
    from state 0 to state 2, and a parse shows it as `NP`.

    Raises:
        LimitError: as from `lattice_of` and `Parser.forest`.
        InputError: a cost is too far from 0 to be written as a probability.
    """
    lattice = acceptor if isinstance(acceptor, Lattice) else lattice_of(acceptor, grammar)
    _warn_of_marks(grammar)
    forest = Parser(grammar, max_work=max_work).forest(lattice)
    if not forest:
        return Grammar([], grammar.start, is_annotated=True)
    edges, costs = forest.edges(), forest.costs.tolist()
    names = _names(grammar, forest, edges)
    words = {~n: Word(arc.word) for n, arc in enumerate(lattice.arcs, len(grammar.rules))}

    def rule(left: str, tails: Sequence[int]) -> Rule:
        right: list[Symbol] = []
        cost, rest = 0.0, list(reversed(tails))
        while rest:
            if (tail := rest.pop()) < 0:
                cost += costs[~tail]
                right += [words[tail]] if tail in words else []
            elif tail in names:
                right.append(names[tail])
            else:
                rest += reversed(edges[tail][0])
        if _LARGEST_COST < abs(cost) < math.inf:
            raise InputError(
                f"a rule of {left} would cost {cost:.7g}, which no probability can hold; scale the "
                "lattice's weights down, or parse it with `Parser`, which keeps costs"
            )
        return Rule(left, tuple(right), math.exp(-cost))

    # The goal takes the rules of the spans below it, so that the root is not doubled.
    rules = [rule(grammar.start, [*tails, end]) for top, end in edges[-1] for tails in edges[top]]
    rules += [rule(names[item], tails) for item in reversed(names) for tails in edges[item]]
    return Grammar(rules, grammar.start, is_annotated=True).trimmed()


def _names(grammar: Grammar, forest: Forest, edges: list[list[list[int]]]) -> dict[int, str]:
    """Name the constituents, and those parts of rules that have a choice. The rest is inlined."""
    names, uses = {}, Counter([grammar.start])
    for number, item in enumerate(forest.items[:-1]):
        assert isinstance(item, Span | Dotted)
        if isinstance(item, Dotted):
            label = item.left if item.next is None else None
        else:
            rules = (~tail for tail in edges[number][0] if 0 <= ~tail < len(grammar.rules))
            label = next((grammar.rules[rule].left for rule in rules), None)
        if label is not None or len(edges[number]) > 1:
            uses[name := f"{label or HIDDEN}{NOTE}{item.start}-{item.end}"] += 1
            names[number] = name if uses[name] == 1 else f"{name}-{uses[name]}"
    return names


def _warn_of_marks(grammar: Grammar) -> None:
    marked = [s for s in grammar.rules_of if s.startswith(HIDDEN) or NOTE in s[1:]]
    if marked and not grammar.is_annotated:
        warnings.warn(
            f"parses of the intersection will not show {marked[0]!r} as it is, since {NOTE} and a "
            f"leading {HIDDEN} mark annotation there; rename it",
            FstGrammarWarning,
            stacklevel=3,
        )
