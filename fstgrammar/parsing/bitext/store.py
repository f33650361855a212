"""The model file of an aligner: JSON under gzip, whose checksum shows any damage."""

from __future__ import annotations

import gzip
import json
import re
from typing import Any

import numpy as np

from fstgrammar.errors import FormatError, InputError
from fstgrammar.files.atomic import write_file
from fstgrammar.files.streams import StrPath, display_name, join_chunks, read_chunks
from fstgrammar.files.text import split_blocks
from fstgrammar.files.versioned import JsonFormat
from fstgrammar.parsing.bitext.aligner import Aligner, Vocabulary
from fstgrammar.parsing.bitext.bracketing import KEY_BITS, Bracketing
from fstgrammar.parsing.bitext.grammar import SynchronousGrammar
from fstgrammar.parsing.bitext.notation import parse_grammar, write_grammar

FORMAT = JsonFormat(
    "fstgrammar aligner",
    1,
    "this is neither a model of `fstc bitext train` nor a synchronous grammar",
)


def save(model: Aligner | SynchronousGrammar, path: StrPath) -> None:
    """Write an aligner as a model file, or a grammar as text; whole or not at all."""
    if isinstance(model, SynchronousGrammar):
        write_grammar(model, path)
        return
    record = {
        **FORMAT.stamp(),
        "preterminalized": model.layout.is_preterminalized,
        "prefix": model.prefix,
        "sources": list(zip(model.sources.terminals, model.sources.counts, strict=True)),
        "targets": list(zip(model.targets.terminals, model.targets.counts, strict=True)),
        "biterminals": np.transpose(np.divmod(model.biterminals, 1 << KEY_BITS)).tolist(),
        "probabilities": model.probabilities.tolist(),
        "linked": [[*words, links] for words, links in sorted(model.linked.items())],
    }
    write_file(path, gzip.compress(json.dumps(record, separators=(",", ":")).encode(), 6, mtime=0))


def load(path: StrPath) -> Aligner | SynchronousGrammar:
    """Return the aligner or the synchronous grammar in a file.

    Raises:
        InputError: the file cannot be read, or its compression is damaged.
        FormatError: it is damaged, of another kind, or from a newer version.
        GrammarError: with the line and column of a mistake in a grammar.
    """
    name, content = display_name(path), join_chunks(read_chunks(path), path)
    if not re.match(rb"\s*\{", content):
        return parse_grammar(_text(bytes(content), name), name)
    return FORMAT.parse(content, name, _aligner)


def _text(content: bytes, name: str) -> str:
    lines = []
    for block in split_blocks(iter([content]), name):
        if isinstance(block, Exception):
            is_binary = isinstance(block, InputError) and b"\0" in content
            raise FormatError(FORMAT.foreign, path=name) if is_binary else block
        lines.append(block.lines.decode())
    return "".join(lines)


def _aligner(record: dict[str, Any]) -> Aligner:
    _rows([[record["prefix"], record["preterminalized"]]], int, bool)
    layout = Bracketing(record["preterminalized"])
    sources, targets = (
        Vocabulary(*zip(*_rows(record[side], str, int), strict=True))
        for side in ("sources", "targets")
    )
    rows, columns = np.array(_rows(record["biterminals"], int, int), np.int64).T
    biterminals = rows << KEY_BITS | columns
    probabilities = np.array(record["probabilities"], np.float64)
    linked = {(a, x): links for a, x, links in _rows(record["linked"], str, str, int)}
    if not (
        rows.max() < len(sources.terminals)
        and columns.max() < len(targets.terminals)
        and (np.diff(biterminals) > 0).all()
        and probabilities.shape == (layout.first + layout.runs * len(biterminals),)
        and ((probabilities >= 0) & (probabilities <= 1)).all()
        and all(linked.values())
    ):
        raise ValueError
    return Aligner(layout, record["prefix"], sources, targets, biterminals, probabilities, linked)


def _rows(rows: list[list[Any]], *types: type) -> list[list[Any]]:
    for row in rows:
        if tuple(map(type, row)) != types:
            raise TypeError
        if not all(0 <= cell < 1 << 63 for cell in row if isinstance(cell, int)):
            raise ValueError
    return rows
