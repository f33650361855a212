"""Shards as people keep them: a folder with their intervals, and a canonical WFST for each."""

from __future__ import annotations

import json
import os
import shutil
import threading
from collections import OrderedDict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fstgrammar.errors import FormatError, InputError, OutputError
from fstgrammar.files.atomic import Content, write_file
from fstgrammar.files.streams import StrPath
from fstgrammar.files.text import read_utf8
from fstgrammar.ngram.arguments import check_path
from fstgrammar.ngram.arrays import Column, Ids
from fstgrammar.ngram.estimation.pruning import num_unigrams
from fstgrammar.ngram.estimation.smoothing import normalized
from fstgrammar.ngram.formats.storage import read_table
from fstgrammar.ngram.formats.trie import Trie
from fstgrammar.ngram.formats.wfst import write_wfst
from fstgrammar.ngram.model import Model
from fstgrammar.ngram.scoring.followers import Following
from fstgrammar.ngram.scoring.language_model import LanguageModel
from fstgrammar.ngram.settings import MAX_ORDER
from fstgrammar.ngram.sharding.contexts import NO_WORD, Contexts
from fstgrammar.ngram.sharding.shard import Shard, ShardSize
from fstgrammar.ngram.table import Table
from fstgrammar.ngram.vocabulary import START, Vocabulary

MANIFEST, CONTEXTS, VERSION = "shards.json", "contexts.txt", 1
DEFAULT_CACHE_BYTES = 2 << 30


@dataclass(frozen=True)
class Shards:
    """A folder of shards of counts or of a model."""

    path: Path
    contexts: Contexts
    vocabulary: Vocabulary
    order: int
    is_counts: bool
    sizes: Sequence[ShardSize]

    @classmethod
    def open(cls, path: StrPath) -> Shards:
        """Read what a folder holds, or raise `InputError`."""
        check_path("a folder of shards", path)
        path = Path(path)
        if not (path / MANIFEST).is_file():
            raise InputError(f"this is no folder of shards, since it has no {MANIFEST}", path=path)
        try:
            fields = json.loads(read_utf8(path / MANIFEST))
            if fields["version"] != VERSION:
                raise FormatError(
                    f"this fstgrammar reads version {VERSION} of shards only", path=path
                )
            sizes = [ShardSize(*map(int, size)) for size in fields["sizes"]]
            order, is_counts = int(fields["order"]), bool(fields["counts"])
        except FormatError:
            raise
        except (KeyError, TypeError, ValueError, OverflowError):
            raise FormatError("the file is damaged", path=path / MANIFEST) from None
        vocabulary = read_table(path / file_name(0))[1]
        name = os.fspath(path / CONTEXTS)
        contexts = Contexts.parse(read_utf8(name).decode(), vocabulary, name)
        if len(contexts) != len(sizes):
            raise FormatError(f"there are {len(sizes)} shards, not {len(contexts)}", path=name)
        if not 0 < order <= MAX_ORDER or min(size.ngrams for size in sizes) < 1:
            raise FormatError("the file is damaged", path=path / MANIFEST)
        shards = cls(path, contexts, vocabulary, order, is_counts, sizes)
        for file in (file for file in shards.files if not file.is_file()):
            raise FormatError("this shard is missing", path=file)
        return shards

    def verify(self) -> None:
        """Read each shard, and raise `FormatError` if one is not what the folder says."""
        for file, size in zip(self.files, self.sizes, strict=True):
            table = read_shard(file, self.order, len(self.vocabulary), self.is_counts)
            if num_unigrams(table) + sum(map(len, table.levels[1:])) != size.ngrams:
                raise FormatError("this shard has other n-grams than the folder says", path=file)

    @property
    def files(self) -> list[Path]:
        """The file of each shard."""
        return [self.path / file_name(number) for number in range(len(self.contexts))]


def file_name(number: int) -> str:
    """Return the name of a shard's file."""
    return f"shard-{number:05}.fst"


def read_shard(path: Path, order: int, words: int, is_counts: bool) -> Table:
    """Return the table of a shard's file, with all orders."""
    table = read_table(path)[0]
    if (
        len(table.levels[0]) != words
        or (table.backoffs is None) != is_counts
        or table.order > order
    ):
        raise FormatError("this is not one of the folder's shards", path=path)
    return table.padded(order)


