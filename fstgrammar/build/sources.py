"""Compiles a source file, of whichever kind, to model files."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import dropwhile
from pathlib import Path

from fstgrammar.build.disguises import LEXD, check_no_grammar
from fstgrammar.build.kinds import source_suffix
from fstgrammar.errors import FstGrammarWarning, InputError
from fstgrammar.files.atomic import check_not_source
from fstgrammar.files.streams import StrPath
from fstgrammar.files.tables import TableOptions
from fstgrammar.fst.formats.kinds import MODEL_SUFFIXES, keeps_symbols
from fstgrammar.fst.formats.store import save
from fstgrammar.fst.machine import Machine
from fstgrammar.rules.lexicons import compile_table
from fstgrammar.rules.notation.core.settings import Settings

_NOT_SOURCES = {
    ".fst": "a compiled machine; apply it with `fstc apply`",
    ".far": "a compiled archive; apply it with `fstc apply`",
    **dict.fromkeys((".hfst", ".hfstol"), "a compiled machine; convert it with `fstc convert`"),
    ".toml": "a project's file; build it with `fstc build` alone",
    ".lexd": LEXD,
}
TWO_LEVEL = (".twol", ".twolc")
NOTATIONS = (".xfst", ".foma", ".xfscript", ".script", ".regex", ".lexc", ".att", *TWO_LEVEL)


def build_file(
    source: StrPath | Sequence[StrPath],
    output: StrPath,
    *,
    exports: Sequence[str] = (),
    options: TableOptions | None = None,
    settings: Settings | None = None,
) -> dict[str, Machine]:
    """Compile a source, write the result, and return it.

    A source is a Python script (`.py`), an XFST script (`.xfst`, `.foma`), one or more `.lexc`
    files, a Thrax grammar (`.grm`), the AT&T text of foma or HFST (`.att`), a Hunspell
    dictionary (`.dic`), or a table. Two-level rules (`.twol`, `.twolc`) stand alone, or after the
    lexicon that they apply to. A build that fails or is interrupted leaves an earlier output as it
    was.
    """
    options = options or TableOptions()
    sources = [source] if isinstance(source, str | os.PathLike) else list(source)
    paths = [Path(source) for source in sources]
    _check_together([*map(source_suffix, paths)])
    check_not_source(output, paths)
    first, suffix = sources[0], source_suffix(paths[-1])
    name = paths[0].name.partition(".")[0] or "lexicon"
    if suffix in _NOT_SOURCES:
        raise InputError(f"this is {_NOT_SOURCES[suffix]}", path=first)
    if suffix == ".grm":
        from fstgrammar.build.thrax import build_grammar

        return build_grammar(first, output, exports, options.encoding, settings)
    if settings and settings.indir is not None:
        raise InputError("--indir is for the paths in a Thrax grammar (.grm)", path=first)
    if suffix == ".py":
        from fstgrammar.build.scripts.script import run_script

        machines = run_script(first, exports, options.encoding)
    elif suffix in NOTATIONS:
        from fstgrammar.rules.notation.compiler import compile_machines

        settings = replace(settings or Settings(), export=exports, output=Path(output))
        machines = compile_machines(
            sources, name, options.encoding, symbols=keeps_symbols(output), settings=settings
        )
    elif exports:
        message = "--export chooses among a script's machines; this source has one"
        raise InputError(message, path=first)
    elif suffix in (".dic", ".aff") and (acceptor := _of_dictionary(first, output, options)):
        machines = {name: acceptor}
    else:
        check_no_grammar(first, options)
        machines = {name: compile_table(first, options)}
    if suffix not in NOTATIONS:  # Their own warning names the step at fault.
        warn_of_empty(machines, first)
    save(machines, output)
    return machines


def _of_dictionary(path: StrPath, output: StrPath, options: TableOptions) -> Machine | None:
    """A `.dic` file that has neither affixes beside it nor flags is a table."""
    from fstgrammar.spelling.hunspell.acceptor import compile_acceptor
    from fstgrammar.spelling.hunspell.reading import files_of, has_flags, is_dictionary

    if not is_dictionary(path) and not has_flags(path):
        return None
    check_not_source(output, files_of(path))
    return compile_acceptor(path, options.encoding)


def _check_together(suffixes: list[str]) -> None:
    lexicon = [*dropwhile(TWO_LEVEL.__contains__, reversed(suffixes))]
    is_one = len(lexicon) == 1 and (
        len(suffixes) == 1 or lexicon[0] in (*NOTATIONS, *MODEL_SUFFIXES)
    )
    if not suffixes or not (is_one or set(lexicon) <= {".lexc"}):
        raise InputError(
            "give one source or several .lexc files, and after them any two-level rules; "
            "for more, use an fstc.toml"
        )


def compile_notation(
    paths: Sequence[StrPath],
    encoding: str | None = None,
    symbols: bool = False,
    settings: Settings | None = None,
) -> Machine:
    """Return the machine of XFST, lexc and two-level sources: over symbols, or else bytes."""
    from fstgrammar.rules.notation.compiler import compile_machines

    (machine,) = compile_machines(paths, "", encoding, symbols=symbols, settings=settings).values()
    return machine


def warn_of_empty(machines: Mapping[str, Machine], path: StrPath) -> None:
    """Warn of each machine that accepts nothing."""
    if Path(path).suffix.lower() in NOTATIONS:
        return  # Their compiler has warned already, and named the step.
    for name in (name for name, machine in machines.items() if machine.graph.start < 0):
        message = f"{os.fspath(path)}: {name!r} is empty, so it will reject every input"
        warnings.warn(message, FstGrammarWarning, stacklevel=3)
