"""Writes files whole or not at all."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, TypeAlias

from fstgrammar.errors import InputError, OutputError
from fstgrammar.files.streams import StrPath

if TYPE_CHECKING:
    from numpy.typing import NDArray

Content: TypeAlias = "bytes | NDArray[Any]"

_EAGER_BYTES = 16 << 20


def write_file(path: StrPath, content: bytes | Iterable[Content]) -> None:
    """Replace a file, or write to standard output for "-". See `write_files`."""
    if os.fspath(path) == "-":
        sys.stdout.buffer.writelines(_pieces(content))
        sys.stdout.buffer.flush()
    else:
        write_files({Path(path): content})


def check_not_source(output: StrPath, sources: Iterable[StrPath]) -> None:
    """Raise `InputError` if writing a file would destroy one that it is made from."""
    if Path(output).exists() and any(p.exists() and p.samefile(output) for p in map(Path, sources)):
        raise InputError("the output would replace its own source; choose another", path=output)


def write_files(contents: Mapping[Path, bytes | Iterable[Content]]) -> None:
    """Replace files, making their folders. None is touched until all are safely on disk.

    Raises:
        OutputError: the system refused, as when the disk is full.
    """
    drafts: dict[Path, tuple[Path, Path]] = {}
    try:
        for path, content in contents.items():
            if path.exists() and not path.is_file():
                with path.open("wb") as stream:  # A device or a pipe must not be replaced.
                    stream.writelines(_pieces(content))
                continue
            target = Path(os.path.realpath(path))
            target.parent.mkdir(parents=True, exist_ok=True)
            draft = target.with_name(f".{target.name[:40]}.{os.urandom(6).hex()}.tmp")
            drafts[path] = draft, target
            with draft.open("xb") as stream:
                _write_eagerly(stream, _pieces(content))
                os.fsync(stream.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
        for path in drafts:
            Path.replace(*drafts[path])
    except OSError as error:
        raise OutputError(f"cannot be written: {error.strerror}", path=path) from None
    finally:
        for draft, _ in drafts.values():
            if os.path.lexists(draft):
                draft.unlink()


def _write_eagerly(stream: BinaryIO, pieces: Iterable[Any]) -> None:
    """Have the disk begin on a large file while the rest is made, not only once it is synced."""
    begun = 0
    for piece in pieces:
        stream.write(piece)
        if (size := stream.tell()) > begun + _EAGER_BYTES and hasattr(os, "posix_fadvise"):
            os.posix_fadvise(stream.fileno(), begun, size - begun, os.POSIX_FADV_DONTNEED)
            begun = size
    stream.flush()


def _pieces(content: bytes | Iterable[Content]) -> Iterable[Any]:
    return [content] if isinstance(content, bytes) else content
