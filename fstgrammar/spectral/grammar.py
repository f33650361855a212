"""Graded matrix grammars: a matrix for each token, and a real value for each string."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fstgrammar.errors import InputError, LimitError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Text = str | Sequence[str]
"""A `str` that is split at spaces, or its tokens."""

MAX_WEIGHTS = 20_000_000
_BATCH_WEIGHTS = 1 << 20


def tokens_of(text: Text) -> tuple[str, ...]:
    """Return a text's tokens, in NFC."""
    if isinstance(text, str):
        return tuple(unicodedata.normalize("NFC", text).split())
    return tuple(unicodedata.normalize("NFC", token) for token in text)


def check_weights(tokens: int, states: int) -> None:
    """Raise `LimitError` if the matrices of a model would be too large."""
    if (size := tokens * states * states) > MAX_WEIGHTS:
        raise LimitError(
            f"{states:,} states for {tokens:,} tokens make {size:,} weights, past the limit of "
            f"{MAX_WEIGHTS:,}; use fewer states or tokens"
        )


@dataclass(frozen=True, eq=False, repr=False)
class MatrixGrammar:
    """A string's value is `initial`, times its tokens' matrices, times `final` (Definition 1).

    `matrices[i]` belongs to `tokens[i]`. Any other token has a matrix of zeros.
    """

    tokens: tuple[str, ...]
    matrices: Floats
    initial: Floats
    final: Floats

    @classmethod
    def of(
        cls, matrices: Mapping[str, ArrayLike], initial: ArrayLike, final: ArrayLike
    ) -> MatrixGrammar:
        """Return the grammar with these square matrices, and two vectors of the same size."""
        try:
            first, last = np.array(initial, np.float64), np.array(final, np.float64)
            stacked = np.array(list(matrices.values()), np.float64)
        except (TypeError, ValueError, OverflowError):
            raise InputError("the matrices must be of numbers, and all of one size") from None
        if not matrices or stacked.size == first.size == 0:
            stacked = np.zeros((len(matrices), first.size, first.size))
        return cls(tokens_of(list(matrices)), stacked, first, last)

    def __post_init__(self) -> None:
        size = self.initial.size
        shapes = self.matrices.shape, self.initial.shape, self.final.shape
        if shapes != ((len(self.tokens), size, size), (size,), (size,)):
            raise InputError(f"each matrix must be {size} by {size}, and each vector {size} long")
        if not all(np.isfinite(part).all() for part in (self.matrices, self.initial, self.final)):
            raise InputError("a weight is not a finite number")
        if len(set(self.tokens)) < len(self.tokens):
            raise InputError("a token is given twice")
        for token in (token for token in self.tokens if token.split() != [token]):
            raise InputError(f"the token {token!r} is empty or has a space")

    def __repr__(self) -> str:
        return f"<MatrixGrammar of {self.states:,} states for {len(self.tokens):,} tokens>"

    @property
    def states(self) -> int:
        """The size of its matrices, which the paper calls the degree."""
        return len(self.initial)

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {token: number for number, token in enumerate(self.tokens)}

    def unknown_tokens(self, text: Text) -> list[str]:
        """Return the tokens of a text that have no matrix."""
        return [token for token in dict.fromkeys(tokens_of(text)) if token not in self._numbers]

    def matrix(self, text: Text) -> Floats:
        """Return a phrase's meaning: the product of its tokens' matrices."""
        product = np.eye(self.states)
        for token in tokens_of(text):
            if token not in self._numbers:
                return np.zeros_like(product)
            product = product @ self.matrices[self._numbers[token]]
        return product

    def value(self, text: Text) -> float:
        """Return the value of one string."""
        return float(self.values([text])[0])

    def values(self, texts: Iterable[Text]) -> Floats:
        """Return the values of many. One beyond the range of a float is 0 or infinite."""
        with np.errstate(over="ignore", under="ignore"):
            return np.asarray(np.ldexp(*self.scaled_values(texts)))

    def scaled_values(self, texts: Iterable[Text]) -> tuple[Floats, Ints]:
        """Return each value as a number and a power of 2 to multiply it by, for long strings."""
        strings = [[self._numbers.get(token, -1) for token in tokens_of(text)] for text in texts]
        numbers, powers = np.zeros(len(strings)), np.zeros(len(strings), np.int64)
        known = [row for row, string in enumerate(strings) if -1 not in string]
        known.sort(key=lambda row: -len(strings[row]))
        batch = max(1, _BATCH_WEIGHTS // max(1, self.states**2))
        for begin in range(0, len(known), batch):
            rows = known[begin : begin + batch]
            vectors, scales = np.tile(self.initial, (len(rows), 1)), np.zeros(len(rows), np.int64)
            for column in columns_of([strings[row] for row in rows]):
                moved = np.einsum("ri,rij->rj", vectors[: len(column)], self.matrices[column])
                shifts = np.frexp(abs(moved).max(axis=1, initial=0))[1]
                vectors[: len(column)] = np.ldexp(moved, -shifts[:, None])
                scales[: len(column)] += shifts
            numbers[rows], powers[rows] = np.einsum("ri,i->r", vectors, self.final), scales
        return numbers, powers


def columns_of(strings: Sequence[Sequence[int]]) -> list[Ints]:
    """Return the tokens at each position of some strings, which are sorted longest first."""
    lengths = np.array([len(string) for string in strings], np.int64)
    flat = np.array([token for string in strings for token in string], np.int64)
    firsts = np.cumsum(lengths) - lengths
    counts = np.searchsorted(-lengths, -np.arange(lengths.max(initial=0)))
    return [flat[firsts[:count] + position] for position, count in enumerate(counts)]