def shard_bytes(shard: Shard, vocabulary: Vocabulary) -> Iterator[Content]:
    """Return a shard's file. Its states out of context lack arcs, and so back off more."""
    table = shard.table
    if table.backoffs is not None:
        parts = zip(
            shard.inside_histories, table.backoffs, normalized(table).backoffs or (), strict=False
        )
        backoffs = [np.where(*part) for part in parts]
        table = replace(table, backoffs=[*backoffs, *table.backoffs[len(backoffs) :]])
    return write_wfst(table, vocabulary)


def check_replaceable(path: StrPath) -> None:
    """Raise `InputError` if writing shards at a path would destroy something else."""
    check_path("the output", path)
    if os.fspath(path) == "-":
        raise InputError("shards are a folder, and cannot go to standard output")
    path = Path(path)
    if path.exists() and not path.is_dir():
        raise InputError("shards are a folder, and this is a file", path=path)
    names = {file.name for file in path.iterdir()} if path.exists() else set()
    if names and not (
        MANIFEST in names and names <= {MANIFEST, CONTEXTS, *map(file_name, range(len(names)))}
    ):
        raise InputError("the folder has other files than shards; name a new one", path=path)


def write_folder(shards: Shards, contents: Iterable[Iterable[Content]]) -> None:
    """Replace a folder, whole or not at all, given the content of each shard's file."""
    check_replaceable(shards.path)
    target = Path(os.path.realpath(shards.path))
    draft, old = (target.with_name(f".{target.name[:40]}.{os.urandom(6).hex()}.tmp") for _ in "12")
    try:
        for number, content in enumerate(contents):
            write_file(draft / file_name(number), content)
        fields = {"version": VERSION, "order": shards.order, "counts": shards.is_counts}
        write_file(draft / CONTEXTS, shards.contexts.text(shards.vocabulary).encode())
        write_file(draft / MANIFEST, f"{json.dumps(fields | {'sizes': shards.sizes})}\n".encode())
        if target.exists():
            target.rename(old)
        draft.rename(target)
        shutil.rmtree(old, ignore_errors=True)
    except OSError as error:
        raise OutputError(f"cannot be written: {error.strerror}", path=shards.path) from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)


class ShardedModel(LanguageModel):
    """Scores each token in the shard of its history. Shards are loaded as they are needed."""

    def __init__(self, shards: Shards, cache_bytes: int = DEFAULT_CACHE_BYTES) -> None:
        self.shards, self.vocabulary, self.order = shards, shards.vocabulary, shards.order
        self._room, self._lock = cache_bytes // 16, threading.Lock()  # About so many bytes each.
        self._loaded: OrderedDict[int, Model] = OrderedDict()

    def __reduce__(self) -> tuple[type, tuple[Shards, int]]:
        return ShardedModel, (self.shards, self._room * 16)

    def _following(self, history: Sequence[int]) -> Following | None:
        return self._model(self.shards.contexts.home(history))._following(history)

    def _costs_of(self, tokens: Ids) -> tuple[Column, Column]:
        padded = np.append(np.full(self.order, START, np.int32), tokens)
        windows = np.lib.stride_tricks.sliding_window_view(padded, self.order)[1:]
        histories = windows[:, :-1].copy()
        is_before_start = np.cumsum(histories[:, ::-1] == START, axis=1)[:, ::-1] > (
            histories == START
        )
        histories[is_before_start] = NO_WORD
        homes = self.shards.contexts.homes_of_rows(histories)
        costs, orders = np.zeros(len(tokens)), np.zeros(len(tokens), np.uint8)
        # Those that are loaded come first, before others push them out.
        for number in sorted(np.unique(homes).tolist(), key=lambda n: n not in self._loaded):
            chosen = np.flatnonzero(homes == number)
            found = self._model(number)._costs_of(windows[chosen].ravel())
            costs[chosen], orders[chosen] = (some[self.order - 1 :: self.order] for some in found)
        return costs, orders

    def _model(self, number: int) -> Model:
        with self._lock:
            if number not in self._loaded:
                sizes = self.shards.sizes
                while (
                    self._loaded
                    and sum(sizes[n].ngrams for n in (number, *self._loaded)) > self._room
                ):
                    self._loaded.popitem(last=False)
                table = read_shard(
                    self.shards.files[number], self.order, len(self.vocabulary), False
                )
                self._loaded[number] = Model.of_trie(Trie.of(table), self.vocabulary)
            self._loaded.move_to_end(number)
            return self._loaded[number]
