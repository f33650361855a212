"""Lexicons: finite lists of strings, or of pairs of strings, with weights."""

from __future__ import annotations

import math
import os
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import TYPE_CHECKING

from fstgrammar._native.rules import build_lexicon
from fstgrammar.errors import FstGrammarWarning, GrammarError, InputError
from fstgrammar.files.accents import warn_of_decomposed
from fstgrammar.files.pronunciations import pronunciations_in
from fstgrammar.files.sources import read_source
from fstgrammar.files.streams import StrPath
from fstgrammar.files.tables import Column, Table, TableOptions, table_of
from fstgrammar.fst.labels import check_text
from fstgrammar.fst.machine import Machine
from fstgrammar.rules.doubts import doubt_entries

if TYPE_CHECKING:
    import pynini

Entry = str | Sequence[str | float]

_COLUMNS = (
    Column("input", ("source", "upper", "surface", "form", "word", "written")),
    Column("output", ("target", "lower", "analysis", "pronunciation", "replacement", "spoken")),
    Column("weight", ("cost",), optional=True),
)


def lexicon(
    entries: Iterable[Entry] | Mapping[str, str | float] | StrPath,
    *,
    encoding: str | None = None,
    delimiter: str | None = None,
    columns: str | Sequence[str] | None = None,
    header: bool | None = None,
    trim: bool = False,
    sheet: str | None = None,
) -> pynini.Fst:
    """Return a minimal machine for some entries, or for the table in a file.

    An entry is `word`, `(word, weight)`, `(input, output)` or `(input, output, weight)`. A repeated
    entry keeps its lowest weight. A table's columns are input, output and weight, of which the last
    one or two may be missing; the keywords are those of `fstgrammar.files.tables.TableOptions`.

    Raises:
        InputError: an entry or a row is malformed; the message says which.
    """
    from fstgrammar.fst.bridge import to_pynini

    if isinstance(entries, str | os.PathLike):
        options = TableOptions(encoding, delimiter, columns, header, trim, sheet or ())
        return to_pynini(compile_table(entries, options))
    doubt_entries(entries)
    items = entries.items() if isinstance(entries, Mapping) else entries
    rows = [_parse_entry(entry, number) for number, entry in enumerate(items, start=1)]
    return to_pynini(
        Machine(build_lexicon(*zip(*rows, strict=True)) if rows else build_lexicon([], [], []))
    )


def compile_table(path: StrPath, options: TableOptions | None = None) -> Machine:
    """Return the lexicon of a table or of a pronouncing dictionary, without Pynini."""
    options = options or TableOptions()
    source = read_source(path, options.encoding, options.sheet)
    if entries := pronunciations_in(source, options):
        return Machine(build_lexicon(*zip(*entries, strict=True)))
    table = table_of(source, _COLUMNS, options)
    for row, doubt in islice(_doubts(table), 1):
        warnings.warn(f"{table.path}:{table.lines[row]}: {doubt}", FstGrammarWarning, stacklevel=3)
    inputs = table.columns["input"]
    warn_of_decomposed("\n".join(inputs), table.path)
    weights = table.numbers("weight", 0.0) if "weight" in table.columns else [0.0] * len(inputs)
    return Machine(build_lexicon(inputs, table.columns.get("output", inputs), weights))


def _parse_entry(entry: Entry, number: int) -> tuple[str, str, float]:
    try:
        texts = [entry] if isinstance(entry, str) else list(entry)
        weight = float(texts.pop()) if len(texts) == 3 or not isinstance(texts[-1], str) else 0.0
        first, last = texts[0], texts[-1]
        if isinstance(first, str) and isinstance(last, str) and len(texts) <= 2:
            check_text(first)
            check_text(last)
            if math.isfinite(weight):
                return first, last, weight
    except InputError as error:
        raise GrammarError(f"entry {number} of the lexicon: {error}") from None
    except (TypeError, ValueError, IndexError):
        pass
    raise GrammarError(
        f"entry {number} of the lexicon is {entry!r:.100}; an entry is one or two strings, and "
        "then a finite weight or none"
    )


def _doubts(table: Table) -> Iterator[tuple[int, str]]:
    """Yield rows that are valid but more likely slips, each with what to tell the user."""
    sides = [cells for name, cells in table.columns.items() if name != "weight"]
    if len(sides) == 1 and all(re.search(r"\S[ |]+\S", cell) for cell in sides[0]):
        yield 0, "each line is read as one entry; if it has columns, name their --delimiter"
    for cells in sides:
        if (stripped := list(map(str.strip, cells))) != cells:
            for row in (i for i, cell in enumerate(cells) if stripped[i] not in ("", cell)):
                yield row, f"the spaces around {cells[row][:60]!r} are kept; --trim drops them"
    for side in ("input", "output") if len(sides) == 2 and len(table.lines) > 1 else ():
        if not any(table.columns[side]):
            yield 0, f"every {side} is empty; if that column is a stray one, skip it with --columns"
    outputs = table.columns.get("output", [])
    for row in (0, -1) if len(outputs) > 3 and outputs.count("") == 1 else ():
        if not outputs[row]:
            entry = table.columns["input"][row][:60]
            yield row, f"{entry!r} is an entry with an empty output; if it is a title, delete it"
