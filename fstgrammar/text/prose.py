"""Finds the words of running text that are prose, and not numbers, addresses or markup."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator

from fstgrammar.text.characters import HYPHENS, JOINERS, Kinds
from fstgrammar.text.letters import Letters
from fstgrammar.text.words import LONGEST_WORD

_CHUNK = re.compile(r"\S+")
# Addresses, handles and tags; paths and file names; identifiers, markup and placeholders.
_NOT_PROSE = re.compile(
    r"://|[@#]\w|\w\.\w|\w_\w|\\\w|^\W{0,3}/\w|/[^/]+/|&\w{1,30};|</?\w{1,30}/?>|^<\w|\w=|"
    r"[$%{]\w|^--\w|\w::?\w"
)
# Tags and code may hold spaces, so they are hidden before the text is cut. Two hyphens are a dash.
_MARKUP = re.compile(r"<[A-Za-z][^<>\n=]{0,100}=[^<>\n]{0,1000}>|`[^`\n]{1,200}`")
_DASH = re.compile(r"(?<=\w)--+")
_WORD = re.compile(r"[a9]+(?:['?]+[a9]+)*")


def without_markup(text: str) -> str:
    """Return a text with an underscore for each character of its tags and code."""
    return _MARKUP.sub(lambda match: "_" * len(match[0]), text)


class Scanner:
    """Finds the words of prose, perhaps by a model's own letters and words.

    `misread` has the signs that may stand for a letter in a word.
    """

    def __init__(
        self, misread: str, letters: Letters | None = None, is_known: Callable[[str], bool] = bool
    ) -> None:
        self._letters, self._is_known = letters, is_known
        self._misread = frozenset(misread)
        self._classes = Kinds({"?": "".join(c for c in misread if not c.isalnum()), "'": JOINERS})

    def spans(self, text: str) -> Iterator[tuple[int, int]]:
        """Yield where each word starts and ends. One letter alone says too little to correct it."""
        text = without_markup(text)
        text = _DASH.sub(lambda match: "—" * len(match[0]), text)
        classes = text.translate(self._classes)
        if self._letters:
            classes = self._letters.marked(text, classes, self._is_known)
        for chunk in _CHUNK.finditer(text):
            if chunk[0].isalpha():
                if 1 < len(chunk[0]) <= LONGEST_WORD:
                    yield chunk.span()
            elif not _NOT_PROSE.search(self._as_letters(chunk, classes)):
                for match in _WORD.finditer(classes, *chunk.span()):
                    start, end = match.span()
                    end -= 2 * (text[max(end - 2, start) : end].lower() in ("'s", "’s"))
                    if self._is_word(text, classes, start, end):
                        yield start, end

    def _as_letters(self, chunk: re.Match[str], classes: str) -> str:
        """A sign that the language writes words with, as in `ka:nama`, is no sign of code."""
        inner = self._letters.inner if self._letters else ""
        if not inner:
            return chunk[0]
        pairs = zip(chunk[0], classes[chunk.start() : chunk.end()], strict=True)
        return "".join("a" if kind == "a" and c in inner else c for c, kind in pairs)

    def _is_word(self, text: str, classes: str, start: int, end: int) -> bool:
        shape = classes[start:end]
        if not 1 < len(shape) <= LONGEST_WORD:
            return False
        before, after = (
            c != "" and c in HYPHENS for c in (text[start - 1 : start], text[end : end + 1])
        )
        # The affixes of compounds, and the half of a word at the end of a line, are in no lexicon.
        if (len(shape) <= 3 and (before or after)) or (
            after and not text[end + 1 : end + 2].strip()
        ):
            return False
        digits = {text[i] for i in range(start, end) if classes[i] == "9"}
        is_number = 2 * shape.count("9") >= len(shape) or re.fullmatch("9+a{1,2}", shape)
        return not digits or (digits <= self._misread and not is_number)
