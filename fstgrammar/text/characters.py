"""Kinds of characters as letters for patterns, since `re` cannot name accents or categories."""

from __future__ import annotations

import unicodedata
from collections.abc import Mapping

JOINERS = "'’\u200c\u200d\u00ad"
"""Apostrophes and invisible signs that stand within words."""
HYPHENS = "-‐‑"


class Kinds(dict[int, str]):
    """A table for `str.translate`, which turns each character into one letter.

    Letters and marks are `a`, digits `9`, punctuation `p`, spaces and controls a space, and other
    signs `s`. `special` gives further letters, each with its characters; later ones decide.
    """

    def __init__(self, special: Mapping[str, str]) -> None:
        super().__init__({ord(c): kind for kind, members in special.items() for c in members})

    def __missing__(self, code: int) -> str:
        category = unicodedata.category(character := chr(code))
        if character.isspace() or category in ("Cc", "Cf"):
            self[code] = " "
        else:
            self[code] = {"L": "a", "M": "a", "N": "9", "P": "p"}.get(category[0], "s")
        return self[code]
