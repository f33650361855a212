"""OpenFst's binary form of one machine. "vector" is written; "const" and "compact" are read too."""

from __future__ import annotations

import struct
from typing import NamedTuple, Protocol

from fstgrammar._native.core import read_compact, read_states, write_states
from fstgrammar.errors import FormatError, InputError
from fstgrammar.fst.machine import ARC_TYPES, Machine, Semiring, SymbolTable

FST_MAGIC = struct.pack("<i", 2125659606)
_SYMBOLS_MAGIC = 2125658996
_FIELDS = {  # Whether outputs, weights and targets are stored.
    "string": (False, False, False),
    "weighted_string": (False, True, False),
    "acceptor": (False, True, True),
    "unweighted_acceptor": (False, False, True),
    "unweighted": (True, False, True),
}
_COMPACT = {
    f"compact{bits}_{kind}": (*fields, int(bits or 32) // 8)
    for bits in ("", "8", "16", "64")
    for kind, fields in _FIELDS.items()
}
_VERSIONS = {"vector": (2,), "const": (1, 2), **dict.fromkeys(_COMPACT, (1, 2))}
_SEMIRINGS = {arc_type: semiring for semiring, arc_type in ARC_TYPES.items()}
_INPUT_SYMBOLS, _OUTPUT_SYMBOLS, _ALIGNED = 1, 2, 4
_EXPANDED_AND_MUTABLE, _ERROR, _ACYCLIC = 3, 4, 1 << 35


class OpenFstObject(Protocol):
    """A `pynini.Fst` or a `pywrapfst.Fst`, named without importing either."""

    def write_to_string(self) -> bytes: ...


class DamageError(FormatError):
    """A file starts as one of machines does, but does not go on so."""

    def __init__(self, cause: str) -> None:
        super().__init__(f"the file is truncated or damaged: {cause}; build or copy it again")
        self.cause = cause


class Cursor:
    """Reads fields from `data[position:end]`, and never past it."""

    def __init__(self, data: bytes, position: int = 0, end: int | None = None) -> None:
        self.data = data
        self.position = position
        self.end = len(data) if end is None else end

    def take(self, size: int) -> bytes:
        if not 0 <= size <= self.end - self.position:
            raise DamageError(f"a field of {size} bytes does not fit at byte {self.position}")
        self.position += size
        return self.data[self.position - size : self.position]

    def integer(self, size: int) -> int:
        return int.from_bytes(self.take(size), "little", signed=True)

    def string(self) -> str:
        return self.take(self.integer(4)).decode("utf-8", "surrogateescape")

    def until(self, mark: bytes) -> bytes:
        if (end := self.data.find(mark, self.position, self.end)) < 0:
            raise DamageError(f"it ends early, in the field at byte {self.position}")
        return self.take(end + len(mark) - self.position)[: -len(mark)]

    def expect_end(self) -> None:
        if self.position != self.end:
            raise DamageError(f"{self.end - self.position} stray bytes follow byte {self.position}")


def pack_string(text: str) -> bytes:
    """Return a string as OpenFst stores one."""
    encoded = text.encode("utf-8", "surrogateescape")
    return struct.pack("<i", len(encoded)) + encoded


class Header(NamedTuple):
    """What stands before the states of a machine."""

    fst_type: str
    semiring: Semiring
    is_aligned: bool
    is_acyclic: bool
    start: int
    num_states: int
    num_arcs: int
    input_symbols: SymbolTable | None
    output_symbols: SymbolTable | None


def read_header(cursor: Cursor) -> Header:
    """Read the header at the cursor, and move past it. Raises as `read_machine` does."""
    if cursor.take(4) != FST_MAGIC:
        raise DamageError(f"no machine starts at byte {cursor.position - 4}")
    fst_type, arc_type = cursor.string(), cursor.string()
    version, flags, properties = cursor.integer(4), cursor.integer(4), cursor.integer(8)
    start, num_states, num_arcs = (cursor.integer(8) for _ in range(3))
    if fst_type not in _VERSIONS:
        raise FormatError(
            f"machines of type {fst_type[:40]!r} cannot be read; "
            "convert it with `fstconvert --fst_type=vector`"
        )
    if arc_type not in _SEMIRINGS:
        raise FormatError(
            f"arcs of type {arc_type[:40]!r} cannot be read, only standard, log and log64"
        )
    if version not in _VERSIONS[fst_type]:
        raise FormatError(f"version {version} of OpenFst's {fst_type} format cannot be read")
    if properties & _ERROR:
        raise FormatError("OpenFst marked this machine as the result of a failed operation")
    began = cursor.position
    inputs = outputs = _read_symbols(cursor) if flags & _INPUT_SYMBOLS else None
    stored = cursor.data[began : cursor.position]
    # The two tables of an acceptor are the same, and reading a large one takes long.
    if inputs and flags & _OUTPUT_SYMBOLS and cursor.data.startswith(stored, cursor.position):
        cursor.take(len(stored))
    else:
        outputs = _read_symbols(cursor) if flags & _OUTPUT_SYMBOLS else None
    marks = version == 1 or bool(flags & _ALIGNED), bool(properties & _ACYCLIC)
    sizes = start, num_states, num_arcs
    return Header(fst_type, _SEMIRINGS[arc_type], *marks, *sizes, inputs, outputs)


def read_machine(cursor: Cursor) -> Machine:
    """Read the machine at the cursor, and move past it.

    Raises:
        FormatError: the bytes are not a whole and sound machine of a kind that we read.
    """
    head = read_header(cursor)
    data, position, end = cursor.data, cursor.position, cursor.end
    form = head.semiring == "log64", head.is_aligned, head.start, head.num_states
    try:
        if head.fst_type in _COMPACT:
            graph, cursor.position = read_compact(
                data, position, end, _COMPACT[head.fst_type], *form
            )
        else:
            is_const = head.fst_type == "const"
            graph, cursor.position = read_states(
                data, position, end, is_const, *form, head.num_arcs
            )
    except FormatError as error:
        raise DamageError(error.message) from None
    tables = head.input_symbols, head.output_symbols
    return Machine(graph, head.semiring, *tables, is_marked_acyclic=head.is_acyclic)


def from_bytes(data: bytes) -> Machine:
    """Return the machine that `data` holds, with nothing after it."""
    cursor = Cursor(data)
    machine = read_machine(cursor)
    cursor.expect_end()
    return machine


def as_machine(fst: OpenFstObject | Machine) -> Machine:
    """Return the content of a Pynini object, or a `Machine` as it is.

    Raises:
        InputError: it is no machine, or has an arc to nowhere or a weight that is not a number.
    """
    if isinstance(fst, Machine):
        return fst
    if not hasattr(fst, "write_to_string"):
        advice = "; open a file with `fstgrammar.load` or `read_fst`" * isinstance(fst, str)
        raise InputError(f"expected a pynini.Fst, not {type(fst).__name__}{advice}")
    try:
        return from_bytes(fst.write_to_string())
    except DamageError as error:
        raise InputError(f"the machine is not sound: {error.cause}") from None


def to_bytes(machine: Machine) -> bytes:
    """Return the content of a plain OpenFst vector file."""
    graph = machine.graph
    tables, sizes = (
        (machine.input_symbols, machine.output_symbols),
        (graph.num_states, graph.num_arcs),
    )
    header = header_bytes(machine.semiring, tables, graph.properties(), graph.start, *sizes)
    return write_states(graph, header, wide=machine.semiring == "log64")


def header_bytes(
    semiring: Semiring,
    tables: tuple[SymbolTable | None, SymbolTable | None],
    properties: int,
    start: int,
    num_states: int,
    num_arcs: int,
) -> bytes:
    """Return what comes before the states of a vector file. Its number of arcs may be 0."""
    sides = zip((_INPUT_SYMBOLS, _OUTPUT_SYMBOLS), tables, strict=True)
    present = {flag: table for flag, table in sides if table is not None}
    properties |= _EXPANDED_AND_MUTABLE
    header = [
        FST_MAGIC,
        pack_string("vector"),
        pack_string(ARC_TYPES[semiring]),
        struct.pack("<iiQ", _VERSIONS["vector"][-1], sum(present), properties),
        struct.pack("<qqq", start, num_states, num_arcs),
        *map(_pack_symbols, present.values()),
    ]
    return b"".join(header)


def _read_symbols(cursor: Cursor) -> SymbolTable:
    if cursor.integer(4) != _SYMBOLS_MAGIC:
        raise DamageError(f"no symbol table starts at byte {cursor.position - 4}")
    name, _next_free_label, size = cursor.string(), cursor.integer(8), cursor.integer(8)
    if not 0 <= size <= (cursor.end - cursor.position) // 12:
        raise DamageError(f"it promises {size} symbols at byte {cursor.position}")
    # A language model has a million symbols, so this loop does without the cursor's calls.
    data, place, symbols = cursor.data, cursor.position, {}
    for _ in range(size):
        end = place + 4 + int.from_bytes(data[place : place + 4], "little")
        if end + 8 > cursor.end:
            raise DamageError(f"a symbol does not fit at byte {place}")
        symbol = data[place + 4 : end].decode("utf-8", "surrogateescape")
        symbols[int.from_bytes(data[end : (place := end + 8)], "little", signed=True)] = symbol
    cursor.position = place
    return SymbolTable(name, symbols)


def _pack_symbols(table: SymbolTable) -> bytes:
    next_free_label = min(max(table.symbols, default=-1) + 1, 2**63 - 1)
    return b"".join(
        [
            struct.pack("<i", _SYMBOLS_MAGIC),
            pack_string(table.name),
            struct.pack("<qq", next_free_label, len(table.symbols)),
            *(pack_string(s) + struct.pack("<q", label) for label, s in table.symbols.items()),
        ]
    )
