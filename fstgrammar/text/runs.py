"""Finds words as `ispell` and Hunspell do: they are runs of letters and of some further signs."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator

_ADDRESS_SIGNS = r"\-_\\.:/~%*$\[\]?!0-9@"
_CANDIDATE = re.compile(rf"[a/][a{_ADDRESS_SIGNS}]*")
_IS_ADDRESS = re.compile(r"^/|@|:\\|://")


class _Letters(dict[int, str]):
    """Turns letters and marks into `a`, and leaves other characters as they are."""

    def __missing__(self, code: int) -> str:
        self[code] = "a" if unicodedata.category(chr(code))[0] in "LM" else chr(code)
        return self[code]


class Runs:
    """Cuts text by the signs that a dictionary counts among its letters, as in WORDCHARS.

    Addresses and paths are skipped. If one apostrophe is such a sign, both join words.
    """

    def __init__(self, signs: str) -> None:
        self._letters = _Letters({ord(sign): "a" for sign in signs})
        has_apostrophe = "'" in signs or "’" in signs
        self._word = re.compile("a+(?:['’]a+)*" if has_apostrophe else "a+")

    def spans(self, text: str) -> Iterator[tuple[int, int]]:
        """Yield where each word starts and ends."""
        kinds = text.translate(self._letters)
        if "/" in text or "@" in text or "\\" in text:
            for run in _CANDIDATE.finditer(kinds):
                start, end = run.span()
                if _IS_ADDRESS.search(text[start:end]):
                    kinds = kinds[:start] + " " * (end - start) + kinds[end:]
        for word in self._word.finditer(kinds):
            start, end = word.span()
            if start < (end := end - (text[end - 1] == ":")):
                yield start, end
