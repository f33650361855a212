"""Reads and checks `fstc.toml`."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any

from fstgrammar.build.document import Document
from fstgrammar.build.kinds import KINDS, Shape, source_suffix
from fstgrammar.errors import InputError, suggestion
from fstgrammar.files.streams import StrPath

FILE_NAME = "fstc.toml"
FORMAT_VERSION = 1
BUILD_FOLDER = "build"

_COMMON: dict[str, Shape] = {"output": "text", "needs": "texts", "reads": "texts"}
_SOURCE_SUFFIXES = {
    "rules": (".xfst", ".foma", ".xfscript", ".script", ".regex", ".att"),
    "lexc": (".lexc",),
    "twolc": (".twol", ".twolc"),
    "thrax": (".grm",),
    "hunspell": (".dic",),
}
_SHAPES: dict[Shape, tuple[str, tuple[type, ...]]] = {
    "text": ("a text in quotes", (str,)),
    "texts": ("a text in quotes, or a list of one or more", (str,)),
    "flag": ("true or false", (bool,)),
    "whole number": ("a whole number", (int,)),
    "number": ("a number", (int, float)),
}


@dataclass(frozen=True)
class Target:
    """One model file and how to make it. Its paths are relative to the project's folder."""

    name: str
    kind: str
    sources: list[str]
    settings: dict[str, Any]
    output: str
    needs: list[str]
    """The targets that are built first, its stages among them."""
    reads: list[str]
    """The files that it is declared to read, its sources among them."""


@dataclass(frozen=True)
class Project:
    """A checked `fstc.toml`."""

    folder: Path
    targets: Mapping[str, Target]
    document: Document

    def output(self, name: str) -> Path:
        """Return the file that a target is written to."""
        return self.folder / self.targets[name].output

    def with_needs(self, names: Iterable[str]) -> list[str]:
        """Return some targets and all that they need, in the order of the file.

        Raises:
            InputError: there is no such target.
        """
        pending, found = list(names), set()
        while pending:
            if (name := pending.pop()) not in self.targets:
                raise self.document.error(unknown_target(name, self.targets))
            if name not in found:
                found.add(name)
                pending += self.targets[name].needs
        return [name for name in self.targets if name in found]


def find_project(start: StrPath = ".") -> Path | None:
    """Return the nearest folder with an `fstc.toml`, from `start` upwards."""
    here = Path(start).resolve()
    for folder in (here, *here.parents):
        if (folder / FILE_NAME).exists():
            if folder == here:
                return Path(start)
            return folder if Path(start).is_absolute() else Path(os.path.relpath(folder))
    return None


def read_project(folder: StrPath | None = None, encoding: str | None = None) -> Project:
    """Read the project in `folder`, or else the one around the current folder.

    Raises:
        InputError: there is none, or its file is at fault; the error has the line.
    """
    root = find_project() if folder is None else Path(folder)
    if root is not None and root.name == FILE_NAME:
        root = root.parent
    if root is None or not (root / FILE_NAME).exists():
        raise InputError(
            f"there is no {FILE_NAME} in {root or 'this folder or above it'}; start a project with "
            "`fstc init`, or compile one source with `fstc build SOURCE -o OUT`"
        )
    document = Document(root / FILE_NAME, encoding)
    version = document.values.get("version")
    if type(version) is not int:
        raise document.error(f"the file must begin with `version = {FORMAT_VERSION}`", "version")
    if version != FORMAT_VERSION:
        message = f"this fstgrammar reads version {FORMAT_VERSION} of the format, not {version!r}"
        raise document.error(message, "version")
    _check_keys(document, document.values, ["version", "targets"])
    tables = document.values.get("targets")
    if not isinstance(tables, dict) or not tables:
        raise document.error("there are no targets; begin each with [targets.NAME]", "targets")
    targets = {name: _read_target(document, name, tables) for name in tables}
    _check_outputs(document, targets)
    _check_cycles(document, targets)
    return Project(root, targets, document)


def unknown_target(name: str, known: Iterable[str]) -> str:
    """Return the message for a name that no target has."""
    return f"there is no target {name!r}{suggestion(name, known)}"


