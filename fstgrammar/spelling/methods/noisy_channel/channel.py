"""The chance that a stretch of a right word comes out wrong, after Brill and Moore (2000).

An edit's chance is its count over that of its stretch in the right words. Both counts start from
the chance of the same edit with less context, and at last from that of its kind of slip.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from fstgrammar.learning.alignment import Aligned
from fstgrammar.spelling.lexicons.acceptor import MAX_LETTERS
from fstgrammar.spelling.methods.noisy_channel.edits import (
    RATES,
    Edit,
    edits_of,
    slips,
    spelling_slips,
)
from fstgrammar.spelling.pairs import Pair
from fstgrammar.text.words import EDGE

CONTEXTS = ((0, 0), (1, 0), (0, 1), (1, 1))
"""How many letters before and after an edit are looked at."""
PRIOR_COUNT = 1.0
"""How many sightings of an edit the chance with less context is worth."""
DISCOUNT = 0.9
"""How many sightings of an edit may be chance, and as many more for each letter of context."""
HABIT = 3
"""An edit that this many pairs have, such as rn for m, is not also counted as its parts."""
RARE = 1e-4
"""The chance of an edit that is no simple slip, before it is seen."""
TELLING = 0.005
"""The least share of a stretch in wrong words that an edit must explain to be a telling one."""
REPEATS = 0.5
"""A pair that occurs n times counts as n to this power, so that common words do not rule."""
LONG_LIST = 10_000
"""The wrong words of a list that shows how people in general misspell."""
SIGHTINGS = 4
"""An edit that is no simple slip must be seen over this many times for each `LONG_LIST` of wrong
words. The rare edits of a long list are chance, and each slows the search."""
FIRST_LETTER_COST = 1.5
"""People seldom get the first letter wrong."""

_SPARE = 3


@dataclass(frozen=True)
class Channel:
    """The costs of edits and of copying."""

    edits: Mapping[Edit, float]
    telling: frozenset[Edit]
    """The edits that are likely enough to be made where no known word results."""
    copies: Mapping[str, float]
    pairs: Mapping[Pair, float]
    """The cost of each wrong word of training, given its right one."""
    certain: frozenset[Pair]
    """Those of them whose wrong word is never a right one."""
    first_letter: float
    """What an edit costs more at a word's start, unless the pairs show it there."""


def learn_channel(
    pairs: Sequence[Pair],
    aligned: Sequence[Aligned],
    letters: Iterable[str],
    keyboard: str,
    listed: Mapping[Edit, str] | None = None,
) -> Channel:
    """Return the channel of some pairs and their alignments. `letters` may be mistaken too.

    `listed` has further slips, with their kinds.
    """
    weights = {pair: count**REPEATS for pair, count in Counter(aligned).items()}
    wrongs = {pair for pair in weights if pair.input != pair.output}
    found = Counter(edit[:2] for pair in wrongs for edit in edits_of(pair))
    habits = {change for change, count in found.items() if count >= HABIT}
    seen: dict[Edit, float] = defaultdict(float)
    copied: dict[str, float] = defaultdict(float)
    for pair, weight in weights.items():
        for letter, piece in zip(*pair, strict=True):
            copied[letter] += weight * (letter in piece)
        for wrong, right, before, after in edits_of(pair, habits) if pair in wrongs else ():
            for m, n in CONTEXTS:
                if m <= len(before) and n <= len(after):
                    seen[Edit(wrong, right, before[len(before) - m :], after[:n])] += weight
    used = Counter("".join(pair.input + pair.output for pair in weights))
    letters = {*letters, *(letter for letter, _ in used.most_common(MAX_LETTERS))}
    kinds = slips(letters, keyboard)
    # A short list has the habits of one source, such as a scanner, which may not be people's.
    is_general = not 0 < len(wrongs) < LONG_LIST
    kinds |= spelling_slips(letters) if is_general else {}
    kinds |= {e: k for e, k in (listed or {}).items() if RATES[k] > RATES.get(kinds.get(e, ""), 0)}
    written = _count_stretches(
        ((pair.output, weight) for pair, weight in weights.items()),
        {edit.written for edit in (*seen, *kinds)} | set(copied),
    )
    read = _count_stretches(
        ((pair.input, weight) for pair, weight in weights.items()), {edit.read for edit in seen}
    )
    least = SIGHTINGS * (len(wrongs) // LONG_LIST)
    seen = {e: n for e, n in seen.items() if n > least or e in kinds}
    chances = _estimate(seen, kinds, written)
    rights = Counter(right for _, right in pairs)
    return Channel(
        {edit: -math.log(chance) for edit, chance in chances.items()},
        frozenset(e for e, n in seen.items() if e in chances and n >= TELLING * read[e.read]),
        {c: max(math.log((written[c] + 10) / (n + 10)), 0) for c, n in copied.items()},
        {
            (wrong, right): math.log((rights[right] + 1) / count)
            for (wrong, right), count in Counter(pairs).items()
            if wrong != right
        },
        frozenset(pair for pair in pairs if pair[0] not in rights),
        FIRST_LETTER_COST * is_general,
    )


def _count_stretches(words: Iterable[tuple[str, float]], wanted: set[str]) -> dict[str, float]:
    counts = dict.fromkeys(wanted, 0.0)
    beginnings = {stretch[:size] for stretch in wanted for size in range(1, len(stretch) + 1)}
    for word, weight in words:
        padded = EDGE + word + EDGE
        counts[""] = counts.get("", 0) + weight * (len(word) + 1)
        for start in range(len(padded)):
            for end in range(start + 1, len(padded) + 1):
                if (stretch := padded[start:end]) not in beginnings:
                    break
                if stretch in counts:
                    counts[stretch] += weight
    if EDGE in counts:
        counts[EDGE] /= 2  # An insertion is at one edge or at the other.
    return counts


def _estimate(
    seen: Mapping[Edit, float], kinds: Mapping[Edit, str], written: Mapping[str, float]
) -> dict[Edit, float]:
    """An edit is left out where its context makes it no likelier, since it would never be best."""
    happened = dict.fromkeys(RATES, 1.0)
    possible = {kind: 1 / rate for kind, rate in RATES.items()}
    for edit, kind in kinds.items():
        happened[kind] += seen.get(edit, 0)
        possible[kind] += written[edit.written]
    chances: dict[Edit, float] = {}
    best: dict[Edit, float] = {}
    for edit in sorted({*kinds, *seen}, key=lambda e: (len(e.before + e.after), e)):
        known = max((best.get(shorter, 0) for shorter in edit.shorter()), default=0)
        prior = happened[kinds[edit]] / possible[kinds[edit]] if edit in kinds else 0
        prior = max(prior, known) or RARE
        count, total = seen.get(edit, 0), written[edit.written]
        chance = (count + PRIOR_COUNT) / (total + PRIOR_COUNT / prior)
        # A rare slip may be this scanner's habit, and then a few sightings must show it.
        doubt = DISCOUNT * (1 + len(edit.before + edit.after))
        chance = min(max(chance, (count - doubt) / (total + _SPARE)), 0.9)
        best[edit] = max(chance, known)
        if chance > 1.1 * known:
            chances[edit] = chance
    return chances
