"""Machines in files: OpenFst's `.fst` and `.far`, and the files of HFST and foma."""

from __future__ import annotations

import io
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from fstgrammar.errors import FormatError, FstGrammarError, InputError
from fstgrammar.files.streams import (
    StrPath,
    check_size,
    check_stored_size,
    display_name,
    read_chunks,
)
from fstgrammar.fst.formats import writers
from fstgrammar.fst.formats.archive import read_archive
from fstgrammar.fst.formats.binary import FST_MAGIC, OpenFstObject, as_machine, from_bytes
from fstgrammar.fst.formats.foma import read_nets
from fstgrammar.fst.formats.given_symbols import with_tables
from fstgrammar.fst.formats.hfst import HFST_MAGIC, read_hfst
from fstgrammar.fst.formats.hfstol import read_bare_lookups
from fstgrammar.fst.formats.kinds import (
    SYMBOL_SUFFIXES,
    Kind,
    binary_kind,
    check_replaceable,
    is_att_name,
    keeps_symbols,
    read_head,
    suffix_of,
)
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.pushdown import refuse_pushdown
from fstgrammar.fst.symbolic.alphabet import is_rule

if TYPE_CHECKING:
    import pynini

Keys = str | Sequence[str] | None
Entries = list[tuple[str, Machine]]

GENERATED_KEY = "*StringFstSymbolTable"
"""The entry of an archive whose symbol table names the generated symbols. It is no stage."""

_FOREIGN = {
    rb"HFST3\0": "a file of an early HFST; convert it with `hfst-fst2fst --openfst-tropical`",
    rb"PK\x03\x04": "a ZIP archive; unpack it, as a .zhfst speller has .hfst files inside",
    rb"LTTB": "a file of lttoolbox; write it as AT&T text with `lt-print`",
    rb"version https://git-lfs": "a Git LFS pointer; fetch the file with `git lfs pull`",
    rb"\d+[\t ]+\d+[\t ]": "AT&T text, it seems; compile it with `fstc convert`",
    rb"\Z": "empty",
}


def read_machines(
    path: StrPath, key: Keys = None, *, symbols: bool = False, rules: bool = False
) -> list[tuple[str, Machine]]:
    """Return a file's machines with their keys: those that `key` names, or all in its order.

    The format is found by the content, except that AT&T text must be named `.att`. The key of a
    file's only machine is the file's stem. A symbol machine comes as it is with
    `symbols`, and otherwise as a plain machine over bytes. Two-level rules come as they are with
    `rules`, and otherwise as their intersection.

    Raises:
        FormatError: the file is foreign, truncated or damaged.
        InputError: it cannot be read, or has no such key.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(
            f"expected the path of a file, not a {type(path).__name__}; to apply a machine that "
            "is in memory, use `Transducer(fst)`"
        )
    chunks = read_chunks(path)
    entries = read_begun(read_head(chunks), chunks, path, key)
    if not rules and all(is_rule(machine) for _, machine in entries):
        entries = [(Path(display_name(path)).stem, _intersection(entries, path))]
    return (
        entries if symbols else [(k, writers.as_plain(m, display_name(path))) for k, m in entries]
    )


def _intersection(rules: Entries, path: StrPath) -> Machine:
    from fstgrammar.fst.symbolic.composition import compose_symbols, parts_of

    try:
        return compose_symbols(parts_of(rules))
    except FstGrammarError as error:
        error.message, error.path = f"it holds two-level rules: {error.message}", display_name(path)
        raise


def read_one(path: StrPath, key: str | None = None, *, symbols: bool = False) -> Machine:
    """Return the machine with `key`, or a file's only one.

    It raises as `read_machines` does, and also for a pushdown transducer.
    """
    entries = read_machines(path, key, symbols=True)
    if len(entries) > 1:
        message = f"choose one of its machines with --key; {list_keys(entries)}"
        raise InputError(message, path=display_name(path))
    refuse_pushdown(entries[0][1], display_name(path))
    return entries[0][1] if symbols else writers.as_plain(entries[0][1], display_name(path))


def read_fst(path: StrPath, key: str | None = None) -> pynini.Fst:
    """Return a file's machine, or one of an archive's. Unlike Pynini, this checks the file.

    Raises:
        FormatError: the file is foreign, truncated or damaged.
    """
    from fstgrammar.fst.bridge import handed_over

    return handed_over(read_one(path, key))


def save(
    machines: OpenFstObject | Machine | Mapping[str, OpenFstObject | Machine], path: StrPath
) -> None:
    """Write one machine or several named ones, whole or not at all. The name chooses the format.

    `.hfst`, `.hfstol`, `.att`, `.foma` and `.fomabin` are the formats of HFST and foma, which keep
    symbols and flags. Any other name gets plain OpenFst, and `.far` an archive. A folder gets
    `NAME.fst` for each machine; so does a path that ends in a slash, or that has no suffix when
    there are several machines. A further `.gz`, `.bz2` or `.xz` compresses a file.

    A trained model would lose its data in a binary of HFST or foma, and a log machine its semiring.
    They are written as plain OpenFst under such a name too, with a warning.

    Raises:
        InputError: the path does not suit the machines or their number.
        OutputError: the system refused the write.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"save takes the machine and then a path, not a {type(path).__name__}")
    kind = SYMBOL_SUFFIXES[suffix_of(path)] if keeps_symbols(path) else "openfst"
    stem = Path(path).stem if kind == "openfst" else ""
    given = machines if isinstance(machines, Mapping) else {stem: machines}
    named = {key: as_machine(m) for key, m in given.items()}
    check_replaceable(path, by_binary=True)
    if kind == "openfst":
        writers.write_openfst(named, path)
    elif lost := next(filter(None, map(writers.beyond_symbols, named.values())), None):
        cause = f"the format of this name cannot hold {lost}"
        if kind == "att" or len(named) > 1:
            message = f"{cause}; write .fst or .far, and take the arcs from it with `fstc convert`"
            raise InputError(message, path=path)
        writers.write_openfst(named, path)
        writers.warn(
            path, f"{cause}, so the file is OpenFst's; `fstc convert` takes the arcs alone"
        )
    elif kind == "att":
        writers.write_dialect(named, path, "hfst")
    else:
        writers.write_binary(named, path, kind)


