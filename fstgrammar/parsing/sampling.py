"""Random trees of a grammar."""

from __future__ import annotations

from fstgrammar.errors import InputError
from fstgrammar.parsing.grammar import Grammar
from fstgrammar.parsing.parser import Parse
from fstgrammar.parsing.treebanks.induction import as_probabilities


def sample(
    grammar: Grammar, count: int = 1, *, seed: int = 0, max_rules: int = 1000
) -> list[Parse]:
    """Return trees of up to `max_rules` nodes, drawn in proportion to their weights.

    If all weights are 1, each rule of a nonterminal is taken to be as likely as the others.

    Raises:
        DivergenceError: the weights of all trees have no finite sum.
        LimitError: nearly all trees are larger.
    """
    if all(rule.weight == 1 for rule in grammar.rules):
        grammar = as_probabilities(grammar)
    if not (forest := grammar.forest()):
        raise InputError(f"{grammar.start!r} derives no sentence")
    drawn = forest.sample(count, seed=seed, max_axioms=max_rules)
    return [Parse(grammar.plain(grammar.tree(axioms)), cost) for cost, axioms in drawn]
