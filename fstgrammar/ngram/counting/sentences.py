"""Sentences that are not simply lines: a column of a table, or the strings of an archive."""

from __future__ import annotations

import csv
import math
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any

from fstgrammar.errors import FstGrammarError, FstGrammarWarning, InputError
from fstgrammar.files.streams import StrPath, display_name
from fstgrammar.files.text import MAX_LINE_BYTES, Block, read_blocks
from fstgrammar.fst.formats.given_symbols import is_string
from fstgrammar.fst.machine import Machine

_TEXT_COLUMNS = ("sentence", "text", "transcript", "transcription", "utterance", "sentences")
_NAME = r'"?(?:[\w.:-]+(?: [\w.:-]+){0,2})?"?'
_HEADER = re.compile(rf"{_NAME}(?:([,;\t]){_NAME}(?:\1{_NAME})*)?")
_TABLE_NAME = re.compile(r"\.([ct])sv(\.(gz|bz2|xz))?$", re.IGNORECASE)
_ROWS = 10_000


def text_blocks(path: StrPath, encoding: str | None) -> Iterator[Block]:
    """Yield a file's sentences: its lines, or the cells under a header such as `sentence`."""
    blocks: Iterator[Block]
    blocks, name = map(_sound, read_blocks(path, encoding)), display_name(path)
    if (first := next(blocks, None)) is None:
        return
    blocks, line = chain([first], blocks), first.lines.partition(b"\n")[0].decode().strip(" ")
    header, named = _HEADER.fullmatch(line[:1000]), _TABLE_NAME.search(name)
    delimiter = header and (header[1] or (named and ",\t"[named[1] in "tT"]))
    names = [cell.strip('"').lower() for cell in line.split(delimiter)] if delimiter else []
    if delimiter and (wanted := next(filter(names.__contains__, _TEXT_COLUMNS), None)):
        _warn(f"{name}: this is a table, so only its column {wanted!r} is read")
        yield from _column(blocks, delimiter, names.index(wanted), name)
        return
    if named and ((header and header[1]) or "\t" in line):
        _warn(f"{name}: whole lines are read; for one column alone, head it with `sentence`")
    yield from blocks


def _sound(block: Block | FstGrammarError) -> Block:
    if isinstance(block, FstGrammarError):
        raise block
    return block


def _warn(message: str) -> None:
    warnings.warn(message, FstGrammarWarning, stacklevel=3)


def _column(blocks: Iterable[Block], delimiter: str, column: int, name: str) -> Iterator[Block]:
    csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_BYTES))
    lines = (f"{line}\n" for block in blocks for line in block.lines.decode().split("\n")[:-1])
    # Between tabs, a quotation mark is the sentence's own.
    quoting: Any = csv.QUOTE_NONE if delimiter == "\t" else csv.QUOTE_MINIMAL
    rows = csv.reader(lines, delimiter=delimiter, quoting=quoting, strict=True)

    def cells(width: int) -> Iterator[str]:
        for row in filter(None, rows):
            # A last column whose commas nobody quoted is still plain to see.
            if len(row) != width and not len(row) > width == column + 1:
                raise csv.Error(f"the row has {len(row)} cells, and the header {width}")
            text = delimiter.join(row[column:]) if len(row) > width else row[column]
            yield text.replace("\n", " ") + "\n"

    try:
        texts = cells(len(next(rows)))
        while (number := rows.line_num + 1) and (some := "".join(islice(texts, _ROWS))):
            yield Block(number, some.encode())
    except csv.Error as error:
        raise InputError(
            f"{error}; check its quotation marks", path=name, line=rows.line_num
        ) from None


def sentences_of(machines: Sequence[Machine]) -> list[str] | None:
    """Return the texts of machines that are each one string of words, with no weights."""
    table, texts = machines[0].output_symbols, []
    if table is None or not all(word.split() == [word] for word in table.symbols.values()):
        return None
    for machine in machines:
        graph = machine.graph
        if machine.output_symbols is not table or not is_string(machine) or graph.weights.any():
            return None
        words = [table.symbols.get(label, "") for label in graph.outputs.tolist() if label]
        if graph.finals[-1] != 0 or (graph.finals[:-1] < math.inf).any() or "" in words:
            return None
        texts.append(" ".join(words))
    return texts
