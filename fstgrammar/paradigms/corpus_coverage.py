"""How much of a corpus an analyzer knows."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from fstgrammar.errors import InputError
from fstgrammar.paradigms.applying.analyzer import Analyzer, cohorts


@dataclass(frozen=True)
class Coverage:
    """Counts of the words of a corpus. Types are distinct spellings. Punctuation is left out."""

    tokens: int
    analyzed_tokens: int
    guessed_tokens: int
    """Those among the analyzed ones that the analyzer does not list."""
    types: int
    analyzed_types: int
    ambiguity: float
    """The mean number of analyses of an analyzed token."""
    unknown: list[tuple[str, int]]
    """Each word without an analysis and its count, the commonest first."""


def coverage(analyzer: Analyzer, lines: Iterable[str]) -> Coverage:
    """Return how many words of some running text have an analysis. The analyzer cuts the text."""
    if isinstance(lines, str):
        raise InputError("coverage takes the lines of a text, such as `text.splitlines()`")
    known, unknown = set[str](), Counter[str]()
    analyzed = guessed = analyses = 0
    for line in lines:
        for start, end, readings, is_word, is_guess in cohorts(analyzer, line):
            if is_word and readings:
                known.add(line[start:end])
                analyzed, guessed, analyses = (
                    analyzed + 1,
                    guessed + is_guess,
                    analyses + len(readings),
                )
            elif is_word:
                unknown[line[start:end]] += 1
    return Coverage(
        tokens=analyzed + unknown.total(),
        analyzed_tokens=analyzed,
        guessed_tokens=guessed,
        types=len(known.union(unknown)),
        analyzed_types=len(known),
        ambiguity=analyses / (analyzed or 1),
        unknown=sorted(unknown.items(), key=lambda entry: (-entry[1], entry[0])),
    )
