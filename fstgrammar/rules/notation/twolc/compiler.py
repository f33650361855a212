"""Compiles a two-level grammar to a set of automata, one or a few for each rule."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

from fstgrammar._native.rules import ClassAutomaton
from fstgrammar.fst.symbolic.rule_sets import EDGE, MARK, OTHER, Pair, RuleSet, intersected
from fstgrammar.progress import tell
from fstgrammar.rules.notation.core.faults import Faults
from fstgrammar.rules.notation.core.places import Source, limited
from fstgrammar.rules.notation.core.settings import Settings
from fstgrammar.rules.notation.twolc import terms
from fstgrammar.rules.notation.twolc.cache import Cache
from fstgrammar.rules.notation.twolc.conflicts import Ban, Conflicts
from fstgrammar.rules.notation.twolc.expansion import Case, expand
from fstgrammar.rules.notation.twolc.parser import parse
from fstgrammar.rules.notation.twolc.terms import ANY, ANYTHING, Automata, Term, minus


class TwoLevelGrammar:
    """A grammar that has been read and checked, and whose conflicts have been reported.

    Raises:
        GrammarError: it is wrong; the error shows every fault.
        LimitError: a context is too large.
    """

    def __init__(self, source: Source, settings: Settings) -> None:
        faults = Faults()
        grammar = parse(source, faults)
        # What could not be read may be why a pair seems to be missing.
        expanded = expand(grammar, Faults() if faults else faults)
        faults.check()
        self.weights, self.diacritics = expanded.pairs, expanded.diacritics
        # Examples show the first pair of a class, and a plain letter is the easiest to read.
        plain_first = sorted(expanded.pairs, key=lambda p: (p[0] != p[1], not p[0].islower()))
        self.pairs = [*plain_first, *self.diacritics, OTHER, EDGE, MARK]
        self.written = [(pair[0], "") if pair in self.diacritics else pair for pair in self.pairs]
        """The pairs as they come out: a diacritic is deleted."""
        self.automata, self.cache = Automata(self.pairs), Cache(settings.cache, self.pairs)
        self.bans: dict[int, list[Ban]] = defaultdict(list)
        """Those of each rule, by where it starts."""
        for ban in Conflicts(self.pairs, self._context, settings).bans(expanded.cases):
            self.bans[ban.cases[0].rule.place.start].append(ban)

    def _context(self, term: Term, case: Case) -> ClassAutomaton:
        with limited(case.rule.place, "this rule"):
            return self.cache.get(term.key, lambda: [self.automata[term]])[0]

    def rule_set(self) -> RuleSet:
        """Return the compiled rules. Those that the cache has are not compiled again."""
        rules = []
        for done, (_, bans) in enumerate(sorted(self.bans.items())):
            tell("compiling rules", done, len(self.bans))
            rule, obeyed = bans[0].cases[0].rule, [*self.obeying(bans)]
            with limited(rule.place, "this rule"):
                parts = self.cache.get(Term("rule", *obeyed).key, partial(self._joined, obeyed))
            rules += [(rule.name, part) for part in parts]
        self.cache.save()
        weights = [self.weights.get(pair, 0.0) for pair in self.pairs]
        return RuleSet(self.written, weights, rules or [("no rules", self.automata[ANYTHING])])

    def _joined(self, obeyed: Sequence[Term]) -> list[ClassAutomaton]:
        return intersected([self.automata[term] for term in obeyed])

    def ignored(self, bans: Sequence[Ban]) -> list[Pair]:
        """Return the diacritics that a rule does not see, since it names none of them."""
        cases = [case for ban in bans for case in ban.cases]
        return [x for x in self.diacritics if all(x not in case.diacritics for case in cases)]

    def obeying(self, bans: Sequence[Ban]) -> Iterator[Term]:
        """Yield, for each ban of one rule, the strings that obey it."""
        unseen = terms.one_of(self.ignored(bans))
        for ban in bans:
            broken = Term("around", ban.where, ban.what)
            if unseen.pairs:
                yield Term("/", minus(Term("*", minus(ANY, unseen)), broken), unseen)
            else:
                yield minus(ANYTHING, broken)
