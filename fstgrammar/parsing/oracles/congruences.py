"""Finitely many classes of trees and of stacks, which some features cannot tell apart."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from functools import reduce
from typing import NamedTuple

from fstgrammar.parsing.oracles.features import Feature, Probe, Reading, nth, side_of
from fstgrammar.parsing.trees import Tree


class Erased(NamedTuple):
    """What is left of a tree: its label, some children from each end, and readings of its edges.

    A child that no feature reaches is None, and prints as ⊥. A child may be at both ends.
    """

    label: str
    left: tuple[Erased | str | None, ...]
    right: tuple[Erased | str | None, ...]
    edges: tuple[tuple[Reading, str | None], ...]

    def __str__(self) -> str:
        children = ("⊥" if child is None else str(child) for child in self.left + self.right)
        return f"{self.label}({' '.join(children)})"


class StackClass(NamedTuple):
    """The classes of the lowest trees of a stack, and of the highest."""

    bottom: tuple[Erased, ...] = ()
    top: tuple[Erased, ...] = ()


class Congruence:
    """The tree and stack congruences of some features. Equal classes compare equal.

    The paper keeps no tree for a position that a stack is still too short to have. But a stack
    grows, so that would join stacks that differ after the next shift; here they are kept.
    """

    def __init__(self, features: Iterable[Feature]) -> None:
        self.features = tuple(features)
        self._probes = Feature(-1).prefixes().union(*(f.prefixes() for f in self.features))
        self._readings: list[Reading] = sorted(
            {reading for _, reading in self._probes if reading != "root"}
        )
        positions = [0, *(feature.position for feature in self.features)]
        self._bottom, self._top = max(positions), -min(positions)

    def node(self, label: str, children: Sequence[Erased | str]) -> Erased:
        """Return the class of a tree from its label, and its word or its children's classes."""
        edges: list[tuple[Reading, str | None]] = []
        for reading in self._readings:
            child = nth(side_of(reading), children)
            is_tag = isinstance(child, str) and reading.endswith("intern")
            edges.append((reading, label if is_tag else _read(child, reading)))
        whole = tuple(children)
        return _erased(self._probes, Erased(label, whole, whole, tuple(edges)))

    def push(self, stack: StackClass, tree: Erased) -> StackClass:
        """Return the class of a stack with one more tree."""
        top = (*stack.top, tree)[-self._top :] if self._top else ()
        return StackClass((*stack.bottom, tree)[: self._bottom], top)

    def tree_class(self, tree: Tree) -> Erased:
        """Return the class of a tree."""
        found: Erased | str = tree.fold(lambda node, below: self.node(node.label, below), _word)
        assert isinstance(found, Erased)
        return found

    def stack_class(self, stack: Iterable[Tree]) -> StackClass:
        """Return the class of a stack, whose top is last."""
        return reduce(self.push, map(self.tree_class, stack), StackClass())

    def values(self, stack: StackClass) -> tuple[str | None, ...]:
        """Return the values that the features have on all the stacks of a class."""
        found = []
        for feature in self.features:
            trees = stack.bottom if feature.position > 0 else stack.top
            node: Erased | str | None = nth(feature.position, trees)
            for index in feature.path:
                node = _child(index, node) if isinstance(node, Erased) else None
            found.append(_read(node, feature.reading))
        return tuple(found)


def erase(features: Iterable[Feature], tree: Tree) -> Erased:
    """Return a tree without what the features cannot reach, now or once it is a subtree."""
    return Congruence(features).tree_class(tree)


def _word(word: str) -> Erased | str:
    return word


def _child(index: int, tree: Erased) -> Erased | str | None:
    return nth(index, tree.left if index > 0 else tree.right)


def _read(node: Erased | str | None, reading: Reading) -> str | None:
    if isinstance(node, Erased):
        return node.label if reading == "root" else dict(node.edges)[reading]
    return None if reading.endswith("intern") else node


def _erased(probes: Collection[Probe], tree: Erased) -> Erased:
    def kept(index: int) -> Erased | str | None:
        tails = [(path[1:], reading) for path, reading in probes if path[:1] == (index,)]
        child = _child(index, tree) if tails else None
        return _erased(tails, child) if isinstance(child, Erased) else child

    heads = [path[0] for path, _ in probes if path]
    heads = [0, *(i for i in heads if -len(tree.right) <= i <= len(tree.left))]
    return Erased(
        tree.label,
        tuple(map(kept, range(1, max(heads) + 1))),
        tuple(map(kept, range(min(heads), 0))),
        tuple(edge for edge in tree.edges if ((), edge[0]) in probes),
    )
