"""LCFRS/sDCP hybrid grammars (Nederhof and Vogler 2014)."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from numpy.typing import ArrayLike

from fstgrammar.errors import GrammarError
from fstgrammar.forest import Forest, Weights
from fstgrammar.parsing.hybrid.bimorphisms import Bimorphism, TreeRule
from fstgrammar.parsing.hybrid.circularity import check_noncircular
from fstgrammar.parsing.hybrid.reduct import Matcher
from fstgrammar.parsing.hybrid.regular import RegularGrammar
from fstgrammar.parsing.hybrid.terms import (
    HybridRule,
    HybridTree,
    Node,
    Term,
    Terminal,
    Variable,
    symbols,
)


@dataclass(frozen=True)
class HybridGrammar(RegularGrammar[HybridRule, HybridTree]):
    """Derives strings with trees.

    Raises:
        GrammarError: a variable is not used exactly once, a link does not pair a word with a node,
            rules disagree on a nonterminal's numbers of components and attributes, or an attribute
            depends on itself in some derivation.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        sorts = {self.start: (1, 0, 1)}
        checked: dict[Hashable, list[tuple[int, int, int]]] = {}
        for number, rule in enumerate(self.rules):
            if not (own := checked.get(form := (len(rule.children), rule[2:]))):
                own = checked[form] = _sorts(rule, number)
            for name, sort in zip((rule.left, *rule.children), own, strict=True):
                if sorts.setdefault(name, sort) != sort:
                    raise GrammarError(
                        f"rule {number} gives {name} {sort} components, inherited and synthesized "
                        f"attributes, but it has {sorts[name]}"
                    )
        check_noncircular(self.rules)

    @property
    def fan_out(self) -> int:
        """The most components that a nonterminal has."""
        return max((len(rule.strings) for rule in self.rules), default=1)

    def bimorphism(self) -> Bimorphism:
        """Return the same grammar in the general form. Each rule's symbol is its number."""
        rules = [TreeRule(rule.left, n, rule.children) for n, rule in enumerate(self.rules)]
        meanings = [rule.interpretation() for rule in self.rules]
        return Bimorphism(self.start, rules, self.probabilities, dict(enumerate(meanings)))

    @cached_property
    def _matcher(self) -> Matcher:
        return Matcher(self.rules)

    def reduct(
        self,
        example: HybridTree,
        costs: ArrayLike | Weights | None = None,
        *,
        max_steps: int = 5_000_000,
    ) -> Forest:
        """Return the derivations of a hybrid tree, in polynomial time.

        Raises:
            LimitError: more than `max_steps` matches were tried.
        """
        edges, ports = self._matcher.edges(example, max_steps)
        return Forest.from_edges(edges, (self.start, ports), self.weights(costs))

    def evaluate(self, derivation: Sequence[int]) -> HybridTree:
        """Return the hybrid tree of a derivation, which is the numbers of its rules in preorder."""
        children = self.children_in(derivation)
        rules = [self.rules[number] for number in derivation]
        above = {c: (step, i) for step, some in enumerate(children) for i, c in enumerate(some, 1)}

        def unfold(terms: list[tuple[Term, ...]]) -> Iterator[tuple[Terminal, int, int]]:
            """Yield terminals in preorder, each with its step and its parent's number."""
            waiting, number = [(symbol, 0, -1) for symbol in reversed(terms[0][0])], 0
            while waiting:
                symbol, step, parent = waiting.pop()
                if isinstance(symbol, Terminal):
                    yield symbol, step, parent
                    term, parent, number = symbol.children, number, number + 1
                elif symbol.child:
                    step = children[step][symbol.child - 1]
                    term = terms[step][symbol.attribute]
                else:
                    step, child = above[step]
                    term = rules[step].given(child)[symbol.attribute]
                waiting += [(below, step, parent) for below in reversed(term)]

        words = list(unfold([rule.strings for rule in rules]))
        places = {(step, w.link): i for i, (w, step, _) in enumerate(words) if w.link is not None}
        nodes = [
            Node(node.label, parent, None if node.link is None else places[step, node.link])
            for node, step, parent in unfold([rule.trees for rule in rules])
        ]
        return HybridTree(tuple(word.label for word, _, _ in words), tuple(nodes))


def _sorts(rule: HybridRule, number: int) -> list[tuple[int, int, int]]:
    """Check a rule. Return its nonterminals' numbers of components and of both attributes."""

    def fault(message: str) -> GrammarError:
        return GrammarError(f"rule {number}, for {rule.left}: {message}")

    def tally(terms: Sequence[Term]) -> tuple[list[int], list[int]]:
        counts, links, variables = [0] * (1 + len(rule.children)), [], []
        for symbol in symbols(*terms):
            if isinstance(symbol, Variable):
                variables.append(symbol)
            elif symbol.link is not None:
                links.append(symbol.link)
        for child, attribute in sorted(variables):
            if not 0 <= child < len(counts) or attribute != counts[child]:
                raise fault("each component and attribute must be used exactly once")
            counts[child] += 1
        return counts, sorted(links)

    if len(rule.inherited) not in (0, len(rule.children)):
        raise fault("inherited attributes must be given for each child, or for none")
    (components, words), (attributes, nodes) = tally(rule.strings), tally(rule.tree_terms())
    if words != nodes or len(set(words)) < len(words):
        raise fault("each link must be on one word and one node")
    if components[0] or any(isinstance(s, Terminal) and s.children for s in symbols(*rule.strings)):
        raise fault("a string inherits nothing, and its words have no children")
    below = [(components[i], len(rule.given(i)), attributes[i]) for i in range(1, len(components))]
    return [(len(rule.strings), attributes[0], len(rule.trees)), *below]
