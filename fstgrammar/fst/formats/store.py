"""Machines in files: OpenFst's `.fst` and `.far`, and the files of HFST and foma."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from fstgrammar.errors import FormatError, FstGrammarWarning, InputError, LimitError
from fstgrammar.files.atomic import write_file, write_files
from fstgrammar.files.streams import StrPath, check_size, display_name, read_chunks
from fstgrammar.fst.formats.archive import archive_bytes, read_archive
from fstgrammar.fst.formats.binary import FST_MAGIC, OpenFstObject, as_machine, from_bytes, to_bytes
from fstgrammar.fst.formats.foma import read_nets
from fstgrammar.fst.formats.hfst import HFST_MAGIC, read_hfst
from fstgrammar.fst.formats.hfstol import read_bare_lookups
from fstgrammar.fst.formats.kinds import Kind, binary_kind, is_att_name, read_head
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.pushdown import refuse_pushdown
from fstgrammar.fst.symbolic.alphabet import is_symbolic

if TYPE_CHECKING:
    import pynini

Keys = str | Sequence[str] | None

_FOREIGN = {
    rb"HFST3\0": "a file of an early HFST; convert it with `hfst-fst2fst --openfst-tropical`",
    rb"PK\x03\x04": "a ZIP archive; unpack it, as a .zhfst speller has .hfst files inside",
    rb"LTTB": "a file of lttoolbox; write it as AT&T text with `lt-print`",
    rb"version https://git-lfs": "a Git LFS pointer; fetch the file with `git lfs pull`",
    rb"\d+[\t ]+\d+[\t ]": "AT&T text, it seems; compile it with `fstc convert`",
    rb"\Z": "empty",
}


def read_machines(
    path: StrPath, key: Keys = None, *, symbols: bool = False
) -> list[tuple[str, Machine]]:
    """Return a file's machines with their keys: those that `key` names, or all in its order.

    The format is found by the content, except that AT&T text must be named `.att`. The key of a
    file's only machine is the file's stem. A symbol machine comes as it is with
    `symbols`, and otherwise as a plain machine over bytes.

    Raises:
        FormatError: the file is foreign, truncated or damaged.
        InputError: it cannot be read, or has no such key.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(
            f"expected the path of a file, not a {type(path).__name__}; to apply a machine that "
            "is in memory, use `Transducer(fst)`"
        )
    name = display_name(path)
    try:
        kind, entries = _read(path)
    except FormatError as error:
        raise FormatError(error.message, path=name) from None
    machines = dict(entries)
    if kind != "openfst":
        # The name of an only machine tends to be the commands that made it.
        stem = [Path(name).stem] if len(entries) == 1 else []
        names = stem or _distinct_keys([given for given, _ in entries])
        entries = list(zip(names, (machine for _, machine in entries), strict=True))
        machines = (machines if stem else {}) | dict(entries)
    keys = ([key] if isinstance(key, str) else key) if key else []
    for missing in (k for k in keys if k not in machines):
        raise InputError(f"no machine has the key {missing!r}; {_list_keys(entries)}", path=name)
    entries = [(k, machines[k]) for k in keys] or entries
    return entries if symbols else [(k, _plain(machine, name)) for k, machine in entries]


