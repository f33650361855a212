"""From the arcs of a path to pieces of whole characters."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import accumulate, groupby

from fstgrammar.runtime.results import Piece


def pieces(text: str, output: bytes, arcs: Iterable[tuple[int, int, int]]) -> list[Piece]:
    """Return the pieces of an output, given each arc's input bytes and the output's length.

    A copied character is a piece of its own, and so is each in a run of one-for-one changes. A run
    of changes with an insertion or a deletion is one piece, since the path's finer alignment is an
    accident of how the machine was built.
    """
    result: list[Piece] = []
    for copied, group in groupby(
        whole_characters(text, output, arcs), lambda p: p.output == text[p.start : p.end]
    ):
        run = list(group)
        if copied or all(piece.output and piece.start < piece.end for piece in run):
            result += run
        else:
            result.append(Piece("".join(p.output for p in run), run[0].start, run[-1].end))
    return result


def whole_characters(
    text: str, output: bytes, arcs: Iterable[tuple[int, int, int]]
) -> Iterator[Piece]:
    """Yield the smallest pieces that split no character."""
    offsets = accumulate((len(character.encode()) for character in text), initial=0)
    index_at = {offset: index for index, offset in enumerate(offsets)}
    first: int | None = None
    written = 0
    for begin, end, length in arcs:
        first = begin if first is None else first
        if end in index_at and (length == len(output) or output[length] & 0xC0 != 0x80):
            if first < end or written < length:
                yield Piece(output[written:length].decode(), index_at[first], index_at[end])
            first, written = None, length
