"""The plain data of a compiled dictionary: what its words may do, and how text is looked up."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cache
from operator import call
from typing import Any, NamedTuple, get_args, get_origin, get_type_hints


class Verdict(IntEnum):
    """What a spelling is, standing alone. Of analyses that rank alike, the lowest decides."""

    FORBIDDEN = 0
    RIGHT = 1
    UNSUGGESTED = 2
    KEEPS_CASE = 3
    UNKNOWN = 4


class Part(NamedTuple):
    """A spelling as a part of a compound."""

    verdict: int = Verdict.RIGHT
    """That of its stem. A forbidden one ends the search for a compound."""
    affixed: bool = False
    suffixed: bool = False
    """Whether a suffix has added letters."""
    words: int = 1
    """How much it counts against COMPOUNDWORDMAX."""
    syllables: int = 0
    """What is added to its vowels, against COMPOUNDSYLLABLE."""
    needs_capital: bool = False
    flags: Sequence[int] = ()
    """Those of its stem that a pattern or a rule for compounds names."""


class WordClass(NamedTuple):
    """All that the dictionary says of a spelling."""

    alone: int = Verdict.UNKNOWN
    in_capitals: int = Verdict.UNKNOWN
    """Its verdict when it stands for a word in capitals, as `Iphone's` for `IPHONE'S`."""
    listed: bool = False
    """Whether it is a stem or a form, of whatever kind."""
    first: Sequence[Part] = ()
    middle: Sequence[Part] = ()
    last: Sequence[Part] = ()
    moved: Sequence[Part] = ()
    """As the first part of a Hungarian compound that a hyphen follows."""
    ruled: Sequence[Part] = ()
    """As a part for COMPOUNDRULE. One with affixes can only be the last."""


class Seam(NamedTuple):
    """A line of CHECKCOMPOUNDPATTERN: what may not meet in a compound. A flag of 0 is none."""

    end: str
    end_flag: int
    start: str
    start_flag: int


@dataclass(frozen=True)
class Rules:
    """The directives that are still needed once stems and affixes are an automaton."""

    language: str = ""
    word_characters: str = ""
    ignored: str = ""
    conversions: Sequence[tuple[str, str]] = ()
    output_conversions: Sequence[tuple[str, str]] = ()
    breaks: Sequence[str] = ("-", "^-", "-$")
    replacements: Sequence[tuple[str, str]] = ()
    """REP: what is written, perhaps with `^` or `$`, and what is meant."""
    related: Sequence[Sequence[str]] = ()
    """MAP: groups of letters that are taken for each other."""
    keys: Sequence[str] = ()
    """KEY: the rows of the keyboard."""
    switches: Sequence[str] = ()
    """The directives without a value, such as CHECKSHARPS."""
    has_phrases: bool = False
    """Whether any stem has a space, which rules out the compound of its words."""
    shortest_part: int = 3
    most_words: int | None = None
    most_syllables: int = 0
    vowels: str = ""
    seams: Sequence[Seam] = ()
    compound_rules: Sequence[Sequence[tuple[int, str]]] = ()
    """Each has flags, with `*`, `?` or nothing after them."""

    @property
    def is_hungarian(self) -> bool:
        """Hunspell has rules of its own for Hungarian compounds."""
        return self.language == "hu"

    @property
    def dotless(self) -> bool:
        """Whether `I` is the capital of `ı`."""
        return self.language in ("tr", "az", "crh")

    def syllables(self, text: str) -> int:
        """Return how many of COMPOUNDSYLLABLE's vowels a text has."""
        return sum(map(self.vowels.__contains__, text))


def rule_places(rule: Sequence[tuple[int, str]], place: int) -> range:
    """Return the places of a COMPOUNDRULE that one can skip to. Its length stands for the end."""
    end = place
    while end < len(rule) and rule[end][1]:
        end += 1
    return range(place, end + 1)


def has_type(value: object, hint: Any) -> bool:
    """Return whether what JSON gave is of one of the types above. A list may stand for a tuple."""
    return _test_for(hint)(value)


@cache
def _test_for(hint: Any) -> Callable[[Any], bool]:
    if hint in (Rules, Seam, Part, WordClass):
        fields = [(name, _test_for(kind)) for name, kind in get_type_hints(hint).items()]
        return lambda value: all(test(getattr(value, name)) for name, test in fields)
    if (origin := get_origin(hint)) not in (Sequence, tuple):
        return lambda value: isinstance(value, hint)
    tests = [*map(_test_for, get_args(hint))]
    if origin is Sequence:
        return lambda value: isinstance(value, list | tuple) and all(map(tests[0], value))
    return lambda value: len(value) == len(tests) and all(map(call, tests, value))
