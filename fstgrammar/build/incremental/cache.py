"""Remembers what each target was made from, and says whether any of it has changed."""

from __future__ import annotations

import contextlib
import hashlib
import json
import os
import stat
import time
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Literal

from fstgrammar._version import __version__
from fstgrammar.build.project import BUILD_FOLDER, Project
from fstgrammar.errors import OutputError
from fstgrammar.files.atomic import write_file

CACHE_VERSION = 1
CACHE_FOLDER = f"{BUILD_FOLDER}/.cache"

Aspect = Literal["content", "listing", "presence"]
Observations = dict[Aspect, dict[str, str]]
"""For each way of looking at a path, what a build saw at each path."""

_LARGE_BYTES = 1 << 20
_COARSEST_CLOCK_NS = 2 * 10**9


def presence(path: Path) -> str:
    """Return what kind of thing is at a path."""
    try:
        mode = path.stat().st_mode
    except (OSError, ValueError):
        return "missing"
    return "file" if stat.S_ISREG(mode) else "folder" if stat.S_ISDIR(mode) else "other"


def content(path: Path) -> str:
    """Return the digest of a file, or else what is in its place."""
    if (kind := presence(path)) != "file":
        return kind
    try:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return "unreadable"


def listing(path: Path) -> str:
    """Return the digest of the names in a folder, or else what is in its place."""
    try:
        names = sorted(entry.name for entry in path.iterdir() if entry.name != "__pycache__")
    except (OSError, ValueError):
        return presence(path)
    return hashlib.sha256(os.fsencode("/".join(names))).hexdigest()


OBSERVERS: dict[Aspect, Callable[[Path], str]] = {
    "content": content,
    "listing": listing,
    "presence": presence,
}


def remember(project: Project, name: str, seen: Observations) -> None:
    """Record a finished build. `seen` has its inputs and its output."""
    record = {"version": CACHE_VERSION, "key": _key(project, name), "seen": seen, "stamps": {}}
    write_file(_record_path(project, name), json.dumps(record).encode())


def files_read(project: Project, name: str) -> list[Path]:
    """Return the files that a target is declared to read, and then others that its build read."""
    target = project.targets[name]
    try:
        seen = [*map(str, json.loads(_record_path(project, name).read_bytes())["seen"]["content"])]
    except (OSError, ValueError, LookupError, TypeError):
        seen = []
    outputs = {other.output for other in project.targets.values()}
    return [project.folder / p for p in dict.fromkeys([*target.reads, *seen]) if p not in outputs]


def find_change(project: Project, name: str) -> str | None:
    """Return why a target must be built, or None if it is up to date."""
    try:
        record = json.loads(_record_path(project, name).read_bytes())
        if record["version"] != CACHE_VERSION:
            return "the cache is of another version"
        for part, value in _key(project, name).items():
            if record["key"][part] != value:
                return f"{part} changed"
        stamps = dict(record["stamps"])
        for aspect, observe in OBSERVERS.items():
            for path, earlier in record["seen"][aspect].items():
                stamp = _stamp(project.folder / path) if aspect == "content" else None
                if stamp and stamps.get(path) == stamp:
                    continue
                if (now := observe(project.folder / path)) != earlier:
                    return f"{path} {'is missing' if now == 'missing' else 'changed'}"
                if stamp:
                    stamps[path] = stamp
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return "not built before"  # A damaged record is as good as none.
    if stamps != record["stamps"]:
        with contextlib.suppress(OutputError):
            write_file(
                _record_path(project, name), json.dumps(record | {"stamps": stamps}).encode()
            )
    return None


def _stamp(path: Path) -> list[int] | None:
    """Return what spares hashing a large file again: no write can leave its change time alone."""
    try:
        status = path.stat()
    except OSError:
        return None
    if status.st_size < _LARGE_BYTES or time.time_ns() - status.st_ctime_ns < _COARSEST_CLOCK_NS:
        return None
    return [status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns]


def _key(project: Project, name: str) -> dict[str, object]:
    target = project.targets[name]
    return {
        "fstgrammar's version": __version__,
        "the project's folder": str(project.folder.resolve()),
        "its settings": [asdict(target), [project.targets[n].output for n in target.needs]],
    }


def _record_path(project: Project, name: str) -> Path:
    return project.folder / CACHE_FOLDER / f"{name}.json"
