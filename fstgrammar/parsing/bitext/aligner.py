"""Word alignments from a trained bracketing linear ITG, and its bilingual lexicon."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fstgrammar.errors import InputError, check_count
from fstgrammar.forest import as_weights, costs_of
from fstgrammar.forest.forest import Floats
from fstgrammar.parsing.bitext.bracketing import Bracketing, cell_keys, spelling_costs, terminal
from fstgrammar.parsing.bitext.cascade import MAX_LENGTH
from fstgrammar.parsing.bitext.pairs import Link, Sentence, pair_of

BEAM, THRESHOLD = 200, 0.4
# The weight of pairing words by their frequencies alone, and the frequency that ε has there.
_BACKOFF, _EMPTY_SHARE = 0.03, 0.1


class Entry(NamedTuple):
    """Two words, how often they were linked, and which share that is of the links of each."""

    source: str
    target: str
    links: int
    given_source: float
    given_target: float


@dataclass(frozen=True)
class Vocabulary:
    """The terminals of one language and how often each occurred. The first is ε, as ""."""

    terminals: Sequence[str]
    counts: Sequence[int]

    def numbers(self, words: Sequence[str], prefix: int) -> NDArray[np.int64]:
        """Return the number of each word's terminal and then that of ε. The next is for unseen."""
        found = [self._numbers.get(terminal(word, prefix), len(self.terminals)) for word in words]
        return np.array([*found, 0], np.int64)

    @cached_property
    def shares(self) -> Floats:
        """The smoothed frequency for each such number."""
        counts = np.array([*self.counts[1:], 0]) + 1.0
        return np.concatenate([[_EMPTY_SHARE], counts / counts.sum()])

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {text: number for number, text in enumerate(self.terminals) if number}


@dataclass(frozen=True, eq=False, repr=False)
class Aligner:
    """What `train` learns. Threads may share it.

    Attributes:
        prefix: how many letters of a word make its terminal; 0 for all.
        biterminals: their `cell_keys`, rising. Those of next to no probability are left out.
        probabilities: of the rules, as `layout` numbers them.
        linked: how often two words, in lower case, were linked in the training text.
    """

    layout: Bracketing
    prefix: int
    sources: Vocabulary
    targets: Vocabulary
    biterminals: NDArray[np.int64]
    probabilities: Floats
    linked: Mapping[tuple[str, str], int] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<Aligner of {len(self.biterminals):,} biterminals>"

    def posteriors(
        self, source: Sentence, target: Sentence, *, beam: int = BEAM, max_length: int = MAX_LENGTH
    ) -> Floats:
        """Return the probability of a link, with a row for each source word. Words may be unseen.

        Raises:
            LimitError: a sentence has more than `max_length` words.
        """
        check_count("beam", beam, 1)
        pair, first = pair_of(source, target, max_length), self.layout.first
        rows = self.sources.numbers(pair.source, self.prefix)
        columns = self.targets.numbers(pair.target, self.prefix)
        keys = cell_keys(rows, columns)
        places = np.searchsorted(self.biterminals, keys).clip(max=len(self.biterminals) - 1)
        runs = self.probabilities[first:].reshape(self.layout.runs, -1)
        backoff = _BACKOFF * np.outer(self.sources.shares[rows], self.targets.shares[columns])
        lexical = runs[:, places] * (self.biterminals[places] == keys)
        lexical += np.multiply.outer(self._run_shares, backoff)

        # The pair gets a grammar of its own, with a biterminal for each cell.
        weights = as_weights(costs_of(np.append(self.probabilities[:first], lexical)))
        cells = np.arange(keys.size, dtype=np.int32).reshape(keys.shape)
        forest = self.layout.forest(cells, spelling_costs(pair), weights, beam)
        return forest.expected_counts()[-keys.size :].reshape(keys.shape)[:-1, :-1]

    def align(
        self,
        source: Sentence,
        target: Sentence,
        *,
        threshold: float = THRESHOLD,
        beam: int = BEAM,
        max_length: int = MAX_LENGTH,
    ) -> list[Link]:
        """Return the links whose `posteriors` pass a threshold. From 0.5 up they are one to one.

        One linear derivation cannot swap neighbours in two places, but a sum over them can.
        """
        if not 0 <= threshold <= 1:
            raise InputError(f"the threshold must be from 0 to 1, not {threshold}")
        found = self.posteriors(source, target, beam=beam, max_length=max_length)
        return [(i, j) for i, j in np.argwhere(found.round(9) > threshold).tolist()]

    def lexicon(self, min_links: int = 1) -> list[Entry]:
        """Return the words that were linked in the training text, those most often linked first."""
        sources: Counter[str] = Counter()
        targets: Counter[str] = Counter()
        for (source, target), links in self.linked.items():
            sources[source] += links
            targets[target] += links
        return [
            Entry(source, target, links, links / sources[source], links / targets[target])
            for (source, target), links in sorted(self.linked.items(), key=lambda e: (-e[1], e[0]))
            if links >= min_links
        ]

    @cached_property
    def _run_shares(self) -> Floats:
        shares: Floats = (
            self.probabilities[self.layout.first :].reshape(self.layout.runs, -1).sum(1)
        )
        return shares
