"""The second machine of the default model, which accepts words at the cost of their rarity."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from fstgrammar._native.core import Graph
from fstgrammar._native.rules import build_lexicon
from fstgrammar.fst.arrays import reweighted
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.network import Network
from fstgrammar.runtime.transducer import Transducer
from fstgrammar.spelling.lexicons.acceptor import Lexicon
from fstgrammar.spelling.methods.noisy_channel.error_machine import ANY_WORD
from fstgrammar.spelling.methods.noisy_channel.letter_model import length_model, letter_model
from fstgrammar.spelling.methods.noisy_channel.weights import Weights


class WordModel:
    """The right words of some pairs, those of a lexicon, and a cost for any other."""

    def __init__(self, words: Iterable[str], lexicon: Lexicon | None, is_open: bool) -> None:
        """Unless it `is_open`, an unknown word is judged by its length alone."""
        self._counts, self._lexicon = Counter(words), lexicon
        self._recased = {word[0].swapcase() + word[1:]: n for word, n in self._counts.items()}
        self._letters = letter_model(self._counts) if is_open else length_model()
        self._speller = Transducer(Machine(self._letters), labels="byte", guided=False)

    def features(self, words: Sequence[str]) -> list[Weights]:
        """Return what the model knows of each word."""
        spellings = (found[0].cost for found in self._speller.batch(words, nbest=1))
        listed = self._lexicon.costs(words) if self._lexicon else [None] * len(words)
        total, features = self._counts.total(), []
        for word, spelling, cost in zip(words, spellings, listed, strict=True):
            found = {} if cost is None else {"listed": 1, "listed_rarity": cost}
            if count := self._counts.get(word) or self._recased.get(word):
                found |= {"seen": 1, "seen_rarity": math.log(total / count)}
                if self._lexicon and cost is None:
                    found["listed_rarity"] = self._lexicon.rare_cost
                found |= {"seen_spelling": spelling, "recased": word not in self._counts}
            features.append(Weights(**found or {"unknown": 1, "unknown_spelling": spelling}))
        return features

    def machine(self, weights: Weights) -> Graph:
        """Return the acceptor. A lexicon's states come first, from state 1 on."""
        network = Network("use a smaller lexicon")

        def include(graph: Graph, scale: float, cost: float, read: int = 0) -> None:
            start = network.include(reweighted(graph, lambda w: w * scale)) + graph.start
            network.arc(0, start, cost, read)

        if self._lexicon:
            include(self._lexicon.graph, weights.listed_rarity, weights.listed)
        if seen := list(self._counts | Counter(self._recased)):
            costs = np.array(self.features(seen), dtype=float) @ np.array(weights)
            include(build_lexicon(seen, seen, costs.tolist()), 1, 0)
        include(self._letters, weights.unknown_spelling, weights.unknown, ANY_WORD)
        return network.graph()
