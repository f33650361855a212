"""From a corpus to shards of counts: the paper's steps 1 to 3."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from fstgrammar.ngram.arrays import Ids, take
from fstgrammar.ngram.counting.corpus import Corpus, Piece, counts_of, size_of, total_frequencies
from fstgrammar.ngram.settings import Balance
from fstgrammar.ngram.sharding.contexts import Contexts, quantiles, sampled_histories
from fstgrammar.ngram.sharding.shard import (
    NOTHING,
    Shard,
    ShardSet,
    packed,
    packed_vocabulary,
    split,
    unpacked_counts,
)
from fstgrammar.ngram.sharding.store import Part, Store
from fstgrammar.ngram.sharding.work import Work
from fstgrammar.ngram.table import Table, add_counts, compact
from fstgrammar.ngram.vocabulary import END, START

SAMPLE_TOKENS = 300_000
"""Of each data shard, for `sample`."""
SAMPLE_HISTORIES = 400_000
"""Of all data shards together."""


@dataclass(frozen=True)
class Data:
    """The data shards in a store."""

    count: int
    words: int
    order: int
    tokens: int
    size: int
    """About how many tokens each has."""
    has_lattices: int

    def text(self, store: Store, number: int) -> Ids:
        """Return the sentences of one."""
        tokens, numbers = store.read("read", number)[0], store.read("read", self.count)[0]
        return take(numbers, tokens) if len(numbers) else tokens

    def counts(
        self, store: Store, number: int, most_tokens: int | None = None
    ) -> tuple[Table, float]:
        """Return the counts of one, or of evenly spaced sentences; and the ratio to the whole."""
        tokens, *arrays = store.read("read", number)
        numbers, scale = store.read("read", self.count)[0], 1.0
        if most_tokens and len(tokens) > 2 * most_tokens:
            starts = np.flatnonzero(tokens == START)
            is_taken = np.arange(len(starts)) % (len(tokens) // most_tokens) == 0
            sample = tokens[np.repeat(is_taken, np.diff(starts, append=len(tokens)))]
            tokens, scale = sample, len(tokens) / len(sample)
        pieces: list[Piece] = [tokens, *([unpacked_counts(arrays)] if arrays else [])]
        return counts_of(pieces, numbers if len(numbers) else None, self.words, self.order), scale


def partition(
    work: Work,
    read: Callable[[], tuple[Corpus, Iterable[Piece]]],
    most: int,
    vocabulary_size: int | None,
) -> Data:
    """Write a corpus as data shards of at most about `most` tokens, and then its vocabulary."""
    order = work.budget.order

    def serves(old: Part) -> bool:
        tasks = 1 if work.engine.is_local else None
        is_used_up = work.is_done("count") or work.is_done("scatter")
        return bool(old[0][0] <= work.budget.tokens(tasks)) or is_used_up

    wanted = np.array([min(most, work.budget.tokens())], np.int64)
    size = int(work.decide("size", lambda: [wanted], serves)[0][0])

    def write() -> Part:
        (corpus, pieces), has_lattices = read(), False
        frequencies, count, done = np.zeros(0), 0, 0
        for count, batch in enumerate(_batches(pieces, size), 1):
            tokens = np.concatenate([NOTHING, *(p for p in batch if not isinstance(p, Table))])
            tables = [piece for piece in batch if isinstance(piece, Table)]
            lattices = packed(counts_of(tables, None, len(corpus.words), order)) if tables else []
            work.store.write("read", count - 1, [[tokens, *lattices]])
            has_lattices |= bool(tables)
            frequencies = total_frequencies([tokens, *tables], frequencies)
            work.progress("read", done := done + len(tokens), None)
        vocabulary, numbers = corpus.vocabulary(frequencies, vocabulary_size)
        work.store.write("vocabulary", 0, [packed_vocabulary(vocabulary)])
        work.store.write("read", count, [[NOTHING if numbers is None else numbers]])
        return [np.array([count, len(vocabulary), order, done, size, has_lattices], np.int64)]

    data = Data(*work.remember("data", write, ["read", "vocabulary"])[0].tolist())
    work.know_words(data.words)
    return data


def balance(work: Work, data: Data, method: Balance, shards: int | None) -> Contexts:
    """Return intervals of about equal size: `shards` of them, or as many as fit the budget."""
    if not work.is_done("count"):
        work.fit("a data shard", work.budget.token_bytes(data.size))
    work.stage("balance", data.count, _sample, data, method)

    def serves(old: Part) -> bool:
        entries, count = old[0].tolist()
        tasks = 1 if work.engine.is_local else None
        return bool(shards or count >= work.budget.shards_for(entries, tasks))

    def choose() -> Part:
        samples = [work.store.read("balance", number) for number in range(data.count)]
        width, entries = data.order - 1, sum(float(size[0]) for _, size in samples)
        count = shards or max(work.budget.shards_for(entries), work.engine.slots)
        rows = [some.reshape(-1, width) for some, _ in samples if width]
        contexts = quantiles(np.concatenate(rows), count) if rows else Contexts()
        return [
            np.array([entries, count], float),
            *(np.array(b, np.int32) for b in contexts.bounds),
        ]

    _, *bounds = work.decide("contexts", choose, serves)
    return Contexts(tuple(tuple(bound.tolist()) for bound in bounds))


def count_shards(work: Work, data: Data, contexts: Contexts) -> ShardSet:
    """Return the merged shards. Their counts are right only where they are in context."""
    work.stage("count", data.count, _count_and_split, data, contexts)
    work.drop("read")
    _, (largest,) = work.remember("unigrams", lambda: _sums(work.store, data))
    work.fit("the largest shard before merging", work.budget.entry_bytes(int(largest)) // 2)
    work.stage("merge", len(contexts), _merge, data, contexts)
    work.drop("count")
    return ShardSet("merge", contexts, data.order, is_counts=True)


def _batches(pieces: Iterable[Piece], size: int) -> Iterator[list[Piece]]:
    batch: list[Piece] = []
    room = size
    for piece in pieces:
        while not isinstance(piece, Table) and len(piece) > room:
            cut = room + int(np.argmax(piece[room - 1 :] == END))
            yield [*batch, piece[:cut]]
            batch, room, piece = [], size, piece[cut:]
        batch += [piece] * (size_of(piece) > 0)
        if (room := room - size_of(piece)) <= 0:
            yield batch
            batch, room = [], size
    if batch:
        yield batch


def _sample(store: Store, number: int, data: Data, method: Balance) -> Iterator[Part]:
    """Also estimates the n-grams of all shards: each is in one, and a part of longer ones."""
    table, scale = data.counts(store, number, SAMPLE_TOKENS if method == "sample" else None)
    entries = scale * sum(len(x) * (table.order - n) for n, x in enumerate(table.levels) if n)
    yield [sampled_histories(table, max(SAMPLE_HISTORIES // data.count, 1000)), np.array([entries])]


def _count_and_split(store: Store, number: int, data: Data, contexts: Contexts) -> Iterator[Part]:
    """Every shard has all unigrams, so they are written once."""
    table, _ = data.counts(store, number)
    sizes = []
    for part in split(table, contexts):
        sizes.append(sum(map(len, part.levels[1:])))
        yield packed(Table(part.levels, [NOTHING, *part.values[1:]]))
    yield [table.values[0], np.array(sizes, np.int64)]


def _sums(store: Store, data: Data) -> Part:
    """Return the counts of the words, and the most n-grams that one shard is sent."""
    counts, sizes = np.zeros(data.words), np.zeros(1, np.int64)
    for own, sent in (store.read("count", number, -1) for number in range(data.count)):
        counts, sizes = counts + own, sizes + sent
    return [compact(counts), sizes.max(keepdims=True)]


def _merge(store: Store, number: int, data: Data, contexts: Contexts) -> Iterator[Part]:
    tables = [unpacked_counts(store.read("count", n, number), 0) for n in range(data.count)]
    merged = add_counts(tables, [None] * len(tables), data.words)
    del tables
    table = Table(merged.levels, [store.read("unigrams", 0)[0], *merged.values[1:]])
    return Shard.of(table, contexts, number).parts()
