"""The latent-variable grammar of an oracle automaton (sections 5 and 7)."""

from __future__ import annotations

import math
from collections import defaultdict
from itertools import product
from typing import NamedTuple

from fstgrammar.errors import GrammarError, InputError, LimitError, check_count
from fstgrammar.forest import LOG
from fstgrammar.garbage import uncollected
from fstgrammar.parsing.grammar import HIDDEN, NOTE, Grammar, Rule, Word
from fstgrammar.parsing.oracles.automata import END, OracleAutomaton
from fstgrammar.parsing.oracles.congruences import Erased, StackClass

MAX_WORK = 1_000_000


@uncollected()
def latent_grammar(automaton: OracleAutomaton, max_work: int = MAX_WORK) -> Grammar:
    """Return a grammar with the automaton's trees (Theorem 1), each with the same probability.

    A nonterminal `A^7` is `A` with a latent symbol: a class of the stack below it, the class of its
    tree, and the lookahead before and after it. Parses show only `A`. Only what a computation can
    reach is built, and only what an accepting one uses is kept.

    Raises:
        GrammarError: the oracle gave a bad rule, or a label with a mark of annotation.
        LimitError: there are more than `max_work` states, rules and partly matched rules.
    """
    check_count("max_work", max_work, 1)
    closure = _Closure(automaton, max_work)
    goals = closure.run()
    start, names = automaton.start, dict.fromkeys(goals, "")
    agenda = list(goals)
    for number, latent in enumerate(agenda):
        label = closure.label(latent)
        if NOTE in label or label.startswith(HIDDEN) or not label:
            raise GrammarError(
                f"the label {label!r} is empty, has {NOTE} or begins with {HIDDEN}, which mark "
                "latent symbols; rename it"
            )
        # The paper's new start symbol takes the old one's name, so that parses need no new root.
        names[latent] = f"{HIDDEN * (label == start)}{label}{NOTE}{number}"
        for right, _ in closure.rules[latent]:
            for child in (c for c in right if isinstance(c, _Latent) and c not in names):
                names[child] = ""
                agenda.append(child)
    rules = [Rule(start, (names[goal],)) for goal in goals]
    rules += [
        Rule(name, tuple(s if isinstance(s, Word) else names[s] for s in right), weight)
        for latent, name in names.items()
        for right, weight in closure.rules[latent]
    ]
    return Grammar(rules, start, is_annotated=True)


def proper_grammar(grammar: Grammar, word_weight: float | None = None) -> Grammar:
    """Return a grammar whose rules for each left side sum to 1 (Chi 1999).

    An oracle is given the words, so each sentence may have probability 1, and all together no
    finite sum. Each word therefore multiplies a tree by `word_weight`, by default 1 over one more
    than the number of words. The trees of any one sentence keep their ratios.

    Raises:
        DivergenceError: the sum is still not finite.
    """
    if word_weight is None:
        word_weight = 1 / (len(grammar.words) + 1)
    if not 0 < word_weight < math.inf:
        raise InputError(f"word_weight must be a positive number, not {word_weight}")
    grammar = grammar.trimmed()
    grammar = grammar.reweighted(
        [
            w * word_weight ** sum(isinstance(s, Word) for s in right)
            for _, right, w in grammar.rules
        ]
    )
    if not (forest := grammar.forest()):
        return grammar
    costs = dict(zip(forest.items, forest.inside(LOG), strict=True))
    return grammar.reweighted(
        [
            weight * math.exp(costs[left] - sum(costs[s] for s in right if isinstance(s, str)))
            for left, right, weight in grammar.rules
        ]
    )


class _Latent(NamedTuple):
    """The numbers of the state before a tree and of its class, and the lookahead after it."""

    state: int
    tree: int
    after: tuple[str, ...]


class _Match(NamedTuple):
    """A reduction that the oracle chose, with the last of its children found."""

    rule: Rule
    children: tuple[_Latent, ...]


