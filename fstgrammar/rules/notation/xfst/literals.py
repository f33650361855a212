"""Expressions that are one string of pairs of labels.

Word lists have thousands of them, and a machine for each would take most of the time.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeGuard

from fstgrammar.fst.symbolic.numbering import Symbols, labels_of
from fstgrammar.fst.symbolic.relations import aligned
from fstgrammar.rules.notation.xfst.tokens import pieces

Literal = tuple[tuple[int, int], ...]


def string(labels: Sequence[int]) -> Literal:
    """Return the literal that copies some labels."""
    return tuple([(label, label) for label in labels if label])


def is_string(value: object) -> TypeGuard[Literal]:
    return isinstance(value, tuple) and all(read == written for read, written in value)


def paired(upper: Literal, lower: Literal) -> Literal:
    """Return the cross product of two strings."""
    return aligned([label for label, _ in upper], [label for label, _ in lower])


def entry(upper: str, lower: str | None, symbols: Symbols) -> Literal:
    """Return the literal of one alternative of a token of the kind "entries"."""
    labels = _side(upper, symbols)
    return aligned(labels, labels if lower is None or lower == upper else _side(lower, symbols))


def _side(text: str, symbols: Symbols) -> list[int]:
    labels: list[int] = []
    for characters, symbol in pieces(text):
        labels += (symbols.label(symbol),) if symbol else labels_of(characters)
    return labels
