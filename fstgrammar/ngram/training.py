"""From a corpus to counts or a model: in memory if that fits, and else in shards."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import TYPE_CHECKING, Any, cast

from fstgrammar.errors import InputError, check_count
from fstgrammar.files.atomic import check_not_source
from fstgrammar.files.streams import StrPath
from fstgrammar.fst.formats.binary import from_bytes
from fstgrammar.ngram.arguments import check_keywords, check_type
from fstgrammar.ngram.counting.budget import Budget
from fstgrammar.ngram.counting.corpus import (
    Corpus,
    Piece,
    Source,
    counts_of,
    files_in,
    size_of,
    total_frequencies,
)
from fstgrammar.ngram.counting.reading import Reading, read_vocabulary
from fstgrammar.ngram.estimation import pruning
from fstgrammar.ngram.estimation.smoothing import smooth
from fstgrammar.ngram.formats import storage
from fstgrammar.ngram.formats.storage import Target
from fstgrammar.ngram.loading import read
from fstgrammar.ngram.model import Counts, Model, wrap
from fstgrammar.ngram.settings import (
    BALANCES,
    MAX_ORDER,
    MAX_SHARDS,
    SMOOTHINGS,
    TRANSFERS,
    Balance,
    Pruning,
    PruningMethod,
    Smoothing,
    Transfer,
    check_choice,
    check_range,
    parse_cutoffs,
)
from fstgrammar.ngram.sharding.work import Progress, Running, Work, file_marks, working
from fstgrammar.threads import thread_count

if TYPE_CHECKING:
    from fstgrammar.ngram.sharding.shard import ShardSize


@dataclass(frozen=True)
class Options:
    """The keywords of `train`, `count` and `train_file`. Each is a flag of `fstc` too."""

    order: int = 3
    chars: bool = False
    vocabulary: StrPath | Iterable[str] | None = None
    """The only words: a file of them, a symbol table, or the words themselves."""
    vocabulary_size: int | None = None
    cutoffs: str | Sequence[float] | None = None
    """The least count of each order."""
    normalize: bool = False
    encoding: str | None = None
    smoothing: Smoothing | None = "modified-kneser-ney"
    """None leaves the counts as they are."""
    prune: PruningMethod | None = None
    theta: float | None = None
    prune_to: int | None = None
    shards: int | None = None
    balance: Balance = "sample"
    transfer: Transfer = "standard"
    memory: str | int | None = None
    scheduler: str | None = None
    work_dir: StrPath | None = None
    threads: int = 0
    progress: Progress | None = None

    def __post_init__(self) -> None:
        check_range("order", self.order, MAX_ORDER)
        for name in ("chars", "normalize"):
            check_type(name, getattr(self, name), bool, "True or False")
        Running(self.scheduler, self.work_dir, self.threads, self.progress)
        check_choice("balance", self.balance, BALANCES)
        check_choice("transfer", self.transfer, TRANSFERS)
        if self.smoothing is not None:
            check_choice("smoothing", self.smoothing, SMOOTHINGS)
        if self.shards is not None:
            check_range("shards", self.shards, MAX_SHARDS)
        if self.vocabulary_size is not None:
            check_count("vocabulary_size", self.vocabulary_size, 1)
            if self.vocabulary is not None:
                raise InputError("give either a vocabulary or its size")

    @property
    def pruning(self) -> Pruning | None:
        """How the result is pruned, if at all."""
        if self.prune is None and self.theta is None and self.prune_to is None:
            return None
        usual: PruningMethod = "count" if self.smoothing is None else "relative-entropy"
        return Pruning(self.prune or usual, self.theta, self.prune_to)


@dataclass(frozen=True)
class Report:
    """What `train_file` wrote."""

    ngrams: int
    shards: Sequence[ShardSize] = ()
    """Those of the counts, if there were any."""


def train(corpus: Source, **options: Any) -> Model:
    """Return the model of a file; or of sentences, `Path`s of files and lattices.

    The keywords are the fields of `Options`.

    Raises:
        InputError: the corpus is empty, or a line of it cannot be read.
    """
    return cast(Model, _run(corpus, _options(options), None))


def count(corpus: Source, **options: Any) -> Counts:
    """Do as `train`, but return the counts."""
    return cast(Counts, _run(corpus, _options(options | {"smoothing": None}), None))


def train_file(
    corpus: Source,
    output: StrPath,
    *,
    format: str | None = None,
    quantize: int | None = None,
    **options: Any,
) -> Report:
    """Do as `train`, but write the result, which then never has to fit in memory.

    The output is a canonical WFST; ARPA or `.nglm` if its name says so; or, with a final slash,
    shards. `quantize` is the bits of a cost in a `.nglm`.
    """
    settings = _options(options)
    target = storage.target_of(output, format, settings.smoothing is None, quantize)
    words = [settings.vocabulary] if isinstance(settings.vocabulary, str | os.PathLike) else []
    check_not_source(output, [*files_in(corpus), *words])
    result = _run(corpus, settings, target)
    if isinstance(result, Report):
        return result
    (settings.progress or _quiet)("write", 0, None)
    result.save(output, format=target.format, threads=settings.threads, quantize=quantize)
    return Report(sum(result.sizes))


def _run(corpus: Source, options: Options, target: Target | None) -> Model | Counts | Report:
    output, format = target[:2] if target else (None, "fst")
    words = options.vocabulary
    given = None if words is None else read_vocabulary(words, options.chars, options.encoding)
    reader = Corpus(
        corpus, Reading(options.order, options.chars, given, options.encoding, options.normalize)
    )
    cutoffs, _ = parse_cutoffs(options.cutoffs, options.order), options.pruning
    budget, progress = Budget.of(options.memory, options.order), options.progress or _quiet
    held: list[Piece] = []
    pieces, size = iter(reader), 0
    for piece in pieces:
        held.append(piece)
        progress("read", size := size + size_of(piece), None)
        if size > budget.tokens():
            break
    else:
        if size == 0:
            raise InputError("the corpus is empty", path=reader.name or None)
        if (options.shards or 1) == 1 and options.scheduler is None and format != "shards":
            return _in_memory(reader, held, options, cutoffs)
    marks = file_marks(files) if (files := _files_of(corpus)) else None
    plain = replace(
        options, vocabulary=None, scheduler=None, work_dir=None, threads=0, progress=None
    )
    recipe = marks and (marks, plain, given and given.lines, format, str(output))
    running = Running(options.scheduler, options.work_dir, options.threads, options.progress)
    with working(running, recipe, output) as work:
        return _in_shards(
            work, reader, chain(_drained(held), pieces), size, options, cutoffs, target
        )


def _in_shards(
    work: Work,
    corpus: Corpus,
    pieces: Iterable[Piece],
    least_size: int,
    options: Options,
    cutoffs: Sequence[float],
    target: Target | None,
) -> Model | Counts | Report:
    from fstgrammar.ngram.sharding import counting, folder, pipeline

    format = target.format if target else "fst"
    if target and format == "shards":
        folder.check_replaceable(target.path)
    budget = replace(Budget.of(options.memory, options.order), tasks=work.engine.threads)
    size = min(
        budget.tokens(), 1 + least_size // max(work.engine.slots, min(options.shards or 1, 4))
    )
    data = counting.partition(work, corpus, pieces, size, options.vocabulary_size)
    contexts = counting.balance(work, data, options.balance, options.shards, budget)
    counts = counting.count_shards(work, data, contexts)
    sizes = pipeline.sizes_of(work, counts)
    shards = pipeline.estimate(
        work, counts, options.smoothing, cutoffs, options.pruning, options.transfer, format
    )
    if target is None:
        return read(from_bytes(b"".join(map(bytes, pipeline.joined(work, shards, format)))))
    total = pipeline.num_ngrams(work, shards)
    pipeline.write(work, shards, target)
    return Report(total, sizes)


def _in_memory(
    corpus: Corpus, pieces: list[Piece], options: Options, cutoffs: Sequence[float]
) -> Model | Counts:
    threads, progress = thread_count(options.threads), options.progress or _quiet
    frequencies = total_frequencies(pieces) if options.vocabulary_size else None
    vocabulary, numbers = corpus.vocabulary(frequencies, options.vocabulary_size)
    progress("count", 0, None)
    table = counts = counts_of(
        list(_drained(pieces)), numbers, len(vocabulary), options.order, threads
    )
    if options.smoothing:
        progress("smooth", 0, None)
        table = smooth(counts, options.smoothing, threads, is_whole=True)
    if cutoffs:
        table = pruning.kept(
            table, [v >= least for v, least in zip(counts.values, cutoffs, strict=True)]
        )
    del counts
    if options.pruning:
        progress("prune", 0, None)
        table = pruning.prune(table, options.pruning)
    return wrap(table.trimmed() if options.smoothing else table, vocabulary)


def _options(keywords: dict[str, Any]) -> Options:
    check_keywords(keywords, Options)
    return Options(**keywords)


def _files_of(corpus: Source) -> list[StrPath] | None:
    """Return a corpus's files, if it has nothing else."""
    files = files_in(corpus)
    return None if isinstance(corpus, list | tuple) and len(files) < len(corpus) else files


def _drained(pieces: list[Piece]) -> Iterator[Piece]:
    """Yield the pieces of a list, which lets go of them."""
    pieces.reverse()
    while pieces:
        yield pieces.pop()


def _quiet(stage: str, done: int, total: int | None) -> None:
    pass
