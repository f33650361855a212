"""The averaged perceptron of Silfverberg, Kauppinen and Lindén (2016), sections 3.2 and 4.2."""

from __future__ import annotations

import random
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import accumulate, chain, islice

from fstgrammar._native import learning as kernels
from fstgrammar.errors import LimitError
from fstgrammar.learning.alignment import Aligned
from fstgrammar.text.words import EDGE

WINDOWS = ((0, 1), (0, 2), (1, 2), (-1, 3), (0, 3), (1, 3), (2, 3), (3, 3))
"""The stretches of input that a piece is scored with: how far from its own character each ends,
and its length."""
UNIT = 2.0**-8
"""Weights are multiples of this, so that their sums are exact in 32 bits too."""
MAX_PIECES = 3000
RAREST = 1 / 2000
"""A character may become a piece that it becomes at least this often. The rarer ones come from
unrelated words, and decoding takes time in the square of their number."""

Scores = Mapping[str, float]
"""By the piece that a character becomes. A piece that is left out scores 0."""


@dataclass(frozen=True)
class Features:
    """A tagger's weights. An output's score is the sum of those that it has."""

    options: Mapping[str, Sequence[str]]
    """The pieces that each character may become."""
    windows: Mapping[int, Mapping[str, Scores]]
    """The unstructured features, by where their stretch ends and then by its text."""
    histories: Mapping[tuple[str, ...], Scores]
    """The structured features, by the 0, 1 or 2 pieces before. A word ends in the piece `EDGE`."""


class Perceptron:
    """Learns from aligned pairs, one pass at a time."""

    def __init__(self, aligned: Sequence[Aligned]) -> None:
        units = Counter(chain.from_iterable(zip(*pair, strict=True) for pair in aligned))
        uses = Counter("".join(pair.input for pair in aligned))
        rare = {u for u, n in units.items() if n < RAREST * uses[u[0]] and u[0] != u[1]}
        units = Counter({unit: count for unit, count in units.items() if unit not in rare})
        aligned = [pair for pair in aligned if rare.isdisjoint(zip(*pair, strict=True))]
        self._options = {letter: [letter] for letter in sorted(uses)}
        for (letter, piece), _ in units.most_common():
            self._options[letter] += [piece] * (piece != letter)
        pieces = chain([EDGE], (piece for (_, piece), _ in units.most_common()), self._options)
        self._labels = {piece: label for label, piece in enumerate(dict.fromkeys(pieces))}
        if len(self._labels) > MAX_PIECES:
            raise LimitError(
                f"the pairs have {len(self._labels):,} different pieces of output, and the "
                f"perceptron takes {MAX_PIECES:,}; use the default method"
            )
        self._letters = {letter: number for number, letter in enumerate(self._options)}
        self._contexts: dict[tuple[int, str], int] = {}
        for word in dict.fromkeys(pair.input for pair in aligned):
            for context in _contexts(word):
                self._contexts.setdefault(context, len(self._contexts))
        labels = [self._labels[piece] for pair in aligned for piece in pair.pieces]
        self._corpus = self._corpus_of([pair.input for pair in aligned], labels)
        options = [[self._labels[piece] for piece in some] for some in self._options.values()]
        self._tagger = kernels.Perceptron(
            options, len(self._labels), len(self._contexts) + 1, len(WINDOWS)
        )
        self._order, self._random = list(range(len(aligned))), random.Random(0)

    def learn(self) -> None:
        """Make one more pass over the pairs."""
        self._random.shuffle(self._order)
        self._tagger.train(self._corpus, self._order)

    def tag(self, words: Sequence[str]) -> list[str]:
        """Return each word's best output so far. A word with an unknown character stays."""
        known = [word for word in dict.fromkeys(words) if set(word) <= self._letters.keys()]
        pieces = list(self._labels)
        labels = iter(self._tagger.averaged(UNIT).tag(self._corpus_of(known, [])))
        found = {word: "".join(pieces[n] for n in islice(labels, len(word))) for word in known}
        return [found.get(word, word) for word in words]

    def features(self) -> Features:
        """Return the averaged weights."""
        pieces, contexts = list(self._labels), list(self._contexts)
        windows: dict[int, dict[str, dict[str, float]]] = {end: {} for end, _ in WINDOWS}
        histories: dict[tuple[str, ...], dict[str, float]] = defaultdict(dict)
        for context, first, second, label, weight in self._tagger.averaged(UNIT).weights():
            if context < 0:
                scores = histories[tuple(pieces[n] for n in (first, second) if n >= 0)]
            else:
                end, text = contexts[context]
                scores = windows[end].setdefault(text, {})
            scores[pieces[label]] = weight
        return Features(self._options, windows, dict(histories))

    def _corpus_of(self, words: Sequence[str], labels: Sequence[int]) -> kernels.Corpus:
        @cache
        def numbers(word: str) -> list[int]:
            return [self._contexts.get(context, len(self._contexts)) for context in _contexts(word)]

        return kernels.Corpus(
            list(accumulate(map(len, words))),
            [self._letters[letter] for word in words for letter in word],
            list(chain.from_iterable(map(numbers, words))),
            labels,
        )


def _contexts(word: str) -> Iterator[tuple[int, str]]:
    padded = f"{EDGE * 3}{word}{EDGE * 3}"
    for after in range(4, len(padded) - 2):
        for end, size in WINDOWS:
            yield end, padded[after + end - size : after + end]
