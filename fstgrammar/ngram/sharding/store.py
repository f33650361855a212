"""The files that stages hand to each other, in a folder or at an fsspec URL.

A file is some parts and then their offsets, so that a reader takes only the part that is for it. A
part is a list of arrays and a checksum, which also covers the part's name. A file appears under its
name only when it is whole and on disk.
"""

from __future__ import annotations

import os
import shutil
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np

from fstgrammar.errors import (
    FstGrammarError,
    InputError,
    MissingDependencyError,
    OutputError,
    explaining_imports,
)
from fstgrammar.ngram.arrays import Column

VERSION = 2
Part = Sequence[Column]

_MAGIC = int.from_bytes(b"fstcwrk" + bytes([VERSION]), "little")
_KINDS = [np.dtype(kind) for kind in ("u1", "<u2", "<i4", "<i8", "<f4", "<f8")]


class LostFileError(Exception):
    """A task's result must be made again. The arguments are its stage and task, and why."""


@dataclass(frozen=True)
class Store:
    """A stage's results are a folder, with a file for each of its tasks."""

    root: str

    def write(self, stage: str, task: int, parts: Iterable[Part]) -> None:
        """Write a task's result."""
        with self._drafting(self.path(stage, task)) as stream:
            offsets = [0]
            for number, part in enumerate(parts):
                head = [len(part), *(x for a in part for x in (_KINDS.index(a.dtype), a.size))]
                pieces: list[Any] = [np.array(head, "<i8").tobytes()]
                for array in part:
                    data = np.ascontiguousarray(array).reshape(-1).view(np.uint8).data
                    pieces += [data, bytes(-len(data) % 8)]
                checksum = self._seed(stage, task, number)
                for piece in pieces:
                    checksum = zlib.crc32(piece, checksum)
                pieces.append(checksum.to_bytes(8, "little"))
                with self._errors():
                    offsets.append(offsets[-1] + sum(map(stream.write, pieces)))
            with self._errors():
                stream.write(np.array([*offsets, len(offsets), _MAGIC], "<i8").tobytes())

    def read(self, stage: str, task: int, part: int = 0) -> list[Column]:
        """Return one part of a task's result. A negative one counts from the end."""
        (arrays,) = self.read_many(stage, task, [part])
        return arrays

    def read_many(
        self, stage: str, task: int, parts: Iterable[int] | None = None
    ) -> Iterator[list[Column]]:
        """Yield some parts of a task's result, or all; or raise `LostFileError`."""
        damaged = stage, task, "damaged"
        with (
            self._errors((stage, task, "missing")),
            self._open(self.path(stage, task), "rb") as file,
        ):
            size = file.seek(0, os.SEEK_END)
            count, magic = _numbers(file, size - 16) if size >= 24 else (0, 0)
            if magic != _MAGIC or not 0 < count <= size // 8 - 2:
                raise LostFileError(*damaged)
            for part in range(count - 1) if parts is None else parts:
                if not 0 <= (number := part + (count - 1) * (part < 0)) < count - 1:
                    raise LostFileError(*damaged)
                first, last = _numbers(file, size - 16 - 8 * (count - number))
                if not 0 <= first <= last - 16 < size:
                    raise LostFileError(*damaged)
                data = _read(file, first, last - first)
                checksum = zlib.crc32(data[:-8].data, self._seed(stage, task, number))
                if data[-8:].tobytes() != checksum.to_bytes(8, "little"):
                    raise LostFileError(*damaged)
                yield _arrays(data)

    def names(self, stage: str = "") -> list[str]:
        """Return what is in a stage's folder, or in the root."""
        path, system = f"{self.root}/{stage}".removesuffix("/") or "/", self._system()
        with self._errors(), suppress(FileNotFoundError):
            found = system.ls(path, detail=False) if system else os.listdir(path)  # noqa: PTH208
            return sorted(name.rstrip("/").rpartition("/")[2] for name in found)
        return []

    def tasks(self, stage: str) -> set[int]:
        """Return the tasks of a stage that have a result."""
        return {int(name) for name in self.names(stage) if name.isdecimal()}

    def size(self) -> int:
        """Return the bytes of all files, as far as they can be seen."""
        with suppress(FstGrammarError), self._errors():
            if system := self._system():
                return int(system.du(self.root))
            return sum(file.stat().st_size for file in Path(self.root).glob("*/*"))
        return 0

    def remove(self, name: str = "") -> None:
        """Delete a stage's results, or `stage/task`, or all."""
        path, system = f"{self.root}/{name}".removesuffix("/"), self._system()
        with self._errors(), suppress(FileNotFoundError):
            if system:
                system.rm(path, recursive=True)
            else:
                (shutil.rmtree if Path(path).is_dir() else os.remove)(path)

    def path(self, stage: str, task: int) -> str:
        """Return where a task's result is."""
        return f"{self.root}/{stage}/{task}"

    def _seed(self, stage: str, task: int, part: int) -> int:
        return zlib.crc32(f"{self.root.rpartition('-')[2]}/{stage}/{task}/{part}".encode())

    def _system(self) -> Any:
        if "://" not in self.root:
            return None
        with explaining_imports():
            import fsspec
        with self._errors():
            try:
                return fsspec.core.url_to_fs(self.root, use_listings_cache=False)[0]
            except ImportError as error:
                raise MissingDependencyError(f"{self.root} needs a package: {error}") from None
            except ValueError as error:
                raise InputError(f"{self.root} is no URL that fsspec knows: {error}") from None

    def _bucket(self) -> str:
        """Return the first name of the path, in a store that has no root folder."""
        system = self._system()
        return str(system._strip_protocol(self.root).partition("/")[0]) if system else ""

    def _open(self, path: str, mode: str) -> IO[bytes]:
        if not (system := self._system()):
            return Path(path).open(mode)
        # Reading ahead would fetch megabytes for each small part.
        return system.open(path, mode, **({"cache_type": "none"} if mode == "rb" else {}))

    @contextmanager
    def _drafting(self, path: str) -> Iterator[IO[bytes]]:
        system, folder = self._system(), path.rpartition("/")[0]
        draft = f"{path}.{os.urandom(6).hex()}.tmp"
        with self._errors():
            if not self._bucket():  # Object stores need no folders, and would create the bucket.
                (system or os).makedirs(folder, exist_ok=True)
            stream = self._open(draft, "wb")
        try:
            yield stream
            with self._errors():
                if not system or "file" in system.protocol:
                    stream.flush()
                    os.fsync(stream.fileno())
                stream.close()
                (system.mv if system else os.replace)(draft, path)
        except BaseException:
            with suppress(Exception):
                stream.close()
            with suppress(Exception):
                (system.rm if system else os.remove)(draft)
            raise
        if not system:
            _sync_folder(folder)

    @contextmanager
    def _errors(self, missing: tuple[str, int, str] | None = None) -> Iterator[None]:
        """Each library behind fsspec has errors of its own, which share no base."""
        try:
            yield
        except (FstGrammarError, LostFileError, MemoryError):
            raise
        except Exception as error:
            if missing and isinstance(error, FileNotFoundError):
                raise LostFileError(*missing) from None
            cause = str(getattr(error, "strerror", None) or error) or type(error).__name__
            if isinstance(error, FileNotFoundError) and (bucket := self._bucket()):
                cause = f"there is no bucket {bucket!r}, and none is created"
            message = f"cannot be used: {' '.join(cause.split())}; --work-dir names another place"
            raise OutputError(message, path=self.root) from None


def _sync_folder(path: str) -> None:
    """Not every system can. A name that is lost there only has its file made again."""
    with suppress(OSError):
        folder = os.open(path, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _read(stream: IO[bytes], start: int, size: int) -> Column:
    stream.seek(start)
    data = np.empty(size, np.uint8)
    data[stream.readinto(data.data) :] = 0  # type: ignore[attr-defined]
    return data


def _numbers(stream: IO[bytes], start: int) -> list[int]:
    return list(_read(stream, start, 16).view("<i8").tolist())


def _arrays(data: Column) -> list[Column]:
    count = int(data[:8].view("<i8")[0])
    place, arrays = 8 + 16 * count, []
    for kind, size in data[8:place].view("<i8").reshape(-1, 2).tolist():
        end = place + size * _KINDS[kind].itemsize
        arrays.append(data[place:end].view(_KINDS[kind]))
        place = end + -end % 8
    return arrays
