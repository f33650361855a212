"""Machines in files: one in an `.fst`, or several in a `.far` or a folder."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path

from fstgrammar.errors import FormatError, FstGrammarWarning, InputError
from fstgrammar.files.atomic import write_file, write_files
from fstgrammar.files.streams import StrPath, check_size, display_name, read_chunks
from fstgrammar.fst.formats.archive import ARCHIVE_MAGICS, archive_bytes, read_archive
from fstgrammar.fst.formats.binary import FST_MAGIC, OpenFstObject, as_machine, from_bytes, to_bytes
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.pushdown import refuse_pushdown

Keys = str | Sequence[str] | None

_FOREIGN = {
    rb"HFST\0": "a file of HFST; write it as AT&T text with `hfst-fst2txt`",
    rb"##foma-net": "a file of foma; write it as AT&T text with `write att`",
    rb"version https://git-lfs": "a Git LFS pointer; fetch the file with `git lfs pull`",
    rb"\d+[\t ]+\d+[\t ]": "AT&T text, it seems; compile it with `fstc convert`",
    rb"\Z": "empty",
}


def read_machines(path: StrPath, key: Keys = None) -> list[tuple[str, Machine]]:
    """Return a file's machines with their keys: those that `key` names, or all in its order.

    The key of a file's only machine is the file's stem.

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
        data = _read_openfst(path)
        if data.startswith(FST_MAGIC):
            entries = [(Path(name).stem, from_bytes(data))]
        elif not (entries := read_archive(data)):
            raise FormatError("the archive holds no machine")
    except FormatError as error:
        raise FormatError(error.message, path=name) from None
    if not key:
        return entries
    machines = dict(entries)
    keys = [key] if isinstance(key, str) else key
    for missing in (k for k in keys if k not in machines):
        raise InputError(f"no machine has the key {missing!r}; {_list_keys(entries)}", path=name)
    return [(k, machines[k]) for k in keys]


def read_one(path: StrPath, key: str | None = None) -> Machine:
    """Return the machine with `key`, or a file's only one.

    It raises as `read_machines` does, and also for a pushdown transducer.
    """
    entries = read_machines(path, key)
    if len(entries) > 1:
        message = f"choose one of its machines with --key; {_list_keys(entries)}"
        raise InputError(message, path=display_name(path))
    refuse_pushdown(entries[0][1], display_name(path))
    return entries[0][1]


def is_openfst_file(path: StrPath) -> bool:
    """Return whether a file begins as OpenFst's do. A pipe cannot be read twice, and is not one."""
    head = next(read_chunks(path), b"") if Path(path).is_file() else b""
    return head.startswith((FST_MAGIC, *ARCHIVE_MAGICS))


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


def _read_openfst(path: StrPath) -> bytes:
    chunks, size = [], 0
    for chunk in read_chunks(path):
        if size == 0 and not chunk.startswith((FST_MAGIC, *ARCHIVE_MAGICS)):
            raise _foreign(chunk)
        chunks.append(chunk)
        size += len(chunk)
        check_size(size, path)
    if not chunks:
        raise _foreign(b"")
    return b"".join(chunks)


def _foreign(head: bytes) -> FormatError:
    for pattern, kind in _FOREIGN.items():
        if re.match(pattern, head):
            return FormatError(f"not an OpenFst file: it is {kind}")
    return FormatError("not an OpenFst file; make one from a grammar or a table with `fstc build`")


def _list_keys(entries: Sequence[tuple[str, Machine]]) -> str:
    more = f" and {len(entries) - 20} more" * (len(entries) > 20)
    return f"it holds {', '.join(repr(key[:60]) for key, _ in entries[:20])}{more}"
