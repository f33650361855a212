"""Inflects a lemma cell by cell: known forms as they are, and the others by the inflector."""

from __future__ import annotations

import warnings
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Sequence
from functools import cached_property, lru_cache
from heapq import nsmallest

from fstgrammar.errors import FstGrammarWarning, suggestion
from fstgrammar.paradigms.inflecting.inflector import Inflector
from fstgrammar.paradigms.results import ATTESTED, GUESSED, Inflected, Inflection
from fstgrammar.paradigms.tables.table import Row
from fstgrammar.paradigms.tables.tags import cell_of, part_of_speech, select_cells

_ENDING = 5
"""The last letters of a new lemma that tell its part of speech."""


class Cells:
    """The cells that a model has seen, and what a user's tags mean among them."""

    def __init__(self, cells: Collection[str]) -> None:
        self.all = cells
        self._spellings = {cell_of(tags): tags for tags in cells}
        self._names = dict.fromkeys(tag for cell in self._spellings for tag in cell)
        self._folded = set(map(str.casefold, self._names))
        self._has_parts = all(map(part_of_speech, cells))
        self._warned: set[str] = set()
        self.one = lru_cache(1 << 14)(self._one)
        self.some = lru_cache(1 << 14)(self._some)

    def _one(self, tags: str) -> str:
        """Return the one cell that tags stand for, which may be new. Warn of an unknown tag."""
        cell = cell_of(tags)
        if cell in self._spellings:
            return self._spellings[cell]
        unknown = [tag for tag in cell if tag not in self._names]
        is_short = self._has_parts and not part_of_speech(tags)
        # Other notations leave no tag as it is known, unless only the case of some differs.
        may_be_known = len(unknown) == len(cell) or self._folded.issuperset(map(str.casefold, cell))
        is_loose = is_short or (unknown and may_be_known)
        if is_loose and (found := select_cells(tags, self.all, strict=False)):
            return min(found, key=lambda other: (len(cell_of(other)), other))
        for tag in sorted(set(unknown) - self._warned):
            hint = suggestion(tag, self._names, otherwise="")
            message = f"no known form has the tag {tag[:60]!r}, so guesses ignore it{hint}"
            warnings.warn(message, FstGrammarWarning, stacklevel=2)
            self._warned.add(tag)
        return tags

    def _some(self, tags: str) -> frozenset[str]:
        """Return the cells that have some tags, or a new cell if the tags look like a whole one.

        Raises:
            InputError: none of the tags is known.
        """
        cell = set(cell_of(tags))
        if cell.isdisjoint(self._names):
            return select_cells(tags, self.all)
        is_whole = any(
            len(other) == len(cell) and len(cell.intersection(other)) >= max(2, len(cell) - 2)
            for other in self._spellings
        )
        found = frozenset() if is_whole else select_cells(tags, self.all, strict=False)
        return found or frozenset([self.one(tags)])


class CellGuesser:
    """Answers from known rows, and asks for the inflector only when it has to guess."""

    def __init__(self, rows: Sequence[Row], inflector: Callable[[], Inflector]) -> None:
        self._inflector = inflector
        self._known: dict[str, dict[str, list[str]]] = {}
        for lemma, form, tags in rows:
            self._known.setdefault(lemma, {}).setdefault(tags, []).append(form)

    def form(self, lemma: str, cell: str) -> Inflected:
        """Return the first known form of a cell, or else the best guess."""
        if known := self._known.get(lemma, {}).get(cell):
            return Inflected(lemma, known[0], cell, 0.0, ATTESTED)
        form, cost = self._inflector().guess(lemma, cell)[0]
        return Inflected(lemma, form, cell, cost, GUESSED)

    def tables(
        self, lemma: str, cells: Collection[str], given: Sequence[tuple[str, str]], nbest: int
    ) -> list[Inflection]:
        """Return the best tables that have the `given` forms, and guesses for the other cells."""
        best = [(0.0, tuple(given))]
        missing = sorted(set(cells).difference(tags for _, tags in given))
        for cell in missing:
            guesses = self._inflector().guess(lemma, cell, nbest)
            longer = ((c + cost, (*forms, (f, cell))) for c, forms in best for f, cost in guesses)
            best = nsmallest(nbest, longer)
        return [Inflection(lemma, forms, cost, GUESSED, "") for cost, forms in best]

    def cells_for(self, lemma: str, cells: Collection[str]) -> list[str]:
        """Return those of the cells that belong to the lemma's likeliest part of speech."""
        parts = set(map(part_of_speech, cells))
        if len(parts) > 1:
            own = Counter(map(part_of_speech, self._known.get(lemma, ())))
            by_ending = (self._parts.get(lemma[-size:]) for size in range(_ENDING, 0, -1))
            for votes in filter(None, (own, *by_ending, self._parts[""])):
                if among := [part for part in votes if part in parts]:
                    parts = {max(among, key=votes.__getitem__)}
                    break
        return [cell for cell in cells if part_of_speech(cell) in parts]

    @cached_property
    def _parts(self) -> dict[str, Counter[str]]:
        parts: dict[str, Counter[str]] = defaultdict(Counter)
        for lemma, cells in self._known.items():
            own = list(dict.fromkeys(map(part_of_speech, cells)))
            for start in range(max(len(lemma) - _ENDING, 0), len(lemma) + 1):
                parts[lemma[start:]].update(own)
        return dict(parts)
