"""The alignment error rate (AER) of links against gold ones."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from fstgrammar.errors import InputError
from fstgrammar.files.streams import StrPath, display_name
from fstgrammar.parsing.bitext.pairs import Link, Pair, pair_of, read_columns

_LINK = re.compile(r"(\d{1,9})([-?p])(\d{1,9})")


class Gold(NamedTuple):
    """A pair, the links that must be found, and others that may be."""

    pair: Pair
    sure: frozenset[Link]
    possible: frozenset[Link] = frozenset()


class Scores(NamedTuple):
    """Shares from 0 to 1."""

    precision: float
    recall: float
    error_rate: float


def read_gold(
    path: StrPath, *, encoding: str | None = None, sheet: str | Sequence[str] = ()
) -> list[Gold]:
    """Return lines of a source, a target and links: `0-1` is sure, and `0?1` or `0p1` possible.

    Raises:
        InputError: a link is malformed or outside its sentences, or the file has no links.
    """
    found = []
    for number, columns in enumerate(read_columns(path, encoding, sheet), 1):
        try:
            found.append(_gold(*columns))
        except InputError as error:
            error.path, error.line = display_name(path), number
            raise
    if not any(gold.sure for gold in found):
        raise InputError("no line has a third column of links, as 0-0 1-2", path=display_name(path))
    return found


def _gold(source: str, target: str, links: str) -> Gold:
    pair = pair_of(source, target)
    sure: set[Link] = set()
    possible: set[Link] = set()
    for text in links.split():
        if not (link := _LINK.fullmatch(text)):
            raise InputError(f"{text!r} is no link, as 0-1 is")
        i, j = int(link[1]), int(link[3])
        if i >= len(pair.source) or j >= len(pair.target):
            raise InputError(
                f"the link {text} is outside sentences of {len(pair.source)} and "
                f"{len(pair.target)} words; words are numbered from 0, and the source is first"
            )
        (sure if link[2] == "-" else possible).add((i, j))
    return Gold(pair, frozenset(sure), frozenset(possible))


def score_alignments(alignments: Iterable[Iterable[Link]], gold: Iterable[Gold]) -> Scores:
    """Return the scores over all links of all pairs. There must be an alignment for each."""
    given, wanted = [set(links) for links in alignments], list(gold)
    if len(given) != len(wanted):
        raise InputError(f"there are {len(given):,} alignments for {len(wanted):,} gold pairs")
    found = sure = found_sure = found_possible = 0
    for links, one in zip(given, wanted, strict=True):
        found += len(links)
        sure += len(one.sure)
        found_sure += len(links & one.sure)
        found_possible += len(links & (one.sure | one.possible))
    return Scores(
        found_possible / found if found else 1.0,
        found_sure / sure if sure else 1.0,
        1 - (found_sure + found_possible) / (found + sure) if found + sure else 0.0,
    )
