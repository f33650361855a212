"""Finds sDCP rules under which an attribute depends on itself, by Knuth's exact test.

Each attribute is used once, so all that matters of a derivation is its flow: for each inherited
attribute, the synthesized one in which it ends up.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import product

from fstgrammar.errors import GrammarError, LimitError
from fstgrammar.parsing.hybrid.terms import HybridRule, Variable, symbols

MAX_STEPS = 20_000
_STEPS_PER_RULE = 20

_Flow = tuple[int, ...]


def check_noncircular(rules: Sequence[HybridRule]) -> None:
    """Raise `GrammarError` if an attribute depends on itself in a derivation of any nonterminal.

    Raises:
        LimitError: the nonterminals have too many different flows.
    """
    users: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for number, rule in enumerate(rules):
        for place, child in enumerate(rule.children):
            users[child].append((number, place))
    known: dict[Hashable, _Flow] = {}
    found: set[tuple[str, _Flow]] = set()
    waiting: list[tuple[str, _Flow]] = []

    def apply(number: int, below: tuple[_Flow, ...]) -> None:
        rule = rules[number]
        if (flow := known.get(key := (rule.trees, rule.inherited, below))) is None:
            flow = known[key] = _flow(rule, number, below)
        if (rule.left, flow) not in found:
            found.add((rule.left, flow))
            waiting.append((rule.left, flow))

    for number in (n for n, rule in enumerate(rules) if not rule.children):
        apply(number, ())
    flows: dict[str, list[_Flow]] = defaultdict(list)
    steps, budget = 0, MAX_STEPS + _STEPS_PER_RULE * len(rules)
    for name, flow in waiting:
        flows[name].append(flow)
        for number, place in users[name]:
            choices = [flows[child] for child in rules[number].children]
            choices[place] = [flow]
            for below in product(*choices):
                if (steps := steps + 1) > budget:
                    raise LimitError(
                        f"{budget:,} steps did not show that no attribute depends on itself; "
                        "give the nonterminals fewer inherited attributes"
                    )
                apply(number, below)


def _flow(rule: HybridRule, number: int, below: Sequence[_Flow]) -> _Flow:
    """Return the flow of a rule, given those of its children."""
    onward = {
        symbol: Variable(child, flow[attribute])
        for child, flow in enumerate(below, 1)
        for attribute, term in enumerate(rule.given(child))
        for symbol in symbols(term)
        if isinstance(symbol, Variable)
    }
    ends = {
        symbol: attribute
        for attribute, term in enumerate(rule.trees)
        for symbol in symbols(term)
        if isinstance(symbol, Variable)
    }
    for variable in onward:
        path = set()
        while variable not in ends:
            if variable in path:
                raise GrammarError(
                    f"rule {number}, for {rule.left}: attribute {variable.attribute} of child "
                    f"{variable.child} can depend on itself"
                )
            path.add(variable)
            variable = onward[variable]
        ends |= dict.fromkeys(path, ends[variable])
    return tuple(ends[variable] for variable in sorted(ends) if variable.child == 0)
