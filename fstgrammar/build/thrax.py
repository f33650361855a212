"""Builds Thrax grammars, alone or as targets."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from fstgrammar.build.incremental.cache import CACHE_FOLDER
from fstgrammar.build.kinds import Job
from fstgrammar.errors import InputError
from fstgrammar.files.streams import StrPath
from fstgrammar.fst.formats.kinds import is_folder, suffix_of
from fstgrammar.fst.formats.store import GENERATED_KEY, list_keys, save
from fstgrammar.fst.machine import Machine
from fstgrammar.rules.notation.core.settings import Settings
from fstgrammar.rules.notation.thrax.compiler import compile_grammar

_CACHE_BESIDE_OUTPUT = ".thrax-cache"


def build_grammar(
    source: StrPath,
    output: StrPath,
    exports: Sequence[str],
    encoding: str | None,
    settings: Settings | None,
) -> dict[str, Machine]:
    """Write what a grammar exports, and return it. Its imports are cached beside the output."""
    settings, suffix = settings or Settings(), suffix_of(output)
    is_stream = os.fspath(output) == "-" or (
        Path(output).exists() and not is_folder(output) and not Path(output).is_file()
    )
    if settings.cache is None and not is_stream:
        settings = replace(settings, cache=Path(output).parent / _CACHE_BESIDE_OUTPUT)
    machines = compile_grammar(source, exports, encoding, settings, archive=suffix == ".far")
    if suffix == ".fst" and len(machines) > 1:
        message = (
            f"write a .far, or choose one machine with --export; {list_keys([*machines.items()])}"
        )
        raise InputError(message, path=source)
    save(machines, output)
    return {name: machine for name, machine in machines.items() if name != GENERATED_KEY}


def recipe(job: Job) -> dict[str, Machine]:
    """Return what the grammar of a target exports. A project's targets share their imports."""
    settings = Settings.of({**job.settings, "cache": Path(CACHE_FOLDER, "thrax")})
    exports, encoding = job.settings.get("export", ()), job.settings.get("encoding")
    return compile_grammar(job.sources[0], exports, encoding, settings, archive=job.is_archive)
