"""Opens and writes the files of counts and models."""

from __future__ import annotations

import os
from itertools import chain
from pathlib import Path, PurePath

from fstgrammar.errors import FormatError, FstGrammarError, InputError
from fstgrammar.files.compression import write_compressed
from fstgrammar.files.streams import StrPath, display_name, read_chunks
from fstgrammar.files.text import split_blocks
from fstgrammar.fst.formats.archive import ARCHIVE_MAGICS
from fstgrammar.fst.formats.binary import FST_MAGIC, OpenFstObject, as_machine, from_bytes
from fstgrammar.fst.formats.store import read_one
from fstgrammar.fst.machine import Machine
from fstgrammar.ngram.arguments import check_path
from fstgrammar.ngram.formats.arpa import read_arpa, write_arpa
from fstgrammar.ngram.formats.wfst import write_wfst
from fstgrammar.ngram.formats.wfst_reading import read_wfst
from fstgrammar.ngram.settings import check_choice
from fstgrammar.ngram.table import Table
from fstgrammar.ngram.vocabulary import Vocabulary

FORMATS = ("fst", "arpa", "shards")

_KENLM_MAGIC = b"mmap lm "


def read_table(
    source: StrPath | OpenFstObject | Machine, encoding: str | None = None
) -> tuple[Table, Vocabulary]:
    """Return the n-grams of a canonical WFST or an ARPA file, or raise `FormatError`."""
    if not isinstance(source, str | os.PathLike):
        return read_wfst(as_machine(source))
    name = display_name(source)
    if Path(source).is_dir():
        raise InputError("this is a folder; join its shards with `fstc ngram convert`", path=name)
    chunks = read_chunks(source)
    first = next(chunks, b"")
    try:
        if first.startswith(FST_MAGIC):
            return read_wfst(from_bytes(b"".join(chain([first], chunks))))
        if first.startswith(ARCHIVE_MAGICS):
            return read_wfst(read_one(source))
        if first.startswith(_KENLM_MAGIC):
            raise FormatError("this is KenLM's binary format; give the ARPA file it was made from")
        return read_arpa(split_blocks(chain([first], chunks), name, encoding), name)
    except FstGrammarError as error:
        error.path = name
        # In the other commands, that flag is for the text.
        error.message = error.message.replace(
            "with --encoding", "to `fstc ngram convert --encoding`"
        )
        raise


def format_of(path: StrPath, given: str | None, is_counts: bool) -> str:
    """Return the format to write: as given, or by a name with .arpa or .lm, or a final slash."""
    check_path("the output", path)
    name = os.fspath(path)
    if name.lower().endswith((".zst", ".zip", ".lz4", ".7z")):
        raise InputError("to compress it, end its name in .gz, .bz2 or .xz", path=path)
    if given is None:
        is_arpa = {".arpa", ".lm"}.intersection(PurePath(name.lower()).suffixes[-2:])
        is_folder = name.endswith("/") or Path(name).is_dir()
        if name.lower().endswith((".far", ".att", ".txt")) and not is_arpa:
            raise InputError("name it .fst or .arpa, or give --format", path=path)
        given = "shards" if is_folder else "arpa" if is_arpa and name[-4:] != ".fst" else "fst"
    check_choice("format", given, FORMATS)
    if given == "arpa" and is_counts:
        raise InputError("ARPA holds a model, not counts; write an .fst file", path=path)
    return given


def save(
    table: Table, vocabulary: Vocabulary, path: StrPath, format: str | None, threads: int
) -> None:
    """Write a whole table, in the format that is given or that the name shows."""
    if (format := format_of(path, format, table.backoffs is None)) == "shards":
        raise InputError("a folder is for shards; `fstc ngram shard split` writes them", path=path)
    is_arpa = format == "arpa"
    write_compressed(
        path, write_arpa(table, vocabulary, threads) if is_arpa else write_wfst(table, vocabulary)
    )
