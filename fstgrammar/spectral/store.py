"""Matrix grammars in files of JSON."""

from __future__ import annotations

import json
import re
import zlib

import numpy as np

from fstgrammar.errors import FormatError
from fstgrammar.files.atomic import write_file
from fstgrammar.files.streams import StrPath, display_name, join_chunks, read_chunks
from fstgrammar.spectral.grammar import MatrixGrammar

FORMAT, VERSION = "fstgrammar matrix grammar", 1


def save(grammar: MatrixGrammar, path: StrPath) -> None:
    """Write a model with every digit of its weights, whole or not at all."""
    fields = {
        "format": FORMAT,
        "version": VERSION,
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
    name, content = display_name(path), join_chunks(read_chunks(path), path)
    if not re.search(rb'"format"\s*:\s*"' + FORMAT.encode(), content):
        message = "not a matrix model; make one with `fstc spectral train`, or use `fstc apply`"
        raise FormatError(f"{message} for an .fst", path=name)
    try:
        fields = json.loads(content)
        if (version := fields["version"]) == VERSION:
            grammar = MatrixGrammar.of(fields["matrices"], fields["initial"], fields["final"])
            if fields["checksum"] == _checksum(grammar):
                return grammar
    except (AttributeError, KeyError, TypeError, ValueError, RecursionError):
        version = VERSION
    if version != VERSION:
        raise FormatError(
            f"this fstgrammar reads version {VERSION} of matrix models, not {str(version)[:20]}; "
            "upgrade it, or train the model again",
            path=name,
        )
    raise FormatError("the model is truncated or damaged; train or copy it again", path=name)


def _checksum(grammar: MatrixGrammar) -> int:
    weights = np.concatenate([grammar.initial, grammar.final, grammar.matrices], axis=None) + 0.0
    return zlib.crc32(
        weights.astype("<f8").tobytes(), zlib.crc32(json.dumps(grammar.tokens).encode())
    )
