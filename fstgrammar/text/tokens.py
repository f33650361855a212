"""Cuts running text into words, numbers, addresses and punctuation, and into sentences."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from fstgrammar.text.characters import HYPHENS, JOINERS, Kinds
from fstgrammar.text.letters import Letters

_KINDS = Kinds({"-": f"{HYPHENS}{JOINERS}·", ".": ".,:"})
_TOKEN = re.compile(r"9+(?:\.9+)+|[a9]+(?:-[a9]+)*|Uu*|[^ ]")
_ADDRESS = re.compile(
    r"(?<![\w.+-])(?:(?:https?://|www\.)[^\s<>\"]*[\w/]|[\w.+-]+@[\w-]+(?:\.[\w-]+)+)"
)
_FULL_STOPS = frozenset(".!?…؟।。！？")
_OPENERS = frozenset("¿¡")


class Span(NamedTuple):
    """A token's place. Its shape is `NUM`, `PUNCT` or `SYM`, or "" for a word."""

    start: int
    end: int
    shape: str
    starts_sentence: bool
    may_have_capital: bool
    """Whether a capital there says nothing of the word."""


def spans(
    text: str, letters: Letters | None = None, is_known: Callable[[str], bool] = bool
) -> Iterator[Span]:
    """Yield the tokens of a text, perhaps by a model's own letters and words.

    A sentence ends at a blank line, and at `!` or `?`. It ends at a full stop or a line break too,
    unless a small letter follows.
    """
    classes = text.translate(_KINDS)
    if letters:
        classes = letters.marked(text, classes, is_known)
    if "@" in text or "://" in text or "www." in text:
        marked = list(classes)
        for address in _ADDRESS.finditer(text):
            marked[address.start() : address.end()] = "U".ljust(len(address[0]), "u")
        classes = "".join(marked)
    last, stop, is_fresh = 0, "", True
    for match in _TOKEN.finditer(classes):
        (start, end), kinds = match.span(), match[0]
        gap, word = text[last:start], text[start:end]
        other = "SYM" if kinds[0] in "sU" else "PUNCT"
        shape = "" if "a" in kinds else "NUM" if "9" in kinds else other
        is_firm = gap.count("\n") > 1 or stop not in ("", ".", "…")
        is_likely = bool(stop or "\n" in gap) and not word[0].islower()
        starts = last == 0 or (bool(gap) and (is_firm or is_likely))
        is_fresh |= starts
        yield Span(start, end, shape, starts, is_fresh)
        if shape == "PUNCT":
            opens = word in _OPENERS or (bool(gap) and not text[end : end + 1].isspace())
            is_fresh |= opens or word == ":"
            stop = word if word in _FULL_STOPS else "" if gap or word in ",;:" else stop
        else:
            # A bullet or an emoji may stand before a sentence's first word.
            stop, is_fresh = "", is_fresh and kinds == "s"
        last = end
