"""Writes analyzed text as the streams that Apertium and Constraint Grammar read."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache

from fstgrammar.paradigms.applying.analyzer import Analyzer, cohorts
from fstgrammar.paradigms.applying.cohorts import Cohort
from fstgrammar.paradigms.results import Part, Reading

_RESERVED = str.maketrans({c: f"\\{c}" for c in "[]{}^$/\\@<>"})
_ENDS_QUOTE = re.compile(r'\\|"(?=\s)')


def to_apertium(analyzer: Analyzer, text: str, *, dictionary_case: bool = False) -> str:
    """Return plain text in Apertium's stream format, as in `^Cats/Cat<n><pl>$ ^xy/*xy$`.

    The analyzer cuts the text, longest form first. What is between the words stays, and so does
    punctuation that it lacks. A lemma gets its word's capitals, unless `dictionary_case` is set.
    """
    return apertium_text(text, cohorts(analyzer, text), dictionary_case)


def to_cg(analyzer: Analyzer, text: str) -> str:
    """Return plain text as the cohorts of Constraint Grammar: a word, then a line a reading.

    The last lemma of a compound is the reading, and those before it are its sub-readings.
    """
    return cg_text(text, cohorts(analyzer, text))


def apertium_text(text: str, found: Sequence[Cohort], dictionary_case: bool) -> str:
    """Do the work of `to_apertium` on cohorts."""
    pieces, done = [], 0
    for start, end, readings, is_word, _ in found:
        if readings or is_word:
            unit = _unit(text[start:end], _Shared(readings), dictionary_case)
            pieces += [text[done:start].translate(_RESERVED), unit]
            done = end
    return "".join([*pieces, text[done:].translate(_RESERVED)])


def cg_text(text: str, found: Sequence[Cohort]) -> str:
    """Do the work of `to_cg` on cohorts."""
    return "".join(_cohort(text[c.start : c.end], _Shared(c.readings)) for c in found)


class _Shared:
    """The readings of one form are one object, so a cache need not look into them."""

    __slots__ = ("readings",)

    def __init__(self, readings: Sequence[Reading]) -> None:
        self.readings = readings

    def __hash__(self) -> int:
        return id(self.readings)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Shared) and self.readings is other.readings


@lru_cache(maxsize=1 << 16)
def _unit(form: str, shared: _Shared, dictionary_case: bool) -> str:
    # As in Apertium's own tools, the first two characters decide.
    is_upper = not dictionary_case and form[0].isupper() and form[:2][-1].isupper()
    is_capital = not dictionary_case and form[0].isupper() and form[1:2].islower()

    def spelled(parts: Sequence[Part]) -> str:
        pieces: list[str] = []
        for joiner, lemma, tags in parts:
            if is_upper or (is_capital and not pieces):
                lemma = _with_capitals(lemma, form, len(lemma) if is_upper else 1)
            pieces += [joiner, lemma.translate(_RESERVED), _bracketed(tags)]
        return "".join(pieces)

    written = form.translate(_RESERVED)
    analyses = dict.fromkeys(spelled(reading.parts) for reading in shared.readings)
    return f"^{written}/{'/'.join(analyses) or f'*{written}'}$"


@lru_cache(maxsize=1 << 14)
def _bracketed(tags: Sequence[str]) -> str:
    return "".join(f"<{tag.translate(_RESERVED)}>" for tag in tags)


def _with_capitals(lemma: str, form: str, count: int) -> str:
    head = lemma[:count].replace("i", "İ") if "İ" in form else lemma[:count]
    return "".join(c.upper() if len(c.upper()) == 1 else c for c in head) + lemma[count:]


@lru_cache(maxsize=1 << 16)
def _cohort(form: str, shared: _Shared) -> str:
    readings = dict.fromkeys(_reading(reading.parts) for reading in shared.readings)
    return f'"<{_quoted(form)}>"\n' + ("".join(readings) or f'\t"*{_quoted(form)}"\n')


def _reading(parts: Sequence[Part]) -> str:
    lemmas: list[tuple[str, Sequence[str]]] = []
    for joiner, lemma, tags in parts:
        if lemmas and not tags:  # The fixed end of a lemma, as in `take<vblex># out`.
            lemmas[-1] = lemmas[-1][0] + joiner + lemma, lemmas[-1][1]
        else:
            lemmas.append((lemma, tags))
    return "".join(
        "\t" * depth
        + " ".join([f'"{_quoted(lemma)}"', *(t.replace(" ", "_") for t in tags)])
        + "\n"
        for depth, (lemma, tags) in enumerate(reversed(lemmas), 1)
    )


def _quoted(text: str) -> str:
    return _ENDS_QUOTE.sub(r"\\\g<0>", text)
