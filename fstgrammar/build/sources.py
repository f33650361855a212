"""Compiles a source file, of whichever kind, to model files."""

from __future__ import annotations

import os
import warnings
from collections.abc import Sequence
from pathlib import Path

from fstgrammar.errors import FstGrammarWarning, InputError
from fstgrammar.files.streams import StrPath
from fstgrammar.files.tables import TableOptions
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.store import save
from fstgrammar.rules.lexicons import compile_table

_NOT_SOURCES = {
    ".fst": "a compiled machine; apply it with `fstc apply`",
    ".far": "a compiled archive; apply it with `fstc apply`",
    ".att": "AT&T text; compile it with `fstc convert`",
    ".xlsx": "a workbook; save the sheet as CSV or as tab-separated text",
    ".xfst": "XFST notation, which cannot be compiled",
    ".foma": "XFST notation, which cannot be compiled",
    ".lexc": "lexc notation, which cannot be compiled",
    ".grm": "a Thrax grammar, which cannot be compiled",
}


def build_file(
    source: StrPath,
    output: StrPath,
    *,
    exports: Sequence[str] = (),
    options: TableOptions | None = None,
) -> dict[str, Machine]:
    """Compile a Python script (`.py`) or a table, write the result, and return it.

    A build that fails or is interrupted leaves an earlier output as it was.
    """
    options, path = options or TableOptions(), Path(source)
    if path.exists() and Path(output).exists() and path.samefile(output):
        raise InputError("the output would replace its own source; choose another", path=output)
    if path.suffix.lower() in _NOT_SOURCES:
        raise InputError(f"this is {_NOT_SOURCES[path.suffix.lower()]}", path=source)
    if path.suffix.lower() == ".py":
        from fstgrammar.build.script import run_script

        machines = run_script(source, exports, options.encoding)
    elif exports:
        raise InputError("--export chooses among a script's machines; a table has one", path=source)
    else:
        machines = {path.name.partition(".")[0] or "lexicon": compile_table(source, options)}
    for name in (name for name, machine in machines.items() if machine.graph.start < 0):
        message = f"{os.fspath(source)}: {name!r} is empty, so it will reject every input"
        warnings.warn(message, FstGrammarWarning, stacklevel=2)
    save(machines, output)
    return machines
