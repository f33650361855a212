"""Keeps what an imported grammar exports, for as long as the files behind it stay the same."""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import pynini

from fstgrammar._version import __version__
from fstgrammar.errors import FstGrammarError, OutputError
from fstgrammar.files.atomic import write_files
from fstgrammar.fst.formats.archive import archive_bytes, read_archive
from fstgrammar.fst.machine import Machine

CACHE_VERSION = 1

Digests = dict[str, str]
"""The digest of each file that a grammar reads, itself or through imports, by its written path."""


class Entry:
    """The cached archive of one grammar. One that is damaged or out of date is as good as none."""

    def __init__(self, folder: Path, grammar: Path, text: str, encoding: str | None) -> None:
        name = f"{grammar.stem[:40]}-{_digest(os.fsencode(grammar.resolve()))[:16]}"
        self._record, self._archive = folder / f"{name}.json", folder / f"{name}.far"
        self._key = {
            "version": [CACHE_VERSION, __version__, vars(pynini)["__version__"]],
            "source": [_digest(text.encode()), encoding],
        }

    def read(
        self, is_current: Callable[[Digests], bool]
    ) -> tuple[dict[str, Machine], Digests] | None:
        """Return the archive, and what it was made from."""
        with suppress(OSError, ValueError, LookupError, TypeError, FstGrammarError):
            record = json.loads(self._record.read_bytes())
            files = dict(record["files"])
            if all(record[part] == value for part, value in self._key.items()):
                archive = self._archive.read_bytes()
                if _digest(archive) == record["archive"] and is_current(files):
                    return dict(read_archive(archive)), files
        return None

    def write(self, machines: dict[str, Machine], files: Digests) -> None:
        """Keep an archive, unless the folder cannot be written."""
        archive = archive_bytes(machines)
        record = json.dumps({**self._key, "files": files, "archive": _digest(archive)})
        with suppress(OutputError):
            write_files({self._archive: archive, self._record: record.encode()})


def file_digest(path: Path) -> str:
    """Return the digest of a file. Whoever then reads it will say why it cannot be read."""
    try:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return "unreadable"


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