def _read_target(document: Document, name: str, tables: Mapping[str, Any]) -> Target:
    place, table = ("targets", name), tables[name]
    if not re.fullmatch(r"\w[\w-]{0,99}", name):
        raise document.error(f"a target's name has letters, digits, _ and -, not {name!r}", *place)
    if not isinstance(table, dict):
        raise document.error(f"write the target as [targets.{name}], with its keys below", *place)
    kinds = [key for key in table if key in KINDS]
    if len(kinds) != 1:
        settings = [key for kind in KINDS.values() for key in kind.settings]
        _check_keys(document, table, [*KINDS, *_COMMON, *settings], *place)
        message = f"{name!r} must have exactly one of the keys {', '.join(KINDS)}"
        raise document.error(message, *place, *kinds[1:2])
    key, kind = kinds[0], KINDS[kinds[0]]
    shapes: dict[str, Shape] = {key: "text" if kind.sources == "file" else "texts"}
    shapes |= {**kind.settings, **_COMMON}
    _check_keys(document, table, shapes, *place)
    if kind.sources_optional and table[key] == []:
        table = {k: value for k, value in table.items() if k != key}
    given = {k: _read_value(document, value, shapes[k], *place, k) for k, value in table.items()}

    sources = [given[key]] if kind.sources == "file" else given.get(key, [])
    files = [] if kind.sources == "stages" else sources
    stages = [stage.partition(":")[0] for stage in sources if not files]
    for where, needs in ((key, stages), ("needs", given.get("needs", []))):
        for need in (need for need in needs if need not in tables):
            raise document.error(unknown_target(need, tables), *place, where)
    # A setting that names another target means its output, unless a file has that name.
    values = (given.get(setting, ()) for setting in kind.target_settings)
    named = (n for value in values for n in ([value] if isinstance(value, str) else value))
    used = [
        n for n in named if n in tables and n != name and not (document.path.parent / n).is_file()
    ]
    for file in files if key in _SOURCE_SUFFIXES else ():
        _check_suffix(document, file, source_suffix(file), _SOURCE_SUFFIXES[key], *place, key)
    output = given.get("output", f"{BUILD_FOLDER}/{name}{_default_suffix(name, key, tables)}")
    _check_suffix(document, output, Path(output).suffix.lower(), kind.suffixes, *place, "output")
    return Target(
        name,
        key,
        sources,
        settings={k: given[k] for k in kind.settings if k in given},
        output=output,
        needs=list(dict.fromkeys([*stages, *used, *given.get("needs", [])])),
        reads=[*files, *given.get("reads", [])],
    )


def _default_suffix(name: str, kind: str, tables: Mapping[str, Any]) -> str:
    """A notation that is composed with two-level rules keeps its symbols, which the rules need."""
    for table in tables.values() if kind in ("lexc", "rules") else ():
        stages = table.get("compose") if isinstance(table, dict) else None
        if isinstance(stages, list) and name in stages:
            others = (tables.get(stage) for stage in stages if isinstance(stage, str))
            if any(isinstance(other, dict) and "twolc" in other for other in others):
                return ".hfst"
    return KINDS[kind].suffixes[0]


def _check_keys(document: Document, table: Iterable[str], known: Iterable[str], *at: str) -> None:
    for key in (key for key in table if key not in known):
        raise document.error(f"{key!r} is not a key here{suggestion(key, known)}", *at, key)


def _read_value(document: Document, value: Any, shape: Shape, *place: str) -> Any:
    wording, types = _SHAPES[shape]
    items = value if shape == "texts" and isinstance(value, list) else [value]
    if not items or any(type(item) not in types or item == "" for item in items):
        raise document.error(f"{place[-1]} must be {wording}, not {value!r:.60}", *place)
    if any("\0" in str(item) for item in items):
        raise document.error(f"{place[-1]} must not hold a NUL", *place)
    return items if shape == "texts" else value


def _check_suffix(
    document: Document, file: str, suffix: str, suffixes: tuple[str, ...], *place: str
) -> None:
    if suffix not in suffixes:
        raise document.error(f"{file!r} must end in {' or '.join(suffixes)}", *place)


def _check_outputs(document: Document, targets: Mapping[str, Target]) -> None:
    writers: dict[str, str] = {}
    for name, target in targets.items():
        other = writers.setdefault(os.path.realpath(document.path.parent / target.output), name)
        if other != name:
            message = f"{other!r} and {name!r} would both be written to {target.output}"
            raise document.error(message, "targets", name)


def _check_cycles(document: Document, targets: Mapping[str, Target]) -> None:
    try:
        TopologicalSorter({name: target.needs for name, target in targets.items()}).prepare()
    except CycleError as error:
        cycle = error.args[1][::-1]
        message = f"the targets need each other in a cycle: {' -> '.join(cycle)}"
        raise document.error(message, "targets", cycle[0]) from None
