"""Finds what all forms of a table have in common, in as few pieces as possible (Hulden 2014)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise

from fstgrammar.errors import LimitError

MAX_WORK = 2_000_000
MAX_LENGTH = 250
"""The searches recurse once for each letter."""

Pieces = tuple[str, ...]


class _Budget:
    def __init__(self, limit: int) -> None:
        self._left = limit

    def spend(self, units: int) -> None:
        self._left -= units
        if self._left < 0:
            raise LimitError("the search for a common subsequence passed its budget")


def common_pieces(forms: Sequence[str], max_work: int = MAX_WORK) -> Pieces:
    """Return a longest common subsequence, cut into the fewest pieces that every form holds whole.

    Among equals, the one wins that leaves the fewest letters between its pieces, over all forms;
    then the one that starts earliest in the forms; then the one with the longest first pieces;
    then the first by code point.

    Raises:
        LimitError: the search took more than `max_work` comparisons.
    """
    budget = _Budget(max_work)
    distinct = sorted(set(forms), key=lambda form: (len(form), form))
    bounding: list[str] = []
    for form in distinct:  # A form that holds another one whole rules nothing out.
        budget.spend(len(bounding) // 8)
        if not any(shorter in form for shorter in bounding):
            bounding.append(form)
    if len(bounding) == 1:
        return (bounding[0],) if bounding[0] else ()
    if len(bounding[0]) > MAX_LENGTH:
        raise LimitError(f"the forms are longer than {MAX_LENGTH} letters")
    subsequences = _longest_subsequences(bounding, budget)
    if subsequences == [""]:
        return ()
    count, best = 0, list[Pieces]()
    while not best:
        count += 1
        starts = (0,) * len(bounding)
        best = [cut for s in subsequences for cut in _cuts(s, count, bounding, starts, budget)]
    if len(best) == 1:
        return best[0]
    budget.spend(len(best) * len(distinct) * count)
    return min(best, key=lambda pieces: _rank(pieces, distinct))


def common_substring(forms: Sequence[str]) -> Pieces:
    """Return the first longest stretch that all forms hold, if any. This is always quick."""
    shortest, best = min(forms, key=len), ""
    for start in range(len(shortest)):
        for end in range(start + len(best) + 1, len(shortest) + 1):
            if not all(shortest[start:end] in form for form in forms):
                break
            best = shortest[start:end]
    return (best,) if best else ()


def constants(form: str, pieces: Pieces) -> tuple[str, ...]:
    """Return what stands around the pieces, where they lie closest together, and then leftmost."""
    if not pieces:
        return (form,)
    placements = []
    first = form.find(pieces[0])
    while first >= 0:
        starts = [first]
        for before, piece in pairwise(pieces):
            starts.append(form.find(piece, starts[-1] + len(before)))
            if starts[-1] < 0:
                break
        if starts[-1] < 0:
            break
        placements.append(starts)
        first = form.find(pieces[0], first + 1) if len(pieces) > 1 else -1
    starts = min(placements, key=lambda starts: starts[-1] - starts[0])
    ends = [0, *(start + len(piece) for start, piece in zip(starts, pieces, strict=True))]
    return tuple(form[end:start] for end, start in zip(ends, [*starts, len(form)], strict=True))


def _longest_subsequences(forms: Sequence[str], budget: _Budget) -> list[str]:
    """Return them all. A subsequence's leftmost match in each form decides what can follow it."""

    @cache
    def longest_after(starts: tuple[int, ...]) -> list[str]:
        best = [""]
        for letter in dict.fromkeys(forms[0][starts[0] :]):
            if len(forms[0]) - forms[0].find(letter, starts[0]) < len(best[0]):
                break
            budget.spend(len(forms))
            if (after := _advance(letter, forms, starts)) is None:
                continue
            rests = longest_after(after)
            if len(rests[0]) >= len(best[0]):
                best = []
            elif len(rests[0]) + 1 < len(best[0]):
                continue
            budget.spend(len(rests))
            best += [letter + rest for rest in rests]
        return best

    return longest_after((0,) * len(forms))


def _cuts(
    text: str, count: int, forms: Sequence[str], starts: tuple[int, ...], budget: _Budget
) -> Iterator[Pieces]:
    """Yield each way to cut `text` into `count` pieces that all forms hold after `starts`."""
    for size in range(1 if count > 1 else len(text), len(text) - count + 2):
        budget.spend(len(forms))
        if (after := _advance(text[:size], forms, starts)) is None:
            return
        if count == 1:
            yield (text,)
            return
        for rest in _cuts(text[size:], count - 1, forms, after, budget):
            yield (text[:size], *rest)


def _advance(piece: str, forms: Sequence[str], starts: Sequence[int]) -> tuple[int, ...] | None:
    ends = []
    for form, start in zip(forms, starts, strict=True):
        if (found := form.find(piece, start)) < 0:
            return None
        ends.append(found + len(piece))
    return tuple(ends)


def _rank(pieces: Pieces, forms: Sequence[str]) -> tuple[int, int, list[int], Pieces]:
    around = [constants(form, pieces) for form in forms]
    between = sum(len(constant) for parts in around for constant in parts[1:-1])
    return between, sum(len(parts[0]) for parts in around), [-len(p) for p in pieces], pieces
