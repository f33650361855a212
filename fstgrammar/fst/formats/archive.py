"""OpenFst's archives (`.far`): "sttable" and "stlist" are read, "sttable" is written."""

from __future__ import annotations

import struct
from collections.abc import Mapping
from itertools import accumulate, pairwise

from fstgrammar.errors import FormatError, InputError
from fstgrammar.fst.formats.binary import Cursor, DamageError, pack_string, read_machine, to_bytes
from fstgrammar.fst.machine import Machine

_TABLE_MAGIC = struct.pack("<i", 2125656924)
_LIST_MAGIC = struct.pack("<i", 5656924)
ARCHIVE_MAGICS = (_TABLE_MAGIC, _LIST_MAGIC)
_VERSION = 1
_HEADER_BYTES = 8


def read_archive(data: bytes) -> list[tuple[str, Machine]]:
    """Return the keys and machines of an archive, in its order."""
    cursor = Cursor(data)
    magic, version = cursor.take(4), cursor.integer(4)
    if version != _VERSION:
        raise FormatError(f"version {version} of OpenFst's archive format cannot be read")
    entries = []
    if magic == _LIST_MAGIC:
        while key := cursor.string():
            entries.append((key, read_machine(cursor)))
        cursor.expect_end()
        return entries
    for begin, end in pairwise(_table_bounds(data)):
        cursor = Cursor(data, begin, end)
        entries.append((cursor.string(), read_machine(cursor)))
        cursor.expect_end()
    return entries


def archive_bytes(machines: Mapping[str, Machine]) -> bytes:
    """Return an archive. The format demands that its entries be in the order of their keys."""
    if not machines or not all(machines):
        raise InputError("an archive needs at least one machine, and a name for each")
    if len({machine.semiring for machine in machines.values()}) > 1:
        raise InputError(
            "the machines of an archive must share one semiring; convert them, or write a folder"
        )
    entries = [pack_string(key) + to_bytes(machines[key]) for key in sorted(machines)]
    positions = accumulate(map(len, entries[:-1]), initial=_HEADER_BYTES)
    index = struct.pack(f"<{len(entries) + 2}q", len(entries), *positions, len(entries))
    return b"".join([_TABLE_MAGIC, struct.pack("<i", _VERSION), *entries, index])


def _table_bounds(data: bytes) -> list[int]:
    """Return where each entry begins, and where the last ends. The index closes the file."""
    count = int.from_bytes(data[-8:], "little")
    index = len(data) - 8 * (count + 2)
    if index >= _HEADER_BYTES:
        repeated, *positions = struct.unpack_from(f"<{count + 1}q", data, index)
        bounds = [*positions, index]
        if repeated == count and bounds[0] == _HEADER_BYTES and bounds == sorted(bounds):
            return bounds
    raise DamageError("the archive's index is missing or out of order")
