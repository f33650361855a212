"""The paper's stages one by one, each from folders of shards to a folder.

The keywords of those that work on all shards are the fields of `Running`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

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
from fstgrammar.ngram.sharding.folder import (
    CONTEXTS,
    MANIFEST,
    Shards,
    check_replaceable,
    shard_bytes,
    write_folder,
)
from fstgrammar.ngram.sharding.place import file_marks, target_marks
from fstgrammar.ngram.sharding.shard import Shard, ShardSet, ShardSize
from fstgrammar.ngram.sharding.work import Running, Work, run_job

__all__ = ["contexts", "counts_of_counts", "join", "make", "merge", "prune", "split", "transfer"]

_Result = TypeVar("_Result")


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
    _write(folders, Target(output, "shards"), True, "merge", running, lambda _, shards: shards)


def transfer(
    folder: StrPath, output: StrPath, algorithm: Transfer = "standard", **running: Any
) -> None:
    """Give the n-grams out of context their right counts or costs."""
    check_choice("transfer", algorithm, TRANSFERS)

    def mended(work: Work, shards: ShardSet) -> ShardSet:
        return exchange.transfer(work, "transfer", shards, algorithm)

    _write([folder], Target(output, "shards"), None, algorithm, running, mended)


def counts_of_counts(
    folder: StrPath, smoothing: Smoothing = "katz", **running: Any
) -> list[list[int]]:
    """Return how many n-grams of each order have the counts 1 to 6, as a method sees them."""
    check_choice("smoothing", smoothing, SMOOTHINGS)
    job = partial(estimation.counts_of_counts, method=smoothing)
    rows = _run([folder], None, True, ("histogram", smoothing), running, job)
    return [row[1:-1] for row in rows.tolist()]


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

    def smoothed(work: Work, counts: ShardSet) -> ShardSet:
        return pipeline.estimate(work, counts, smoothing, (), None, algorithm, kind, False)

    _write([folder], target, True, ("make", smoothing, algorithm), running, smoothed)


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
    target = target_of(output, format, is_counts)
    _write([folder], target, None, pruning, running, partial(selection.prune, pruning=pruning))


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
    budget = replace(Budget.of(memory, opened.order), words=len(opened.vocabulary))
    budget.require("the largest shard", budget.file_bytes(max(s.ngrams for s in opened.sizes)))

    def mended(work: Work, shards: ShardSet) -> ShardSet:
        is_counts = shards.is_counts
        return exchange.transfer(work, "transfer", shards, "standard") if is_counts else shards

    with budget.watched():
        _write([folder], target, None, "join", running, mended, budget)


def _write(
    paths: Sequence[StrPath],
    target: Target,
    is_counts: bool | None,
    settings: object,
    running: dict[str, Any],
    step: Callable[[Work, ShardSet], ShardSet],
    budget: Budget | None = None,
) -> None:
    def job(work: Work, shards: ShardSet) -> None:
        pipeline.write(work, step(work, shards), target)

    _run(paths, target, is_counts, settings, running, job, budget)


def _run(
    paths: Sequence[StrPath],
    target: Target | None,
    is_counts: bool | None,
    settings: object,
    running: dict[str, Any],
    job: Callable[[Work, ShardSet], _Result],
    budget: Budget | None = None,
) -> _Result:
    output, format = target[:2] if target else (None, None)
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
    marks = file_marks(
        file
        for folder in folders
        for file in (folder.path / MANIFEST, folder.path / CONTEXTS, *folder.files)
    )
    return run_job(
        lambda work: job(work, pipeline.take_in(work, folders)),
        Running(**running),
        budget or Budget.of(None, first.order),
        marks and (marks, settings, target_marks(target)),
        output,
    )
