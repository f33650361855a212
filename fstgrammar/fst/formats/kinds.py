"""Which format a file is in, by its content; and which one a name asks for."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path, PurePath
from typing import Literal

from fstgrammar.errors import InputError
from fstgrammar.files.compression import COMPRESSORS
from fstgrammar.files.streams import StrPath, read_chunks
from fstgrammar.fst.formats.archive import ARCHIVE_MAGICS
from fstgrammar.fst.formats.binary import FST_MAGIC
from fstgrammar.fst.formats.foma import FOMA_MAGIC
from fstgrammar.fst.formats.hfst import HFST_MAGIC, holds_lookup
from fstgrammar.fst.formats.hfstol import is_bare_lookup

Kind = Literal["openfst", "hfst", "hfstol", "foma", "att"]

SYMBOL_SUFFIXES: dict[str, Kind] = {
    ".hfst": "hfst",
    ".hfstol": "hfstol",
    ".foma": "foma",
    ".fomabin": "foma",
    ".att": "att",
}
"""The names of files that keep symbols, wildcards and flags."""

MODEL_SUFFIXES = (".fst", ".far", *SYMBOL_SUFFIXES)

_SOURCE_SUFFIXES = {
    *(".csv", ".tsv", ".xlsx", ".xls", ".ods", ".conllu", ".mrg", ".dic", ".aff", ".dict"),
    *(".py", ".xfst", ".xfscript", ".foma", ".lexc", ".twol", ".twolc", ".grm"),
    *(".toml", ".fsttest"),
}
_HEAD_BYTES = 64


def suffix_of(path: StrPath) -> str:
    """Return the suffix of a name in lower case, apart from one for compression."""
    name = PurePath(os.fspath(path).lower())
    return PurePath(name.stem).suffix if name.suffix in COMPRESSORS else name.suffix


def keeps_symbols(path: StrPath) -> bool:
    """Return whether `save` writes symbol machines under this name."""
    return suffix_of(path) in SYMBOL_SUFFIXES and not is_folder(path)


def is_folder(path: StrPath) -> bool:
    """Return whether an output is a folder, or is to be one."""
    return os.fspath(path).endswith("/") or Path(path).is_dir()


def file_kind(path: StrPath) -> Kind | None:
    """Return the format of a file of machines. AT&T text is known only by its name.

    A pipe cannot be read twice, and is of no kind.
    """
    if not Path(path).is_file():
        return None
    return binary_kind(read_head(read_chunks(path))) or ("att" if is_att_name(path) else None)


def is_machine_file(path: StrPath) -> bool:
    """Return whether a file is in one of the binary formats of machines."""
    return file_kind(path) not in (None, "att")


def check_replaceable(path: StrPath, *, by_binary: bool = False) -> None:
    """Raise `InputError` if a model would be written over what seems to be somebody's source.

    Some models are text, so a `.txt` is safe only from a binary.
    """
    suffix = suffix_of(path)
    is_named = suffix in _SOURCE_SUFFIXES or (by_binary and suffix == ".txt")
    if (
        is_named
        and Path(path).is_file()
        and Path(path).stat().st_size
        and not is_machine_file(path)
    ):
        if suffix == ".foma":  # Both foma's scripts and its binaries have this name.
            message = "this is a script, and is not replaced; write a .fomabin file"
        else:
            message = "this seems to be a source, and is not replaced; choose another output"
        raise InputError(message, path=path)


def is_att_name(path: StrPath) -> bool:
    """Return whether a name says that the file is AT&T text."""
    return suffix_of(path) == ".att"


def read_head(chunks: Iterator[bytes]) -> bytes:
    """Take from a file's chunks as much as `binary_kind` needs."""
    head = b""
    while len(head) < _HEAD_BYTES and (chunk := next(chunks, None)) is not None:
        head += chunk
    return head


def binary_kind(head: bytes) -> Kind | None:
    """Return the format that a file begins in, if it is a binary one."""
    if head.startswith((FST_MAGIC, *ARCHIVE_MAGICS)):
        return "openfst"
    if head.startswith(HFST_MAGIC):
        return "hfstol" if holds_lookup(head) else "hfst"
    if head.startswith(FOMA_MAGIC):
        return "foma"
    return "hfstol" if is_bare_lookup(head) else None
