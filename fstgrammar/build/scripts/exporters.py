"""Collects what a script exports through `pynini.export`."""

from __future__ import annotations

import contextlib
import sys
import types
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

import pynini

from fstgrammar.build.scripts.modules import replaced

Archives = dict[str, dict[str, pynini.Fst]]


@contextlib.contextmanager
def pynini_exports() -> Iterator[Archives]:
    """Within this block, each `Exporter` that is closed adds its machines to the result.

    `grm` and `multi_grm` take their files from the command line, so they are replaced by modules
    that write nothing.
    """
    archives: Archives = {}
    package, export = import_module("pynini.export"), import_module("pynini.export.export")
    write = export.Exporter.close

    def close(exporter: Any) -> None:
        write(exporter)
        archives[Path(exporter._filename).stem] = exporter._fsts

    def run_many(generate: Callable[[Any], object]) -> None:
        if "absl.flags" in sys.modules:  # The script's own flags keep their defaults.
            sys.modules["absl.flags"].FLAGS.mark_as_parsed()
        exporters: dict[str, Any] = defaultdict(lambda: export.Exporter(""))
        generate(exporters)
        archives.update({name: exporter._fsts for name, exporter in exporters.items()})

    def run_one(generate: Callable[[Any], object]) -> None:
        run_many(lambda exporters: generate(exporters["output"]))

    contents = {
        "grm": {"run": run_one, "Exporter": export.Exporter},
        "multi_grm": {"run": run_many, "ExporterMapping": Mapping[str, Any]},
    }
    with contextlib.ExitStack() as stack:
        stack.enter_context(replaced(export.Exporter, "close", close))
        for name, attributes in contents.items():
            module = types.ModuleType(f"pynini.export.{name}")
            vars(module).update(attributes, export=export, __getattr__=_flags)
            stack.enter_context(_entry(sys.modules, module.__name__, module))
            stack.enter_context(_entry(vars(package), name, module))
        yield archives


def by_key(archives: Archives) -> dict[str, pynini.Fst]:
    """Merge archives in the order of their keys. A key that several have becomes `archive.key`."""
    uses = Counter(key for archive in archives.values() for key in archive)
    merged = {
        key if uses[key] == 1 else f"{name}.{key}": fst
        for name, archive in archives.items()
        for key, fst in archive.items()
    }
    return {key: merged[key] for key in sorted(merged)}


def _flags(name: str) -> object:
    if name != "FLAGS":
        raise AttributeError(name)
    return import_module("absl.flags").FLAGS


@contextlib.contextmanager
def _entry(table: dict[str, Any], key: str, value: object) -> Iterator[None]:
    earlier = {key: table[key]} if key in table else {}
    table[key] = value
    try:
        yield
    finally:
        table.pop(key, None)
        table.update(earlier)
