"""Reads pronouncing dictionaries as CMUdict, Sphinx and Kaldi write them."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from fstgrammar.errors import InputError
from fstgrammar.files.sources import TableSource
from fstgrammar.files.tables import TableOptions

_VARIANT = re.compile(r"(?<=.)\(\d+\)$")
_COMMENT = re.compile(r"\s#(?:\s.*)?$")
_NUMBER = re.compile(r"\d*\.\d+(?:[eE]-?\d+)?|\d+[eE]-\d+|[01]\.?").fullmatch
_SAMPLE = 2000
_ARPABET = "A[AEHOWXY]|E[HRY]|I[HXY]|O[WY]|U[HW]|[CDHJSTZ]H|NG|SIL|SPN|NSN"
_PHONE = re.compile(
    rf"(?i)({_ARPABET}|[a-zɐ-ʯæçðøŋœθ][ʰ-˿\u0300-\u036f:]*)[012]?(_[BEIS])?"
).fullmatch


class Entry(NamedTuple):
    """A word's phones, separated by spaces, and the cost of choosing them."""

    word: str
    phones: str
    cost: float = 0.0


def parse_pronunciations(lines: Sequence[str], name: str) -> list[Entry]:
    """Return the entries of some lines. Each has a word, perhaps its probabilities, and its phones.

    Raises:
        InputError: a word has no phones, or a probability is out of range.
    """
    rows = _rows(lines)
    # Kaldi's lexiconp.txt has one number after each word, and lexiconp_silprob.txt has four.
    numbers = next(n for n in (4, 1, 0) if all(_has_numbers(fields, n) for _, fields in rows))
    entries = []
    for line, (word, *rest) in rows:
        if not rest:
            raise InputError(f"{word[:60]!r} has no phones after it", path=name, line=line)
        if numbers and not 0 < float(rest[0]) <= 1:
            raise InputError("a probability is above 0, and at most 1", path=name, line=line)
        cost = 0.0 - math.log(float(rest[0])) if numbers else 0.0
        entries.append(Entry(_VARIANT.sub("", word), " ".join(rest[numbers:]), cost))
    return entries


def pronunciations_in(source: TableSource, options: TableOptions) -> list[Entry] | None:
    """Return a file's entries if it is such a dictionary, and no flag says how it is a table."""
    if (
        options.columns
        or options.delimiter
        or options.header
        or not isinstance(source.content, bytes)
    ):
        return None
    # A few lines from all over tell, so that a large table is not cut into lines in vain.
    text, step = source.content, len(source.content) // _SAMPLE + 1
    starts = dict.fromkeys(text.rfind(b"\n", 0, at) + 1 for at in range(0, len(text), step))
    if not _are_pronunciations([text[at : text.index(b"\n", at)].decode() for at in starts]):
        return None
    return parse_pronunciations(text.decode().split("\n"), source.name)


def _are_pronunciations(sample: Sequence[str]) -> bool:
    """Return whether lines are such a dictionary, and not phrases or a table of two columns.

    Nearly all have phones after the word: short symbols, which look like phones or often recur.
    """
    rows = [fields for _, fields in _rows(sample)]
    phones = [[f for f in fields[1:] if not _NUMBER(f)] for fields in rows]
    is_marked = any(_VARIANT.search(f[0]) for f in rows) or all(_has_numbers(f, 1) for f in rows)
    if not rows or (all("\t" in line for line in sample if line.strip()) and not is_marked):
        return False
    uses = Counter(phone for some in phones for phone in some)
    short = sum(count for phone, count in uses.items() if len(phone) <= 5)
    like = sum(count for phone, count in uses.items() if _PHONE(phone))
    is_inventory = 20 * len(uses) < uses.total() and short >= 0.98 * uses.total()
    has_several = 2 * sum(len(some) > 1 for some in phones) > len(rows)
    return has_several and all(phones) and (is_inventory or like >= 0.9 * uses.total())


def _rows(lines: Sequence[str]) -> list[tuple[int, list[str]]]:
    rows = []
    for number, line in enumerate(lines, 1):
        if (text := _COMMENT.sub("", line)).strip() and not line.startswith((";;;", "## ", "# ")):
            word, tab, rest = text.partition("\t")
            rows.append(
                (number, [word.strip(), *rest.split()] if tab and word.strip() else text.split())
            )
    return rows


def _has_numbers(fields: Sequence[str], count: int) -> bool:
    return not count or (len(fields) > count + 1 and all(map(_NUMBER, fields[1 : count + 1])))
