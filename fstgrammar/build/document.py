"""A TOML file whose errors name the line of the key at fault."""

from __future__ import annotations

import re
import tomllib
from bisect import bisect_left
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from fstgrammar.errors import InputError
from fstgrammar.files.text import read_lines

MAX_KEY_PARTS = 50

_PART = r"""[ \t]*+(?:[\w-]++|"(?:[^"\\]|\\.)*+"|'[^']*+')[ \t]*+"""
_LONG_KEY = re.compile(rf"(?:^|[\[{{,])(?:{_PART}\.){{{MAX_KEY_PARTS}}}")
_ENDINGS = [
    quote + end for quote in ("", '"""', "'''") for end in ("", "]", "]]", "]}", "]}}", "}")
]
"""What may close a statement that goes on over several lines."""


class Document:
    """The lines of a TOML file, and the `values` that they give."""

    def __init__(self, path: Path, encoding: str | None = None) -> None:
        self.path = path
        try:
            self._lines = read_lines(path, "utf-8")
        except InputError:  # TOML is UTF-8, so `encoding` may be meant only for other files.
            self._lines = read_lines(path, encoding)
        for number, line in enumerate(self._lines, 1):
            if _LONG_KEY.search(line):  # The parser takes quadratic time and memory for one.
                raise InputError("the keys are nested too deeply", path=path, line=number)
        try:
            self.values = tomllib.loads("\n".join([*self._lines, ""]))
        except tomllib.TOMLDecodeError as error:
            raise self._syntax_error(str(error)) from None
        except RecursionError:
            raise InputError("the values are nested too deeply", path=path) from None
        except ValueError:
            raise InputError("a number has too many digits", path=path) from None

    def error(self, message: str, *keys: str) -> InputError:
        """Return an error at the line that sets a key, given with the tables around it."""

        # The parser keeps no places, so find the line up to which the key does not yet exist.
        def exists_from(line: int) -> bool:
            return _holds(self._values_through(line), keys)

        if not keys or not _holds(self.values, keys):
            return InputError(message, path=self.path)
        line = bisect_left(range(len(self._lines)), True, lo=1, key=exists_from)
        return InputError(message, path=self.path, line=line)

    def _values_through(self, line: int) -> dict[str, Any]:
        """Return the values up to the end of the statement that a line is part of."""
        head = "\n".join([*self._lines[:line], ""])
        for ending in _ENDINGS:
            with suppress(tomllib.TOMLDecodeError):
                return tomllib.loads(head + ending)
        return self.values

    def _syntax_error(self, text: str) -> InputError:
        cause, _, place = text.rpartition(" (at ")
        line, column = [*map(int, re.findall(r"\d+", place))] or (len(self._lines), None)
        message = f"not valid TOML: {cause[:1].lower()}{cause[1:]}"
        written = self._lines[min(line, len(self._lines)) - 1]
        if "\xa0" in written:
            message += "; the line has a no-break space, so type its spaces again"
        elif "\\" in written:
            message += "; write paths with /"
        elif cause == "Invalid value":
            message += '; text stands in straight quotes, as in "grammar.py"'
        return InputError(message, path=self.path, line=line, column=column)


def _holds(values: Any, keys: Sequence[str]) -> bool:
    for key in keys:
        if not isinstance(values, dict) or key not in values:
            return False
        values = values[key]
    return True
