"""What an oracle may know of a stack (section 6)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeVar, get_args

from fstgrammar.errors import InputError, suggestion
from fstgrammar.parsing.trees import Tree

T = TypeVar("T")
Reading = Literal["root", "first", "last", "first_intern", "last_intern"]
Probe = tuple[tuple[int, ...], Reading]
"""A feature of one tree: a path of children, and what is read where it ends."""


def nth(index: int, some: Sequence[T]) -> T | None:
    """Count from 1 at the left, or from -1 at the right. None is the paper's undefined value."""
    return some[index - (index > 0)] if abs(index) <= len(some) else None


@dataclass(frozen=True)
class Feature:
    """A label or a word in one tree of a stack, or None where there is no such node.

    Attributes:
        position: which tree: 1 is the bottom of the stack and -1 the top.
        path: the children to go down to from its root: 1 is the first and -1 the last.
        reading: the label there (`root`), the `first` or `last` word below, or the label just
            above that word (`first_intern`, `last_intern`).
    """

    position: int
    path: tuple[int, ...] = ()
    reading: Reading = "root"

    def __post_init__(self) -> None:
        if not isinstance(self.path, tuple):
            raise InputError(f"a path is a tuple of indices, as (2, -1) is, not {self.path!r}")
        for index in (i for i in (self.position, *self.path) if not isinstance(i, int) or not i):
            raise InputError(f"an index counts from 1 or from -1, and cannot be {index!r}")
        if self.reading not in (known := get_args(Reading)):
            raise InputError(
                f"there is no reading {self.reading!r}{suggestion(self.reading, known)}"
            )

    def __call__(self, stack: Sequence[Tree]) -> str | None:
        """Return its value on a stack, whose top is last."""
        node: Tree | str | None = nth(self.position, stack)
        for index in self.path:
            node = nth(index, node.children) if isinstance(node, Tree) else None
        label = None
        while isinstance(node, Tree):
            if self.reading == "root":
                return node.label
            label, node = node.label, nth(side_of(self.reading), node.children)
        return label if self.reading.endswith("intern") else node

    def prefixes(self) -> set[Probe]:
        """Return what it may come to ask of a tree, as that sinks into larger ones."""
        return {(self.path[j:], self.reading) for j in range(len(self.path) + 1)}


def side_of(reading: Reading) -> int:
    """Return the child that leads to the word that a reading is about."""
    return 1 if reading.startswith("first") else -1
