"""AT&T text cut into graphs and fields, before any dialect gives the fields a meaning."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator
from typing import NamedTuple

from fstgrammar._native import core
from fstgrammar.errors import FstGrammarWarning, InputError
from fstgrammar.files.streams import StrPath, display_name
from fstgrammar.files.text import join_blocks, split_blocks

OPENFST_EPSILONS = ("<eps>", "<epsilon>")
PEERS_EPSILONS = ("@0@", "@_EPSILON_SYMBOL_@")
ESCAPES = {" ": "@_SPACE_@", "\t": "@_TAB_@", "\n": "@_NEWLINE_@", "\r": "@_RETURN_@"}

_WITH_WEIGHT = re.compile(r" *\S+ +[-+]?\d+([.,]\d+)? *")
_TRANSLATION = str.maketrans(ESCAPES)


class Field(NamedTuple):
    """What stands for a label, and the first line with it on each side, or 0."""

    text: str
    input_line: int
    output_line: int

    @property
    def line(self) -> int:
        return min(filter(None, (self.input_line, self.output_line)))


class Text(NamedTuple):
    """A file whose graphs have for labels the places in `fields`, counted from 1."""

    name: str
    data: bytes
    tabs_only: bool
    graphs: list[core.Graph]
    fields: list[Field]
    separators: list[int]
    """The lines of `--`, which stand between machines."""
    doubtful_start: int
    """The first line of a machine that has a state 0 but begins with another, or 0."""
    is_acceptor: bool

    def from_zero(self) -> Text:
        """Return the text with state 0 as the start of each machine that has one."""
        again = _cut(self.name, self.data, self.is_acceptor, self.tabs_only, from_zero=True)
        return self._replace(graphs=again.graphs)

    def warn(self, line: int, message: str) -> None:
        warnings.warn(f"{self.name}:{line}: {message}", FstGrammarWarning, stacklevel=2)


def cut_chunks(
    chunks: Iterator[bytes],
    path: StrPath,
    encoding: str | None = None,
    *,
    acceptor: bool = False,
    tabs_only: bool | None = None,
) -> Text:
    """Cut the content of a file into fields.

    foma separates fields only by tabs, and OpenFst and HFST by spaces too. If `tabs_only` is None,
    a space within a field is part of a symbol, unless it looks like padding or precedes a weight.

    Raises:
        InputError: a line is malformed; the error has its number.
    """
    name = display_name(path)
    data = join_blocks(split_blocks(chunks, name, encoding), path)
    if tabs_only is not None:
        return _cut(name, data, acceptor, tabs_only)
    try:
        text = _cut(name, data, acceptor, tabs_only=True)
    except InputError as error:
        try:
            return _cut(name, data, acceptor, tabs_only=False)
        except InputError as other:
            raise max(error, other, key=lambda e: e.line or 0) from None
    spaced = [field for field in text.fields if " " in field.text]
    weighted = [field for field in spaced if _WITH_WEIGHT.fullmatch(field.text)]
    for field in (weighted or [f for f in spaced if f != _trimmed(f)])[:1]:
        text.warn(
            field.line,
            f"the space in {field.text[:60]!r} is taken to separate fields; if it is part of a "
            "symbol, read the file with `fstc convert --from foma`",
        )
    if weighted:
        return _cut(name, data, acceptor, tabs_only=False)
    return text._replace(fields=list(map(_trimmed, text.fields)))


def escape(symbol: str) -> str:
    """Return a symbol with no white space."""
    return symbol.translate(_TRANSLATION)


def unescape(field: str) -> str:
    """Return the symbol that a field stands for."""
    if "@_" in field:
        for character, name in (*ESCAPES.items(), (":", "@_COLON_@")):
            field = field.replace(name, character)
    return field


def is_number(field: str) -> bool:
    """Return whether a field could be the number of a label."""
    return field.isascii() and field.isdigit() and len(field) <= 10


def _trimmed(field: Field) -> Field:
    return field._replace(text=field.text.strip(" ") or " ")


def _cut(name: str, data: bytes, acceptor: bool, tabs_only: bool, from_zero: bool = False) -> Text:
    graphs, fields, separators, doubt, is_acceptor, line, fault = core.read_att(
        data, acceptor, tabs_only, from_zero
    )
    if line:
        raise InputError(fault, path=name, line=line)
    named = [Field(*field) for field in fields]
    return Text(name, data, tabs_only, graphs, named, separators, doubt, is_acceptor)
