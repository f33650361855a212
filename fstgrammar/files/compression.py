"""Writes a file under gzip, bzip2 or xz if its name says so."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import PurePath

from fstgrammar.files.atomic import Content, write_file
from fstgrammar.files.streams import StrPath

COMPRESSORS = {".gz": "zlib", ".bz2": "bz2", ".xz": "lzma"}


def write_compressed(path: StrPath, pieces: Iterable[Content]) -> None:
    """Write a file whole or not at all, compressed if its name says so."""
    suffix = PurePath(path).suffix.lower()
    write_file(path, compressed(pieces, suffix) if suffix in COMPRESSORS else pieces)


def compressed(pieces: Iterable[Content], suffix: str) -> Iterator[bytes]:
    """Yield the content of a file with this suffix. It holds no name and no time."""
    module = __import__(COMPRESSORS[suffix])
    if suffix == ".gz":
        compressor = module.compressobj(4, wbits=31)
    else:
        compressor = module.BZ2Compressor() if suffix == ".bz2" else module.LZMACompressor(preset=3)
    yield from map(compressor.compress, pieces)
    yield compressor.flush()
