"""Random strings of a machine, chosen to show what it does."""

from __future__ import annotations

import math
import random
from collections import defaultdict
from functools import cache
from typing import Literal, NamedTuple, overload

from fstgrammar.errors import InputError, LimitError, check_count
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

SPARE_LENGTH = 100
"""By default, a sample has at most this many characters more than the shortest string."""
MAX_STEPS = 1_000_000

_STOP = 0.12  # The chance to stop at a final state that has a way on.
_TRIES = 20
_DEAD_ENDS = 10_000
_MANY_LEAD_BYTES = 16


class _Choice(NamedTuple):
    """Arcs that do the same to different characters, and how likely one of them is taken."""

    target: int
    characters: int
    pairs: list[tuple[int, int]]
    share: float


@overload
def sample(
    fst: FstLike | Machine,
    n: int = ...,
    *,
    seed: int = ...,
    side: Literal["input", "output"] = ...,
    max_length: int | None = ...,
    labels: LabelKind | None = ...,
) -> list[str]: ...
@overload
def sample(
    fst: FstLike | Machine,
    n: int = ...,
    *,
    seed: int = ...,
    side: Literal["pairs"],
    max_length: int | None = ...,
    labels: LabelKind | None = ...,
) -> list[tuple[str, str]]: ...
def sample(
    fst: FstLike | Machine,
    n: int = 10,
    *,
    seed: int = 0,
    side: Side = "input",
    max_length: int | None = None,
    labels: LabelKind | None = None,
) -> list[str] | list[tuple[str, str]]:
    """Return the inputs, outputs or pairs of `n` random paths, or none if there is no path.

    Weights play no part. The walk favours printable text, and characters that the machine treats
    apart from the rest. `max_length` bounds the strings, or the inputs of the pairs.

    Raises:
        InputError: the machine has strings, but none as short as `max_length`.
        LimitError: a walk did not end in `MAX_STEPS` arcs.
    """
    check_count("n", n, 1)
    check_count("seed", seed, 0)
    walk = Walk(text_paths(fst, side, labels))
    if walk.start < 0 or not (walk.is_final(walk.start) or walk.arcs(walk.start)):
        return list[str]()
    shortest = walk.to_end(walk.start)
    longest = shortest + SPARE_LENGTH if max_length is None else max_length
    check_count("max_length", longest, 0)
    if longest < shortest:
        raise InputError(f"the shortest string has {shortest} characters; raise max_length")
    too_long = LimitError(f"a random path did not end in {MAX_STEPS:,} arcs; optimize the machine")
    if shortest >= MAX_STEPS:
        raise too_long
    rng = random.Random(int(seed))
    choices = cache(lambda state: _choices(walk.arcs(state)))

    def attempt() -> tuple[str, str] | None:
        state, room, read, written = walk.start, longest, bytearray(), bytearray()
        for _ in range(MAX_STEPS):
            fitting = [c for c in choices(state) if c.characters + walk.to_end(c.target) <= room]
            if walk.is_final(state) and (not fitting or rng.random() < _STOP):
                return read.decode(), written.decode()
            if not fitting:
                return None
            (choice,) = rng.choices(fitting, [c.share for c in fitting])
            pair = rng.choice(choice.pairs)
            state, room = choice.target, room - choice.characters
            read += unit(pair[0])
            written += unit(pair[1])
        raise too_long

    def path() -> tuple[str, str]:
        for _ in range(_DEAD_ENDS):
            if pair := attempt():
                return pair
        raise LimitError(
            f"none of {_DEAD_ENDS:,} random paths obeyed the flags; raise max_length, or list words"
        )

    def printable_path() -> tuple[str, str]:
        tried = []
        for _ in range(_TRIES):
            tried.append(pair := path())
            if pair[0].isprintable():
                return pair
        return min(tried, key=lambda pair: sum(not c.isprintable() for c in pair[0]))

    pairs = [printable_path() for _ in range(n)]
    return pairs if side == "pairs" else [text for text, _ in pairs]


def _choices(arcs: list[tuple[int, int, int]]) -> list[_Choice]:
    groups: dict[tuple[int, bool, int | None, int], list[tuple[int, int]]] = defaultdict(list)
    for read, written, target in arcs:
        # 0 for controls, 1 for lead bytes, and 2 for the rest.
        kind = 0 if 0 < read < 0x20 or read == 0x7F else 1 if 0xC2 <= read <= 0xF4 else 2
        output = None if read == written else written
        groups[target, starts_character(read), output, kind].append((read, written))
    takes_any = len({read for read, _, _ in arcs if 0xC2 <= read <= 0xF4}) >= _MANY_LEAD_BYTES
    choices = []
    for (target, starts, _, kind), pairs in groups.items():
        share = 1 + math.log2(len(pairs))
        if kind == 0:
            share = 0.001
        elif kind == 1 and takes_any:
            # A lead byte alone in its group is one that a rule names, or one that UTF-8 sets apart.
            is_named = len(pairs) == 1 and pairs[0][0] not in (0xE0, 0xED, 0xF0, 0xF4)
            share = 0.3 if is_named else 0.02
        choices.append(_Choice(target, starts, pairs, share))
    return choices
