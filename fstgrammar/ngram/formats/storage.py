"""Opens and writes the files of counts and models."""

from __future__ import annotations

import io
import os
from collections.abc import Iterable
from itertools import chain
from pathlib import Path, PurePath
from typing import NamedTuple

from fstgrammar.errors import FormatError, FstGrammarError, InputError
from fstgrammar.files.atomic import Content
from fstgrammar.files.compression import write_compressed
from fstgrammar.files.streams import StrPath, display_name, read_chunks
from fstgrammar.files.text import split_blocks
from fstgrammar.fst.formats.archive import ARCHIVE_MAGICS
from fstgrammar.fst.formats.binary import FST_MAGIC, OpenFstObject, as_machine
from fstgrammar.fst.formats.store import read_one
from fstgrammar.fst.machine import Machine
from fstgrammar.ngram.arguments import check_path
from fstgrammar.ngram.formats import nglm
from fstgrammar.ngram.formats.arpa import write_arpa
from fstgrammar.ngram.formats.arpa_reading import read_arpa
from fstgrammar.ngram.formats.kaldi import kaldi_bytes
from fstgrammar.ngram.formats.nglm_reading import MAGIC, Contents, Mapped, can_be_mapped
from fstgrammar.ngram.formats.trie import Trie, runs_of
from fstgrammar.ngram.formats.wfst import write_wfst
from fstgrammar.ngram.formats.wfst_reading import read_wfst
from fstgrammar.ngram.settings import check_choice
from fstgrammar.ngram.table import Table
from fstgrammar.ngram.vocabulary import Vocabulary

FORMATS = ("fst", "arpa", "nglm", "kaldi", "shards")

_BY_SUFFIX = {".fst": "fst", ".arpa": "arpa", ".lm": "arpa", ".nglm": "nglm"}
_KENLM_MAGIC = b"mmap lm "


class Target(NamedTuple):
    """Where and how n-grams are written."""

    path: StrPath
    format: str
    quantize: int | None = None


def read_table(
    source: StrPath | OpenFstObject | Machine, encoding: str | None = None
) -> tuple[Table, Vocabulary]:
    """Return the n-grams of a canonical WFST, an ARPA file or a `.nglm`, or raise `FormatError`."""
    found, vocabulary = read_stored(source, encoding)
    return found if isinstance(found, Table) else found.table(), vocabulary


def read_stored(
    source: StrPath | OpenFstObject | Machine, encoding: str | None = None, *, mapped: bool = True
) -> tuple[Table | Trie, Vocabulary]:
    """Do as `read_table`, but leave a `.nglm` as it is: on disk, if it is `mapped` and can be."""
    if not isinstance(source, str | os.PathLike):
        return read_wfst(as_machine(source))
    name = display_name(source)
    if Path(source).is_dir():
        raise InputError("this is a folder; join its shards with `fstc ngram convert`", path=name)
    if mapped and can_be_mapped(source):
        return (opened := nglm.Stored(Mapped(source))), opened.vocabulary
    chunks = read_chunks(source)
    first = next(chunks, b"")
    try:
        if first.startswith(MAGIC[:5]):
            stored = nglm.Stored(Contents(memoryview(_whole(first, chunks)), name))
            return stored, stored.vocabulary
        if first.startswith(FST_MAGIC):
            return read_wfst([_whole(first, chunks)])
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


def _whole(first: bytes, chunks: Iterable[bytes]) -> bytes:
    # It grows in place and is not copied at the end, so the file is in memory only once.
    content = io.BytesIO()
    content.writelines(chain([first], chunks))
    return content.getvalue()


def target_of(
    path: StrPath, format: str | None, is_counts: bool, quantize: int | None = None
) -> Target:
    """Settle the format: as given, or by a name with .arpa, .lm or .nglm, or a final slash."""
    check_path("the output", path)
    name = os.fspath(path)
    if name.lower().endswith((".zst", ".zip", ".lz4", ".7z")):
        raise InputError("to compress it, end its name in .gz, .bz2 or .xz", path=path)
    if format is None:
        suffixes = reversed(PurePath(name.lower()).suffixes[-2:])
        format = next((_BY_SUFFIX[suffix] for suffix in suffixes if suffix in _BY_SUFFIX), None)
        if name.lower().endswith((".far", ".att", ".txt")) and format != "arpa":
            raise InputError("name it .nglm, .fst or .arpa, or give --format", path=path)
        format = "shards" if name.endswith("/") or Path(name).is_dir() else format or "fst"
    check_choice("format", format, FORMATS)
    if is_counts and (
        kind := {"arpa": "ARPA", "nglm": "a .nglm file", "kaldi": "a G.fst"}.get(format)
    ):
        raise InputError(f"{kind} holds a model, not counts; write an .fst file", path=path)
    if quantize is not None and format != "nglm":
        raise InputError("only a .nglm file can be quantized", path=path)
    if quantize is not None and (type(quantize) is not int or not 2 <= quantize <= 16):
        raise InputError(f"a quantized cost has 2 to 16 bits, not {quantize!r}")
    return Target(path, format, quantize)


def save(source: Table | Trie, vocabulary: Vocabulary, target: Target, threads: int) -> None:
    """Write n-grams that are all at hand."""
    path, format = target.path, target.format
    if format == "shards":
        raise InputError("a folder is for shards; `fstc ngram shard split` writes them", path=path)
    if isinstance(source, nglm.Stored):
        source.verify()
    content: Iterable[Content]
    if format != "nglm":
        table = source if isinstance(source, Table) else source.table()
        if format == "kaldi":
            content = [kaldi_bytes(table, vocabulary)]
        elif format == "arpa":
            content = write_arpa(table, vocabulary, threads)
        else:
            content = write_wfst(table, vocabulary)
    elif isinstance(source, Table):
        sizes = [len(level) for level in source.levels]
        content = nglm.write_nglm(vocabulary, sizes, runs_of(source), target.quantize)
    else:
        sizes = [shape.size for shape in source.shapes]
        content = nglm.write_nglm(vocabulary, sizes, source.runs(), target.quantize)
    write_compressed(path, content)


def write_content(target: Target, content: Iterable[Content]) -> None:
    """Write the pieces of a file. Those for Kaldi are of the canonical WFST, and are held whole."""
    if target.format == "kaldi":
        save(*read_wfst([_whole(b"", map(bytes, content))]), target, 1)
    else:
        write_compressed(target.path, content)
