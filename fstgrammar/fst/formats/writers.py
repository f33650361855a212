"""Puts machines into a format, lowering them to bytes or lifting them to symbols as it needs."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from fstgrammar._native.core import has_weights
from fstgrammar.errors import FstGrammarWarning, InputError, LimitError
from fstgrammar.files.atomic import write_file, write_files
from fstgrammar.files.compression import COMPRESSORS, compressed, write_compressed
from fstgrammar.files.streams import StrPath
from fstgrammar.fst.formats.archive import archive_bytes
from fstgrammar.fst.formats.binary import to_bytes
from fstgrammar.fst.formats.foma import net_bytes
from fstgrammar.fst.formats.hfst import hfst_bytes, hfstol_bytes
from fstgrammar.fst.formats.kinds import is_folder, suffix_of
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.metadata import model_kind
from fstgrammar.fst.pushdown import is_pushdown
from fstgrammar.fst.symbolic.alphabet import flags_of, is_symbolic

if TYPE_CHECKING:
    from fstgrammar.fst.formats.att_dialects import Dialect

Binary = Literal["hfst", "hfstol", "foma"]

_NGRAM_TABLE = re.compile(r"ngram \d+ \w+ (counts|model)")


def write_openfst(machines: Mapping[str, Machine], path: StrPath) -> None:
    """Write a plain OpenFst file, an archive or a folder, as the name says."""
    target, suffix = Path(path), suffix_of(path)
    if suffix == ".arpa":
        raise InputError("ARPA is for n-gram models; write it with `fstc ngram convert`", path=path)
    is_archive = suffix == ".far" or (os.fspath(path) == "-" and len(machines) > 1)
    to_folder = not is_archive and (is_folder(path) or (len(machines) > 1 and not target.suffix))
    if not (is_archive or to_folder or len(machines) == 1):
        message = f"it can hold one machine, not {len(machines)}; write a .far archive or a folder"
        raise InputError(message, path=path)
    named = {key: as_plain(machine, path) for key, machine in machines.items()}
    if is_archive:
        write_compressed(path, [archive_bytes(named)])
        if list(named) != sorted(named):
            warn(
                path,
                "an archive is in the order of its keys, so as a cascade it runs "
                f"{', '.join(sorted(named))}; for another order, number the names or give the "
                "keys when you apply it",
            )
    elif to_folder:
        for key in (key for key in named if not key or re.search(r"[/\\\0]", key)):
            raise InputError(f"{key!r} cannot be the name of a file", path=path)
        write_files({target / f"{key}.fst": to_bytes(m) for key, m in named.items()})
    else:
        write_compressed(path, [to_bytes(*named.values())])


def write_binary(machines: Mapping[str, Machine], path: StrPath, kind: Binary) -> None:
    """Write a file of HFST or foma, with the machines in their order."""
    encode = {"hfst": hfst_bytes, "hfstol": hfstol_bytes, "foma": net_bytes}[kind]
    pieces = list(map(encode, machines, _fitted(machines, path, kind)))
    if kind == "foma" and Path(path).suffix.lower() not in COMPRESSORS:
        write_file(path, b"".join(compressed(pieces, ".gz")))
    else:
        write_compressed(path, pieces)


def write_dialect(machines: Mapping[str, Machine], path: StrPath, dialect: Dialect) -> None:
    """Write the AT&T text of foma, HFST or lttoolbox."""
    from fstgrammar.fst.formats.att_dialects import dialect_bytes

    write_compressed(path, [dialect_bytes(_fitted(machines, path, dialect), dialect)])


def beyond_symbols(machine: Machine) -> str | None:
    """Return what a machine holds that only an OpenFst file can, if anything."""
    if kind := model_kind(machine):
        return f"the data of a {kind.partition(' ')[0]} model"
    if machine.input_symbols is not None and _NGRAM_TABLE.fullmatch(machine.input_symbols.name):
        return "the layout of an n-gram model"
    if is_pushdown(machine):
        return "the stack of a pushdown transducer"
    return None if machine.semiring == "tropical" else f"the {machine.semiring} semiring"


def as_plain(machine: Machine, path: StrPath) -> Machine:
    """Return a symbol machine over bytes, and any other as it is. Errors name `path`."""
    if not is_symbolic(machine):
        return machine
    from fstgrammar.fst.symbolic.lowering import to_bytes as lowered

    try:
        return lowered(machine)
    except LimitError as error:
        message = f"the machine over bytes is too large: {error.message}"
        raise LimitError(message, path=path) from None


def warn(path: StrPath, message: str) -> None:
    """Warn of something in a file that is written."""
    warnings.warn(f"{os.fspath(path)}: {message}", FstGrammarWarning, stacklevel=4)


def _fitted(machines: Mapping[str, Machine], path: StrPath, tool: str) -> list[Machine]:
    """Return symbol machines with only the flags that a tool obeys."""
    if not machines:
        raise InputError("there is no machine to write", path=path)
    fitted = []
    for machine in machines.values():
        if not is_symbolic(machine):
            from fstgrammar.fst.symbolic.lifting import to_symbols

            machine = to_symbols(replace(machine, semiring="tropical"))
        # HFST has no flag that compares two features, and lttoolbox has no flags.
        flags = [] if tool == "foma" else flags_of(machine).values()
        if features := {f.feature for f in flags if f.operator == "E" or tool == "lttoolbox"}:
            from fstgrammar.fst.symbolic.flags import without_flags

            machine = without_flags(machine, features)
        fitted.append(machine)
    if tool == "foma" and any(has_weights(machine.graph) for machine in fitted):
        warn(path, "foma has no weights, so they are lost; .hfst keeps them")
    return fitted
