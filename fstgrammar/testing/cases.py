"""Reads test files."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from fstgrammar.build.case_lines import Expected, Relation, case_lines
from fstgrammar.errors import InputError
from fstgrammar.files.streams import StrPath, display_name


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
    name = display_name(path)
    cases = [
        Case(name, c.line, Subject(*c.heading), c.input, c.relation, c.expected)
        for c in case_lines(path, encoding)
    ]
    if not cases:
        raise InputError("the file has no case, such as `cat -> cats`", path=name)
    return cases
