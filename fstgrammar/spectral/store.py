"""Matrix grammars in files of JSON."""

from __future__ import annotations

import json
import zlib
from typing import Any

import numpy as np

from fstgrammar.files.atomic import write_file
from fstgrammar.files.streams import StrPath, display_name, join_chunks, read_chunks
from fstgrammar.files.versioned import JsonFormat
from fstgrammar.spectral.grammar import MatrixGrammar

FORMAT = JsonFormat(
    "fstgrammar matrix grammar",
    1,
    "not a matrix model; make one with `fstc spectral train`, or use `fstc apply` for an .fst",
)


def save(grammar: MatrixGrammar, path: StrPath) -> None:
    """Write a model with every digit of its weights, whole or not at all."""
    fields = {
        **FORMAT.stamp(),
        "checksum": _checksum(grammar),
        "initial": grammar.initial.tolist(),
        "final": grammar.final.tolist(),
        "matrices": dict(zip(grammar.tokens, grammar.matrices.tolist(), strict=True)),
    }
    write_file(path, f"{json.dumps(fields)}\n".encode())


def load(path: StrPath) -> MatrixGrammar:
    """Return the model in a file.

    Raises:
        FormatError: the file is foreign, damaged or of another version.
    """
    return FORMAT.parse(join_chunks(read_chunks(path), path), display_name(path), _grammar)


def _grammar(fields: dict[str, Any]) -> MatrixGrammar:
    grammar = MatrixGrammar.of(fields["matrices"], fields["initial"], fields["final"])
    if fields["checksum"] != _checksum(grammar):
        raise ValueError("the checksum differs")
    return grammar


def _checksum(grammar: MatrixGrammar) -> int:
    weights = np.concatenate([grammar.initial, grammar.final, grammar.matrices], axis=None) + 0.0
    return zlib.crc32(
        weights.astype("<f8").tobytes(), zlib.crc32(json.dumps(grammar.tokens).encode())
    )
