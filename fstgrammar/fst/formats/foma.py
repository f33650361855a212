"""foma's binary files, which are lines of text under gzip: properties, alphabet and states."""

from __future__ import annotations

import re

from fstgrammar._native.core import read_foma, write_foma
from fstgrammar.errors import FormatError, InputError
from fstgrammar.fst.formats import numbering
from fstgrammar.fst.formats.binary import Cursor, DamageError
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.symbolic.alphabet import FIRST_SYMBOL, names_of

FOMA_MAGIC = b"##foma-net "
_START = FOMA_MAGIC + b"1.0##\n##props##\n"
_SYMBOL = re.compile(rb"(\d{1,5}) (.*)")
_MOST_SYMBOLS = 2**15 - 1
_LONGEST_SYMBOL = 4000  # Bytes, to fit the buffer that foma reads a line into.
_CYCLIC, _UNCOUNTED, _UNSURE = -1, -3, 2


def read_nets(data: bytes) -> list[tuple[str, Machine]]:
    """Return the names and machines of a file, in the order in which flookup applies them down."""
    cursor, nets = Cursor(data), []
    while cursor.position < cursor.end:
        nets.append(read_net(cursor))
    return nets


def read_net(cursor: Cursor) -> tuple[str, Machine]:
    """Read the name and the machine at the cursor, and move past them."""
    if cursor.take(len(_START)) != _START:
        raise DamageError(f"no net of foma 1.0 starts at byte {cursor.position - len(_START)}")
    _, arcs, *others = [*cursor.until(b"\n").split(b" ", 12), b""]
    name = numbering.decoded(others[10]) if len(others) > 10 else ""
    cursor.until(b"##sigma##\n")
    names = dict(enumerate(numbering.PEERS_SPECIAL_NAMES))
    while (line := cursor.until(b"\n")) != b"##states##":
        if symbol := _SYMBOL.fullmatch(line):
            # A line feed is written as it is, which leaves an empty name and then an empty line.
            names[int(symbol[1])] = numbering.decoded(symbol[2]) or "\n"
        elif line:
            raise DamageError(f"expected a number and a symbol before byte {cursor.position}")
    labels = numbering.Labels()
    by_number = [-1] * (max(names) + 1)
    for number, label in labels.pairs(names):
        by_number[number] = label
    promised = int(arcs) if arcs.isdigit() and len(arcs) < 10 else 0
    try:
        graph, cursor.position = read_foma(cursor.data, cursor.position, by_number, promised)
    except FormatError as error:
        raise DamageError(error.message) from None
    # A matrix of edit costs may follow. It is only for foma's `apply med`.
    if (rest := cursor.until(b"##end##\n")) and not rest.startswith(b"##cmatrix##\n"):
        raise DamageError(f"{len(rest)} stray bytes follow the states")
    return name, labels.machine(graph)


def net_bytes(name: str, machine: Machine) -> bytes:
    """Return a symbol machine as one net, without its weights and not yet compressed."""
    # foma merges alphabets on the assumption that they are sorted.
    symbols = sorted(names_of(machine)[FIRST_SYMBOL:], key=numbering.encoded)
    names = [*numbering.PEERS_SPECIAL_NAMES, *symbols]
    numbering.check_alphabet(names, _MOST_SYMBOLS, "a file of foma")
    for symbol in symbols:
        if ("\n" in symbol and symbol != "\n") or len(numbering.encoded(symbol)) > _LONGEST_SYMBOL:
            raise InputError(f"a file of foma cannot hold the symbol {symbol[:60]!r}; write .hfst")
    graph = numbering.numbered(machine, names)
    states, lines, finals, is_acceptor = write_foma(graph)
    used = numbering.used_names(machine)
    listed = [0, *(n for n in (1, 2) if names[n] in used), *range(FIRST_SYMBOL, len(names))]
    is_cyclic = graph.is_cyclic()
    arity = 1 if is_acceptor and names[1] not in used else 2
    counts = arity, graph.num_arcs, graph.num_states, lines, finals
    # It is not claimed to be deterministic, trim, minimal or free of epsilons, so foma checks.
    claims = _CYCLIC if is_cyclic else _UNCOUNTED, 0, 0, 0, 0, int(not is_cyclic), _UNSURE
    short_name = (
        re.sub(r"[\s\0]", "_", name).encode("utf-8", "replace")[:39].decode(errors="ignore")
    )
    head = " ".join([*map(str, counts + claims), short_name or "0"])
    alphabet = "".join(f"{number} {names[number]}\n" for number in listed)
    text = f"{head}\n##sigma##\n{alphabet}##states##\n"
    return b"".join([_START, numbering.encoded(text), states, b"##end##\n"])
