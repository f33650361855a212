"""From a corpus to counts or a model: in memory if that fits, and else in shards."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, cast

from fstgrammar.errors import InputError, check_count
from fstgrammar.files.atomic import check_not_source
from fstgrammar.files.streams import StrPath
from fstgrammar.fst.formats.binary import from_bytes
from fstgrammar.fst.formats.given_symbols import given_tables
from fstgrammar.ngram.arguments import check_keywords, check_type
from fstgrammar.ngram.counting.budget import LISTS, Budget
from fstgrammar.ngram.counting.corpus import (
    Corpus,
    Piece,
    Source,
    counts_of,
    files_in,
    total_frequencies,
)
from fstgrammar.ngram.counting.reading import Reading, read_vocabulary
from fstgrammar.ngram.estimation import pruning
from fstgrammar.ngram.estimation.smoothing import smooth
from fstgrammar.ngram.formats import storage
from fstgrammar.ngram.formats.storage import Target
from fstgrammar.ngram.holding import Text, drained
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
from fstgrammar.ngram.sharding.place import is_stream, store_of, target_marks, tidy
from fstgrammar.ngram.sharding.shard import ShardSize, packed_vocabulary
from fstgrammar.ngram.sharding.work import Progress, Running, Work, run_job
from fstgrammar.ngram.vocabulary import Vocabulary
from fstgrammar.threads import thread_count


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
    return cast(Report, _run(corpus, settings, target))


def _run(source: Source, options: Options, target: Target | None) -> Model | Counts | Report:
    output, format = target[:2] if target else (None, "fst")
    words = options.vocabulary
    given = None if words is None else read_vocabulary(words, options.chars, options.encoding)
    reading = Reading(options.order, options.chars, given, options.encoding, options.normalize)
    cutoffs, _ = parse_cutoffs(options.cutoffs, options.order), options.pruning
    budget = Budget.of(options.memory, options.order)
    with budget.watched():
        text = Text(source, reading, budget, options.progress or _quiet)
        recipe = text.marks and (text.marks, _marks(options, given), cutoffs, target_marks(target))
        is_pruned = bool(cutoffs or options.pruning)
        is_free = options.scheduler is None and format != "shards" and (options.shards or 1) == 1
        threads = budget.shared_by(thread_count(options.threads), is_fixed=False).tasks
        if is_free and text.fits(threads, format, is_pruned):
            result = _in_memory(*text.held(), options, cutoffs, threads)
            if target is None:
                return result
            (options.progress or _quiet)("write", 0, None)
            result.save(target.path, format=format, threads=threads, quantize=target.quantize)
            if not is_stream(target.path):
                tidy(store_of(options.work_dir, recipe, output))
            return Report(sum(result.sizes))
        running = Running(options.scheduler, options.work_dir, options.threads, options.progress)
        is_list = format in LISTS and not is_pruned
        may_be_bare = is_list and is_free and options.shards is None and options.order > 1
        job = partial(_in_shards, text, options, cutoffs, target, may_be_bare)
        return run_job(job, running, replace(budget, words=text.words), recipe, output)


def _marks(options: Options, given: Vocabulary | None) -> object:
    """Return what a result depends on of the options, but for the cutoffs."""
    unused = dict.fromkeys(("vocabulary", "cutoffs", "memory", "scheduler", "work_dir", "progress"))
    arrays = () if given is None else packed_vocabulary(given)
    words = [hashlib.sha256(array.data).hexdigest() for array in arrays]
    tables = [table and sorted(table.symbols.items()) for table in given_tables()]
    return vars(options) | unused | {"threads": 0}, words, tables


def _in_shards(
    text: Text,
    options: Options,
    cutoffs: Sequence[float],
    target: Target | None,
    may_be_bare: bool,
    work: Work,
) -> Model | Counts | Report:
    from fstgrammar.ngram.sharding import counting, folder, pipeline
    from fstgrammar.ngram.sharding.bare import pipeline as bare

    format = target.format if target else "fst"
    if target and format == "shards":
        folder.check_replaceable(target.path)
    parts = max(work.engine.slots, min(options.shards or 1, 4))
    most = 1 + text.size // parts if text.is_whole else text.size
    data = counting.partition(work, text.read, most, options.vocabulary_size)
    text.release()
    if may_be_bare and target and options.smoothing and not data.has_lattices:
        sizes = bare.train(work, data, options.smoothing, target)
        return Report(sum(size.ngrams for size in sizes), sizes)
    contexts = counting.balance(work, data, options.balance, options.shards)
    counts = counting.count_shards(work, data, contexts)
    sizes = pipeline.sizes_of(work, counts)
    work.fit("the largest shard", work.budget.entry_bytes(max(size.ngrams for size in sizes)))
    shards = pipeline.estimate(
        work, counts, options.smoothing, cutoffs, options.pruning, options.transfer, format
    )
    if target is None:
        return read(from_bytes(b"".join(map(bytes, pipeline.joined(work, shards, format)))))
    total = pipeline.num_ngrams(work, shards)
    pipeline.write(work, shards, target)
    return Report(total, sizes)


def _in_memory(
    corpus: Corpus, pieces: list[Piece], options: Options, cutoffs: Sequence[float], threads: int
) -> Model | Counts:
    progress = options.progress or _quiet
    frequencies = total_frequencies(pieces) if options.vocabulary_size else None
    vocabulary, numbers = corpus.vocabulary(frequencies, options.vocabulary_size)
    progress("count", 0, None)
    table = counts = counts_of(
        list(drained(pieces)), numbers, len(vocabulary), options.order, threads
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


def _quiet(stage: str, done: int, total: int | None) -> None:
    pass
