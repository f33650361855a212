"""An oracle from the steps that build some trees."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from fstgrammar.errors import InputError, check_count
from fstgrammar.parsing.grammar import Rule, Word
from fstgrammar.parsing.oracles.automata import END, OracleAutomaton, View
from fstgrammar.parsing.oracles.features import Feature
from fstgrammar.parsing.trees import Tree


def train_automaton(
    trees: Iterable[Tree],
    features: Iterable[Feature],
    lookahead: int = 1,
    *,
    deterministic: bool = False,
) -> OracleAutomaton:
    """Return the automaton whose oracle has each step's relative frequency, given its view.

    A deterministic one takes the commonest step. Either fails on a view that no tree has.

    Raises:
        InputError: the roots differ or occur below, or a node has neither one word nor only trees.
    """
    check_count("lookahead", lookahead, 1)
    trees, features = list(trees), tuple(features)
    if len(roots := sorted({tree.label for tree in trees})) != 1:
        raise InputError(f"the trees must have one label at the root, not {len(roots)}")
    counts: dict[View, Counter[Rule]] = defaultdict(Counter)
    for tree in trees:
        for view, rule in _steps(tree, features, lookahead):
            counts[view][rule] += 1
    table = {
        view: [some.most_common(1)[0][0]]
        if deterministic
        else [rule._replace(weight=count / some.total()) for rule, count in some.items()]
        for view, some in counts.items()
    }
    words = {word for tree in trees for word in tree.words()}
    return OracleAutomaton(roots[0], words, features, table.get, lookahead)


def _steps(tree: Tree, features: Sequence[Feature], lookahead: int) -> Iterator[tuple[View, Rule]]:
    padded, read = (*tree.words(), *[END] * lookahead), 0
    stack: list[Tree] = []
    parents: list[Tree] = []
    for part in tree.walk():
        if isinstance(part, Tree):
            parents.append(part)
        elif part is None:
            node = parents.pop()
            right = tuple(c.label if isinstance(c, Tree) else Word(c) for c in node.children)
            rule, taken = Rule(node.label, right), sum(isinstance(s, str) for s in right)
            if not right or (len(right) > 1 and taken < len(right)):
                raise InputError(f"a tree has {rule}; a node has one word, or only trees")
            if tree.label in right:
                raise InputError(f"a tree has its root's label below, in {rule}; add a new root")
            yield View(tuple(f(stack) for f in features), padded[read : read + lookahead]), rule
            stack[len(stack) - taken :] = [node]
            read += not taken
