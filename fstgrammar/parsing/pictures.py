"""Trees as SVG, laid out as in a textbook, with the words in one row."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable, Sequence
from html import escape
from typing import Any, NamedTuple, Protocol

_LETTER, _GAP, _ROW = 8.5, 14, 44


class Drawable(Protocol):
    """What a picture needs of a `Tree`."""

    label: str

    def fold(
        self, node: Callable[[Any, list[_Box]], _Box], word: Callable[[str], _Box]
    ) -> _Box: ...


class _Box(NamedTuple):
    """A node's subtree. Its children's places count from its own left edge."""

    text: str
    is_word: bool
    width: float
    middle: float
    height: int
    children: Sequence[tuple[float, _Box]] = ()


def tree_svg(*trees: Drawable) -> str:
    """Return a picture of some trees, one below the other."""
    shapes, top, width = [], 0, 1.0
    for tree in trees:
        root = tree.fold(_node, lambda word: _Box(word, True, _width(word), _width(word) / 2, 0))
        bottom = top + 20 + root.height * _ROW
        rest = [(root, 0.0, top + 20)]
        while rest:
            box, left, y = rest.pop()
            x, style = left + box.middle, ' fill="#0b57a4"' * box.is_word
            text = "".join(c if c.isprintable() else "\ufffd" for c in escape(box.text))
            shapes.append(f'<text x="{x:.0f}" y="{y}"{style}>{text}</text>')
            for offset, child in box.children:
                end, low = left + offset + child.middle, bottom if child.is_word else y + _ROW
                shapes.append(f'<path d="M{x:.0f} {y + 5}L{end:.0f} {low - 15}" stroke="#888"/>')
                rest.append((child, left + offset, low))
        top, width = bottom + 24, max(width, root.width)
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0f}" height="{top or 1}" '
            'font-family="monospace" font-size="14" text-anchor="middle">',
            '<rect width="100%" height="100%" fill="white"/>',
            *shapes,
            "</svg>\n",
        ]
    )


def _width(text: str) -> float:
    return _GAP + _LETTER * sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def _node(tree: Drawable, children: list[_Box]) -> _Box:
    own, below = _width(tree.label), sum(child.width for child in children)
    left, placed = max(0, own - below) / 2, []
    for child in children:
        placed.append((left, child))
        left += child.width
    ends = [offset + child.middle for offset, child in placed[:1] + placed[-1:]] or [own / 2] * 2
    width, height = max(own, below), max((child.height + 1 for child in children), default=0)
    middle = min(max(sum(ends) / 2, own / 2), width - own / 2)
    return _Box(tree.label, False, width, middle, height, placed)
