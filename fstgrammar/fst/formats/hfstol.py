"""HFST's optimized-lookup format: counts, properties, the alphabet, and two tables."""

from __future__ import annotations

import struct

from fstgrammar._native.core import read_hfstol, write_hfstol
from fstgrammar.errors import FormatError
from fstgrammar.fst.formats import numbering
from fstgrammar.fst.formats.binary import Cursor, DamageError
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.symbolic.alphabet import FIRST_SYMBOL, SPECIAL_NAMES, names_of

# Input symbols, all symbols, slots, transitions, states, arcs, and nine truth values.
HEADER = struct.Struct("<HH4I9I")
_MOST_SYMBOLS = 0xFFFE


def is_bare_lookup(head: bytes) -> bool:
    """Return whether a file begins with the counts and properties, as old ones do."""
    if len(head) < HEADER.size:
        return False
    inputs, symbols, slots, _, _, _, *properties = HEADER.unpack_from(head)
    return bool(0 < inputs <= symbols and inputs <= slots and max(properties) <= 1)


def read_bare_lookups(data: bytes) -> list[tuple[str, Machine]]:
    """Return the machines of a file without HFST's headers. They have no names."""
    cursor, entries = Cursor(data), []
    while cursor.position < cursor.end:
        entries.append(("", read_lookup(cursor)))
    return entries


def read_lookup(cursor: Cursor) -> Machine:
    """Read the machine at the cursor, and move past it."""
    _, size, slots, transitions, _, _, *properties = HEADER.unpack(cursor.take(HEADER.size))
    if max(properties) > 1 or not 0 < size <= _MOST_SYMBOLS:
        raise DamageError(f"no lookup tables start at byte {cursor.position - HEADER.size}")
    names = ["", *[numbering.decoded(cursor.until(b"\0")) for _ in range(size)][1:]]
    labels = numbering.Labels()
    try:
        graph, cursor.position = read_hfstol(
            cursor.data,
            cursor.position,
            slots,
            transitions,
            weighted=bool(properties[0]),
            labels=list(map(labels.of, names)),
            flags=list(map(_reads_nothing, names)),
        )
    except FormatError as error:
        raise DamageError(error.message) from None
    return labels.machine(graph)


def lookup_bytes(machine: Machine) -> tuple[bytes, bool]:
    """Return a symbol machine in this format, and whether it has weights there."""
    used = numbering.used_names(machine)
    symbols = [name for name in SPECIAL_NAMES if name in used] + names_of(machine)[FIRST_SYMBOL:]
    # HFST cuts input only by the symbols that come first, and takes any other for unknown.
    read = numbering.used_names(machine, inputs_only=True)
    is_open = numbering.has_wildcards(read)
    first = {name for name in symbols if (is_open or name in read) and not _reads_nothing(name)}
    names = [SPECIAL_NAMES[0], *sorted(symbols, key=lambda name: (name not in first, name))]
    numbering.check_alphabet(names, _MOST_SYMBOLS, "an optimized-lookup file")
    graph = numbering.numbered(machine, names)
    tables, slots, transitions, properties = write_hfstol(graph, list(map(_reads_nothing, names)))
    sizes = len(first) + 1, len(names), slots, transitions, graph.num_states, graph.num_arcs
    alphabet = numbering.encoded("".join(f"{name}\0" for name in names))
    return HEADER.pack(*sizes, *properties) + alphabet + tables, properties[0]


def _reads_nothing(name: str) -> bool:
    """Return whether HFST takes a symbol for a flag. It has no `E`, and allows more than we do."""
    if len(name) < 5 or name[0] != "@" or name[2] != "." or name[-1] != "@":
        return False
    return name[1] in "RDC" or (name[1] in "PNU" and "." in name[3:])
