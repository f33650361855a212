"""Reads numbers as people and spreadsheets write them, and refuses those that could be two."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Sequence

MAX_COUNT = 1e100
"""The most times that a row may be said to occur. Sums of such counts stay finite."""

_MAYBE_GROUPED = {mark: re.compile(rf"[-+−]?[1-9]\d{{0,2}}[{mark}]\d{{3}}") for mark in ",."}
_GROUPED = re.compile(
    r"(?P<whole>[-+]?[1-9]\d{0,2}(?P<mark>[ ,.'’])\d{3}(?:(?P=mark)\d{3})*)"
    r"(?:(?!(?P=mark))[,.](?P<fraction>\d+))?"
)


def parse_number(text: str) -> float:
    """Return a number with a decimal point or comma, and perhaps groups of thousands; or NaN.

    A single comma or point marks decimals. See `first_ambiguous`.
    """
    try:
        return float(text.replace(",", "."))
    except ValueError:
        # Full-width and no-break forms become plain ones. A power such as 10² must not become 102.
        text = "".join(map(_plain, text)).replace("−", "-").strip()
    if found := _grouped(text):
        text = f"{found['whole'].replace(found['mark'], '')}.{found['fraction'] or 0}"
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan


def first_ambiguous(cells: Sequence[str]) -> tuple[int, str] | None:
    """Return the first cell such as `1,234` that its column does not settle, and its mark.

    A comma is in doubt unless another cell has a decimal comma, and a point only if one has.
    """
    if not any("," in cell for cell in cells):
        return None
    texts = [cell.strip() for cell in cells]
    has_decimal_comma = any(_has_decimal_comma(text) for text in texts if "," in text)
    mark = "." if has_decimal_comma else ","
    doubtful = (i for i, text in enumerate(texts) if _MAYBE_GROUPED[mark].fullmatch(text))
    return next(((index, mark) for index in doubtful), None)


def _has_decimal_comma(text: str) -> bool:
    found = _GROUPED.fullmatch(text.lstrip("−"))
    return not found or found["mark"] != ","


def _grouped(text: str) -> re.Match[str] | None:
    is_decimal = any(pattern.fullmatch(text) for pattern in _MAYBE_GROUPED.values())
    return None if is_decimal else _GROUPED.fullmatch(text)


def _plain(character: str) -> str:
    is_form = unicodedata.decomposition(character).startswith(("<wide>", "<noBreak>"))
    return unicodedata.normalize("NFKC", character) if is_form or character.isspace() else character
