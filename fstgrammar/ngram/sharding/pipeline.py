"""The steps that follow counting, and the ways into a store and out of it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from fstgrammar.files.atomic import Content
from fstgrammar.ngram.formats.storage import Target
from fstgrammar.ngram.settings import Pruning, Smoothing, Transfer
from fstgrammar.ngram.sharding import assembly, estimation, packing, selection
from fstgrammar.ngram.sharding.exchange import transfer
from fstgrammar.ngram.sharding.folder import Shards, read_shard, shard_bytes, write_folder
from fstgrammar.ngram.sharding.shard import (
    Shard,
    ShardSet,
    ShardSize,
    packed_vocabulary,
    stored_vocabulary,
)
from fstgrammar.ngram.sharding.store import Part, Store
from fstgrammar.ngram.sharding.work import Work
from fstgrammar.ngram.table import add_counts


def estimate(
    work: Work,
    counts: ShardSet,
    smoothing: Smoothing | None,
    cutoffs: Sequence[float],
    pruning: Pruning | None,
    algorithm: Transfer,
    format: str,
    is_whole: bool = True,
) -> ShardSet:
    """Return the shards to write: of a model, or of the counts if there is no smoothing.

    Smoothing looks only at counts in context, so a model needs no transfer of counts. It gets one
    of costs where those out of context are used: for pruning, and for shards that stand alone.
    """
    shards = counts if smoothing is None else estimation.smooth(work, counts, smoothing, is_whole)
    if smoothing is None or pruning or format == "shards":
        shards = transfer(work, "transfer", shards, algorithm)
    if cutoffs:
        shards = selection.cut_off(work, shards, counts, cutoffs)
    return selection.prune(work, shards, pruning) if pruning else shards


def sizes_of(work: Work, shards: ShardSet) -> list[ShardSize]:
    """Return the size of each shard."""
    (sizes,) = work.remember(f"{shards.stage}-sizes", lambda: [shards.sizes(work.store)])
    return [ShardSize(*row) for row in sizes.reshape(len(shards), -1).tolist()]


def num_ngrams(work: Work, shards: ShardSet) -> int:
    """Return the number of n-grams in all. Smoothing may have added a word to the counts."""

    def count() -> Part:
        sizes, first = sizes_of(work, shards), shards.load(work.store, 0)
        others = sum(size.strictly_in_context for size in sizes[1:])
        return [np.array([first.size().strictly_in_context + others], np.int64)]

    return int(work.remember("total", count)[0][0])


def write(work: Work, shards: ShardSet, target: Target) -> None:
    """Write shards as a folder, or joined into one file."""
    if target.format != "shards":
        work.emit(target, joined(work, shards, target.format, target.quantize))
        return
    sizes, vocabulary = sizes_of(work, shards), stored_vocabulary(work.store)
    work.fit("the largest shard", work.budget.file_bytes(max(size.ngrams for size in sizes)))
    work.stage("export", len(shards), _export, shards)
    folder = Shards(
        Path(target.path), shards.contexts, vocabulary, shards.order, shards.is_counts, sizes
    )

    def content(number: int) -> Iterator[Content]:
        count = int(work.store.read("export", number, -1)[0][0])
        return (data for (data,) in work.store.read_many("export", number, range(count)))

    write_folder(folder, map(content, range(len(shards))))


def joined(
    work: Work, shards: ShardSet, format: str, quantize: int | None = None
) -> Iterator[Content]:
    """Return the content of one file."""
    if format == "nglm":
        return packing.joined_nglm(work, shards, quantize)
    return (assembly.joined_arpa if format == "arpa" else assembly.joined_wfst)(work, shards)


def take_in(work: Work, folders: Sequence[Shards]) -> ShardSet:
    """Return the shards of a folder; or the sums of several with the same words and intervals."""
    first = folders[0]
    work.know_words(len(first.vocabulary))
    largest = max(
        sum(s.ngrams for s in some) for some in zip(*(f.sizes for f in folders), strict=True)
    )
    work.fit("the largest shard", work.budget.file_bytes(largest))
    work.remember("vocabulary", lambda: packed_vocabulary(first.vocabulary))
    shards = ShardSet("load", first.contexts, first.order, first.is_counts)
    files = [[file.absolute() for file in folder.files] for folder in folders]
    work.stage("load", len(shards), _load, shards, files, len(first.vocabulary))
    return shards


def _load(
    store: Store, number: int, shards: ShardSet, files: Sequence[Sequence[Path]], words: int
) -> Iterator[Part]:
    tables = [read_shard(some[number], shards.order, words, shards.is_counts) for some in files]
    table = add_counts(tables, [None] * len(tables), words) if tables[1:] else tables[0]
    return Shard.of(table, shards.contexts, number).parts()


def _export(store: Store, number: int, shards: ShardSet) -> Iterator[Part]:
    count = 0
    for data in shard_bytes(shards.load(store, number), stored_vocabulary(store)):
        count += 1
        yield [np.frombuffer(data, np.uint8)]
    yield [np.array([count], np.int64)]
