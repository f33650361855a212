"""The paper's stages one by one, each from folders of shards to a folder.

The keywords of those that work on all shards are the fields of `Running`.
"""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from fstgrammar.errors import InputError
from fstgrammar.files.atomic import check_not_source
from fstgrammar.files.streams import StrPath
from fstgrammar.ngram.arguments import check_keywords, check_many, check_type
from fstgrammar.ngram.counting.budget import Budget
from fstgrammar.ngram.formats.storage import Target, target_of
from fstgrammar.ngram.model import Ngrams
from fstgrammar.ngram.settings import (
    MAX_SHARDS,
    SMOOTHINGS,
    TRANSFERS,
    Pruning,
    PruningMethod,
    Smoothing,
    Transfer,
    check_choice,
    check_range,
)
from fstgrammar.ngram.sharding import estimation, exchange, pipeline, selection, shard
from fstgrammar.ngram.sharding.contexts import Contexts, quantiles, sampled_histories
from fstgrammar.ngram.sharding.counting import SAMPLE_HISTORIES
from fstgrammar.ngram.sharding.folder import Shards, check_replaceable, shard_bytes, write_folder
from fstgrammar.ngram.sharding.shard import Shard, ShardSet, ShardSize
from fstgrammar.ngram.sharding.work import Running, Work, file_marks, working
from fstgrammar.threads import thread_count

__all__ = ["contexts", "counts_of_counts", "join", "make", "merge", "prune", "split", "transfer"]


def contexts(sample: Ngrams, shards: int) -> str:
    """Return intervals that part some counts or a model evenly, in the paper's text form."""
    check_type("the sample", sample, Ngrams, "counts or a model")
    check_range("shards", shards, MAX_SHARDS)
    histories = sampled_histories(sample.table, SAMPLE_HISTORIES)
    return quantiles(histories, shards).text(sample.vocabulary)


def split(ngrams: Ngrams, intervals: str, output: StrPath, *, name: str | None = None) -> Shards:
    """Write the completed shard of each interval. Errors call the text of the intervals `name`."""
    check_type("what is split", ngrams, Ngrams, "counts or a model")
    check_type("the intervals", intervals, str, "their text")
    check_replaceable(output)
    vocabulary, sizes = ngrams.vocabulary, list[ShardSize]()
    parsed, is_counts = Contexts.parse(intervals, vocabulary, name), ngrams.table.backoffs is None
    folder = Shards(Path(output), parsed, vocabulary, ngrams.order, is_counts, sizes)

    def contents() -> Iterator[Iterator[Any]]:
        for number, table in enumerate(shard.split(ngrams.table, parsed)):
            sizes.append((one := Shard.of(table, parsed, number)).size())
            yield shard_bytes(one, vocabulary)

    write_folder(folder, contents())
    return folder


def merge(folders: Sequence[StrPath], output: StrPath, **running: Any) -> None:
    """Sum the count shards of parts of the data. Counts out of context then need `transfer`."""
    with _stage(folders, output, "shards", True, "merge", running) as (work, shards):
        pipeline.write(work, shards, Target(output, "shards"))


def transfer(
    folder: StrPath, output: StrPath, algorithm: Transfer = "standard", **running: Any
) -> None:
    """Give the n-grams out of context their right counts or costs."""
    check_choice("transfer", algorithm, TRANSFERS)
    with _stage([folder], output, "shards", None, algorithm, running) as (work, shards):
        pipeline.write(
            work, exchange.transfer(work, "transfer", shards, algorithm), Target(output, "shards")
        )


def counts_of_counts(
    folder: StrPath, smoothing: Smoothing = "katz", **running: Any
) -> list[list[int]]:
    """Return how many n-grams of each order have the counts 1 to 6, as a method sees them."""
    check_choice("smoothing", smoothing, SMOOTHINGS)
    with _stage([folder], None, None, True, ("histogram", smoothing), running) as (work, shards):
        return [row[1:-1] for row in estimation.counts_of_counts(work, shards, smoothing).tolist()]


def make(
    folder: StrPath,
    output: StrPath,
    smoothing: Smoothing = "modified-kneser-ney",
    algorithm: Transfer = "standard",
    *,
    format: str | None = "shards",
    **running: Any,
) -> None:
    """Smooth count shards by their global counts of counts, and transfer the costs."""
    check_choice("smoothing", smoothing, SMOOTHINGS)
    check_choice("transfer", algorithm, TRANSFERS)
    kind = (target := target_of(output, format, False)).format
    with _stage([folder], output, kind, True, ("make", smoothing, algorithm), running) as (
        work,
        counts,
    ):
        shards = pipeline.estimate(work, counts, smoothing, (), None, algorithm, kind, False)
        pipeline.write(work, shards, target)


def prune(
    folder: StrPath,
    output: StrPath,
    method: PruningMethod | None = None,
    *,
    theta: float | None = None,
    size: int | None = None,
    min_order: int = 2,
    format: str | None = "shards",
    **running: Any,
) -> None:
    """Prune all shards with one threshold, as `Model.prune` does a whole model."""
    is_counts = Shards.open(folder).is_counts
    pruning = Pruning(
        method or ("count" if is_counts else "relative-entropy"), theta, size, min_order
    )
    kind = (target := target_of(output, format, is_counts)).format
    with _stage([folder], output, kind, None, pruning, running) as (work, shards):
        pipeline.write(work, selection.prune(work, shards, pruning), target)


def join(
    folder: StrPath,
    output: StrPath,
    *,
    format: str | None = None,
    quantize: int | None = None,
    memory: str | int | None = None,
    **running: Any,
) -> None:
    """Reassemble shards into one file. Only as many are worked on at once as fit in `memory`."""
    opened = Shards.open(folder)
    target = target_of(output, format, opened.is_counts, quantize)
    if memory is not None:
        largest = max(size.ngrams for size in opened.sizes)
        fitting = Budget.of(memory, opened.order).tasks_for(largest)
        running["threads"] = min(thread_count(running.get("threads", 0)), fitting)
    with _stage([folder], output, target.format, None, "join", running) as (work, shards):
        if shards.is_counts:
            shards = exchange.transfer(work, "transfer", shards, "standard")
        pipeline.write(work, shards, target)


@contextmanager
def _stage(
    paths: Sequence[StrPath],
    output: StrPath | None,
    format: str | None,
    is_counts: bool | None,
    settings: object,
    running: dict[str, Any],
) -> Iterator[tuple[Work, ShardSet]]:
    check_keywords(running, Running)
    check_many("folders", paths)
    if not (folders := [Shards.open(path) for path in paths]):
        raise InputError("give at least one folder of shards")
    first = folders[0]
    for folder in folders:
        if is_counts and not folder.is_counts:
            raise InputError("these are shards of a model, not of counts", path=folder.path)
        if (folder.contexts, folder.order, folder.vocabulary.lines) != (
            first.contexts,
            first.order,
            first.vocabulary.lines,
        ):
            message = (
                f"its words, order or intervals are not those of {first.path}; count all parts "
                "with one --vocabulary"
            )
            raise InputError(message, path=folder.path)
        if output is not None and settings not in TRANSFERS:  # A transfer loses nothing.
            check_not_source(output, [folder.path, *folder.path.iterdir()])
    if output is not None and format == "shards":
        check_replaceable(output)
    marks = file_marks(file for folder in folders for file in folder.files)
    recipe = marks and (marks, settings, format, output and os.path.abspath(output))  # noqa: PTH100
    with working(Running(**running), recipe, output) as work:
        yield work, pipeline.take_in(work, folders)
