"""How a corpus is read, and the vocabulary that may be given for it."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from fstgrammar.errors import InputError
from fstgrammar.files.streams import StrPath, display_name
from fstgrammar.files.text import read_lines
from fstgrammar.fst.labels import check_text
from fstgrammar.fst.machine import SymbolTable
from fstgrammar.ngram.arguments import check_many, check_type
from fstgrammar.ngram.formats.wfst_reading import vocabulary_of
from fstgrammar.ngram.vocabulary import (
    RESERVED,
    SPACE,
    UNKNOWN,
    Vocabulary,
    normalized,
)


@dataclass(frozen=True)
class Reading:
    """How a corpus is read."""

    order: int
    chars: bool = False
    vocabulary: Vocabulary | None = None
    """The only words, if they are given."""
    encoding: str | None = None
    normalize: bool = False
    """Whether each lattice counts as one sentence, whatever its paths sum to."""


def _listed_words(source: Any) -> list[str]:
    """Return words as the lines of their file. A symbol table of Pynini's has its labels too."""
    if hasattr(source, "num_symbols"):
        return [f"{SPACE if word == ' ' else word} {label}" for label, word in source]
    check_many("words", source)
    for word in (words := list(source)):
        check_type("a word", word, str, "a str")
        check_text(word)
    return words


def read_vocabulary(
    source: StrPath | Iterable[str], chars: bool, encoding: str | None
) -> Vocabulary:
    """Return some words, or those of a file: a list, or a symbol table with its labels."""
    path = source if isinstance(source, str | os.PathLike) else None
    lines = read_lines(path, encoding) if path is not None else _listed_words(source)
    rows = [(n, normalized(line.encode()).decode().split()) for n, line in enumerate(lines, 1)]
    rows = [(n, fields) for n, fields in rows if fields]
    is_table = all(len(f) == 2 and re.fullmatch("[0-9]{1,9}", f[1]) for _, f in rows)
    names = {int(f[1]): f[0] for _, f in rows} if is_table else {}
    long = sum(len(f[0]) > 1 and f[0][0] != "<" for _, f in rows)
    if chars and 2 * long > len(rows):
        message = "the vocabulary has words, but the tokens of --chars are characters"
        raise InputError(message, path=path and display_name(path))
    if names.get(0) in RESERVED and len(set(names.values())) == len(rows):
        return vocabulary_of(SymbolTable("", names), [], chars)
    for number, fields in rows if not is_table else ():
        if len(fields) > 1:
            message = "a vocabulary has one word on each line, with or without a number after each"
            raise InputError(message, path=path and display_name(path), line=number)
    words = dict.fromkeys(UNKNOWN if f[0] == "<UNK>" else f[0] for _, f in rows)
    if not (kept := [word for word in words if word not in RESERVED]):
        raise InputError("the vocabulary has no words", path=path and display_name(path))
    return Vocabulary.of(kept + [SPACE] * (chars and SPACE not in words), chars)
