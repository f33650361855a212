"""Strings in Thrax's three modes, and the symbols that they generate."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Literal, NamedTuple, TypeAlias

import pynini

from fstgrammar.errors import GrammarError, suggestion
from fstgrammar.fst.labels import FIRST_GENERATED_LABEL, TEXT_END, TEXT_START

_PIECE = re.compile(r"\[((?:[^\[\]\\]|\\.)*+)\]|\\.|[\[\]]", re.DOTALL)
_ESCAPES = {"n": "\n", "r": "\r", "t": "\t", "[": "[", "]": "]", "\\": "\\"}
_NUMBERS = {r"-?0[xX][0-9a-fA-F]+": 16, r"-?0[0-7]*": 8, r"-?[1-9][0-9]{0,18}": 10}
_EDGES = {"BOS": TEXT_START, "EOS": TEXT_END}
MOST_LABEL = 2**31 - 1


class Symbols(NamedTuple):
    """A symbol table, and the file that it is from."""

    path: str
    labels: Mapping[str, int]


Mode: TypeAlias = Literal["byte", "utf8"] | Symbols


class Generated:
    """The labels of one grammar's bracketed names. Pynini's own are shared by a whole process."""

    def __init__(self) -> None:
        self.labels: dict[str, int] = {}
        self.names: dict[int, str] = {}
        self._next = FIRST_GENERATED_LABEL

    def label(self, name: str, wish: int | None = None) -> int:
        """Return the label of a name. A new name gets `wish`, if that is free."""
        if name not in self.labels:
            label = self._next if wish is None or wish in self.names else wish
            self.labels[name], self.names[label] = label, name
            self._next = max(self._next, label + 1)
        return self.labels[name]

    def adopt(self, names: Mapping[int, str]) -> list[tuple[int, int]]:
        """Take in another grammar's names, and return the labels that differ: theirs and ours."""
        pairs = [(label, self.label(name, label)) for label, name in names.items()]
        return [(theirs, ours) for theirs, ours in pairs if theirs != ours]


def acceptor(text: str, mode: Mode, generated: Generated) -> pynini.Fst:
    """Return the machine of one string."""
    return pynini.accep(numbered(text, mode, generated), token_type=token_type(mode))


def token_type(mode: Mode) -> Literal["byte", "utf8"]:
    """Return the mode in which Pynini must read the result of `numbered`."""
    return "utf8" if mode == "utf8" else "byte"


def numbered(text: str, mode: Mode, generated: Generated, *, is_cell: bool = False) -> str:
    """Return a string in Pynini's notation, with each symbol as its label in brackets.

    In a cell of a file, a bracket that encloses no name is text. Files for Thrax 1.2 have those.

    Raises:
        GrammarError: a bracket of a string has no partner, or the table lacks a symbol.
    """
    if isinstance(mode, Symbols):
        return "".join(f"[{_looked_up(name, mode)}]" for name in re.findall(r"[^ \t]+", text))

    def rewritten(piece: re.Match[str]) -> str:
        if is_cell and piece[0] in ("[", "]", "[]"):
            return pynini.escape(piece[0])
        if piece[1] is not None:
            return "".join(f"[{label}]" for label in _bracketed(piece[1], generated))
        if len(piece[0]) == 1:
            raise GrammarError(f"this {piece[0]} has no partner; as text it is \\{piece[0]}")
        return piece[0]

    return _PIECE.sub(rewritten, text)


def _looked_up(name: str, table: Symbols) -> int:
    if name not in table.labels:
        advice = suggestion(name, table.labels, "; symbols are separated by spaces")
        raise GrammarError(f"{name!r} is not a symbol of {table.path}{advice}")
    return table.labels[name]


def _bracketed(inner: str, generated: Generated) -> list[int]:
    inner = re.sub(r"\\(.)", lambda m: _ESCAPES.get(m[1], m[0]), inner)
    if not (names := [name for name in inner.split(" ") if name]):
        raise GrammarError("these brackets name no symbol; as text they are \\[ and \\]")
    for pattern, base in _NUMBERS.items():
        if re.fullmatch(pattern, inner):
            if not 0 <= (label := int(inner, base)) <= MOST_LABEL:
                raise GrammarError(f"the label [{inner}] is not between 0 and {MOST_LABEL}")
            return [label]
    return [
        ord(name) if len(name.encode()) == 1 else _EDGES.get(name) or generated.label(name)
        for name in names
    ]
