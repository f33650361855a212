"""Turns the cases of rules into bans, and settles or reports the rules that contradict others."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import combinations
from typing import NamedTuple

from fstgrammar._native.rules import ClassAutomaton
from fstgrammar.fst.symbolic.rule_sets import Pair
from fstgrammar.rules.notation.core.settings import Settings
from fstgrammar.rules.notation.twolc import terms
from fstgrammar.rules.notation.twolc.expansion import Case
from fstgrammar.rules.notation.twolc.spelling import spelled
from fstgrammar.rules.notation.twolc.terms import Term, minus

_MOST_WARNINGS = 10


class Ban(NamedTuple):
    """One arrow of a case: no string of `what` may stand at the centre of a string of `where`.

    Attributes:
        cases: the case itself, and those whose contexts were joined to its own.
    """

    arrow: str
    cases: Sequence[Case]
    where: Term
    what: Term


class Conflicts:
    """Finds the bans of a grammar. `compiled` gives the automaton of a case's term."""

    def __init__(
        self,
        pairs: Sequence[Pair],
        compiled: Callable[[Term, Case], ClassAutomaton],
        settings: Settings,
    ) -> None:
        self.pairs, self.compiled, self.settings = pairs, compiled, settings
        self.reports: dict[tuple[int, int, str], tuple[Case, str]] = {}

    def bans(self, cases: Sequence[Case]) -> list[Ban]:
        """Return the bans of all cases, with a warning for each conflict that is left."""
        bans = [
            *self.right_arrows(case for case in cases if case.rule.arrow.endswith("=>")),
            *self.left_arrows(case for case in cases if case.rule.arrow.startswith("<=")),
            *(Ban("/<=", [c], c.context, c.centre) for c in cases if c.rule.arrow == "/<="),
        ]
        reports = [self.reports[key] for key in sorted(self.reports)]
        shown = len(reports) if self.settings.conflicts else _MOST_WARNINGS
        for case, message in reports[:shown]:
            case.rule.place.warn(message)
        if more := reports[shown:]:
            more[0][0].rule.place.warn(f"{len(more)} more conflicts; --conflicts shows them all")
        return bans

    def right_arrows(self, cases: Iterable[Case]) -> Iterable[Ban]:
        """A pair may stand wherever any of its rules allows it."""
        groups: dict[object, list[Case]] = defaultdict(list)
        for case in cases:
            groups[case.pair or len(groups)].append(case)
        for group in groups.values():
            for first, second in combinations(group, 2) if self.settings.conflicts else ():
                if first.rule is not second.rule:
                    self.report_joined(first, second)
            allowed = terms.union(*(case.context for case in group))
            yield Ban("=>", group, minus(terms.ANYWHERE, allowed), group[0].centre)

    def report_joined(self, first: Case, second: Case) -> None:
        for one, other in (first, second), (second, first):
            alone = self.compiled(minus(one.context, other.context), one)
            example = alone.common_string(self.compiled(terms.IN_A_WORD, one))
            if example is not None:
                cause = f"only {_named(one)} allows {spelled([one.pair or ('', '')])}"
                self.report("=>", first, second, example, f"{cause}. Their contexts are joined")

    def left_arrows(self, cases: Iterable[Case]) -> Iterable[Ban]:
        groups: dict[object, list[Case]] = defaultdict(list)
        for case in cases:
            group = groups[case.pair[0] if case.pair else len(groups)]
            for i, earlier in enumerate(group):
                group[i], case = self.settled(earlier, case)
            group.append(case)
        for case in (case for group in groups.values() for case in group):
            yield Ban("<=", [case], case.context, minus(self.rivals(case), case.centre))

    def rivals(self, case: Case) -> Term:
        """Return the strings that have the lexical side of a centre."""
        if case.pair is None:
            # The pairs are part of its meaning, and so of its key.
            return Term("same input", case.centre, pairs=self.pairs)
        alike = terms.one_of(pair for pair in self.pairs if pair[0] == case.pair[0])
        return alike if case.pair[0] else terms.union(alike, terms.EMPTY)

    def settled(self, first: Case, second: Case) -> tuple[Case, Case]:
        """Return two cases for one lexical symbol, with the context of the loser made smaller."""
        assert first.pair
        assert second.pair
        differ = first.pair != second.pair
        is_new = _key("<=", first, second) not in self.reports
        if not self.settings.resolve and not (differ and is_new):
            return first, second
        example = self.compiled(first.context, first).common_string(self.in_a_word(second))
        if example is None:
            return first, second
        demands = f"they ask for both {spelled([first.pair])} and {spelled([second.pair])}"
        for loser, winner in (first, second), (second, first):
            if self.settings.resolve and self.covers(loser, winner):
                if differ and self.settings.conflicts:
                    outcome = f"{_named(winner)} is more specific, and wins"
                    self.report("<=", first, second, example, f"{demands}. {outcome}")
                smaller = loser._replace(context=minus(loser.context, winner.context))
                return (smaller, second) if loser is first else (first, smaller)
        if differ:
            can_resolve = is_new and (self.covers(first, second) or self.covers(second, first))
            advice = "--resolve lets the more specific rule win" if can_resolve else "Use except"
            self.report("<=", first, second, example, f"{demands}, so neither comes out. {advice}")
        return first, second

    def in_a_word(self, case: Case) -> ClassAutomaton:
        return self.compiled(Term("&", case.context, terms.IN_A_WORD), case)

    def covers(self, general: Case, specific: Case) -> bool:
        outside = self.compiled(minus(terms.ANYWHERE, general.context), general)
        return outside.common_string(self.in_a_word(specific)) is None

    def report(self, arrow: str, first: Case, second: Case, example: list[int], why: str) -> None:
        rules = f"{_named(second)} conflicts with {_named(first)} of line {first.rule.place.line}"
        if first.rule is second.rule:
            rules = f"two cases of {_named(first)} conflict"
        message = f"{rules} ({arrow}): in {spelled(self.pairs[x] for x in example)} {why}"
        self.reports.setdefault(_key(arrow, first, second), (second, message))


def _key(arrow: str, first: Case, second: Case) -> tuple[int, int, str]:
    return second.rule.place.start, first.rule.place.start, arrow


def _named(case: Case) -> str:
    return f'"{case.rule.name}"'
