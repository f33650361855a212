"""A TOML file whose errors name the line of the key at fault."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from fstgrammar.errors import InputError
from fstgrammar.files.text import read_lines


class Document:
    """The lines of a TOML file, and the `values` that they give."""

    def __init__(self, path: Path, encoding: str | None = None) -> None:
        self.path = path
        try:
            self._lines = read_lines(path)
        except InputError:  # TOML is UTF-8, so `encoding` may be meant only for other files.
            self._lines = read_lines(path, encoding)
        try:
            self.values = tomllib.loads("\n".join([*self._lines, ""]))
        except tomllib.TOMLDecodeError as error:
            raise self._syntax_error(str(error)) from None
        except RecursionError:
            raise InputError("the values are nested too deeply", path=path) from None

    def error(self, message: str, *keys: str) -> InputError:
        """Return an error at the line that sets a key, given with the tables around it."""
        # The parser keeps no places, so find the first statement after which the key exists.
        start = 1
        for end in range(1, len(self._lines) + 1 if keys else 0):
            try:
                values = tomllib.loads("\n".join(self._lines[:end]))
            except tomllib.TOMLDecodeError:
                continue
            if _holds(values, keys):
                return InputError(message, path=self.path, line=start)
            start = end + 1
        return InputError(message, path=self.path)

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
