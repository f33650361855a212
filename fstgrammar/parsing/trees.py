"""Trees. Nothing here recurses, so they may be of any depth."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from fstgrammar.parsing.pictures import tree_svg

T = TypeVar("T")

_BRACKETS = str.maketrans({"(": "-LRB-", ")": "-RRB-", " ": "_", "\t": "_", "\n": "_"})


class Tree:
    """A label, and children that are trees or words. It prints in the Penn Treebank's brackets."""

    __slots__ = ("children", "label")

    def __init__(self, label: str, children: Sequence[Tree | str] = ()) -> None:
        self.label, self.children = label, tuple(children)

    def walk(self) -> Iterator[Tree | str | None]:
        """Yield nodes and words from the top and the left, and None where a node ends."""
        rest: list[Tree | str | None] = [self]
        while rest:
            yield (node := rest.pop())
            if isinstance(node, Tree):
                rest += [None, *reversed(node.children)]

    def subtrees(self) -> Iterator[Tree]:
        """Yield it and the trees below it, from the top and the left."""
        return (node for node in self.walk() if isinstance(node, Tree))

    def words(self) -> list[str]:
        """Return its leaves."""
        return [node for node in self.walk() if isinstance(node, str)]

    def fold(self, node: Callable[[Tree, list[T]], T], word: Callable[[str], T]) -> T:
        """Return what `node` makes of it, given what was made of each child."""
        parents: list[Tree] = []
        made: list[list[T]] = [[]]
        for part in self.walk():
            if isinstance(part, Tree):
                parents.append(part)
                made.append([])
            elif part is None:
                children = made.pop()
                made[-1].append(node(parents.pop(), children))
            else:
                made[-1].append(word(part))
        return made[0][0]

    def rebuilt(
        self,
        node: Callable[[Tree, list[Tree | str]], Sequence[Tree | str]],
        word: Callable[[str], str] = str,
    ) -> Sequence[Tree | str]:
        """Replace each node, from the bottom, by those that `node` makes of its new children."""

        def join(old: Tree, made: list[Sequence[Tree | str]]) -> Sequence[Tree | str]:
            return node(old, [child for some in made for child in some])

        return self.fold(join, lambda text: [word(text)])

    def _flat(self) -> tuple[tuple[str] | str | None, ...]:
        return tuple((part.label,) if isinstance(part, Tree) else part for part in self.walk())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Tree) and self._flat() == other._flat()

    def __hash__(self) -> int:
        return hash(self._flat())

    def __str__(self) -> str:
        pieces = []
        for part in self.walk():
            if isinstance(part, Tree):
                pieces.append(f" ({part.label.translate(_BRACKETS)}")
            else:
                pieces.append(")" if part is None else f" {part.translate(_BRACKETS)}")
        return "".join(pieces)[1:]

    def __repr__(self) -> str:
        return f"<Tree {self}>"

    def _repr_svg_(self) -> str:
        return tree_svg(self)
