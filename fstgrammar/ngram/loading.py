"""Opens files and folders as counts and models."""

from __future__ import annotations

import os
from pathlib import Path
from typing import cast

from fstgrammar.errors import InputError
from fstgrammar.files.streams import StrPath, display_name
from fstgrammar.fst.formats.binary import OpenFstObject
from fstgrammar.fst.machine import Machine
from fstgrammar.ngram.formats.nglm import Stored
from fstgrammar.ngram.formats.storage import read_stored
from fstgrammar.ngram.formats.trie import Trie
from fstgrammar.ngram.model import Counts, Model, wrap
from fstgrammar.ngram.scoring.language_model import LanguageModel
from fstgrammar.ngram.table import Table


def read(source: StrPath | OpenFstObject | Machine, encoding: str | None = None) -> Model | Counts:
    """Return the counts or the model of a canonical WFST, an ARPA file or a `.nglm`, all in memory.

    Raises:
        FormatError: it is none of these, or is damaged.
    """
    found, vocabulary = read_stored(source, encoding, mapped=False)
    if isinstance(found, Stored):
        found.verify()
    return wrap(found, vocabulary)


def load(
    source: StrPath | OpenFstObject | Machine, encoding: str | None = None, *, mapped: bool = True
) -> LanguageModel:
    """Open a model for scoring: a `.nglm`, a canonical WFST, an ARPA file, or a folder of shards.

    A `.nglm` is used in place, and its memory is shared among processes, unless `mapped` is false.
    It imports no Pynini. Raises as `read` does, and `InputError` for counts.
    """
    if isinstance(source, str | os.PathLike) and Path(source).is_dir():
        from fstgrammar.ngram.sharding.folder import ShardedModel, Shards

        found = Shards.open(source)
        if not found.is_counts:
            return ShardedModel(found)
    else:
        *held, vocabulary = read_stored(source, encoding, mapped=mapped)
        if isinstance(held[0], Trie):
            return Model.of_trie(held[0], vocabulary)
        if held[0].backoffs is not None:
            return Model.of_trie(Trie.draining(cast(list[Table], held)), vocabulary)
    path = display_name(source) if isinstance(source, str | os.PathLike) else None
    raise InputError("these are counts; make a model of them with `fstc ngram make`", path=path)
