"""Opens a `.nglm` file without NumPy, whose import takes longer than all else here.

The file has a magic string and a version, then arrays that each start at a multiple of 64 bytes,
then JSON with their places and checksums, and last the size and checksum of that, and the magic.
"""

from __future__ import annotations

import json
import mmap
import os
import struct
import weakref
import zlib
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from fstgrammar._native.ngram import MappingGuard, Scorer, TrieLevel
from fstgrammar.errors import FormatError, FstGrammarError, InputError
from fstgrammar.files.streams import StrPath, display_name
from fstgrammar.ngram.settings import MAX_ORDER
from fstgrammar.ngram.vocabulary import MARKS, Vocabulary

MAGIC, VERSION = b"\x89NGLM\r\n\x1a", 1
HEAD, FOOT = struct.Struct("<8sI"), struct.Struct("<II8s")
ALIGNMENT = 64
SECTIONS = {"records": "B", "bases": "I", "wide": "I", "cost_book": "f", "backoff_book": "f"}
"""The arrays of a level, with their types."""


class Shape(NamedTuple):
    """How many n-grams a level has, and how wide their fields are."""

    size: int
    word_bits: int
    cost_bits: int
    is_top: bool


def scorer_of(shapes: Sequence[Shape], arrays: Sequence[Sequence[Any]]) -> Scorer:
    """Return the kernel for some levels, given the arrays of each in the order of `SECTIONS`."""
    return Scorer(tuple(TrieLevel(*s, *some) for s, some in zip(shapes, arrays, strict=True)))


def damaged() -> FormatError:
    """Return the error for a trie that breaks its own rules."""
    return FormatError("the model is damaged; copy or convert it again")


def can_be_mapped(path: StrPath) -> bool:
    """Return whether a file is a `.nglm` on disk, and not compressed."""
    with suppress(OSError):
        if os.fspath(path) != "-" and Path(path).is_file():
            with Path(path).open("rb") as file:
                return file.read(len(MAGIC)) == MAGIC
    return False


class Contents:
    """A file's trie, in place. Opening it checks all but the n-grams themselves."""

    def __init__(self, content: memoryview, name: str) -> None:
        self._content, self.name = content, name
        try:
            fields = _index(content)
            self._places = [(int(at), int(size), int(crc)) for at, size, crc in fields["sections"]]
            shapes = [Shape(*shape) for shape in fields["levels"]]
            kinds = ["B", "i", *[*SECTIONS.values()] * len(shapes)]
            words, labels, *arrays = (
                self._section(number).cast(kind)  # type: ignore[call-overload]
                for number, (kind, _) in enumerate(zip(kinds, self._places, strict=True))
            )
            self._check_sums(range(2))
            self.vocabulary = _vocabulary(words.tobytes(), labels, fields)
            if len(shapes) > MAX_ORDER or shapes[0].size != len(self.vocabulary):
                raise damaged()
            step = len(SECTIONS)
            self.shapes = shapes
            self.scorer = scorer_of(
                shapes, [arrays[n : n + step] for n in range(0, len(arrays), step)]
            )
        except FstGrammarError as error:
            raise FormatError(error.message, path=name) from None
        except (AttributeError, LookupError, TypeError, ValueError, OverflowError, RecursionError):
            raise FormatError(damaged().message, path=name) from None

    def check(self) -> None:
        """Raise `FormatError` if its memory is not what it was."""

    def cost_lines(self, lines: bytes, *, start: bool, end: bool) -> bytes:
        """Return a line with the cost of each line of text."""
        words = self.vocabulary
        try:
            return self.scorer.cost_lines(words.index, *words.cutting(lines), start, end)
        except FormatError as error:
            raise FormatError(error.message, path=self.name) from None
        finally:
            self.check()

    def verify(self) -> None:
        """Read all of it, and raise `FormatError` unless it is as it was written."""
        self._check_sums(range(len(self._places)))
        ends = [HEAD.size, *(start + size for start, size, _ in self._places)]
        if any(any(self._content[i : j[0]]) for i, j in zip(ends, self._places, strict=False)):
            raise FormatError(damaged().message, path=self.name)
        self.check()

    def _section(self, number: int) -> memoryview:
        start, size, _ = self._places[number]
        if start % ALIGNMENT or not 0 < start <= start + size <= len(self._content):
            raise damaged()
        return self._content[start : start + size]

    def _check_sums(self, numbers: Iterable[int]) -> None:
        for number in numbers:
            if zlib.crc32(self._section(number)) != self._places[number][2]:
                level = (number - 2) // len(SECTIONS) + 1
                part = f"{level}-grams" if number > 1 else "words"
                raise FormatError(f"its {part} are damaged; copy it again", path=self.name)


class Mapped(Contents):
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
        content = memoryview(mapping)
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


def _index(content: memoryview) -> Any:
    if len(content) >= HEAD.size and (version := HEAD.unpack_from(content)[1]) != VERSION:
        raise FormatError(
            f"this fstgrammar reads version {VERSION} of .nglm files, not {version}; upgrade it"
        )
    end = len(content) - FOOT.size
    if end < HEAD.size or content[-len(MAGIC) :].tobytes() != MAGIC:
        raise FormatError("the file is cut short; copy it again")
    size, checksum, _ = FOOT.unpack_from(content, end)
    if zlib.crc32(index := content[max(end - size, 0) : end].tobytes()) != checksum:
        raise damaged()
    return json.loads(index)


def _vocabulary(lines: bytes, labels: memoryview, fields: Any) -> Vocabulary:
    if not lines.startswith("".join(f"{mark}\n" for mark in MARKS).encode()):
        raise damaged()
    if not lines.isascii():
        lines.decode()
    others = {int(label): str(symbol) for label, symbol in fields["others"].items()}
    vocabulary = Vocabulary(lines, bool(fields["chars"]), labels if len(labels) else None, others)
    if len(labels) not in (0, lines.count(b"\n")):
        raise damaged()
    return vocabulary
