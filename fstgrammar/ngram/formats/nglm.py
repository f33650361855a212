"""The `.nglm` file: a model that is mapped into memory, and used in place.

It has a magic string and a version, then arrays that each start at a multiple of 64 bytes, then
JSON with their places and checksums, and last the size and checksum of that, and the magic again.
"""

from __future__ import annotations

import json
import mmap
import os
import struct
import weakref
import zlib
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from fstgrammar._native.ngram import MappingGuard
from fstgrammar.errors import FormatError, FstGrammarError, InputError
from fstgrammar.files.atomic import Content
from fstgrammar.files.streams import StrPath, display_name
from fstgrammar.ngram.arrays import Column
from fstgrammar.ngram.formats.trie import (
    EXACT,
    SECTIONS,
    Packer,
    Runs,
    Shape,
    Trie,
    damaged,
    shapes_of,
)
from fstgrammar.ngram.settings import MAX_ORDER
from fstgrammar.ngram.vocabulary import MARKS, Vocabulary

MAGIC, VERSION = b"\x89NGLM\r\n\x1a", 1

_HEAD, _FOOT = struct.Struct("<8sI"), struct.Struct("<II8s")
_ALIGNMENT = 64


def write_nglm(
    vocabulary: Vocabulary, sizes: Sequence[int], levels: Sequence[Runs], bits: int | None
) -> Iterator[Content]:
    """Yield the bytes of a model with so many n-grams of each order, piece by piece."""
    shapes, places, written = shapes_of(sizes, bits or EXACT), list[list[int]](), _HEAD.size

    def section(pieces: Iterable[Column]) -> Iterator[Content]:
        nonlocal written
        yield (padding := bytes(-written % _ALIGNMENT))
        start, size, checksum = written + len(padding), 0, 0
        for piece in pieces:
            size, checksum = size + piece.nbytes, zlib.crc32(piece.data, checksum)
            yield piece.view(np.uint8)
        places.append([start, size, checksum])
        written = start + size

    yield _HEAD.pack(MAGIC, VERSION)
    yield from section([np.frombuffer(vocabulary.lines, np.uint8)])
    is_usual = (vocabulary.labels[1:] == np.arange(len(vocabulary) - 1)).all()
    yield from section([] if is_usual else [vocabulary.labels])
    for shape, runs in zip(shapes, levels, strict=True):
        yield from section((packer := Packer(shape, runs)).records())
        for array in packer.others():
            yield from section([array])
    fields = {
        "chars": vocabulary.chars,
        "others": vocabulary.others,
        "levels": shapes,
        "sections": places,
    }
    index = json.dumps(fields, separators=(",", ":")).encode()
    yield index + _FOOT.pack(len(index), zlib.crc32(index), MAGIC)


class Stored(Trie):
    """A file's trie, over its content. Opening it checks all but the n-grams themselves."""

    def __init__(self, content: Column, name: str) -> None:
        self._content, self.name = content, name
        try:
            fields = _index(content)
            self._places = [(int(at), int(size), int(crc)) for at, size, crc in fields["sections"]]
            shapes = [Shape(*shape) for shape in fields["levels"]]
            kinds = [np.uint8, np.int32, *[*SECTIONS.values()] * len(shapes)]
            words, labels, *arrays = (
                self._section(number).view(kind)
                for number, (kind, _) in enumerate(zip(kinds, self._places, strict=True))
            )
            self._check_sums(range(2))
            self.vocabulary = _vocabulary(words.tobytes(), labels, fields)
            if len(shapes) > MAX_ORDER or shapes[0].size != len(self.vocabulary):
                raise damaged()
            step = len(SECTIONS)
            super().__init__(shapes, [arrays[n : n + step] for n in range(0, len(arrays), step)])
        except FstGrammarError as error:
            raise FormatError(error.message, path=name) from None
        except (AttributeError, LookupError, TypeError, ValueError, OverflowError, RecursionError):
            raise FormatError(damaged().message, path=name) from None

    @property
    def bits(self) -> int | None:
        """Those of a cost, if they are quantized."""
        return None if self.shapes[-1].cost_bits == EXACT else self.shapes[-1].cost_bits

    def verify(self) -> None:
        """Read all of it, and raise `FormatError` unless it is as it was written."""
        self._check_sums(range(len(self._places)))
        ends = [_HEAD.size, *(start + size for start, size, _ in self._places)]
        if any(self._content[i : j[0]].any() for i, j in zip(ends, self._places, strict=False)):
            raise FormatError(damaged().message, path=self.name)
        self.check()

    def _section(self, number: int) -> Column:
        start, size, _ = self._places[number]
        if start % _ALIGNMENT or not 0 < start <= start + size <= len(self._content):
            raise damaged()
        return self._content[start : start + size]

    def _check_sums(self, numbers: Iterable[int]) -> None:
        for number in numbers:
            if zlib.crc32(self._section(number).data) != self._places[number][2]:
                level = (number - 2) // len(SECTIONS) + 1
                part = f"{level}-grams" if number > 1 else "words"
                raise FormatError(f"its {part} are damaged; copy it again", path=self.name)


class Mapped(Stored):
    """A file on disk, whose memory all processes that open it share."""

    def __init__(self, path: StrPath) -> None:
        name = display_name(path)
        try:
            self._file = Path(path).open("rb")  # noqa: SIM115
            weakref.finalize(self, self._file.close)
            self._mark = self._current_mark()
            mapping = mmap.mmap(self._file.fileno(), 0, access=mmap.ACCESS_READ)
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", error)
            raise InputError(f"cannot be read: {cause}", path=name) from None
        content = np.frombuffer(mapping, np.uint8)
        self._guard = MappingGuard(content)
        super().__init__(content, name)

    def check(self) -> None:
        if self._current_mark() != self._mark:
            raise FormatError(
                "the file was written over while it was open; open it again, and next time write "
                "the new model under another name and rename it",
                path=self.name,
            )

    def _current_mark(self) -> tuple[int, int]:
        status = os.fstat(self._file.fileno())
        return status.st_size, status.st_mtime_ns


def _index(content: Column) -> Any:
    if len(content) >= _HEAD.size and (version := _HEAD.unpack_from(content.data)[1]) != VERSION:
        raise FormatError(
            f"this fstgrammar reads version {VERSION} of .nglm files, not {version}; upgrade it"
        )
    end = len(content) - _FOOT.size
    if end < _HEAD.size or content[-len(MAGIC) :].tobytes() != MAGIC:
        raise FormatError("the file is cut short; copy it again")
    size, checksum, _ = _FOOT.unpack_from(content.data, end)
    if zlib.crc32(index := content[max(end - size, 0) : end].tobytes()) != checksum:
        raise damaged()
    return json.loads(index)


def _vocabulary(lines: bytes, labels: Column, fields: Any) -> Vocabulary:
    if not lines.startswith("".join(f"{mark}\n" for mark in MARKS).encode()):
        raise damaged()
    if not lines.isascii():
        lines.decode()
    others = {int(label): str(symbol) for label, symbol in fields["others"].items()}
    vocabulary = Vocabulary(lines, bool(fields["chars"]), labels if len(labels) else None, others)
    if len(vocabulary.labels) != len(vocabulary):
        raise damaged()
    return vocabulary
