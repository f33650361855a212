"""Scores, predicts and samples text with exact back-off, for a whole model or one in shards."""

from __future__ import annotations

import math
import random
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import islice
from numbers import Integral
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fstgrammar.errors import InputError, check_count
from fstgrammar.fst.labels import check_text
from fstgrammar.ngram.arguments import check_many, check_type
from fstgrammar.ngram.arrays import Column, Ids
from fstgrammar.ngram.scoring.followers import Followers, Following
from fstgrammar.ngram.vocabulary import END, SPACE, START, Vocabulary
from fstgrammar.threads import in_order, thread_count

if TYPE_CHECKING:
    import pynini

    from fstgrammar.fst.bridge import FstLike
    from fstgrammar.fst.machine import Machine

State = tuple[int, ...]
"""All that a model needs to know of the words so far. Equal states have equal futures."""

_BATCH = 4096


class TokenCost(NamedTuple):
    """A token as the model sees it, its cost, and the length of the n-gram that gave that."""

    token: str
    cost: float
    order: int
    unknown: bool


class Prediction(NamedTuple):
    """A token that may come next, and its cost."""

    token: str
    cost: float


@dataclass(frozen=True)
class Perplexity:
    """Tokens include the end of each sentence."""

    sentences: int = 0
    tokens: int = 0
    unknown: int = 0
    cost: float = 0
    unknown_cost: float = 0

    @property
    def perplexity(self) -> float:
        """With unknown words scored as `<unk>`."""
        return _exp(self.cost / (self.tokens or math.nan))

    @property
    def known_perplexity(self) -> float:
        """With unknown words left out."""
        return _exp((self.cost - self.unknown_cost) / (self.tokens - self.unknown or math.nan))


