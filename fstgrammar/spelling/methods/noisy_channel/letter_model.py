"""How words are spelled: an n-gram model of their letters, as an acceptor of any text."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable

from fstgrammar._native.core import Graph
from fstgrammar.fst.network import Network
from fstgrammar.text.words import EDGE

ORDER = 6
DISCOUNT = 0.85
NEW_LETTER = 1e-4
"""The chance of a letter that no word has."""

_ADVICE = "train on fewer pairs, and give the other words as a lexicon"


def letter_model(words: Iterable[str]) -> Graph:
    """Return an interpolated Kneser-Ney model of some distinct words. Epsilon arcs back off."""
    counts: dict[str, Counter[str]] = {"": Counter({EDGE: 1}), EDGE: Counter({EDGE: 1})}
    for word in words:
        padded = EDGE + word + EDGE
        for end in range(1, len(padded)):
            # A shorter history counts a letter only where it was new to the longer one.
            for start in range(max(end - ORDER + 1, 0), end + 1):
                if (followers := counts.get(padded[start:end])) is None:
                    followers = counts[padded[start:end]] = Counter()
                followers[padded[end]] += 1
                if followers[padded[end]] > 1:
                    break
    network = Network(_ADVICE)
    states = {history: 0 if history == EDGE else network.state() for history in counts}
    chances: dict[str, dict[str, float]] = {}
    for history in sorted(counts, key=len):
        followers, state = counts[history], states[history]
        total = followers.total()
        spare = DISCOUNT * len(followers) / total
        lower = chances[history[1:]] if history else dict.fromkeys(followers, 1 / len(followers))
        chances[history] = {
            letter: (count - DISCOUNT) / total + spare * lower[letter]
            for letter, count in followers.items()
        }
        costs = {letter: -math.log(chance) for letter, chance in chances[history].items()}
        if EDGE in costs:
            network.accept(state, costs.pop(EDGE))
        steps = ((c, states[(history + c)[1 - ORDER :]], cost) for c, cost in costs.items())
        network.copy_letters(state, steps)
        if history:
            network.arc(state, states[history[1:]], -math.log(spare))
    network.arc(states[""], other := network.state(), -math.log(NEW_LETTER))
    network.copy_other(other, states[""], counts[""].keys() - {EDGE})
    return network.graph()


def length_model() -> Graph:
    """Return an acceptor of any text that costs 1 for each character."""
    network = Network(_ADVICE)
    network.accept(0)
    network.arc(0, letter := network.state(), 1)
    network.copy_other(letter, 0, ())
    return network.graph()
