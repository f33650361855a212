"""Opens users' files as bytes, and undoes gzip, bzip2 and xz."""

from __future__ import annotations

import io
import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, cast

from fstgrammar.errors import InputError, LimitError

StrPath = str | os.PathLike[str]

MAX_FILE_BYTES = 2 << 30
"""The most that is read from a file that must be held whole, once it is decompressed."""

_CHUNK_BYTES = 1 << 20
_SNIFF_BYTES = 10
_COMPRESSIONS = {
    "gzip": re.compile(rb"\x1f\x8b\x08"),
    "bz2": re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)"),
    "lzma": re.compile(rb"\xfd7zXZ\x00"),
}


def display_name(path: StrPath) -> str:
    """Return what an error should call a file."""
    return "<stdin>" if os.fspath(path) == "-" else os.fspath(path)


def read_chunks(path: StrPath) -> Iterator[bytes]:
    """Yield a file's content in pieces, each as soon as it arrives. "-" is standard input.

    Raises:
        InputError: the file cannot be read, or its compression is damaged.
    """
    try:
        with ExitStack() as stack:
            if os.fspath(path) == "-":
                stream = cast(io.BufferedIOBase, sys.stdin.buffer)
            else:
                stream = stack.enter_context(Path(path).open("rb"))
            head = b""
            # Someone who has typed a short line is waiting for its answer.
            while len(head) < _SNIFF_BYTES and b"\n" not in head:
                if not (chunk := stream.read1(_CHUNK_BYTES)):
                    yield head
                    return
                head += chunk
            for module, magic in _COMPRESSIONS.items():
                if magic.match(head):
                    yield from _decompress(module, _Rejoined(head, stream), path)
                    return
            yield head
            yield from iter(lambda: stream.read1(_CHUNK_BYTES), b"")
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path=display_name(path)) from None


def join_chunks(chunks: Iterable[bytes], path: StrPath) -> bytearray:
    """Return a file's whole content, or raise `LimitError` as soon as it is too large."""
    check_stored_size(path)
    content = bytearray()
    for chunk in chunks:
        content += chunk
        check_size(len(content), path)
    return content


def check_stored_size(path: StrPath) -> None:
    """Do as `check_size` before a file is read, if it is already too large on disk."""
    with suppress(OSError, ValueError):
        check_size(0 if os.fspath(path) == "-" else Path(path).stat().st_size, path)


def check_size(size: int, path: StrPath) -> None:
    """Raise `LimitError` if a file that is held whole has grown past `MAX_FILE_BYTES`."""
    if size > MAX_FILE_BYTES:
        raise LimitError(
            f"the file holds more than the limit of {MAX_FILE_BYTES:,} bytes",
            path=display_name(path),
        )


def _decompress(module: str, stream: io.RawIOBase, path: StrPath) -> Iterator[bytes]:
    try:
        with __import__(module).open(stream) as content:
            yield from iter(lambda: content.read1(_CHUNK_BYTES), b"")
    except Exception as error:  # Each of these modules has its own kinds.
        raise InputError(
            f"the compressed file is truncated or damaged: {error}", path=display_name(path)
        ) from None


class _Rejoined(io.RawIOBase):
    """A stream with the bytes that were read to recognize it put back in front."""

    def __init__(self, head: bytes, rest: io.BufferedIOBase) -> None:
        self._head = io.BytesIO(head)
        self._rest = rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        return self._head.readinto(buffer) or self._rest.readinto(buffer)
