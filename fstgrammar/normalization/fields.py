"""Reads what a tagger writes: tokens such as `money { currency: "$" amount { integer: "2" } }`."""

from __future__ import annotations

import re
from typing import TypeAlias

Value: TypeAlias = "str | bool | list[Field]"
Field = tuple[str, Value]

_KEY = "[A-Za-z_][A-Za-z0-9_]*"
_MOST_DEPTH = 6


class Syntax:
    """The tokens of one style, given the pattern of what stands between a value's quotes."""

    def __init__(self, value: str) -> None:
        plain = rf'{_KEY} *: *(?:"{value}"|true)'
        group = rf"{_KEY} *\{{(?: *{plain})* *\}}"
        for _ in range(_MOST_DEPTH - 1):
            group = rf"{_KEY} *\{{(?: *(?:{plain}|{group}))* *\}}"
        self._token = re.compile(rf"(?<![A-Za-z0-9_])({group})", re.DOTALL)
        self._part = re.compile(rf'({_KEY}) *(?:: *(?:"({value})"|true)|(\{{))|\}}', re.DOTALL)

    def split(self, tagged: str) -> list[str]:
        """Return the text before the first token, that token, the text after it, and so on."""
        return self._token.split(tagged)

    def parse(self, token: str) -> tuple[str, list[Field]]:
        """Return the name and the fields of a token that `split` has found."""
        groups: list[list[Field]] = [[]]
        for part in self._part.finditer(token):
            key, text, opens = part.groups()
            if key is None:
                groups.pop()
            elif opens:
                inner: list[Field] = []
                groups[-1].append((key, inner))
                groups.append(inner)
            else:
                groups[-1].append((key, True if text is None else text))
        name, fields = groups[0][0]
        assert isinstance(fields, list)
        return name, fields


def as_dict(fields: list[Field]) -> dict[str, object]:
    """Return fields as plain data. Of a repeated key the last value counts."""
    return {key: as_dict(value) if isinstance(value, list) else value for key, value in fields}
