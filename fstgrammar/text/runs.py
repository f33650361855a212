"""Finds words as `ispell` and Hunspell do: they are runs of letters and of some further signs."""

from __future__ import annotations

import re
import unicodedata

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
        self._closing = "".join(sign for sign in ',.;:!?)"' if sign not in signs)
        has_apostrophe = "'" in signs or "’" in signs
        self._word = re.compile("a+(?:['’]a+)*" if has_apostrophe else "a+")

    def spans(self, text: str) -> list[tuple[int, int]]:
        """Return where each word starts and ends."""
        if (word := text.rstrip(self._closing)).isalpha():
            return [(0, len(word))]
        kinds = text.translate(self._letters)
        if "/" in text or "@" in text or "\\" in text:
            for run in _CANDIDATE.finditer(kinds):
                start, end = run.span()
                if _IS_ADDRESS.search(text[start:end]):
                    kinds = kinds[:start] + " " * (end - start) + kinds[end:]
        spans = [run.span() for run in self._word.finditer(kinds)]
        if ":" in text:
            cut = ((start, end - (text[end - 1] == ":")) for start, end in spans)
            return [(start, end) for start, end in cut if start < end]
        return spans