def read_begun(head: bytes, chunks: Iterator[bytes], path: StrPath, key: Keys) -> Entries:
    """Return the machines of a file as they are, when its head has been taken from its chunks."""
    name = display_name(path)
    try:
        if kind := binary_kind(head):
            entries = _parse(kind, _whole(head, chunks, path), name)
        elif is_att_name(path):
            entries = _read_text(chain([head], chunks), path)
        else:
            raise _foreign(head)
    except FormatError as error:
        raise FormatError(error.message, path=name) from None
    if kind == "openfst":
        named = with_tables([machine for _, machine in entries], name)
        entries = [(key, machine) for (key, _), machine in zip(entries, named, strict=True)]
    return chosen(entries, name, key, rename=kind != "openfst")


def chosen(entries: Entries, name: str, key: Keys, *, rename: bool) -> Entries:
    """Return the entries of a file that `key` names, or all. `rename` makes keys of their names."""
    machines = dict(entries)
    if rename and len(entries) == 1:
        # The name of an only machine tends to be the commands that made it.
        entries = [(Path(name).stem, entries[0][1])]
        machines |= dict(entries)
    elif rename:
        keys = _distinct_keys([given for given, _ in entries])
        entries = list(zip(keys, (machine for _, machine in entries), strict=True))
        machines = dict(entries)
    wanted = ([key] if isinstance(key, str) else key) if key else []
    for missing in (k for k in wanted if k not in machines):
        raise InputError(f"no machine has the key {missing!r}; {list_keys(entries)}", path=name)
    return [(k, machines[k]) for k in wanted] or entries


def list_keys(entries: Entries) -> str:
    """Return the end of a message about which machine to choose."""
    more = f" and {len(entries) - 20} more" * (len(entries) > 20)
    return f"it holds {', '.join(repr(key[:60]) for key, _ in entries[:20])}{more}"


def _read_text(chunks: Iterator[bytes], path: StrPath) -> Entries:
    from fstgrammar.fst.formats import att_dialects, att_text

    text = att_text.cut_chunks(chunks, path)
    if att_dialects.is_openfst(text):
        raise FormatError(
            "this is OpenFst's AT&T text, it seems; compile it with `fstc convert`, which has "
            "flags for its symbol tables and semiring, and --from foma if its digits are symbols"
        )
    return [("", machine) for machine in att_dialects.symbol_machines(text, None)]


def _whole(head: bytes, chunks: Iterable[bytes], path: StrPath) -> bytes:
    check_stored_size(path)
    # It grows in place and is not copied at the end, so the file is in memory only once.
    content = io.BytesIO()
    for chunk in chain([head], chunks):
        content.write(chunk)
        check_size(content.tell(), path)
    return content.getvalue()


def _parse(kind: Kind, data: bytes, name: str) -> Entries:
    if data.startswith(FST_MAGIC):
        return [(Path(name).stem, from_bytes(data))]
    if kind == "openfst":
        if not (entries := read_archive(data)):
            raise FormatError("the archive holds no machine")
        names = next((m.input_symbols for key, m in entries if key == GENERATED_KEY), None)
        return [(key, replace(m, generated=names)) for key, m in entries] if names else entries
    if kind == "foma":
        return read_nets(data)
    return read_hfst(data) if data.startswith(HFST_MAGIC) else read_bare_lookups(data)


def _distinct_keys(names: Sequence[str]) -> list[str]:
    """A machine with no name gets its place, from 1. A name that is taken gets that added."""
    keys: dict[str, None] = {}
    for place, name in enumerate(names, start=1):
        key = name or str(place)
        while key in keys:
            key += f"-{place}"
        keys[key] = None
    return list(keys)


def _foreign(head: bytes) -> FormatError:
    for pattern, kind in _FOREIGN.items():
        if re.match(pattern, head):
            return FormatError(f"not an OpenFst file: it is {kind}")
    return FormatError("not an OpenFst file; make one from a grammar or a table with `fstc build`")
