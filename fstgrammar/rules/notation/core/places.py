"""Places in a grammar's text, and messages that point at them."""

from __future__ import annotations

import unicodedata
import warnings
from collections.abc import Iterable
from typing import NamedTuple

from fstgrammar.errors import FstGrammarError, FstGrammarWarning, GrammarError
from fstgrammar.files.accents import warn_of_decomposed
from fstgrammar.files.streams import StrPath, display_name
from fstgrammar.files.text import read_utf8

_EXCERPT = 60  # Characters on each side of the caret.


class Source(NamedTuple):
    """A grammar's text, and what messages call it."""

    path: str
    text: str

    @classmethod
    def read(cls, path: StrPath, encoding: str | None) -> Source:
        source = cls(display_name(path), read_utf8(path, encoding).decode())
        warn_of_decomposed(source.text, source.path)
        return source


class Place(NamedTuple):
    """The characters `source.text[start:end]`."""

    source: Source
    start: int
    end: int

    @property
    def line(self) -> int:
        return self.source.text.count("\n", 0, self.start) + 1

    @property
    def column(self) -> int:
        return self.start - self.source.text.rfind("\n", 0, self.start)

    @property
    def text(self) -> str:
        """The text on one line, shortened for a message."""
        text = " ".join(self.source.text[self.start : min(self.end, self.start + 400)].split())
        return text if len(text) <= 50 else f"{text[:49]}…"

    def to(self, last: Place) -> Place:
        return Place(self.source, self.start, last.end)

    def error(self, message: str, kind: type[FstGrammarError] = GrammarError) -> FstGrammarError:
        """Return an error that shows the line, with carets under this place."""
        text = self.source.text
        before = text[self.start - min(self.column - 1, _EXCERPT) : self.start].replace("\t", " ")
        after = text[self.start : self.start + _EXCERPT].partition("\n")[0].replace("\t", " ")
        carets = " " * _width(before) + "^" * max(1, _width(after[: self.end - self.start]))
        message = f"{message}\n    {before}{after}\n    {carets}"
        return kind(message, path=self.source.path, line=self.line, column=self.column)

    def warn(self, message: str) -> None:
        located = f"{self.source.path}:{self.line}:{self.column}: {message}"
        warnings.warn(located, FstGrammarWarning, stacklevel=2)


def misspelling_of(word: str, known: Iterable[str]) -> str | None:
    """Return a known name that `word` is probably a slip for: one edit away, or two if long."""
    if len(word) < 3:
        return None
    most = 1 + (len(word) > 6)
    near = (name for name in known if len(name) > 2 and abs(len(name) - len(word)) <= most)
    edits, name = min(((_edits(word.lower(), n.lower()), n) for n in near), default=(most + 1, ""))
    return name if edits <= most else None


def _edits(a: str, b: str) -> int:
    """Count insertions, deletions, replacements and swaps of neighbours."""
    a, b = a[:100], b[:100]
    rows = [list(range(len(b) + 1))]
    for i in range(1, len(a) + 1):
        row = [i]
        for j in range(1, len(b) + 1):
            best = min(row[-1] + 1, rows[-1][j] + 1, rows[-1][j - 1] + (a[i - 1] != b[j - 1]))
            swapped = i > 1 and j > 1 and a[i - 2 : i] == b[j - 2 : j][::-1]
            row.append(min(best, rows[-2][j - 2] + 1) if swapped else best)
        rows.append(row)
    return rows[-1][-1]


def _width(text: str) -> int:
    return sum(
        0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF")
        for c in text
    )
