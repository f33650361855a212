"""Reads test files."""

from __future__ import annotations

import json
import math
import re
from dataclasses import dataclass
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


class Paradigms(NamedTuple):
    """Some analyses of a paradigm test with their forms. They show which way a machine runs."""

    samples: tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Subject:
    """The machine that a heading names: a target or a model file, or "" for the default."""

    name: str = ""
    key: str | None = None
    inverse: bool = False
    line: int | None = None
    paradigms: Paradigms | None = None
    """If there are any, `inverse` asks for analysis, whichever way the machine runs."""
    is_rule: bool = False
    """Whether `key` is a rule of a Thrax grammar, which is applied as Thrax applies it."""


class Expected(NamedTuple):
    """An output, and its cost if the case gives one."""

    output: str
    cost: float | None = None


@dataclass(frozen=True)
class Case:
    """One line of a test file. An input that must be rejected has "exactly" no outputs."""

    path: str
    line: int
    subject: Subject
    input: str
    relation: Relation
    expected: tuple[Expected, ...]


def read_cases(path: StrPath, encoding: str | None = None) -> list[Case]:
    """Return the cases of a test file.

    Raises:
        InputError: a line is not a case, a heading or a comment, or the file has no case.
    """
    name, subject, cases = display_name(path), Subject(), []
    for number, line in enumerate(read_lines(path, encoding), 1):
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        if version := _VERSION.fullmatch(line.strip()):
            if int(version[1]) != FORMAT_VERSION:
                message = f"version {version[1]} of test files cannot be read; upgrade fstgrammar"
                raise InputError(message, path=name, line=number)
            continue
        if _HEADING.fullmatch(line.strip()) and not has_arrow(line):
            subject = _subject(line.strip()[1:-1], number)
            continue
        try:
            cases.append(Case(name, number, subject, *_parse(line)))
        except InputError as error:
            error.path, error.line = name, number
            raise
    if not cases:
        raise InputError("the file has no case, such as `cat -> cats`", path=name)
    return cases


def has_arrow(line: str) -> bool:
    """Return whether a line is meant as a case."""
    return any(token[0] in _ARROWS for token in _TOKEN.finditer(line))


def _subject(heading: str, line: int) -> Subject:
    rest = heading.rstrip().removesuffix("inverse")
    is_inverse = rest[-1:].isspace()
    name, _, key = (rest if is_inverse else heading).strip().partition(":")
    return Subject(name, key or None, is_inverse, line)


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
