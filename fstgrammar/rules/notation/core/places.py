"""Places in a grammar's text, and messages that point at them."""

from __future__ import annotations

import unicodedata
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from fstgrammar.errors import FstGrammarError, FstGrammarWarning, GrammarError, LimitError
from fstgrammar.files.accents import warn_of_decomposed
from fstgrammar.files.streams import StrPath, display_name
from fstgrammar.files.text import read_utf8

_EXCERPT = 60  # Characters on each side of the caret.
_MOST_WARNINGS = 20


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


class Repeats:
    """Gives the first warnings of one kind, and in the end a count of the others."""

    def __init__(self, others: str) -> None:
        self._others, self._count = others, 0
        self._first_hidden: Place | None = None

    def warn(self, place: Place, message: str | Callable[[], str]) -> None:
        """Warn, unless it has been done enough. A costly message can be given as a function."""
        self._count += 1
        if self._count <= _MOST_WARNINGS:
            place.warn(message if isinstance(message, str) else message())
        self._first_hidden = place if self._count == _MOST_WARNINGS + 1 else self._first_hidden

    def close(self) -> None:
        if self._first_hidden:
            self._first_hidden.warn(f"{self._count - _MOST_WARNINGS:,} {self._others}")
        self._count, self._first_hidden = 0, None


@contextmanager
def limited(place: Place, what: str | None = None) -> Iterator[None]:
    """Within this block, a `LimitError` without a place gets this one."""
    try:
        yield
    except LimitError as error:
        if error.path is not None:
            raise
        raise place.error(f"{what or repr(place.text)} is too large: {error}", LimitError) from None


def _width(text: str) -> int:
    return sum(
        0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF")
        for c in text
    )
