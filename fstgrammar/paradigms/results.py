"""What an analyzer returns."""

from __future__ import annotations

from typing import NamedTuple

ATTESTED, GUESSED, LEXICON, SHAPE = "attested", "guessed", "lexicon", "shape"


class Analysis(NamedTuple):
    """A lemma and tags for a word. A lower cost is better."""

    lemma: str
    tags: str
    cost: float
    tier: str
    """What gave it: `attested` or `guessed`, a tier of the tiered model, or a `lexicon`."""


class Part(NamedTuple):
    """One lemma of a compound, or of a word with clitics, and its tags."""

    joiner: str
    """What stands before it, such as `+` or `#`."""
    lemma: str
    tags: tuple[str, ...]


class Reading(NamedTuple):
    """An analysis, taken apart."""

    parts: tuple[Part, ...]
    cost: float


class Derivation(NamedTuple):
    """One way in which a paradigm makes a word."""

    lemma: str
    tags: tuple[str, ...]
    """Each cell that has the word."""
    cost: float
    tier: str
    paradigm: str
    variables: tuple[str, ...]
    fixed: tuple[str, ...]
    """What the word has before, between and after its variables."""


class Inflection(NamedTuple):
    """A lemma's table, or the part of it that was asked for."""

    lemma: str
    forms: tuple[tuple[str, str], ...]
    """Each form with its tags."""
    cost: float
    tier: str
    paradigm: str


class Inflected(NamedTuple):
    """One form of a lemma."""

    lemma: str
    form: str
    tags: str
    cost: float
    tier: str
    """`attested` or `lexicon` for a known form, and `guessed` for any other."""


class Token(NamedTuple):
    """The characters `text[start:end]` of running text, and their analyses."""

    word: str
    start: int
    end: int
    starts_sentence: bool
    analyses: list[Analysis]