def read_one(path: StrPath, key: str | None = None, *, symbols: bool = False) -> Machine:
    """Return the machine with `key`, or a file's only one.

    It raises as `read_machines` does, and also for a pushdown transducer.
    """
    entries = read_machines(path, key, symbols=True)
    if len(entries) > 1:
        message = f"choose one of its machines with --key; {_list_keys(entries)}"
        raise InputError(message, path=display_name(path))
    refuse_pushdown(entries[0][1], display_name(path))
    return entries[0][1] if symbols else _plain(entries[0][1], display_name(path))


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
    """Write one machine or several named ones as plain OpenFst files, whole or not at all.

    A path that ends in `.far` gets an archive. A folder gets `NAME.fst` for each machine; so does
    a path that ends in a slash, or that has no suffix when there are several machines.

    Raises:
        InputError: the path does not suit the number of machines.
        OutputError: the system refused the write.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"save takes the machine and then a path, not a {type(path).__name__}")
    target = Path(path)
    given = machines if isinstance(machines, Mapping) else {target.stem: machines}
    named = {key: as_machine(m) for key, m in given.items()}
    if target.suffix.lower() == ".att":
        raise InputError(
            "write an .fst file, and make AT&T text of it with `fstc convert`", path=path
        )
    if target.suffix.lower() == ".arpa":
        raise InputError("ARPA is for n-gram models; write it with `fstc ngram convert`", path=path)
    to_stream = os.fspath(path) == "-"
    if target.suffix.lower() == ".far" or (to_stream and len(named) > 1):
        write_file(path, archive_bytes(named))
        if list(named) != sorted(named):
            warnings.warn(
                f"{os.fspath(path)}: an archive is in the order of its keys, so as a cascade it "
                f"runs {', '.join(sorted(named))}; for another order, number the names or give "
                "the keys when you apply it",
                FstGrammarWarning,
                stacklevel=2,
            )
    elif target.is_dir() or os.fspath(path).endswith("/") or (len(named) > 1 and not target.suffix):
        for key in (key for key in named if not key or re.search(r"[/\\\0]", key)):
            raise InputError(f"{key!r} cannot be the name of a file", path=path)
        write_files({target / f"{key}.fst": to_bytes(m) for key, m in named.items()})
    elif len(named) == 1:
        write_file(path, to_bytes(*named.values()))
    else:
        message = f"it can hold one machine, not {len(named)}; write a .far archive or a folder"
        raise InputError(message, path=path)


def _read(path: StrPath) -> tuple[Kind, list[tuple[str, Machine]]]:
    chunks = read_chunks(path)
    head = read_head(chunks)
    if kind := binary_kind(head):
        return kind, _parse(kind, _whole(head, chunks, path), display_name(path))
    if not is_att_name(path):
        raise _foreign(head)
    from fstgrammar.files.text import join_blocks, split_blocks
    from fstgrammar.fst.formats import att_dialects, att_text

    name = display_name(path)
    lines = join_blocks(split_blocks(chain([head], chunks), name), path)
    text = att_text.cut_text(name, lines, acceptor=False, tabs_only=None)
    if att_dialects.is_openfst(text):
        raise FormatError(
            "this is OpenFst's AT&T text, it seems; compile it with `fstc convert`, which has "
            "flags for its symbol tables and semiring, and --from foma if its digits are symbols"
        )
    return "att", [("", machine) for machine in att_dialects.symbol_machines(text, None)]


def _whole(head: bytes, chunks: Iterable[bytes], path: StrPath) -> bytes:
    pieces, size = [head], len(head)
    for chunk in chunks:
        pieces.append(chunk)
        check_size(size := size + len(chunk), path)
    return b"".join(pieces)


def _parse(kind: Kind, data: bytes, name: str) -> list[tuple[str, Machine]]:
    if data.startswith(FST_MAGIC):
        return [(Path(name).stem, from_bytes(data))]
    if kind == "openfst":
        if not (entries := read_archive(data)):
            raise FormatError("the archive holds no machine")
        return entries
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


def _plain(machine: Machine, path: StrPath) -> Machine:
    if not is_symbolic(machine):
        return machine
    from fstgrammar.fst.symbolic.lowering import to_bytes as lowered

    try:
        return lowered(machine)
    except LimitError as error:
        message = f"the machine over bytes is too large: {error.message}"
        raise LimitError(message, path=path) from None


def _foreign(head: bytes) -> FormatError:
    for pattern, kind in _FOREIGN.items():
        if re.match(pattern, head):
            return FormatError(f"not an OpenFst file: it is {kind}")
    return FormatError("not an OpenFst file; make one from a grammar or a table with `fstc build`")


def _list_keys(entries: Sequence[tuple[str, Machine]]) -> str:
    more = f" and {len(entries) - 20} more" * (len(entries) > 20)
    return f"it holds {', '.join(repr(key[:60]) for key, _ in entries[:20])}{more}"
