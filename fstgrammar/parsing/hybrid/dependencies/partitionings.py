"""Recursive partitionings of a sentence's positions (Nederhof and Vogler 2014)."""

from __future__ import annotations

from collections.abc import Sequence, Set
from functools import reduce
from typing import NamedTuple

from fstgrammar.errors import InputError, check_count, suggestion
from fstgrammar.parsing.hybrid.terms import dependents

PARTITIONINGS = ("right-first", "left-first", "left-branching", "right-branching")


class Partitioning(NamedTuple):
    """Some positions, from 0, and unless there is only one, the two parts that they fall into."""

    positions: frozenset[int]
    parts: tuple[Partitioning, ...] = ()


def spans(positions: Set[int]) -> list[range]:
    """Return the runs of consecutive positions. Their number is the fan-out."""
    if (last := max(positions)) - (first := min(positions)) < len(positions):
        return [range(first, last + 1)]
    starts = sorted(p for p in positions if p - 1 not in positions)
    stops = sorted(p + 1 for p in positions if p + 1 not in positions)
    return list(map(range, starts, stops))


def partition(heads: Sequence[int], kind: str = "right-first", fan_out: int = 1) -> Partitioning:
    """Return a binary partitioning of a dependency tree in which no part exceeds a fan-out.

    In "right-first", a word takes its right dependents and then its left ones, nearest first, and
    "left-first" is its mirror image. The branching ones ignore the tree.
    """
    check_count("fan_out", fan_out, 1)
    if kind not in PARTITIONINGS:
        raise InputError(f"there is no partitioning {kind!r}{suggestion(kind, PARTITIONINGS)}")
    words = [Partitioning(frozenset([position])) for position in range(len(heads))]
    if kind.endswith("branching"):
        return reduce(_joined, words if kind == "left-branching" else words[::-1])
    below, is_left_first = dependents(heads), kind == "left-first"

    def subtree(head: int) -> Partitioning:
        order = sorted(below[head], key=lambda w: ((w < head) != is_left_first, abs(w - head)))
        return reduce(_joined, map(subtree, order), words[head])

    return _bounded(reduce(_joined, map(subtree, below[-1])), fan_out)


def _joined(*parts: Partitioning) -> Partitioning:
    first, second = sorted(parts, key=lambda part: min(part.positions))
    return Partitioning(first.positions | second.positions, (first, second))


def _bounded(whole: Partitioning, fan_out: int) -> Partitioning:
    """Split off the highest part that is within the bound and leaves a rest that is too.

    There always is one: a single word at the end of a span.
    """
    candidates = list(whole.parts)
    for part in candidates:
        if max(len(spans(part.positions)), len(spans(whole.positions - part.positions))) <= fan_out:
            return _joined(_bounded(part, fan_out), _bounded(_without(whole, part), fan_out))
        candidates += part.parts
    return whole


def _without(whole: Partitioning, part: Partitioning) -> Partitioning:
    holder, other = whole.parts if part.positions <= whole.parts[0].positions else whole.parts[::-1]
    return other if holder is part else _joined(_without(holder, part), other)
