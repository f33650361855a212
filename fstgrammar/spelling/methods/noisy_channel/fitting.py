"""The default model: a machine of errors and one of words, weighed on pairs that are held out."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from fstgrammar._native.core import Graph
from fstgrammar.fst.arrays import reweighted
from fstgrammar.fst.machine import Machine
from fstgrammar.learning.alignment import align
from fstgrammar.spelling.applying.search import Search
from fstgrammar.spelling.keyboards import KEYBOARDS
from fstgrammar.spelling.lexicons.acceptor import Lexicon
from fstgrammar.spelling.methods.noisy_channel.channel import learn_channel
from fstgrammar.spelling.methods.noisy_channel.edits import distance, listed_slips
from fstgrammar.spelling.methods.noisy_channel.error_machine import Reach, error_machine
from fstgrammar.spelling.methods.noisy_channel.weights import Example, Weights, fit
from fstgrammar.spelling.methods.noisy_channel.word_machine import WordModel
from fstgrammar.spelling.pairs import FEWEST_PAIRS, Pair, shows_right_words, split
from fstgrammar.text.words import LONGEST_WORD

UNIT = 2.0**-10
"""Weights are multiples of this, so that their sums are exact and ties are ties in OpenFst too."""
CANDIDATES = 6
ENOUGH_WRONG = 600
"""Tenths of the pairs are held out in turn until this many wrong words have been."""
MOST_HELD_OUT = 5000

# First guesses, for a model that can make unknown words and for one that cannot.
_OPEN = Weights(
    channel=0.85,
    known_kept=-1.5,
    unknown_kept=-1,
    unknown_spelling=0.7,
    seen=-4,
    seen_rarity=0.9,
    seen_spelling=0.2,
    recased=2,
    listed=-2,
    listed_rarity=0.7,
)
_CLOSED = Weights(
    channel=1,
    known_kept=-2,
    unknown_spelling=2.25,
    seen_rarity=0.5,
    recased=2,
    listed_rarity=1,
)
# With too few pairs to try it on, a model repeats them and is slow to change anything else.
_UNTRIED_OPEN = {"remembered": -12.0, "unknown_kept": -2.0, "seen": 1.0}
_UNTRIED_CLOSED = {"remembered": -6.0, "known_kept": -12.0}
_BENEFIT_OF_DOUBT = 3
"""What changing a known word costs more than pairs without right words suggest. On tweets that
loses two corrections in a hundred, and spares most of the right words that would be changed."""
_UNKNOWN_MARGIN = 2.5
"""What an unknown word costs more than a rare known one, apart from its length."""


class NoisyChannel:
    """The parts of the model, before they are weighed."""

    def __init__(
        self, pairs: Sequence[Pair], lexicon: Lexicon | None, keyboard: str, reach: Reach
    ) -> None:
        letters = lexicon.letters + "".join(KEYBOARDS[keyboard]).replace(" ", "") if lexicon else ""
        pairs = [pair for pair in pairs if max(map(len, pair)) <= LONGEST_WORD]
        listed = listed_slips(lexicon.dictionary.rules) if lexicon and lexicon.dictionary else {}
        self._channel = learn_channel(pairs, align(pairs), letters, keyboard, listed)
        self._words = WordModel((right for _, right in pairs), lexicon, reach.is_open)
        self._reach = reach

    def graphs(self, weights: Weights) -> list[Graph]:
        """Return the two machines."""
        graphs = error_machine(self._channel, weights, self._reach), self._words.machine(weights)
        return [reweighted(graph, lambda w: np.round(w / UNIT) * UNIT) for graph in graphs]

    def examples(self, held_out: Sequence[Pair], weights: Weights) -> Iterator[Example]:
        """Yield the best candidates for each pair whose right word is among them."""
        counts = Counter(pair for pair in held_out if len(pair[0]) <= LONGEST_WORD)
        search = Search([*map(Machine, self.graphs(weights))], is_default=True)
        found = search.results([wrong for wrong, _ in counts], CANDIDATES, threads=0)
        words = list({result.output for results in found for result in results})
        known = dict(zip(words, self._words.features(words), strict=True))
        for ((wrong, right), count), results in zip(counts.items(), found, strict=True):
            if right not in (outputs := [result.output for result in results]):
                continue
            candidates = []
            for word, cost in results:
                features = known[word]._replace(
                    distance=distance(wrong, word),
                    remembered=(wrong, word) in self._channel.certain,
                    known_kept=word == wrong and not known[word].unknown,
                    unknown_kept=word == wrong and known[word].unknown,
                )
                rest = cost - sum(f * w for f, w in zip(features, weights, strict=True))
                candidates.append(features._replace(channel=rest / weights.channel))
            yield Example(candidates, outputs.index(right), count)


def reach_of(pairs: Sequence[Pair], lexicon: Lexicon | None) -> Reach:
    """Return how far the right words of some pairs are, from their inputs and from known words."""
    once = [word for word, count in Counter(right for _, right in pairs).items() if count == 1]
    unknown = lexicon.costs(once).count(None) if lexicon else len(once)
    is_open = unknown > 0.1 * len(pairs) if len(pairs) >= FEWEST_PAIRS else not lexicon
    wrong = [(a, b) for a, b in pairs if a != b and max(len(a), len(b)) <= LONGEST_WORD][:2000]
    is_far = sum(distance(*pair) > 2 for pair in wrong) > 0.05 * len(wrong)
    # Many pairs show nearly every edit that matters, and a second slip slows the search fivefold.
    return Reach(2 + is_far, 1 if is_far and len(wrong) >= 1000 else 2, is_open)


def learn_weights(
    pairs: Sequence[Pair], dev: Sequence[Pair], lexicon: Lexicon | None, keyboard: str, reach: Reach
) -> Weights:
    """Return the weights that rank best the candidates for `dev`, or for pairs held out in turn."""
    guess = _OPEN
    if not reach.is_open:
        # A word that the pairs have once is a little likelier than it would be without them.
        seen = round(-1 - _CLOSED.seen_rarity * math.log(len(pairs) or 1), 2)
        guess = _wary_of_unknown(_CLOSED._replace(seen=seen), len(pairs), lexicon)
    if len(dev or pairs) < FEWEST_PAIRS:
        return guess._replace(**(_UNTRIED_OPEN if reach.is_open else _UNTRIED_CLOSED))
    examples: list[Example] = []
    wrong = 0
    for rest, held_out in [(pairs, dev)] if dev else (split(pairs, fold) for fold in range(10)):
        model = NoisyChannel(rest, lexicon, keyboard, reach)
        examples += model.examples(held_out[:MOST_HELD_OUT], guess)
        if (wrong := wrong + sum(a != b for a, b in held_out)) >= ENOUGH_WRONG:
            break
    if not examples or shows_right_words(dev or pairs):
        return fit(examples, guess) if examples else guess
    # From such pairs it would learn to change every word that it does not know.
    weights = fit(examples, guess._replace(unknown_kept=0), fixed=["unknown_kept"])
    weights = weights._replace(known_kept=round(weights.known_kept - _BENEFIT_OF_DOUBT, 2))
    return weights if reach.is_open else _wary_of_unknown(weights, len(pairs), lexicon)


def _wary_of_unknown(weights: Weights, pairs: int, lexicon: Lexicon | None) -> Weights:
    """Let an unknown word stay unless a known one is near, for its length."""
    if lexicon:
        rare = weights.listed + weights.listed_rarity * lexicon.rare_cost
    else:
        rare = weights.seen + weights.seen_rarity * math.log(pairs)
    unknown = round(rare + _UNKNOWN_MARGIN, 2)
    return weights._replace(unknown=unknown, unknown_spelling=_CLOSED.unknown_spelling)
