"""The `.nglm` file: a model that is used in place. `nglm_reading.py` has its layout."""

from __future__ import annotations

import json
import zlib
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from fstgrammar.files.atomic import Content
from fstgrammar.ngram.arrays import Column
from fstgrammar.ngram.formats.nglm_reading import ALIGNMENT, FOOT, HEAD, MAGIC, VERSION, Contents
from fstgrammar.ngram.formats.trie import (
    EXACT,
    Packer,
    Runs,
    Trie,
    shapes_of,
)
from fstgrammar.ngram.vocabulary import Vocabulary


def write_nglm(
    vocabulary: Vocabulary, sizes: Sequence[int], levels: Sequence[Runs], bits: int | None
) -> Iterator[Content]:
    """Yield the bytes of a model with so many n-grams of each order, piece by piece."""
    shapes, places, written = shapes_of(sizes, bits or EXACT), list[list[int]](), HEAD.size

    def section(pieces: Iterable[Column]) -> Iterator[Content]:
        nonlocal written
        yield (padding := bytes(-written % ALIGNMENT))
        start, size, checksum = written + len(padding), 0, 0
        for piece in pieces:
            size, checksum = size + piece.nbytes, zlib.crc32(piece.data, checksum)
            yield piece.view(np.uint8)
        places.append([start, size, checksum])
        written = start + size

    yield HEAD.pack(MAGIC, VERSION)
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
    yield index + FOOT.pack(len(index), zlib.crc32(index), MAGIC)


class Stored(Trie):
    """The trie of a file."""

    def __init__(self, contents: Contents) -> None:
        super().__init__(contents.shapes, contents.scorer)
        self._contents, self.name, self.vocabulary = contents, contents.name, contents.vocabulary

    @property
    def bits(self) -> int | None:
        """Those of a cost, if they are quantized."""
        return None if self.shapes[-1].cost_bits == EXACT else self.shapes[-1].cost_bits

    def check(self) -> None:
        self._contents.check()

    def verify(self) -> None:
        """Read all of it, and raise `FormatError` unless it is as it was written."""
        self._contents.verify()
