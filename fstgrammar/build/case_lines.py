"""The syntax of a project's `.fsttest` files, whose cases are both tests and examples."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from fstgrammar.errors import InputError
from fstgrammar.files.numbers import first_ambiguous, parse_number
from fstgrammar.files.streams import StrPath, display_name
from fstgrammar.files.text import read_lines

Relation = Literal["best", "exactly", "includes", "excludes"]

FORMAT_VERSION = 1
REJECT = "REJECT"
_ARROWS: dict[str, Relation] = {"->": "best", "=>": "exactly", "~>": "includes", "!>": "excludes"}
_SIGNS = (*_ARROWS, "|", "::")
_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"(?![^ \t])|[^ \t]+')
_VERSION = re.compile(r"version\s*=\s*(\d{1,9})")
_HEADING = re.compile(r"\[[^:\]]*+(:[^\]]++)?\]")


class Heading(NamedTuple):
    """What stands in brackets above some cases. The name is "" where there is none."""

    name: str = ""
    key: str | None = None
    inverse: bool = False
    line: int | None = None


class Expected(NamedTuple):
    """An output, and its cost if the case gives one."""

    output: str
    cost: float | None = None


class CaseLine(NamedTuple):
    """A case as it is written."""

    line: int
    heading: Heading
    input: str
    relation: Relation
    expected: tuple[Expected, ...]


def case_lines(path: StrPath, encoding: str | None = None) -> Iterator[CaseLine]:
    """Yield the cases of a file, or raise `InputError` at a line that is not understood."""
    name, heading = display_name(path), Heading()
    for number, line in enumerate(read_lines(path, encoding), 1):
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        if version := _VERSION.fullmatch(line.strip()):
            if int(version[1]) != FORMAT_VERSION:
                message = f"version {version[1]} of test files cannot be read; upgrade fstgrammar"
                raise InputError(message, path=name, line=number)
            continue
        if _HEADING.fullmatch(line.strip()) and not has_arrow(line):
            heading = _heading(line.strip()[1:-1], number)
            continue
        try:
            yield CaseLine(number, heading, *_parse(line))
        except InputError as error:
            error.path, error.line = name, number
            raise


def has_arrow(line: str) -> bool:
    """Return whether a line is meant as a case."""
    return any(token[0] in _ARROWS for token in _TOKEN.finditer(line))


def _heading(text: str, line: int) -> Heading:
    rest = text.rstrip().removesuffix("inverse")
    is_inverse = rest[-1:].isspace()
    name, _, key = (rest if is_inverse else text).strip().partition(":")
    return Heading(name, key or None, is_inverse, line)


def _parse(line: str) -> tuple[str, Relation, tuple[Expected, ...]]:
    tokens = list(_TOKEN.finditer(line))
    signs = [token for token in tokens if token[0] in _SIGNS]
    arrows = [sign for sign in signs if sign[0] in _ARROWS]
    if not arrows:
        raise InputError(
            "expected a [heading], or a case such as `cat -> cats`, with spaces around its arrow"
            + "; this line has no-break spaces, which are text" * ("\xa0" in line),
            column=tokens[0].start() + 1,
        )
    starts = [0, *(sign.end() for sign in signs)]
    ends = [*(sign.start() for sign in signs), len(line)]
    fields = [
        _Field(line[start:end].strip(" \t"), end - len(line[start:end].lstrip(" \t")) + 1)
        for start, end in zip(starts, ends, strict=True)
    ]
    relation, expected = _ARROWS[arrows[0][0]], list[Expected]()
    for sign, field in zip(signs, fields[1:], strict=True):
        if sign is arrows[0] or (sign[0] == "|" and expected):
            expected.append(Expected(field.text()))
        elif sign[0] == "::" and expected and expected[-1].cost is None and relation != "excludes":
            expected[-1] = Expected(expected[-1].output, field.cost())
        else:
            message = f"{sign[0]} cannot stand here; if it is text, put the text in quotes"
            raise InputError(message, column=sign.start() + 1)
    for field in (field for field in fields[1:] if field.source == REJECT):
        if len(fields) > 2 or relation not in ("best", "exactly"):
            raise InputError(f"{REJECT} stands alone after -> or =>", column=field.column)
        return fields[0].text(), "exactly", ()
    if relation == "best" and len(expected) > 1:
        message = "-> takes the one best output; for exactly these outputs, write =>"
        raise InputError(message, column=arrows[0].start() + 1)
    return fields[0].text(), relation, tuple(expected)


class _Field(NamedTuple):
    source: str
    column: int

    def text(self) -> str:
        if not self.source:
            message = f'a text is missing; write "" for the empty one, or {REJECT} for no output'
            raise InputError(message, column=self.column)
        if not self.source.startswith('"'):
            return self.source
        try:
            return str(json.loads(self.source, strict=False))
        except ValueError:
            message = 'a quoted text must end at its closing quote; within it, write \\" and \\\\'
            raise InputError(message, column=self.column) from None

    def cost(self) -> float:
        if math.isfinite(cost := parse_number(self.source)) and not first_ambiguous([self.source]):
            return cost
        message = f"the cost {self.source[:60]!r} is not a number such as 1.5"
        raise InputError(message, column=self.column)
