"""Between Pynini's objects and our arrays, by way of OpenFst's binary form."""

from __future__ import annotations

import pynini
import pywrapfst

from fstgrammar.errors import InputError
from fstgrammar.files.streams import StrPath
from fstgrammar.fst import binary
from fstgrammar.fst.labels import check_text
from fstgrammar.fst.machine import ARC_TYPES, Machine, Semiring
from fstgrammar.fst.store import read_one

FstLike = str | pynini.Fst


def as_fst(value: FstLike, semiring: Semiring = "tropical") -> pynini.Fst:
    """Return a machine as it is (no copy), or an acceptor in `semiring` of a text's UTF-8 bytes.

    Text is text: brackets and backslashes mean nothing special, although they do in Pynini.
    """
    if isinstance(value, pynini.Fst):
        return value
    if isinstance(value, str):
        check_text(value)
        return pynini.accep(pynini.escape(value), arc_type=ARC_TYPES[semiring], token_type="byte")
    if isinstance(value, pywrapfst.Fst):
        return to_pynini(binary.as_machine(value))
    raise InputError(f"expected a str or a pynini.Fst, not {type(value).__name__}")


def to_machine(value: FstLike, semiring: Semiring = "tropical") -> Machine:
    """Return the arrays of a machine, or of a text's acceptor in `semiring`."""
    return binary.as_machine(as_fst(value, semiring))


def to_pynini(machine: Machine) -> pynini.Fst:
    """Return a new Pynini object with the same states, arcs, weights and symbol tables."""
    return pynini.Fst.read_from_string(binary.to_bytes(machine))


def read_fst(path: StrPath, key: str | None = None) -> pynini.Fst:
    """Return a file's machine, or one of an archive's. Unlike Pynini, this checks the file.

    Raises:
        FormatError: the file is foreign, truncated or damaged.
    """
    return to_pynini(read_one(path, key))
