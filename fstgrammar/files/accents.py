"""Notices a file that was saved with its accents apart, where text is matched byte for byte."""

from __future__ import annotations

import unicodedata
import warnings

from fstgrammar.errors import FstGrammarWarning


def warn_of_decomposed(text: str, path: str) -> None:
    """Warn if every accent of a text is a character of its own. A mixture is taken as meant."""
    if unicodedata.is_normalized("NFC", text) or not unicodedata.is_normalized("NFD", text):
        return
    words = (word for word in text.split() if not unicodedata.is_normalized("NFC", word))
    warnings.warn(
        f"{path}: the accents are separate characters (NFD), as in {next(words, '')[:60]!r}, so "
        "text with composed ones will not match; save the file in NFC, unless that is meant",
        FstGrammarWarning,
        stacklevel=2,
    )
