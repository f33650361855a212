"""Bitext parsing as a cascade of two monolingual parses (Dyer 2010; Aziz 2017).

The source is parsed with the source side of the grammar. Its forest, with each rule put in the
order of the target, is a grammar of all translations, and the target is parsed with that.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, product

import numpy as np

from fstgrammar.errors import LimitError, check_count
from fstgrammar.forest import Derivation, Forest, Weights
from fstgrammar.parsing.bitext.grammar import Biparse, Bispan, SynchronousGrammar, SynchronousRule
from fstgrammar.parsing.bitext.pairs import Sentence, pair_of
from fstgrammar.parsing.grammar import Grammar, Rule, Word
from fstgrammar.parsing.parser import MAX_WORK, Parser
from fstgrammar.parsing.strategies import Span

MAX_LENGTH = 100
# A projected rule takes about this many times the memory of an edge in the kernel.
_RULE_WORK = 50


class Biparser:
    """A synchronous grammar, made ready for many pairs of sentences. Threads may share it.

    Args:
        max_length: the most words of either sentence.
        max_work: the most items and edges of either parse.
    """

    def __init__(
        self, grammar: SynchronousGrammar, *, max_length: int = MAX_LENGTH, max_work: int = MAX_WORK
    ) -> None:
        check_count("max_length", max_length, 0)
        self.grammar, self.max_length, self._max_work = grammar, max_length, max_work
        self._source = Parser(grammar.source, max_length=max_length, max_work=max_work)

    def forest(self, source: Sentence, target: Sentence, weights: Weights | None = None) -> Forest:
        """Return the derivations of a pair. Its axioms are the grammar's rules and nothing else.

        Args:
            weights: other costs for the rules than the grammar's.

        Raises:
            LimitError: the pair is past `max_length` or `max_work`.
        """
        pair = pair_of(source, target, self.max_length)
        first = self._source.forest(pair.source)
        translations, origins = self._project(first, set(pair.target))
        parser = Parser(translations, max_length=self.max_length, max_work=self._max_work)
        second = parser.forest(pair.target)

        graph = second.graph
        is_kept = graph.tails >= -len(origins)
        tails = graph.tails[is_kept]
        tails[tails < 0] = ~np.array(origins, np.int32)[~tails[tails < 0]]
        offsets = np.concatenate([[0], np.cumsum(is_kept)])[graph.first_tails]
        forest = Forest.from_arrays(
            second.heads(), offsets, tails, len(second) - 1, weights or self.grammar.weights
        )

        def name_of(n: int) -> Hashable:
            item = second.name_of(int(graph.origins[n]))
            if not isinstance(item, Span) or not str(item.symbol).isdigit():
                return item
            outer = first.name_of(int(first.graph.origins[int(str(item.symbol))]))
            assert isinstance(outer, Span)
            return Bispan(str(outer.symbol), outer.start, outer.end, item.start, item.end)

        return replace(forest, name_of=name_of)

    def parses(self, source: Sentence, target: Sentence) -> Iterator[Biparse]:
        """Yield the parses, cheapest first, each found when it is asked for."""
        return map(self.biparse, self.forest(source, target).derivations())

    def best(self, source: Sentence, target: Sentence) -> Biparse | None:
        """Return the cheapest parse, if there is any."""
        return next(self.parses(source, target), None)

    def biparse(self, derivation: Derivation) -> Biparse:
        """Return the trees and links of a derivation in one of its forests."""
        return self.grammar.biparse(derivation, self._order)

    def why_not(self, source: Sentence, target: Sentence) -> str:
        """Return a note on a pair that has no parse, which names any words that no rule has."""
        pair, grammars = pair_of(source, target), (self.grammar.source, self.grammar.target)
        notes = [
            f"no rule has the {name} word{'s' * (len(words) > 1)} {', '.join(map(repr, words))}"
            for name, side, grammar in zip(pair._fields, pair, grammars, strict=True)
            if (words := [word for word in dict.fromkeys(side) if word not in grammar.words][:5])
        ]
        return "; ".join(notes) or "the pair has no parse"

    def _order(self, rule: SynchronousRule) -> Sequence[int]:
        return rule.target_order

    def _project(self, forest: Forest, words: set[str]) -> tuple[Grammar, list[int]]:
        """Return the target's grammar, whose nonterminals are item numbers, and its rules' origins.

        The chart splits long rules into pairs; they are put together again to be reordered.
        """
        rules, edges = self.grammar.rules, forest.edges()
        bodies: dict[int, list[tuple[str, ...]]] = {}
        room = self._max_work // _RULE_WORK

        def is_nonterminal(item: int) -> bool:
            return -len(rules) <= edges[item][0][0] < 0

        def choices(tails: list[int]) -> Iterator[tuple[str, ...]]:
            nonlocal room
            parts = [[(str(t),)] if is_nonterminal(t) else bodies[t] for t in tails if t >= 0]
            if (room := room - math.prod(map(len, parts))) < 0:
                raise LimitError(
                    f"the source has more than the limit of {self._max_work // _RULE_WORK:,} uses "
                    "of rules; shorten the sentence or the rules, or raise max_work"
                )
            return (tuple(chain(*some)) for some in product(*parts))

        # Within a loop, the parts of a rule need not come before it.
        waiting = [item for item in reversed(range(len(forest))) if not is_nonterminal(item)]
        while waiting:
            item = waiting[-1]
            inner = (t for t in chain(*edges[item]) if t >= 0 and not is_nonterminal(t))
            if lacking := [tail for tail in inner if tail not in bodies]:
                waiting += lacking
            elif waiting.pop() not in bodies:
                bodies[item] = [body for tails in edges[item] for body in choices(tails)]

        projected, origins = [], []
        for item in filter(is_nonterminal, range(len(forest))):
            for axiom, *tails in edges[item]:
                target = rules[~axiom].target
                if all(symbol.text in words for symbol in target if isinstance(symbol, Word)):
                    for body in choices(tails):
                        right = tuple(s if isinstance(s, Word) else body[s] for s in target)
                        projected.append(Rule(str(item), right))
                        origins.append(~axiom)
        return Grammar(projected, bodies[len(forest) - 1][0][0] if forest else ""), origins
