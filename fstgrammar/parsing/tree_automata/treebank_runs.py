"""A treebank as the runs of an automaton of its binarized trees, before any state is split."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from fstgrammar.errors import InputError
from fstgrammar.parsing.grammar import HIDDEN
from fstgrammar.parsing.tree_automata.binarization import (
    CONS,
    FLIP,
    INNER_NULL,
    NULL,
    RANKS,
    Kind,
    binarize,
)
from fstgrammar.parsing.tree_automata.latent_states import Ints
from fstgrammar.parsing.treebanks.unknown_words import classes_of
from fstgrammar.parsing.trees import Tree

_RARE, _LEAST_CLASS = 3, 20
_ENDS = {NULL: f"{HIDDEN}<>", INNER_NULL: f"{HIDDEN * 2}<>"}


@dataclass(frozen=True)
class Runs:
    """`/NP` lists an NP's children, `/NP<DT>` those after a DT, and `/<>` none; `//` a FLIP's.

    Attributes:
        rules: the number of each rule, which is a symbol with at most two more, or with a token.
        trees: for each, rows of a rule and of the rows below it.
        tagged: the count of each tag and word.
        tokens: a rare word's token is its class, since it is too rare to learn states from.
    """

    rules: dict[tuple[str, tuple[str, ...] | str], int]
    trees: list[Ints]
    tagged: Counter[tuple[str, str]]
    tokens: dict[str, str]


def runs_of(trees: Sequence[Tree], kind: Kind, markov: int) -> Runs:
    """Return the runs of trees in which each word is alone under its tag."""
    tagged: Counter[tuple[str, str]] = Counter()
    for node in (node for tree in trees for node in tree.subtrees()):
        if words := [child for child in node.children if isinstance(child, str)]:
            if len(node.children) > 1:
                raise InputError(
                    f"latent states need each word alone under a tag, but {words[0]!r} has a "
                    f"sibling under {node.label}"
                )
            tagged[node.label, words[0]] += 1
    runs, turn = Runs({}, [], tagged, _tokens(tagged)), _heads(trees)
    for tree in trees:
        runs.trees.append(_rows(binarize(_with_tagged_leaves(tree), kind, turn), markov, runs))
    return runs


def _with_tagged_leaves(tree: Tree) -> Tree:
    """A tag and its word become one leaf, parted by a NUL, which no text holds."""

    def join(node: Tree, children: list[Tree | str]) -> Tree | str:
        is_tag = len(node.children) == 1 and isinstance(node.children[0], str)
        return Tree(f"{node.label}\0{children[0]}") if is_tag else Tree(node.label, children)

    root = tree.fold(join, str)
    assert isinstance(root, Tree)
    return root


def _label(node: Tree | str) -> str:
    return getattr(node, "label", "").partition("\0")[0]


def _rows(tree: Tree, markov: int, runs: Runs) -> Ints:
    rows = []
    agenda: list[tuple[Tree | str, str, str, tuple[str, ...]]] = [(tree, _label(tree), "", ())]
    for node, name, owner, history in agenda:
        assert isinstance(node, Tree)
        first, (_, is_tag, word) = len(agenda), node.label.partition("\0")
        if node.label not in RANKS:
            agenda += [(node.children[0], HIDDEN + name, HIDDEN + name, ())] * (not is_tag)
        elif node.children:
            step = 1 if node.label == CONS else -1
            child, rest = node.children[::step]
            assert isinstance(rest, Tree)
            owner = HIDDEN * (node.label == FLIP) + owner
            history = (*history, _label(child))[-markov:] if markov else ()
            later = f"{owner}<{'/'.join(history)}>" if rest.children else _ENDS[rest.label]
            agenda += [(child, _label(child), "", ()), (rest, later, owner, history)][::step]
        right = runs.tokens[word] if is_tag else tuple(entry[1] for entry in agenda[first:])
        rule = runs.rules.setdefault((name, right), len(runs.rules))
        rows.append([rule, *range(first, len(agenda)), -1, -1][:3])
    return np.array(rows, np.int64)


def _tokens(tagged: Counter[tuple[str, str]]) -> dict[str, str]:
    counts: Counter[str] = Counter()
    for (_, word), count in tagged.items():
        counts[word] += count
    rare = {word: classes_of(word) for word, count in counts.items() if count <= _RARE}
    sizes = Counter(name for names in rare.values() for name in names)
    return {w: next((c for c in rare.get(w, ()) if sizes[c] >= _LEAST_CLASS), w) for w in counts}


def _heads(trees: Sequence[Tree]) -> Callable[[Tree], int]:
    """A mixed list ends at the head: the child whose label is most bound to its parent's."""
    pairs = Counter(
        (node.label, label)
        for tree in trees
        for node in tree.subtrees()
        for label in set(map(_label, node.children))
    )
    totals: Counter[str] = Counter()
    for (_, label), count in pairs.items():
        totals[label] += count

    def turn(node: Tree) -> int:
        labels = list(map(_label, node.children))
        scores = [pairs[node.label, label] ** 2 / totals[label] for label in labels]
        return scores.index(max(scores))

    return turn
