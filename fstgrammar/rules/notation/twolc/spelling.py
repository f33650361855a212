"""Writes strings of pairs as a grammar would."""

from __future__ import annotations

import re
from collections.abc import Iterable

from fstgrammar.fst.symbolic.rule_sets import EDGE, MARK, OTHER, Pair

_SPECIAL = {EDGE: ".#.", MARK: "_", OTHER: "?"}


def spelled(pairs: Iterable[Pair]) -> str:
    """Return some pairs with spaces between them, such as `.#. a:b %+:0`."""
    return " ".join(
        _SPECIAL.get(pair) or ":".join(map(_escaped, dict.fromkeys(pair))) for pair in pairs
    )


def _escaped(symbol: str) -> str:
    return re.sub(r'[-*+/\\="$?|&^{}\[\]():;_!%\s~<>]|^[0#]$', r"%\g<0>", symbol) or "0"