class LanguageModel(ABC):
    """What any n-gram model can do. One object is safe to share between threads."""

    vocabulary: Vocabulary
    order: int

    @abstractmethod
    def _following(self, history: Sequence[int]) -> Following | None:
        """Return what follows a history, or None if the model lacks it."""

    @abstractmethod
    def _costs_of(self, tokens: Ids) -> tuple[Column, Column]:
        """Return each known token's cost after those before it, and its n-gram's length."""

    def score(self, sentence: str, *, start: bool = True, end: bool = True) -> float:
        """Return the cost of a sentence: its negative natural logarithm of probability."""
        return float(self.score_all([sentence], start=start, end=end)[0])

    def score_all(
        self, sentences: Iterable[str], *, start: bool = True, end: bool = True, threads: int = 1
    ) -> Column:
        """Return the cost of each sentence. Without `start` or `end`, each is a part of one."""

        def costs(some: Sequence[str]) -> Column:
            return self.score_tokens(self.vocabulary.encode_texts(some), start=start, end=end)

        parts = in_order(costs, _batches(sentences), thread_count(threads))
        return np.concatenate([np.zeros(0), *parts])

    def score_tokens(self, tokens: Ids, *, start: bool = True, end: bool = True) -> Column:
        """Do as `score_all` with what the vocabulary has encoded."""
        firsts = np.flatnonzero(tokens == START)
        costs = self._scored(tokens, start)[1]
        if not end:
            costs[tokens == END] = 0
        return np.add.reduceat(costs, firsts) if len(firsts) else costs

    def token_costs(
        self, sentence: str, *, start: bool = True, end: bool = True
    ) -> list[TokenCost]:
        """Return each token of a sentence, and then its end."""
        tokens, costs, orders = self._scored(self.vocabulary.encode_texts([sentence]), start)
        words, unknown = self.vocabulary.words, self.vocabulary.unknown
        rows = list(zip(tokens.tolist(), costs.tolist(), orders.tolist(), strict=True))
        return [
            TokenCost(words[t], c, n, t == unknown) for t, c, n in rows[1 : None if end else -1]
        ]

    def perplexity(self, sentences: Iterable[str]) -> Perplexity:
        """Return how well the model predicts some sentences. Empty ones are passed over."""
        sums = np.zeros(5)
        for some in _batches(sentences):
            encoded = self.vocabulary.encode_texts(
                s for s in some if not isinstance(s, str) or s.strip()
            )
            tokens, costs, _ = self._scored(encoded, True)
            starts, is_unknown = (tokens == START).sum(), tokens == self.vocabulary.unknown
            sums += (
                starts,
                len(tokens) - starts,
                is_unknown.sum(),
                costs.sum(),
                costs[is_unknown].sum(),
            )
        return Perplexity(int(sums[0]), int(sums[1]), int(sums[2]), *sums[3:].tolist())

    def predict(self, context: str = "", n: int = 10, *, start: bool = True) -> list[Prediction]:
        """Return the `n` likeliest tokens after the start of a sentence; `</s>` is its end."""
        check_count("n", n, 1)
        costs = self.followers.all_costs(self._history(context, start))
        costs[self.vocabulary.unknown] = np.inf
        last = np.partition(costs, min(n, len(costs)) - 1)[min(n, len(costs)) - 1]
        best = np.flatnonzero((costs <= last) & (costs < np.inf))
        best = best[np.argsort(costs[best], kind="stable")][:n]
        return [Prediction(self.vocabulary.words[token], float(costs[token])) for token in best]

    def sample(
        self, n: int = 1, *, seed: int | None = None, context: str = "", max_tokens: int = 1000
    ) -> list[str]:
        """Return `n` random sentences, each the rest after `context`, cut off at `max_tokens`."""
        check_count("n", n, 1)
        check_count("max_tokens", max_tokens, 1)
        check_type("seed", seed, Integral | None, "a whole number")
        seed = None if seed is None else int(seed)
        rng, first, sentences = random.Random(seed), self._history(context, True), []
        for _ in range(n):
            tokens = list(first)
            for _ in range(max_tokens):
                if (token := self.followers.draw(tokens, rng)) == END:
                    break
                tokens.append(token)
            sentences.append(self.vocabulary.spell(tokens[len(first) :]))
        return sentences

    def start(self, sentence: bool = True) -> State:
        """Return the state at the start of a sentence, or else that of no history at all."""
        empty = (-1,) * (self.order - 1)
        return self.step(empty, START)[1] if sentence else empty

    def number(self, word: str) -> int:
        """Return the number of a word, or that of `<unk>`. `</s>` is the end of a sentence."""
        check_type("a word", word, str, "a str")
        return self._number(word)

    def step(self, state: State, word: str | int) -> tuple[float, State]:
        """Return the cost of a word or of its number, and the state after it."""
        number = self._number(word) if isinstance(word, str) else word
        try:
            cost, following = self._step(state, number)
        except TypeError:
            raise InputError(
                "a step takes a state of this model, and a word or its number"
            ) from None
        return cost, tuple(following)

    def steps(
        self, states: Sequence[State] | Ids, words: Sequence[str] | Sequence[int] | Ids
    ) -> tuple[Column, Ids]:
        """Take a step from each state. Return the costs, and the new states as an array's rows."""
        check_many("words", words)
        if not isinstance(words, np.ndarray) or words.dtype.kind not in "iu":
            words = [self._number(word) if isinstance(word, str) else word for word in words]
        shape = len(words), self.order - 1
        try:
            numbers = np.asarray(words, np.int64).reshape(len(words)).clip(-1, 2**31 - 1)
            rows = np.ascontiguousarray(states, np.int32).reshape(shape)
        except (TypeError, ValueError, OverflowError):
            raise InputError("each word or number needs one state of this model") from None
        costs, following = self._steps(rows, numbers.astype(np.int32))
        return costs, following.reshape(shape)

    def rescore(self, lattice: FstLike | Machine, weight: float = 1.0) -> pynini.Fst:
        """Return a lattice in which each path costs `weight` times its output's cost more.

        Back-off arcs are taken only where a history lacks the word, which composition cannot do.
        """
        from fstgrammar.ngram.scoring.rescoring import rescore

        return rescore(self, lattice, weight)

    @cached_property
    def known_numbers(self) -> Ids | None:
        """Each word's number, or that of `<unk>` if the model lacks it; None if it lacks none."""
        is_present = self.followers.all_costs(()) < np.inf
        is_present[[START, END, self.vocabulary.unknown]] = True
        numbers = np.where(is_present, np.arange(len(is_present)), self.vocabulary.unknown)
        return None if is_present.all() else numbers.astype(np.int32)

    @cached_property
    def _number(self) -> Callable[[str], int]:
        vocabulary, known = self.vocabulary, self.known_numbers

        @lru_cache(maxsize=1 << 18)
        def number(word: str) -> int:
            check_text(word)
            spellings = SPACE if word == " " else word, unicodedata.normalize("NFC", word)
            found = next((n for n in map(vocabulary.index.find, spellings) if n >= 0), -1)
            return (
                vocabulary.unknown if found < 0 else found if known is None else int(known[found])
            )

        return number

    def _step(self, state: State, word: int) -> tuple[float, Sequence[int]]:
        """Here a state is the last words. A model with a trie has a faster way."""
        history = [token for token in state if token >= 0]
        if len(state) != self.order - 1 or not 0 <= word < len(self.vocabulary):
            raise InputError("this is no state of the model, or no number of a word")
        cost = 0.0 if word == START else self.followers.cost(history, word)
        recent = self.followers.shortest([word] if word == START else [*history, word])
        return cost, (*recent, *[-1] * (len(state) - len(recent)))

    def _steps(self, states: Ids, words: Ids) -> tuple[Column, Ids]:
        found = list(map(self._step, states.tolist(), words.tolist()))
        return np.array([c for c, _ in found], float), np.array([s for _, s in found], np.int32)

    def _scored(self, tokens: Ids, start: bool) -> tuple[Ids, Column, Column]:
        tokens = tokens if self.known_numbers is None else self.known_numbers[tokens]
        if start:
            return tokens, *self._costs_of(tokens)
        # No n-gram goes on after an end, so one in place of the start leaves no history.
        costs, orders = self._costs_of(np.where(tokens == START, np.int32(END), tokens))
        costs[tokens == START] = 0
        return tokens, costs, orders

    def _history(self, context: str, start: bool) -> list[int]:
        is_open = self.vocabulary.chars and isinstance(context, str) and context[-1:].isspace()
        tokens = self.vocabulary.encode_texts([context + "x" if is_open else context])
        tokens = tokens if self.known_numbers is None else self.known_numbers[tokens]
        return [int(token) for token in tokens[not start : -1 - is_open]]

    @cached_property
    def followers(self) -> Followers:
        """What follows each history, for work that goes one token at a time."""
        return Followers(self._following, self.order)


def _batches(sentences: Iterable[str]) -> Iterator[Sequence[str]]:
    check_many("sentences", sentences)
    items = iter(sentences)
    return iter(lambda: list(islice(items, _BATCH)), [])


def _exp(value: float) -> float:
    return math.inf if value > 700 else math.exp(value)
