"""HFST's files: for each machine a header of keys and values, and a body in another format."""

from __future__ import annotations

import struct

from fstgrammar._native.core import renumber_labels
from fstgrammar.errors import FormatError
from fstgrammar.fst.formats import numbering
from fstgrammar.fst.formats.binary import Cursor, DamageError, read_machine, to_bytes
from fstgrammar.fst.formats.foma import read_net
from fstgrammar.fst.formats.hfstol import lookup_bytes, read_lookup
from fstgrammar.fst.machine import Machine, SymbolTable
from fstgrammar.fst.symbolic.alphabet import FIRST_SYMBOL, names_of

HFST_MAGIC = b"HFST\0"
_VERSIONS = ("3.0", "3.3")
_OPENFST_TYPES = ("TROPICAL_OPENFST", "TROPICAL_OFST", "LOG_OPENFST", "LOG_OFST")
_LOOKUP_TYPES = ("HFST_OL", "HFST_OLW")


def read_hfst(data: bytes) -> list[tuple[str, Machine]]:
    """Return the names and machines of a file, in its order. A name may be empty or repeated."""
    cursor, entries = Cursor(data), []
    while cursor.position < cursor.end:
        header = _read_header(cursor)
        if (kind := header.get("type", "")) in _OPENFST_TYPES:
            machine = _with_our_labels(read_machine(cursor))
        elif kind in _LOOKUP_TYPES:
            machine = read_lookup(cursor)
        elif kind == "FOMA":
            _, machine = read_net(cursor)
        else:
            raise FormatError(
                f"HFST's machines of type {kind[:40]!r} cannot be read; "
                "convert it with `hfst-fst2fst --openfst-tropical`"
            )
        # hfst-twolc names each machine after its rule, quotes and all.
        entries.append((header.get("name", "").strip('"'), machine))
    return entries


def holds_lookup(head: bytes) -> bool:
    """Return whether the first machine of a file is in the optimized-lookup format."""
    return b"\0type\0HFST_OL" in head[:64]


def hfst_bytes(name: str, machine: Machine) -> bytes:
    """Return a symbol machine with OpenFst inside. A file of several is these one after another."""
    names = [*numbering.PEERS_SPECIAL_NAMES, *names_of(machine)[FIRST_SYMBOL:]]
    table = SymbolTable("", dict(enumerate(names)))
    body = to_bytes(Machine(numbering.numbered(machine, names), "tropical", table))
    return _header(_OPENFST_TYPES[0], name) + body


def hfstol_bytes(name: str, machine: Machine) -> bytes:
    """Return a symbol machine in the optimized-lookup format."""
    body, is_weighted = lookup_bytes(machine)
    return _header(_LOOKUP_TYPES[is_weighted], name) + body


def _header(kind: str, name: str) -> bytes:
    fields = ["version", _VERSIONS[-1], "type", kind, "name", name.replace("\0", " ")[:1000], ""]
    text = numbering.encoded("\0".join(fields))
    return HFST_MAGIC + struct.pack("<Hx", len(text)) + text


def _read_header(cursor: Cursor) -> dict[str, str]:
    if cursor.take(len(HFST_MAGIC)) != HFST_MAGIC:
        raise DamageError(f"no machine starts at byte {cursor.position - len(HFST_MAGIC)}")
    (size,) = struct.unpack("<Hx", cursor.take(3))
    fields = numbering.decoded(cursor.take(size)).split("\0")
    header = dict(zip(fields[::2], fields[1::2], strict=False))
    if "version" not in header:
        raise DamageError(f"the header before byte {cursor.position} has no version")
    if header["version"] not in _VERSIONS:
        raise FormatError(f"version {header['version'][:20]!r} of HFST's format cannot be read")
    return header


def _with_our_labels(machine: Machine) -> Machine:
    if machine.input_symbols is None:
        raise DamageError("a machine has no symbol table")
    labels = numbering.Labels()
    inputs = labels.pairs(machine.input_symbols.symbols)
    outputs = labels.pairs(machine.output_symbols.symbols) if machine.output_symbols else inputs
    try:
        graph = renumber_labels(machine.graph, inputs, outputs)
    except FormatError as error:
        raise DamageError(error.message) from None
    return labels.machine(graph)
