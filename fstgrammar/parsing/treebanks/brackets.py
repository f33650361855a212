"""Trees in the Penn Treebank's brackets."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence

from fstgrammar.errors import InputError
from fstgrammar.files.streams import StrPath, display_name
from fstgrammar.files.text import read_lines
from fstgrammar.parsing.trees import Tree

ROOT = "TOP"
"""The label of an outer bracket that has none."""

_TOKEN = re.compile(r"[()]|[^\s()]+")
_FUNCTION = re.compile(r"(?<=[^-=])[-=|].*")


def read_trees(path: StrPath, encoding: str | None = None) -> list[Tree]:
    """Return the trees of a file, which may each take any number of lines.

    Raises:
        InputError: with the line of a bracket that has no partner.
    """
    return list(_trees(read_lines(path, encoding), display_name(path)))


def parse_tree(text: str) -> Tree:
    """Return the tree of one bracketing, such as `(S (NP I) (VP ran))`."""
    trees = list(_trees(text.split("\n"), "<tree>"))
    if len(trees) != 1:
        raise InputError(f"expected one tree, not {len(trees)}")
    return trees[0]


def _trees(lines: Iterable[str], name: str) -> Iterator[Tree]:
    labels: list[str] = []
    children: list[list[Tree | str]] = []
    first, wants_label = 0, False
    for number, line in enumerate(lines, 1):
        if not labels and line.lstrip().startswith(("#", "%", ";", "*x*")):
            continue
        for match in _TOKEN.finditer(unicodedata.normalize("NFC", line)):
            token, fault = match[0], ""
            if token in "()" and wants_label and len(labels) > 1:
                fault = f"a bracket has no label; is one left open in the tree from line {first}?"
            elif token == "(":
                first = first if labels else number
                labels.append(ROOT)
                children.append([])
            elif not labels:
                fault = (
                    "this ) closes nothing" if token == ")" else f"{token!r} is outside any tree"
                )
                fault += f"; is there one ) too many in the tree from line {first}?" * bool(first)
            elif token == ")":
                tree = Tree(labels.pop(), children.pop())
                if labels:
                    children[-1].append(tree)
                else:
                    yield tree
            elif wants_label:
                labels[-1] = token
            else:
                children[-1].append(token)
            if fault:
                raise InputError(fault, path=name, line=number, column=match.start() + 1)
            wants_label = token == "("
    if labels:
        message = f"the tree that begins here lacks {len(labels)} closing bracket"
        raise InputError(message + "s" * (len(labels) > 1), path=name, line=first)


def cleaned(tree: Tree) -> Tree:
    """Return a tree without its traces (`-NONE-`) and function tags (`NP-SBJ-1` becomes `NP`).

    A node that is left with only a child of its own label is merged with it.
    """

    def clean(node: Tree, children: list[Tree | str]) -> Sequence[Tree | str]:
        label = node.label if node.label.startswith("-") else _FUNCTION.sub("", node.label)
        if node is not tree and (label == "-NONE-" or (node.children and not children)):
            return ()
        if len(children) == 1 and isinstance(only := children[0], Tree) and only.label == label:
            was_so = (
                len(node.children) == 1 and getattr(node.children[0], "label", "") == node.label
            )
            return [Tree(label, children)] if was_so else children
        return [Tree(label, children)]

    (root,) = tree.rebuilt(clean)
    assert isinstance(root, Tree)
    return root
