"""Looks through a sheet's XML for what openpyxl's streaming reader does not tell."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import IO
from xml.parsers import expat

from fstgrammar.errors import LimitError

MAX_CELLS = 5_000_000
"""The most cells in a sheet. Empty ones to the left of a cell count, and so do merged ones."""
MAX_ROWS = 1 << 20


@dataclass
class Survey:
    """Places are written as in `B2` and `B2:C3`."""

    is_filled: bool = False
    merged: list[str] = field(default_factory=list)
    uncalculated: str | None = None
    """The first formula with no stored result. It would read as an empty cell."""
    zero: str | None = None
    """The first formula whose result is 0, which programs that cannot calculate store."""
    has_results: bool = False
    """Whether some formula has another result."""


def check_cells(count: int) -> None:
    """Raise `LimitError` if a sheet has more than `MAX_CELLS` cells."""
    if count > MAX_CELLS:
        raise LimitError(
            f"the sheet spans more than the limit of {MAX_CELLS:,} cells; save it as CSV"
        )


def survey(xml: IO[bytes]) -> Survey:
    """Return the survey of a sheet.

    Raises:
        LimitError: it has too many cells.
        ValueError: its rows are out of order, and so some would be passed over.
        xml.parsers.expat.ExpatError: it is not XML.
    """
    walk = _Walk()
    parser = expat.ParserCreate(namespace_separator=" ")
    parser.StartElementHandler, parser.EndElementHandler = walk.start, walk.end
    parser.CharacterDataHandler = walk.text
    parser.ParseFile(xml)
    return walk.found


class _Walk:
    def __init__(self) -> None:
        self.found = Survey()
        self._cell: dict[str, str] = {}
        self._tag = ""
        self._row = self._cells = 0
        self._has_formula = self._has_value = False

    def start(self, name: str, attributes: dict[str, str]) -> None:
        self._tag = tag = name.rpartition(" ")[2]
        if tag == "c":
            self._cell, self._has_formula, self._has_value = attributes, False, False
            self._cells += 1
            check_cells(self._cells)
        elif tag == "f":
            self._has_formula = True
        elif tag == "v" and self._cell.get("t") == "str":
            self._has_value = True  # A formula's result may be the empty text.
        elif tag == "row":
            last, self._row = self._row, int(float(attributes.get("r", self._row + 1)))
            if not last < self._row <= MAX_ROWS:
                raise ValueError(f"row {self._row} follows row {last}")
        elif tag == "mergeCell":
            self.found.merged.append(attributes["ref"])

    def text(self, text: str) -> None:
        if self._tag in ("v", "t") and text.strip():
            self.found.is_filled = self._has_value = True
            if self._has_formula and text.strip() == "0" and self._cell.get("t", "n") == "n":
                self.found.zero = self.found.zero or self._place()
            elif self._has_formula:
                self.found.has_results = True

    def _place(self) -> str:
        return self._cell.get("r", f"a cell of row {self._row}")

    def end(self, name: str) -> None:
        self._tag = ""
        if self._has_formula and not self._has_value and name.rpartition(" ")[2] == "c":
            self.found.is_filled = True
            self.found.uncalculated = self.found.uncalculated or self._place()
