"""What is likely a mistake in a grammar, though it can be used."""

from __future__ import annotations

from collections import Counter

from fstgrammar.errors import suggestion
from fstgrammar.forest import Forest
from fstgrammar.parsing.grammar import Grammar

Doubt = tuple[int, str]
"""The number of a rule, and what is wrong there."""

_TOLERANCE, _MOST_SUGGESTIONS = 1e-3, 5


def doubts(grammar: Grammar, has_weights: bool) -> list[list[Doubt]]:
    """Return the doubts of each kind."""
    rules = grammar.rules
    defined: dict[str, int] = {}
    used = {grammar.start: 0}
    below: dict[str, set[str]] = {}
    totals: dict[str, float] = {}
    for number, (left, right, weight) in enumerate(rules):
        defined.setdefault(left, number)
        totals[left] = totals.get(left, 0) + weight
        for symbol in (s for s in right if isinstance(s, str)):
            used.setdefault(symbol, number)
            below.setdefault(left, set()).add(symbol)
    reached, agenda = {grammar.start}, [grammar.start]
    for symbol in agenda:
        agenda += (new := below.get(symbol, set()) - reached)
        reached |= new

    undefined = [symbol for symbol in used if symbol not in defined]
    advice = {
        symbol: suggestion(symbol, defined, "; a terminal needs quotes")
        for symbol in undefined[:_MOST_SUGGESTIONS]
    }
    repeats = Counter(rule[:2] for rule in rules)
    last = {rule[:2]: number for number, rule in enumerate(rules)}
    needs = {(rule.left, *(s for s in rule.right if isinstance(s, str))) for rule in rules}
    is_barren = not undefined and not Forest.from_edges(needs, grammar.start, [])
    return [
        [(used[s], f"{s!r} has no rule{advice.get(s, '')}") for s in undefined],
        [
            (number, f"{s!r} cannot be reached from the start symbol {grammar.start!r}")
            for s, number in defined.items()
            if s not in reached
        ],
        [
            (defined[s], f"the probabilities of {s!r} sum to {total:.6g}, not to 1")
            for s, total in totals.items()
            if has_weights and abs(total - 1) > _TOLERANCE
        ],
        [
            (number, f"{rules[number]} is given {repeats[sides]} times, and each makes a parse")
            for sides, number in last.items()
            if repeats[sides] > 1
        ],
        [(defined[grammar.start], f"{grammar.start!r} derives no sentence")] if is_barren else [],
    ]
