"""The files that stages hand to each other, in a folder or at an fsspec URL.

A file is some parts and then their offsets, so that a reader takes only the part that is for it. A
part is a list of arrays. A file appears under its name only when it is whole.
"""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np

from fstgrammar.errors import (
    FormatError,
    InputError,
    MissingDependencyError,
    OutputError,
    explaining_imports,
)
from fstgrammar.ngram.arrays import Column

VERSION = 1
Part = Sequence[Column]

_MAGIC = int.from_bytes(b"fstcwrk" + bytes([VERSION]), "little")
_KINDS = [np.dtype(kind) for kind in ("u1", "<u2", "<i4", "<i8", "<f4", "<f8")]


@dataclass(frozen=True)
class Store:
    """A stage's results are a folder, with a file for each of its tasks."""

    root: str

    def write(self, stage: str, task: int, parts: Iterable[Part]) -> None:
        """Write a task's result."""
        path = self._path(stage, task)
        draft = f"{path}.{os.urandom(6).hex()}.tmp"
        with self._errors(), self._drafting(draft, path) as stream:
            offsets = [0]
            for part in parts:
                head = [len(part), *(x for a in part for x in (_KINDS.index(a.dtype), a.size))]
                size = stream.write(np.array(head, "<i8").tobytes())
                for array in part:
                    stream.write(np.ascontiguousarray(array).reshape(-1).view(np.uint8).data)
                    size += array.nbytes + stream.write(bytes(-array.nbytes % 8))
                offsets.append(offsets[-1] + size)
            stream.write(np.array([*offsets, len(offsets), _MAGIC], "<i8").tobytes())

    def read(self, stage: str, task: int, part: int = 0) -> list[Column]:
        """Return one part of a task's result. A negative one counts from the end."""
        return next(self.read_many(stage, task, [part]))

    def read_many(self, stage: str, task: int, parts: Iterable[int]) -> Iterator[list[Column]]:
        """Yield some parts of a task's result."""
        path = self._path(stage, task)
        with self._errors(), self._open(path, "rb") as stream:
            size = stream.seek(0, os.SEEK_END)
            count, magic = _read(stream, size - 16, 16).view("<i8") if size >= 24 else (0, 0)
            if magic != _MAGIC or not 0 < count <= size // 8 - 2:
                raise FormatError(
                    "this file of an earlier run is damaged; delete its folder", path=path
                )
            for part in parts:
                place = size - 16 - 8 * int(count - part % (count - 1))
                first, last = _read(stream, place, 16).view("<i8").tolist()
                yield _arrays(_read(stream, first, last - first))

    def has(self, stage: str, task: int | str) -> bool:
        """Return whether a task's result, or a mark, is there."""
        path, system = self._path(stage, task), self._system()
        with self._errors():
            return bool(system.exists(path)) if system else Path(path).exists()

    def mark(self, stage: str) -> None:
        """Note that a stage is done, even once its results are removed."""
        self.write(f"{stage}.done", 0, [])

    def is_done(self, stage: str) -> bool:
        """Return whether a stage has been marked."""
        return self.has(f"{stage}.done", 0)

    def remove(self, stage: str = "") -> None:
        """Delete a stage's results, or all."""
        path = f"{self.root}/{stage}"
        if system := self._system():
            with suppress(OSError):
                system.rm(path, recursive=True)
        else:
            shutil.rmtree(path, ignore_errors=True)

    def _path(self, stage: str, task: int | str) -> str:
        return f"{self.root}/{stage}/{task}"

    def _system(self) -> Any:
        if "://" not in self.root:
            return None
        with explaining_imports():
            import fsspec
        try:
            return fsspec.core.url_to_fs(self.root, use_listings_cache=False)[0]
        except ImportError as error:
            raise MissingDependencyError(f"{self.root} needs a package: {error}") from None
        except ValueError as error:
            raise InputError(f"{self.root} is no URL that fsspec knows: {error}") from None

    def _open(self, path: str, mode: str) -> IO[bytes]:
        system = self._system()
        return system.open(path, mode) if system else Path(path).open(mode)

    @contextmanager
    def _drafting(self, draft: str, path: str) -> Iterator[IO[bytes]]:
        system = self._system()
        (system or os).makedirs(path.rpartition("/")[0], exist_ok=True)
        try:
            with self._open(draft, "wb") as stream:
                yield stream
            (system.mv if system else os.replace)(draft, path)
        except BaseException:
            with suppress(OSError):
                (system.rm if system else os.remove)(draft)
            raise

    @contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except FileNotFoundError as error:
            raise InputError(
                f"{error.filename or error} is missing; the driver and every worker must see the "
                "same --work-dir"
            ) from None
        except OSError as error:
            message = f"cannot be used: {error.strerror or error}; --work-dir names another place"
            raise OutputError(message, path=self.root) from None


def _read(stream: IO[bytes], start: int, size: int) -> Column:
    stream.seek(start)
    data = np.empty(size, np.uint8)
    if stream.readinto(data.data) != size:  # type: ignore[attr-defined]
        raise OSError("a file is cut short")
    return data


def _arrays(data: Column) -> list[Column]:
    count = int(data[:8].view("<i8")[0])
    place, arrays = 8 + 16 * count, []
    for kind, size in data[8:place].view("<i8").reshape(-1, 2).tolist():
        end = place + size * _KINDS[kind].itemsize
        arrays.append(data[place:end].view(_KINDS[kind]))
        place = end + -end % 8
    return arrays
