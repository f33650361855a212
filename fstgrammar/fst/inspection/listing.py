"""The strings of a machine, shortest first."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import islice
from typing import Literal, TypeVar, overload

from fstgrammar.errors import LimitError, check_count
from fstgrammar.fst.bridge import FstLike
from fstgrammar.fst.inspection.valid_text import (
    Side,
    Walk,
    starts_character,
    text_paths,
    unit,
)
from fstgrammar.fst.labels import LabelKind
from fstgrammar.fst.machine import Machine

DEFAULT_LIMIT = 100
MAX_WORK = 3_000_000
"""The steps that finding the next string may take."""

_Item = TypeVar("_Item")
_States = frozenset[int]
_PRINTABLE, _UNPRINTABLE = b"\0", b"\1"


class Words(list[_Item]):
    """Strings or pairs of a machine. `truncated` says that it has more."""

    truncated = False


@overload
def words(
    fst: FstLike | Machine,
    limit: int = ...,
    *,
    side: Literal["input", "output"] = ...,
    max_length: int | None = ...,
    labels: LabelKind | None = ...,
) -> Words[str]: ...
@overload
def words(
    fst: FstLike | Machine,
    limit: int = ...,
    *,
    side: Literal["pairs"],
    max_length: int | None = ...,
    labels: LabelKind | None = ...,
) -> Words[tuple[str, str]]: ...
def words(
    fst: FstLike | Machine,
    limit: int = DEFAULT_LIMIT,
    *,
    side: Side = "input",
    max_length: int | None = None,
    labels: LabelKind | None = None,
) -> Words[str] | Words[tuple[str, str]]:
    """Return up to `limit` distinct inputs, outputs or pairs, whatever their weights.

    They are in order of length in characters, and then of code points, printable ones first. Pairs
    are in order of input and then of output, and `max_length` bounds their input.

    Raises:
        LimitError: one string took more than `MAX_WORK` steps to find.
    """
    check_count("limit", limit, 1)
    if max_length is not None:
        check_count("max_length", max_length, 0)
    paths = text_paths(fst, side, labels)
    strings = _shortest_first(Walk(paths))
    if side != "pairs":
        return _first(strings, limit, lambda text: max_length is None or len(text) <= max_length)
    pairs = (
        (text, output)
        for text in strings
        for output in _shortest_first(Walk(paths.outputs_of(text)))
    )
    return _first(pairs, limit, lambda pair: max_length is None or len(pair[0]) <= max_length)


def _first(items: Iterator[_Item], limit: int, fits: Callable[[_Item], bool]) -> Words[_Item]:
    found: Words[_Item] = Words()
    for item in islice(items, min(limit, 2**62) + 1):
        if len(found) == limit or not fits(item):
            found.truncated = True
            break
        found.append(item)
    return found


def _shortest_first(walk: Walk) -> Iterator[str]:
    """Yield each input once, by A* over sets of states."""
    work = 0

    def spend(steps: int) -> None:
        nonlocal work
        if (work := work + steps) > MAX_WORK:
            raise LimitError(
                f"the next string was not found in {MAX_WORK:,} steps; optimize the machine, or "
                "take a sample"
            )

    @cache
    def expand(states: _States) -> tuple[bool, list[tuple[int, _States, int]]]:
        """Return whether a string may end here, and each label, its targets and their distance."""
        closure, pending = set(states), list(states)
        targets: dict[int, set[int]] = defaultdict(set)
        while pending:
            arcs = walk.arcs(pending.pop())
            spend(len(arcs))
            for label, _, target in arcs:
                if label:
                    targets[label].add(target)
                elif target not in closure:
                    closure.add(target)
                    pending.append(target)
        moves = [(label, frozenset(some), _least(walk, some)) for label, some in targets.items()]
        return any(walk.is_final(state) for state in closure), moves

    if walk.start < 0:
        return
    # The least length of a whole string; the whole characters, each after a byte that ranks it,
    # and then any part of one; and what is needed to go on.
    queue = [(walk.to_end(walk.start), b"", b"", 0, frozenset([walk.start]))]
    last = None
    while queue:
        _, key, part, length, states = heapq.heappop(queue)
        if states:
            ends, moves = expand(states)
            if ends:
                heapq.heappush(queue, (length, key, b"", 0, frozenset()))
        else:
            if key != last:  # A tag and its character's bytes are the same text.
                yield key.decode()[1::2]
            last, work = key, 0
            continue
        spend(len(moves) * (1 + len(key) // 256))
        whole = key[: -len(part) - 1] if part else key
        for label, following, to_end in moves:
            more, longer = part + unit(label), length + starts_character(label)
            character = more.decode(errors="ignore")
            rank = _PRINTABLE if character.isprintable() else _UNPRINTABLE
            rest = b"" if character else more
            heapq.heappush(queue, (longer + to_end, whole + rank + more, rest, longer, following))


def _least(walk: Walk, states: Iterable[int]) -> int:
    return min(walk.to_end(state) for state in states)
