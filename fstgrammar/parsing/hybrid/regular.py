"""What bimorphisms and hybrid grammars share: a weighted regular tree grammar, and its EM."""

from __future__ import annotations

import sys
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Generic, Protocol, Self, TypeVar

from numpy.typing import ArrayLike

from fstgrammar.errors import GrammarError, InputError
from fstgrammar.forest import Corpus, Forest, Iteration, Weights, as_weights, costs_of, train


class _Rule(Protocol):
    @property
    def left(self) -> str: ...
    @property
    def children(self) -> tuple[str, ...]: ...


R = TypeVar("R", bound=_Rule)
X = TypeVar("X")


@dataclass(frozen=True)
class RegularGrammar(ABC, Generic[R, X]):
    """Rules with weights. A derivation is the numbers of its rules in preorder."""

    start: str
    rules: Sequence[R]
    probabilities: Sequence[float]

    def __post_init__(self) -> None:
        if len(self.rules) != len(self.probabilities):
            raise GrammarError(f"{len(self.rules)} rules need as many probabilities")
        if not all(0 <= p <= sys.float_info.max for p in self.probabilities):
            raise GrammarError("a rule's probability must be a finite number of 0 or more")

    @abstractmethod
    def reduct(self, example: X, costs: ArrayLike | Weights | None = None) -> Forest:
        """Return the derivations of an example, under the grammar's weights or other costs."""

    @cached_property
    def groups(self) -> list[int]:
        """For each rule, the number of its left side."""
        numbers: dict[str, int] = {}
        return [numbers.setdefault(rule.left, len(numbers)) for rule in self.rules]

    @cached_property
    def _weights(self) -> Weights:
        return as_weights(costs_of(self.probabilities))

    def weights(self, costs: ArrayLike | Weights | None = None) -> Weights:
        """Return the grammar's weights, or else these costs, as forests take them."""
        return self._weights if costs is None else as_weights(costs)

    def corpus(self, examples: Sequence[X], counts: ArrayLike | None = None) -> Corpus[X]:
        """Return examples with their reducts, which are built once, when first needed."""
        # Reducts are built in Python, where threads would only wait for each other.
        return Corpus(examples, self.reduct, counts, threads=1)

    def trained(
        self, examples: Sequence[X] | Corpus[X], **options: Any
    ) -> tuple[Self, list[Iteration]]:
        """Return the grammar after EM (Algorithm 5.1), and the cost at each iteration.

        The options are those of `forest.train`. A nonterminal that no example uses keeps its
        probabilities.
        """
        corpus = examples if isinstance(examples, Corpus) else self.corpus(examples)
        result = train(corpus, self.probabilities, self.groups, **options)
        return replace(self, probabilities=result.probabilities.tolist()), result.history

    def children_in(self, derivation: Sequence[int]) -> list[list[int]]:
        """Return where each node's children are. Raises `InputError` if it is no derivation."""
        children: list[list[int]] = [[] for _ in derivation]
        wanted = [(self.start, -1)]
        for node, number in enumerate(derivation):
            name, parent = wanted.pop() if wanted else (None, -1)
            if not 0 <= number < len(self.rules) or self.rules[number].left != name:
                raise InputError(f"rule {number} cannot be step {node + 1} of the derivation")
            if node:
                children[parent].append(node)
            wanted += [(child, node) for child in reversed(self.rules[number].children)]
        if wanted:
            raise InputError(f"the derivation ends before {wanted[-1][0]} is derived")
        return children
