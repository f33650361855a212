"""Sentences and lattices to forests, trees and values."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from fstgrammar._native.parsing import Chart, RuleTrie
from fstgrammar.errors import InputError, LimitError, check_count, suggestion
from fstgrammar.forest import BOOLEAN, GOAL, TROPICAL, VITERBI, Derivation, Forest, Proof, Semiring
from fstgrammar.forest.projection import likeliest_projections
from fstgrammar.parsing.grammar import NOTE, Grammar, Symbol, Word
from fstgrammar.parsing.lattice import Lattice
from fstgrammar.parsing.strategies import STRATEGIES, Problem, Span
from fstgrammar.parsing.treebanks.unknown_words import terminal_for
from fstgrammar.parsing.trees import Tree

T = TypeVar("T")
Input = str | Sequence[str] | Lattice
"""A sentence, as a `str` that is split at spaces or as its words; or a lattice."""

MAX_LENGTH, MAX_WORK = 250, 100_000_000
# A step in Python takes about this many times the memory of an edge in the kernel.
_STEP_WORK = 50
_LATENT_MARGIN = 10.0
_Forests = Callable[[float], tuple[Forest, bool]]
"""From a margin to a forest, and to whether that has every parse."""


class Parse(NamedTuple):
    tree: Tree
    cost: float


@dataclass(frozen=True)
class _ChartItems:
    """Names an item from its state, start and end, when that is asked for."""

    rows: NDArray[np.int32]
    order: list[int]
    states: Callable[[], list[str]]

    def __call__(self, number: int, /) -> Hashable:
        state, i, j = self.rows[number].tolist()
        return Span(self.order[i], self.states()[state], self.order[j]) if number else GOAL


class Parser:
    """A grammar, made ready for many inputs. Threads may share it.

    Args:
        strategy: "chart", the fast one; or "cky", "cky+", "earley" or "shift-reduce". Only
            "chart" cannot take a lattice with a cycle, and leaves that to "earley".
        max_length: the most words of a sentence, since time grows with its cube.
        max_work: the most items of a chart, and edges of a forest. Each takes up to 40 bytes.
    """

    def __init__(
        self,
        grammar: Grammar,
        strategy: str = "chart",
        *,
        max_length: int = MAX_LENGTH,
        max_work: int = MAX_WORK,
    ) -> None:
        if strategy not in (names := ["chart", *STRATEGIES]):
            raise InputError(f"there is no strategy {strategy!r}{suggestion(strategy, names)}")
        check_count("max_length", max_length, 0)
        check_count("max_work", max_work, 1)
        self.grammar, self.strategy = grammar, strategy
        self._max_length, self._max_work = max_length, min(max_work, 1 << 62)
        first: list[Symbol] = [*map(Word, sorted(grammar.words)), grammar.start]
        self._numbers = {symbol: number for number, symbol in enumerate(first)}
        rules = [
            [self._numbers.setdefault(s, len(self._numbers)) for s in (rule.left, *rule.right)]
            for rule in grammar.rules
        ]
        # With a negative cost the chart's costs are only a guide, and cannot prune a forest.
        costs = grammar.weights.costs
        self._can_prune = bool((costs >= 0).all())
        self._trie = RuleTrie(len(self._numbers), len(first) - 1, rules, costs.clip(min=0).tolist())

    def forest(self, words: Input, margin: float = math.inf) -> Forest:
        """Return the parses. Those that cost `margin` more than the best may be left out.

        Raises:
            LimitError: the input is past `max_length` or `max_work`.
        """
        return self._forests(self._lattice(words))(margin)[0]

    def value(self, words: Input, semiring: Semiring[T]) -> T:
        """Return the sum over the parses. It raises as `forest` and `Forest.value` do."""
        needs_all = semiring not in (BOOLEAN, TROPICAL, VITERBI)
        return self.forest(words, math.inf if needs_all else 0).value(semiring)

    def best(self, words: Input) -> Parse | None:
        """Return the cheapest parse, if there is any."""
        return next(self.parses(words), None)

    def parses(self, words: Input, *, plain: bool = True) -> Iterator[Parse]:
        """Yield the parses, cheapest first, each found when it is asked for. They may be endless.

        Under an annotated grammar, several may show the same tree, unless `plain` is false. Under
        a latent one, the chart ranks whole trees, by how sure it is of their rules.
        """
        lattice = self._lattice(words)
        for derivation in self._ranked(self._forests(lattice), plain):
            tree = self.tree(lattice, derivation)
            yield Parse(self.grammar.plain(tree) if plain else tree, derivation.cost)

    def _ranked(self, forests: _Forests, plain: bool) -> Iterator[Derivation]:
        if plain and self.grammar.is_latent:
            forest = forests(_LATENT_MARGIN)[0]
            if isinstance(items := forest.name_of, _ChartItems):
                states, starts, ends = items.rows[forest.graph.origins].T.astype(np.int64)
                size, names = len(items.order), np.where(states < 0, -1, self._projection[states])
                yield from likeliest_projections(forest, (names * size + starts) * size + ends)
                return
        margin, seen = 0.0, set()
        while True:
            forest, is_whole = forests(margin)
            bound = None
            for derivation in forest.derivations():
                bound = derivation.cost + margin if bound is None else bound
                if not is_whole and derivation.cost > bound + 1e-10 * (1 + abs(bound)):
                    break
                if derivation.axioms not in seen:
                    seen.add(derivation.axioms)
                    yield derivation
            if is_whole:
                return
            margin = 2 * margin + 1

    def tree(self, words: Input, derivation: Derivation) -> Tree:
        """Return the tree, with all its labels, of a derivation in the forest of some input."""
        arcs, first = self._lattice(words).arcs, len(self.grammar.rules)
        rules = [axiom for axiom in derivation.axioms if axiom < first]
        leaves = [arcs[a - first].word for a in derivation.axioms if 0 <= a - first < len(arcs)]
        if self.strategy != "shift-reduce":
            return self.grammar.tree(rules, leaves)
        mirrored = self._mirror.tree(rules, leaves)
        (tree,) = mirrored.rebuilt(lambda node, children: [Tree(node.label, children[::-1])])
        assert isinstance(tree, Tree)
        return tree

    def unknown_words(self, words: Input) -> list[str]:
        """Return the words of an input that the grammar has no terminal for."""
        found = dict.fromkeys(arc.word for arc in self._lattice(words).arcs)
        return [word for word in found if self._terminal(word) not in self.grammar.words]

    def steps(self, words: Input, *, useful: bool = False) -> str:
        """Return a table of the strategy's steps; if `useful`, only those that lead to a parse."""
        rules = self.grammar.rules
        return self._proof(self._lattice(words), "cky+").table(
            axiom_text=lambda n: str(rules[n]) if n < len(rules) else "", useful=useful
        )

    @cached_property
    def _mirror(self) -> Grammar:
        rules = (rule._replace(right=rule.right[::-1]) for rule in self.grammar.rules)
        return replace(self.grammar, rules=tuple(rules))

    @cached_property
    def _states(self) -> list[str]:
        names = list(map(str, self._numbers))
        for left, right in self._trie.parts:
            names.append(f"{names[left]} {names[right]}")
        return names

    @cached_property
    def _projection(self) -> NDArray[np.int64]:
        """For each state of the chart, a number for what it is without latent states."""
        numbers: dict[Hashable, int] = {}
        bare = (s if isinstance(s, Word) else s.rpartition(NOTE)[0] or s for s in self._numbers)
        found = [numbers.setdefault(symbol, len(numbers)) for symbol in bare]
        for left, right in self._trie.parts:
            found.append(numbers.setdefault((found[left], found[right]), len(numbers)))
        return np.array(found, np.int64)

    def _terminal(self, word: str) -> str:
        return terminal_for(word, self.grammar.words, self.grammar.has_unknown_words)

    def _lattice(self, words: Input) -> Lattice:
        if isinstance(words, Lattice):
            return words
        if not isinstance(words, Sequence):
            kind = type(words).__name__
            raise InputError(
                f"expected words or a Lattice, not {kind}; `lattice_of` converts an FST"
            )
        if len(tokens := words.split() if isinstance(words, str) else words) > self._max_length:
            raise LimitError(
                f"the sentence has {len(tokens):,} words, past the limit of {self._max_length:,}; "
                "split it, or raise max_length"
            )
        return Lattice.of(tokens)

    def _proof(self, lattice: Lattice, otherwise: str) -> Proof:
        arcs = [arc._replace(word=self._terminal(arc.word)) for arc in lattice.arcs]
        system = STRATEGIES.get(self.strategy, STRATEGIES[otherwise])
        problem = Problem(self.grammar, Lattice(arcs, lattice.finals))
        return system(problem).prove(self._max_work // _STEP_WORK)

    def _forests(self, lattice: Lattice) -> _Forests:
        weights = self.grammar.weights
        if self.strategy != "chart" or (order := lattice.order()) is None:
            whole = self._proof(lattice, "earley").forest(weights, lattice.constants)
            return lambda _: (whole, True)
        arcs = [
            (i, self._numbers.get(Word(self._terminal(word)), -1), j, cost)
            for i, word, j, cost in lattice.arcs
        ]
        chart = Chart(self._trie, arcs, lattice.final_costs, order, self._max_work)

        def extract(margin: float) -> tuple[Forest, bool]:
            graph, items, is_whole = chart.forest(margin if self._can_prune else math.inf)
            name_of = _ChartItems(items.reshape(-1, 3), order, lambda: self._states)
            return Forest(graph, weights, name_of), is_whole

        return extract
