"""The values of a grammar, and the checks of what an operator or a built-in function is given."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol, TypeAlias, TypeVar

import pynini
import pywrapfst

from fstgrammar.errors import FstGrammarError, suggestion
from fstgrammar.fst.machine import Machine
from fstgrammar.rules.notation.core.places import Place
from fstgrammar.rules.notation.thrax.operations import has
from fstgrammar.rules.notation.thrax.strings import Generated, Mode, Symbols

Value: TypeAlias = pynini.Fst | str | Symbols
_Word = TypeVar("_Word", bound=str)


class Files(Protocol):
    """The files that a grammar names. Each error is shown at the place that is given."""

    encoding: str | None

    def find(self, written: str, place: Place) -> Path:
        """Return where a file is, and note that the grammar depends on it."""

    def archive(self, written: str, place: Place) -> dict[str, Machine]:
        """Return the machines of an archive, or of the grammar that would make it."""


@dataclass(frozen=True)
class Call:
    """One use of an operator or a function. An error points at the argument that is wrong."""

    name: str
    place: Place
    values: Sequence[Value]
    places: Sequence[Place]
    generated: Generated
    files: Files

    def fst(self, index: int) -> pynini.Fst:
        if not isinstance(value := self.values[index], pynini.Fst):
            advice = "; a string of a machine has double quotes" * isinstance(value, str)
            raise self._mismatch(index, "a machine", advice)
        return value

    def fsts(self) -> list[pynini.Fst]:
        return [self.fst(index) for index in range(len(self.values))]

    def acceptor(self, index: int, *, unweighted: bool = False) -> pynini.Fst:
        if not has(fst := self.fst(index), pywrapfst.ACCEPTOR):
            message = "an acceptor here, but this changes its input; Project takes one side"
            raise self.places[index].error(f"{self.name} needs {message}")
        if unweighted and not has(fst, pywrapfst.UNWEIGHTED):
            message = "an unweighted acceptor here; RmWeight removes the weights"
            raise self.places[index].error(f"{self.name} needs {message}")
        return fst

    def text(self, index: int) -> str:
        if not isinstance(value := self.values[index], str):
            raise self._mismatch(index, "a text in single quotes")
        return value

    def choice(self, index: int, *words: _Word) -> _Word:
        """Return one of some words; the first, if the argument is left out."""
        given = self.text(index) if index < len(self.values) else words[0]
        for word in (word for word in words if word == given):
            return word
        message = f"{self.name} does not know {given!r}{suggestion(given, words)}"
        raise self.places[index].error(message)

    def mode(self, index: int) -> Mode:
        value = self.values[index] if index < len(self.values) else "byte"
        if isinstance(value, pynini.Fst):
            raise self._mismatch(index, "byte, utf8 or a symbol table")
        if isinstance(value, Symbols):
            return value
        return "utf8" if self.choice(index, "byte", "utf8") == "utf8" else "byte"

    def path(self, index: int) -> Path:
        return self.files.find(self.text(index), self.places[index])

    def _mismatch(self, index: int, wanted: str, advice: str = "") -> FstGrammarError:
        given = described(self.values[index])
        return self.places[index].error(f"{self.name} needs {wanted} here, not {given}{advice}")


def described(value: Value) -> str:
    """Return what a message calls a value."""
    if isinstance(value, str):
        return f"the text '{value[:40]}'"
    return "a symbol table" if isinstance(value, Symbols) else "a machine"
