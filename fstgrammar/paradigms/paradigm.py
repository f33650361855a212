"""Paradigms: tables with their common subsequence made variable (Forsberg and Hulden 2016)."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from fstgrammar.errors import FstGrammarWarning, LimitError
from fstgrammar.paradigms.subsequence import common_pieces, common_substring, constants
from fstgrammar.paradigms.tables.table import Table

Pattern = tuple[str, ...]
"""The fixed strings before, between and after the variables."""

Values = tuple[str, ...]
"""What one word has for each variable. None is empty."""


@dataclass(frozen=True)
class Paradigm:
    """A way to inflect, and the words that are known to follow it."""

    name: str
    lemma: Pattern
    forms: tuple[tuple[Pattern, str], ...]
    """Each form's pattern and tags."""
    words: tuple[Values, ...]

    @property
    def arity(self) -> int:
        """The number of variables."""
        return len(self.lemma) - 1

    def table(self, values: Values) -> Table:
        """Return the table of the word that has these values."""
        forms = tuple((fill(pattern, values), tags) for pattern, tags in self.forms)
        return Table(fill(self.lemma, values), forms)


def fill(pattern: Pattern, values: Values) -> str:
    """Return a pattern with values in place of its variables."""
    if len(values) == 1:
        return pattern[0] + values[0] + pattern[1]
    return pattern[0] + "".join(v + after for v, after in zip(values, pattern[1:], strict=True))


def matches(pattern: Pattern, word: str) -> Iterator[Values]:
    """Yield all values that fill a pattern to give `word`, those with longer first ones first."""
    if len(pattern) == 1:
        if word == pattern[0]:
            yield ()
    elif word.endswith(pattern[-1]) and word.startswith(pattern[0]):
        yield from _splits(pattern[1:-1], word[len(pattern[0]) : len(word) - len(pattern[-1])])


def _splits(between: Pattern, text: str) -> Iterator[Values]:
    if not between:
        if text:
            yield (text,)
        return
    # The last place that leaves room for the rest. Without it, dead ends take exponential time.
    last = len(text)
    for fixed in reversed(between):
        if last < 2 or (last := text.rfind(fixed, 1, last - 1)) < 0:
            return
    for end in range(last, 0, -1):
        if text.startswith(between[0], end):
            for rest in _splits(between[1:], text[end + len(between[0]) :]):
                yield (text[:end], *rest)


def extract(table: Table) -> Paradigm:
    """Return the paradigm of one table. Its lemma counts as one of the forms."""
    forms = list(dict.fromkeys([table.lemma, *(form for form, _ in table.forms)]))
    try:
        values = common_pieces(forms)
    except LimitError as error:
        values = common_substring(forms)
        warnings.warn(
            f"the table of {table.lemma[:60]!r}: {error}, so only an unbroken common stretch is "
            "made variable; check that its forms belong to one word",
            FstGrammarWarning,
            stacklevel=2,
        )
    patterns = {form: constants(form, values) for form in forms}
    cells = tuple((patterns[form], tags) for form, tags in table.forms)
    return Paradigm(table.lemma, patterns[table.lemma], cells, (values,))


def merge_identical(paradigms: Iterable[Paradigm]) -> list[Paradigm]:
    """Join paradigms with the same patterns in any order. Those with most words come first."""
    merged: dict[object, tuple[Paradigm, dict[Values, None]]] = {}
    for paradigm in paradigms:
        _, words = merged.setdefault((paradigm.lemma, frozenset(paradigm.forms)), (paradigm, {}))
        words |= dict.fromkeys(paradigm.words)
    joined = [replace(first, words=tuple(words)) for first, words in merged.values()]
    return _with_distinct_names(sorted(joined, key=lambda paradigm: -len(paradigm.words)))


def _with_distinct_names(paradigms: Sequence[Paradigm]) -> list[Paradigm]:
    uses: Counter[str] = Counter()
    named = []
    for paradigm in paradigms:
        uses[name := paradigm.name] += 1
        named.append(replace(paradigm, name=f"{name} ({uses[name]})" if uses[name] > 1 else name))
    return named
