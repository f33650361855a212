"""From data shards to an ARPA or `.nglm` file, by way of bare shards."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from fstgrammar._native import ngram as kernels
from fstgrammar.files.atomic import Content
from fstgrammar.ngram.arrays import Column, where
from fstgrammar.ngram.formats import arpa
from fstgrammar.ngram.formats.storage import Target
from fstgrammar.ngram.settings import Smoothing
from fstgrammar.ngram.sharding import packing
from fstgrammar.ngram.sharding.bare.counting import Plan, count_shards
from fstgrammar.ngram.sharding.bare.estimation import first_words, listed, smooth
from fstgrammar.ngram.sharding.counting import Data
from fstgrammar.ngram.sharding.packing import Listed
from fstgrammar.ngram.sharding.shard import ShardSize, stored_vocabulary
from fstgrammar.ngram.sharding.store import Store
from fstgrammar.ngram.sharding.work import Work
from fstgrammar.ngram.vocabulary import START
from fstgrammar.threads import in_order

_LINES = 1 << 14


def train(work: Work, data: Data, method: Smoothing, target: Target) -> list[ShardSize]:
    """Write the whole model of a text, and return the size of each shard."""
    plan = count_shards(work, data, method)
    longer, sizes = smooth(work, plan, method)
    if target.format == "arpa":
        content = _arpa(work, plan, [size for size in longer if size])
    else:
        packing.deal(work, len(plan), partial(first_words, plan), partial(_levels, plan))
        work.drop("tally", "estimate")
        content = packing.packed(work, len(plan), data.order, target.quantize)
    work.emit(target, content)
    return sizes


def _levels(plan: Plan, store: Store, number: int) -> Iterator[Listed]:
    return (listed(plan, store, number, n) for n in range(plan.data.order))


def _arpa(work: Work, plan: Plan, longer: Sequence[int]) -> Iterator[Content]:
    vocabulary, words = stored_vocabulary(work.store), listed(plan, work.store, 0, 0)
    words = words.chosen(where((words.costs < np.inf) | (words.rows[0] == START)))

    def chunks(n: int) -> Iterator[Listed]:
        load = partial(listed, plan, work.store, n=n)
        shards = in_order(load, range(len(plan)), work.threads, ahead=1) if n else [words]
        for done, shard in enumerate(shards, n * len(plan) + 1):
            for first in range(0, len(shard.costs), _LINES):
                yield shard.chosen(slice(first, first + _LINES))
            work.progress("write", done, (len(longer) + 1) * len(plan))

    def text(some: Listed) -> Column:
        return kernels.write_lines(vocabulary.index, *some)

    yield arpa.head([len(words.costs), *longer], vocabulary)
    for n in range(len(longer) + 1):
        yield arpa.heading(n)
        yield from in_order(text, chunks(n), work.threads)
    yield arpa.FOOT