class _Closure:
    """A state is a stack class with a lookahead, and a nonterminal leads from one to another.

    A reduction is matched from its last child back, along what leads to the state that chose it.
    """

    def __init__(self, automaton: OracleAutomaton, max_work: int) -> None:
        self.rules: dict[_Latent, list[tuple[tuple[_Latent | Word, ...], float]]] = {}
        self._automaton, self._max_work, self._work = automaton, max_work, 0
        self._words = sorted(automaton.words)
        self._states: list[tuple[StackClass, tuple[str, ...]]] = []
        self._state_numbers: dict[tuple[StackClass, tuple[str, ...]], int] = {}
        self._trees: list[Erased] = []
        self._tree_numbers: dict[Erased, int] = {}
        self._nodes: dict[tuple[str, tuple[int | str, ...]], int] = {}
        self._agenda: list[int | _Latent | tuple[int, _Match]] = []
        self._arriving: dict[tuple[int, object], list[_Latent]] = defaultdict(list)
        self._waiting: dict[tuple[int, object], list[_Match]] = defaultdict(list)

    def label(self, latent: _Latent) -> str:
        return self._trees[latent.tree].label

    def run(self) -> list[_Latent]:
        """Find all the rules, and return the nonterminals of accepted trees."""
        size = self._automaton.lookahead
        initial = 0
        for length in range(1, size + 1):
            initial += len(self._words) ** length
            if initial > self._max_work:
                raise self._too_large(f"{initial:,} states at the start alone")
        for length in range(1, size + 1):
            for words in product(self._words, repeat=length):
                self._state(StackClass(), (*words, *[END] * (size - length)))
        while self._agenda:
            task = self._agenda.pop()
            if isinstance(task, int):
                self._ask(task)
            elif isinstance(task, _Latent):
                self._arrive(task)
            else:
                state, match = task
                key = state, match.rule.right[-1 - len(match.children)]
                self._waiting[key].append(match)
                for latent in self._arriving.get(key, ()):
                    self._extend(match, latent)
        ended = (n for n in self.rules if n.state < initial and n.after[0] == END)
        return [latent for latent in ended if self.label(latent) == self._automaton.start]

    def _spend(self) -> None:
        self._work += 1
        if self._work > self._max_work:
            sizes = f"{len(self._states):,} states and {len(self._trees):,} tree classes"
            raise self._too_large(sizes)

    def _too_large(self, sizes: str) -> LimitError:
        return LimitError(
            f"the latent grammar passed its budget of {self._max_work:,} states and rules, with "
            f"{sizes}; use fewer features or words (tags, say) or a shorter lookahead, or raise "
            "max_work"
        )

    def _state(self, stack: StackClass, lookahead: tuple[str, ...]) -> int:
        number = self._state_numbers.setdefault((stack, lookahead), len(self._states))
        if number == len(self._states):
            self._spend()
            self._states.append((stack, lookahead))
            self._agenda.append(number)
        return number

    def _ask(self, state: int) -> None:
        stack, lookahead = self._states[state]
        for rule in self._automaton.choices(stack, lookahead):
            if isinstance(word := rule.right[0], Word):
                for following in [END] if lookahead[-1] == END else [*self._words, END]:
                    self._add(rule, state, (word,), (*lookahead[1:], following))
            else:
                self._spend()
                self._agenda.append((state, _Match(rule, ())))

    def _arrive(self, latent: _Latent) -> None:
        if (label := self.label(latent)) == self._automaton.start:
            return
        stack = self._automaton.congruence.push(
            self._states[latent.state][0], self._trees[latent.tree]
        )
        key = self._state(stack, latent.after), label
        self._arriving[key].append(latent)
        for match in self._waiting.get(key, ()):
            self._extend(match, latent)

    def _extend(self, match: _Match, latent: _Latent) -> None:
        children = (latent, *match.children)
        if len(children) == len(match.rule.right):
            self._add(match.rule, latent.state, children, children[-1].after)
        else:
            self._spend()
            self._agenda.append((latent.state, _Match(match.rule, children)))

    def _add(
        self, rule: Rule, state: int, right: tuple[_Latent | Word, ...], after: tuple[str, ...]
    ) -> None:
        self._spend()
        key = rule.left, tuple(s.text if isinstance(s, Word) else s.tree for s in right)
        if key not in self._nodes:
            below = [part if isinstance(part, str) else self._trees[part] for part in key[1]]
            tree = self._automaton.congruence.node(rule.left, below)
            self._nodes[key] = self._tree_numbers.setdefault(tree, len(self._trees))
            if self._nodes[key] == len(self._trees):
                self._trees.append(tree)
        if (latent := _Latent(state, self._nodes[key], after)) not in self.rules:
            self.rules[latent] = []
            self._agenda.append(latent)
        self.rules[latent].append((right, rule.weight))
