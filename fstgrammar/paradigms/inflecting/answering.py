"""Decides what answers a request: the paradigms of whole tables, or the inflector."""

from __future__ import annotations

import threading
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

from fstgrammar.paradigms.inflecting.examples import is_scattered, rows_of
from fstgrammar.paradigms.inflecting.generation import Generator, Request
from fstgrammar.paradigms.inflecting.guessing import CellGuesser, Cells
from fstgrammar.paradigms.inflecting.inflector import Inflector, stored_rows, train_inflector
from fstgrammar.paradigms.models.model import Model
from fstgrammar.paradigms.results import ATTESTED, Inflected, Inflection
from fstgrammar.paradigms.tables.cell_order import cell_ranks
from fstgrammar.paradigms.tables.table import Row
from fstgrammar.paradigms.tables.tags import part_of_speech


class Answerer:
    """Inflects with a trained model. Each part is made when it is first needed.

    Args:
        stored: the fields of the model's inflector. Without them, a small one is trained.
    """

    def __init__(self, model: Callable[[], Model], stored: Mapping[str, Any] | None) -> None:
        self._model, self._stored = model, stored
        self._lock = threading.Lock()
        self._made: Inflector | None = None

    def form(self, lemma: str, tags: str) -> Inflected:
        """Return a known form of one cell, or the best guess."""
        cell = self._cells.one(tags)
        if not self._is_scattered and cell in self._cells.all:
            for table in self._generator.tables(Request(lemma, cell, (), None, complete=False)):
                return Inflected(lemma, *table.forms[0], table.cost, table.tier)
        return self._guesser.form(lemma, cell)

    def tables(self, request: Request) -> list[Inflection]:
        """Do as `Analyzer.tables`."""
        lemma, tags = request.lemma, request.tags
        if self._is_scattered and lemma and not request.known:
            found = self._cell_by_cell(lemma, request)
        elif self._is_scattered and lemma and tags:
            cells = self._cells.some(tags)
            is_seen = all(cell in self._cells.all for cell in cells)
            found = self._generator.tables(request) if is_seen else []
            found = found or self._beside_known(lemma, cells, request)
        else:
            found = self._generator.tables(request)
            if not found and lemma and tags and not request.known:
                cells = frozenset(self._guesser.cells_for(lemma, self._generator.cells(tags)))
                found = self._guesser.tables(lemma, cells, (), request.nbest or 1)
        return [*map(self._in_order, found)]

    def _cell_by_cell(self, lemma: str, request: Request) -> list[Inflection]:
        wanted = self._cells.some(request.tags) if request.tags else self._cells.all
        own = {
            forms: table._replace(forms=forms)
            for table in self._generator.attested(lemma)
            if (forms := tuple(form for form in table.forms if form[1] in wanted))
        }
        if own and not request.complete:
            return list(own.values())[: request.nbest]
        found = []
        for given in own or [()]:
            alike = {part_of_speech(tags) for _, tags in given}
            cells = [cell for cell in wanted if part_of_speech(cell) in alike]
            cells = cells or self._guesser.cells_for(lemma, sorted(wanted))
            if given and set(cells) <= {tags for _, tags in given}:
                found.append(own[given])
            else:
                found += self._guesser.tables(lemma, cells, given, request.nbest or 1)
        return sorted(found, key=lambda table: table.cost)[: request.nbest]

    def _beside_known(
        self, lemma: str, cells: frozenset[str], request: Request
    ) -> list[Inflection]:
        """Guess although no paradigm has the known forms. Those of the wanted cells are kept."""
        known = [(form, self._cells.one(tags)) for form, tags in request.known if tags]
        if given := [pair for pair in known if pair[1] in cells]:
            return self._guesser.tables(lemma, cells, given, request.nbest or 1)
        return self._cell_by_cell(lemma, request)

    def _in_order(self, table: Inflection) -> Inflection:
        """Put guessed cells where the author has them. A known table has its own order."""
        if table.tier == ATTESTED or len(table.forms) < 2:
            return table
        ranks = self._ranks
        forms = sorted(table.forms, key=lambda form: ranks.get(form[1], len(ranks)))
        return table._replace(forms=tuple(forms))

    def _inflector(self) -> Inflector:
        with self._lock:
            if self._made is None:
                self._made = Inflector(self._stored or train_inflector(self._rows, quickly=True))
            return self._made

    @cached_property
    def _is_scattered(self) -> bool:
        return bool(self._stored) or is_scattered(self._model().paradigms)

    @cached_property
    def _rows(self) -> list[Row]:
        return stored_rows(self._stored) if self._stored else rows_of(self._model().paradigms)

    @cached_property
    def _cells(self) -> Cells:
        if self._stored:
            return Cells(dict.fromkeys(tags for _, _, tags in self._rows))
        return Cells(self._ranks)

    @cached_property
    def _guesser(self) -> CellGuesser:
        return CellGuesser(self._rows, self._inflector)

    @cached_property
    def _generator(self) -> Generator:
        return Generator(self._model())

    @cached_property
    def _ranks(self) -> dict[str, int]:
        return cell_ranks((tags for _, tags in p.forms) for p in self._model().paradigms)
