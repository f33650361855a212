"""Moves values between shards, by way of the shard in which each n-gram is strictly in context.

A shard's request to another is a tree of n-grams with their prefixes. Unigrams take no part, since
all shards have the same.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from fstgrammar._native import ngram as kernels
from fstgrammar.errors import InputError
from fstgrammar.ngram.arrays import Column, Ids, Mask, take, where
from fstgrammar.ngram.settings import Transfer
from fstgrammar.ngram.sharding.shard import NOTHING, Shard, ShardSet, grouped, packed_values
from fstgrammar.ngram.sharding.store import Part, Store
from fstgrammar.ngram.sharding.work import Work

Offer = Callable[[Store, Shard], tuple[Sequence[Column], Sequence[Mask | None]]]
"""Gives a shard's value for each n-gram, and which n-grams it takes to their owners."""


@dataclass(frozen=True)
class Exchange:
    """One round of requests and answers."""

    name: str
    shards: ShardSet
    offer: Offer
    kind: Literal["fetch", "fetch-prefixes", "highest"]
    """Whether a shard gets the owner's values, those of their prefixes too, or the highest of all.
    NaN is the lowest."""

    def request(self, work: Work) -> None:
        """Run the first stage, after which `gathered` can be called."""
        work.stage(f"{self.name}-request", len(self.shards), _request, self)

    def run(self, work: Work) -> None:
        """Run both stages, after which `settled` can be called."""
        self.request(work)
        work.stage(f"{self.name}-answer", len(self.shards), _answer, self)

    def drop(self, work: Work) -> None:
        """Delete the messages."""
        work.drop(f"{self.name}-request", f"{self.name}-answer")

    def gathered(self, store: Store, shard: Shard) -> tuple[list[Column], list[list[Ids]]]:
        """Return an owner's values, and where the n-grams of each request are in it."""
        count, located = len(self.shards), []
        values = store.read(f"{self.name}-request", shard.number, -1)
        for asker in range(count):
            request = store.read(f"{self.name}-request", asker, shard.number)
            places: list[Ids] = []
            for n, level in enumerate(shard.table.levels[1 : 1 + len(request) // 3], 1):
                history, word, offered = request[3 * n - 3 : 3 * n]
                places.append(level.find(take(places[-1], history) if places else history, word))
                if places[-1].min(initial=0) < 0:
                    raise InputError(f"shards {asker} and {shard.number} are not of one model")
                if len(offered):
                    values[n][places[-1]] = np.fmax(take(values[n], places[-1]), offered)
            located.append(places)
        return values, located

    def own(self, store: Store, number: int) -> list[Column]:
        """Return a shard's values, which are final where it is the owner."""
        return store.read(f"{self.name}-answer", number, -1)

    def settled(self, store: Store, shard: Shard) -> list[Column]:
        """Return a shard's values with the answers to its requests."""
        values, count = self.own(store, shard.number), len(self.shards)
        asked = store.read(f"{self.name}-request", shard.number, count)
        levels = shard.table.order - 1
        for owner in range(count):
            for n, answer in enumerate(store.read(f"{self.name}-answer", owner, shard.number), 1):
                members = asked[owner * levels + n - 1]
                if self.kind != "fetch-prefixes":
                    is_owned = shard.owners(n, members) == owner
                    members, answer = members[is_owned], answer[is_owned]
                values[n] = values[n].astype(np.result_type(values[n], answer), copy=False)
                values[n][members] = answer
        return values


def transfer(work: Work, name: str, shards: ShardSet, algorithm: Transfer) -> ShardSet:
    """Return shards in which the n-grams out of context have their right counts or costs too.

    The standard algorithm of section 4.2.4 asks for each of them. The other asks, one order after
    another, only for those that enter a state in context, and gets their prefixes with them.
    """
    for level in [None] if algorithm == "standard" else range(1, shards.order - 1):
        stage = name if level is None else f"{name}-{level + 1}"
        offer = partial(_out_of_context, level)
        exchange = Exchange(stage, shards, offer, "fetch" if level is None else "fetch-prefixes")
        exchange.run(work)
        work.stage(stage, len(shards), _update, exchange)
        exchange.drop(work)
        work.drop(shards.values)
        shards = shards.with_values(stage)
    return shards


def _out_of_context(
    level: int | None, store: Store, shard: Shard
) -> tuple[Sequence[Column], Sequence[Mask | None]]:
    if level is None:
        return shard.table.values, [~mask for mask in shard.inside]
    needed = ~shard.inside[level] & shard.inside_histories[level]
    return shard.table.values, [needed if n == level else None for n in range(shard.table.order)]


def _request(store: Store, number: int, exchange: Exchange) -> Iterator[Part]:
    shard, count = exchange.shards.load(store, number), len(exchange.shards)
    values, masks = exchange.offer(store, shard)
    levels, groups, asked = shard.table.levels[1:], [], []
    for n, mask in enumerate(masks[1:], 1):
        wanted = NOTHING if mask is None else where(mask)
        groups.append(grouped(shard.owners(n, wanted), count, wanted))
    for owner in range(count):
        seeds = [group[owner] for group in groups]
        depth = max((n for n, some in enumerate(seeds, 1) if len(some)), default=0)
        tree = kernels.closure([[level.history] for level in levels[:depth]], seeds[:depth])
        request = []
        for n, (members, history) in enumerate(tree, 1):
            offered = take(values[n], members) if exchange.kind == "highest" else NOTHING
            request += [history, take(levels[n - 1].word, members), offered]
        asked += [members for members, _ in tree] + [NOTHING] * (len(levels) - depth)
        yield request
    yield asked
    yield values


def _answer(store: Store, number: int, exchange: Exchange) -> Iterator[Part]:
    values, located = exchange.gathered(store, exchange.shards.load(store, number))
    for places in located:
        yield list(map(take, values[1:], places))
    yield values


def _update(store: Store, number: int, exchange: Exchange) -> Iterator[Part]:
    shard = exchange.shards.load(store, number)
    yield packed_values(replace(shard.table, values=exchange.settled(store, shard)))
