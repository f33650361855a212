"""Warnings for arguments that are valid, but most likely not what was meant."""

from __future__ import annotations

import re
import warnings
from collections.abc import Mapping, Sequence

from fstgrammar.errors import FstGrammarWarning

_EDGES = {"[BOS]": "text_start()", "[EOS]": "text_end()"}


def doubt_context(context: object, side: str) -> None:
    """Pynini reads these brackets as the edge of the text, and here they are text."""
    if isinstance(context, str) and (edge := re.search(r"\[[BE]OS\]", context)):
        _warn(f"{side}={context!r} is plain text; for Pynini's {edge[0]}, use {_EDGES[edge[0]]}")


def doubt_choices(choices: Sequence[object]) -> None:
    """One string of distinct characters looks like a class. Brackets are a reason to wrap it."""
    word = choices[0] if len(choices) == 1 else None
    if isinstance(word, str) and re.fullmatch(r"[^][\\]{3,}", word) and len({*word}) == len(word):
        _warn(f"any_of({word!r}) is one string; for any of its characters, write any_of(*{word!r})")


def doubt_entries(entries: object) -> None:
    """A dictionary of whole numbers is more often a table of their names than of weights."""
    if isinstance(entries, Mapping) and entries and all(type(x) is int for x in entries.values()):
        word, number = next(iter(entries.items()))
        _warn(
            f"in {{{word!r}: {number}}} the number is a weight; for an output write "
            f"{str(number)!r}, and for a weight without this warning {float(number)}"
        )


def _warn(message: str) -> None:
    warnings.warn(message, FstGrammarWarning, stacklevel=4)
