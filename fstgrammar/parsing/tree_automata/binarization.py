"""Unranked trees as binary ones, in three ways (Dietze 2016, section 3)."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal

from fstgrammar.errors import InputError
from fstgrammar.parsing.trees import Tree

Kind = Literal["left", "right", "mixed"]

CONS, SNOC, FLIP, NULL, INNER_NULL = "<CONS>", "<SNOC>", "<FLIP>", "<NULL>", "<INNER-NULL>"
RANKS = {CONS: 2, SNOC: 2, FLIP: 2, NULL: 0, INNER_NULL: 0}


def check_kind(kind: str) -> None:
    """Raise `InputError` unless it names a binarization."""
    if kind not in ("left", "right", "mixed"):
        raise InputError(f"a binarization is 'left', 'right' or 'mixed', not {kind!r}")


def binarize(tree: Tree, kind: Kind = "left", turn: Callable[[Tree], int] | None = None) -> Tree:
    """Return a tree in which each node of the given one has one child, the list of its children.

    The list takes them from the "left" with CONS, or from the "right" with SNOC. If "mixed", it
    takes as many from the left as `turn` says (half), then the last with FLIP, then SNOCs the rest.
    """
    check_kind(kind)

    def encode(node: Tree, children: list[Tree]) -> Tree:
        if node.label in RANKS:
            raise InputError(f"{node.label} is a symbol of the binarization; rename it")
        size = len(children)
        cut = {"left": size, "right": 0}.get(kind, turn(node) if turn and size else size // 2)
        is_flipped = kind == "mixed" and cut < size
        hedge = Tree(INNER_NULL if is_flipped else NULL)
        for i in range(cut, size):
            hedge = Tree(FLIP if is_flipped and i == size - 1 else SNOC, [hedge, children[i]])
        for child in reversed(children[:cut]):
            hedge = Tree(CONS, [child, hedge])
        return Tree(node.label, [hedge])

    return tree.fold(encode, lambda word: encode(Tree(word), []))


def unbinarize(tree: Tree) -> Tree:
    """Undo any binarization. Below the root, a node with no children comes back as a word."""

    def decode(node: Tree, children: list[Tree | str]) -> list[Tree | str]:
        if len(node.children) != RANKS.get(node.label, 1):
            raise InputError(f"this is no binarized tree: {node.label} has the wrong rank")
        if node.label in RANKS:
            return children
        return [Tree(node.label, children) if children or node is tree else node.label]

    if tree.label in RANKS:
        raise InputError(f"this is no binarized tree: its root is {tree.label}")
    (root,) = tree.rebuilt(decode)
    assert isinstance(root, Tree)
    return root
