"""Shift-reduce automata whose steps an oracle chooses (sections 3 and 7)."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import count
from typing import NamedTuple

from fstgrammar.errors import GrammarError, InputError, LimitError, check_count
from fstgrammar.parsing.grammar import Rule, Word
from fstgrammar.parsing.oracles.congruences import Congruence, Erased, StackClass
from fstgrammar.parsing.oracles.features import Feature
from fstgrammar.parsing.trees import Tree

END = ""
"""The lookahead past the last word, which the paper writes as $."""
MAX_STEPS = 200_000


class View(NamedTuple):
    """All that an oracle sees: the values of the features, and the next words."""

    values: tuple[str | None, ...]
    lookahead: tuple[str, ...]


Oracle = Callable[[View], Rule | Iterable[Rule] | None]
"""Gives the rule to apply, or several whose weights are probabilities, or None to fail."""


class Computation(NamedTuple):
    """An accepted tree, and the negative logarithm of the product of its steps' probabilities."""

    tree: Tree
    cost: float


class _Stack(NamedTuple):
    below: _Stack | None
    tree: Tree
    tree_class: Erased
    stack_class: StackClass


class OracleAutomaton:
    """A shift `A -> 'a'` pushes `A(a)`. A reduction `A -> B C` joins the top trees under `A`.

    It accepts once the input is read and the stack is one tree of `start`. Its grammar is the rules
    that the oracle names, and a step fails if its rule does not fit the input or the stack.

    Args:
        words: the terminals.
        oracle: a function that depends on nothing but its `View`.
        lookahead: how many of the next words the oracle sees.
    """

    def __init__(
        self,
        start: str,
        words: Iterable[str],
        features: Iterable[Feature],
        oracle: Oracle,
        lookahead: int = 1,
    ) -> None:
        check_count("lookahead", lookahead, 1)
        self.start, self.oracle, self.lookahead = start, oracle, lookahead
        self.words = frozenset(words.split() if isinstance(words, str) else words)
        self.congruence = Congruence(features)
        if END in self.words:
            raise InputError("a word cannot be empty")

    def choices(self, stack: StackClass, lookahead: tuple[str, ...]) -> list[Rule]:
        """Return the oracle's rules, but for those of probability 0 and shifts of other words.

        Raises:
            GrammarError: a rule has another form, or the weights are not probabilities.
        """
        view = View(self.congruence.values(stack), lookahead)
        answer = self.oracle(view)
        if isinstance(answer, str | Mapping):
            raise GrammarError(f"an oracle gives a Rule, a list of them or None, not {answer!r}")
        weights: dict[Rule, float] = {}
        for rule in [answer] if isinstance(answer, Rule) else answer or ():
            self._check(rule)
            sides = Rule(rule.left, tuple(rule.right))
            weights[sides] = weights.get(sides, 0) + rule.weight
        if (total := sum(weights.values())) > 1 + 1e-6:
            raise GrammarError(f"the oracle's probabilities sum to {total:.7g}, past 1, for {view}")
        shifted = Word(lookahead[0]) if lookahead[0] in self.words else None
        return [
            Rule(left, right, weight)
            for (left, right, _), weight in weights.items()
            if weight and (isinstance(right[0], str) or right[0] == shifted)
        ]

    def _check(self, rule: Rule) -> None:
        if not isinstance(rule, Rule):
            raise GrammarError(f"an oracle gives a Rule, a list of them or None, not {rule!r}")
        if len(rule.right) != 1 and not (rule.right and all(type(s) is str for s in rule.right)):
            raise GrammarError(f"the oracle gave {rule}; a rule has one word, or only nonterminals")
        if self.start in rule.right:
            raise GrammarError(
                f"the oracle gave {rule}, with the start symbol on the right; add a new start"
            )
        if not rule.weight >= 0:
            raise GrammarError(f"the oracle gave {rule} the probability {rule.weight}")

    def parse(self, words: str | Sequence[str], max_steps: int = MAX_STEPS) -> Tree | None:
        """Return the tree of the likeliest computation, or of a deterministic oracle's only one."""
        return next((found.tree for found in self.computations(words, max_steps)), None)

    def computations(
        self, words: str | Sequence[str], max_steps: int = MAX_STEPS
    ) -> Iterator[Computation]:
        """Yield the accepting computations, likeliest first.

        Raises:
            LimitError: they took more than `max_steps` steps together.
        """
        check_count("max_steps", max_steps, 1)
        tokens = words.split() if isinstance(words, str) else list(words)
        padded, steps = (*tokens, *[END] * self.lookahead), count(1)
        if not self.words.issuperset(tokens):
            return
        agenda: list[tuple[float, int, int, _Stack | None]] = [(0.0, 0, 0, None)]
        # Many steps are taken in the same class of stack.
        choices, node = cache(self.choices), cache(self.congruence.node)
        while agenda:
            cost, _, read, stack = heapq.heappop(agenda)
            if stack and stack.tree.label == self.start:
                if stack.below is None and read == len(tokens):
                    yield Computation(stack.tree, cost)
                continue
            for rule in choices(_class_of(stack), padded[read : read + self.lookahead]):
                if (step := next(steps)) > max_steps:
                    raise LimitError(
                        f"the automaton passed its budget of {max_steps:,} steps; its oracle may "
                        "loop on unary rules, or have too many choices: parse with its "
                        "`latent_grammar`, or raise max_steps"
                    )
                if after := self._applied(rule, stack, node):
                    position = read + isinstance(rule.right[0], Word)
                    heapq.heappush(agenda, (cost - math.log(rule.weight), -step, position, after))

    def _applied(
        self, rule: Rule, stack: _Stack | None, node: Callable[..., Erased]
    ) -> _Stack | None:
        trees: list[Tree | str] = []
        classes: list[Erased | str] = []
        for symbol in reversed(rule.right):
            if isinstance(symbol, Word):
                trees, classes = [symbol.text], [symbol.text]
            elif stack and stack.tree.label == symbol:
                trees, classes = [stack.tree, *trees], [stack.tree_class, *classes]
                stack = stack.below
            else:
                return None
        made = node(rule.left, tuple(classes))
        pushed = self.congruence.push(_class_of(stack), made)
        return _Stack(stack, Tree(rule.left, trees), made, pushed)


def _class_of(stack: _Stack | None) -> StackClass:
    return stack.stack_class if stack else StackClass()
