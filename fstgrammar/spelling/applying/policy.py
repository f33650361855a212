"""Which corrections are fit for running text, and how sure of one a corrector must be."""

from __future__ import annotations

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from fstgrammar.errors import InputError
from fstgrammar.spelling.model import TextPolicy
from fstgrammar.text.capitals import differ_only_in_case
from fstgrammar.text.characters import HYPHENS, JOINERS
from fstgrammar.text.letters import Letters

_PUNCTUATION = JOINERS + HYPHENS + ".,/"
"""Within a word these are meant, whatever the pairs say."""

DOUBTS = {
    "any": 0.5,
    "first": 3.0,
    "capitals": 5.0,
    "name": 12.0,
    "short": 1.0,
    "slip": 0.6,
    "compound": 10.0,
    "ending": 5.0,
}
"""What speaks for leaving a word, as costs that add up. It has a capital as a sentence's `first`
word, or stands in a text in `capitals`, or else has capitals as a `name` or an acronym does. It is
`short`, as abbreviations are, by each letter that it has fewer than five. Its best correction
needs an unlikely `slip`, by that cost. It is a `compound` of two known words, or its best
correction with an `ending`."""
_SHORT = 5
_LARGE = 50_000
"""A lexicon of fewer states gives all words lower costs, so there is less room for doubt."""
_SENTENCE_START = re.compile(r"(?:^|[.!?:…。\n])[\W\d]*\Z")
_NEAR = 20


class Signs(NamedTuple):
    """What the lexicon shows of whether an unknown word is a mistake."""

    slip: float = 0
    """The cost of the edits to its best correction."""
    is_compound: bool = False
    has_ending: bool = False
    lacks_apostrophe: bool = False


@dataclass(frozen=True)
class Caution:
    """What a word's own cost is lowered by, since it may be right although it is not known."""

    level: float
    is_learned: bool
    """Whether the pairs showed when to leave a word alone. Then level 1 changes nothing."""
    states: float
    """The size of the lexicon."""

    def __post_init__(self) -> None:
        if not isinstance(self.level, int | float) or not 0 <= self.level < math.inf:
            raise InputError(f"caution is a number from 0 up, not {self.level!r}")

    @property
    def matters(self) -> bool:
        """Whether any cost is changed."""
        return self.level != self.is_learned

    def for_unknown(self, text: str, start: int, end: int, signs: Signs) -> float:
        """Return the benefit of the doubt for a word that the lexicon may lack."""
        doubt = _for_capitals(text, start, end)
        if signs.lacks_apostrophe:
            doubt = min(doubt, DOUBTS["first"])
        else:
            doubt += DOUBTS["short"] * max(_SHORT - (end - start), 0) + DOUBTS["slip"] * signs.slip
            doubt += DOUBTS["compound"] * signs.is_compound + DOUBTS["ending"] * signs.has_ending
        room = min(math.log(self.states, _LARGE), 1) ** 2
        return (self.level - self.is_learned) * (DOUBTS["any"] + room * doubt)

    def for_known(self, text: str, start: int, end: int, slip: float) -> float:
        """Return the cost of replacing a known word by one that is a slip away.

        Few slips result in a word, and those that do are mostly the likeliest ones.
        """
        is_name = _for_capitals(text, start, end) == DOUBTS["name"]
        doubt = max(0.85 * slip - 0.75, 0.25) + DOUBTS["name"] * is_name
        return max(slip - 1.75, 0) + self.level * doubt


def _for_capitals(text: str, start: int, end: int) -> float:
    if (word := text[start:end]) == word.lower():
        return 0
    near = max(start - _NEAR, 0)
    if word.isupper():
        return DOUBTS["capitals" if text[near : end + _NEAR].isupper() else "name"]
    return DOUBTS["first" if _SENTENCE_START.search(text, near, start) else "name"]


def is_fit(word: str, output: str, letters: Letters) -> bool:
    """Return whether an output is a word that changes more than case, and keeps apostrophes."""
    edges = zip(output[:1] + output[-1:], (letters.first, letters.last), strict=False)
    return (
        bool(output)
        and not differ_only_in_case(word, output)
        and all(
            unicodedata.category(c)[0] in "LMN" or c.replace("’", "'") in own for c, own in edges
        )
        and all(output.count(c) >= word.count(c) for c in JOINERS)
    )


def policy_of(
    pairs: Sequence[tuple[str, str]], letters: str, keeps_known: bool, knows_slips: bool
) -> TextPolicy:
    """Return the policy for a model of some pairs, with a lexicon that has `letters`."""
    is_cased = 100 * sum(right != right.lower() for _, right in pairs) > len(pairs)
    lost: Counter[str] = Counter()
    kept: Counter[str] = Counter()
    for wrong, right in pairs:
        if not wrong.isalpha() and sum(map(str.isalpha, wrong)) > 1:
            signs = {
                c for c in wrong[1:-1] + "".join(filter(str.isdigit, wrong)) if not c.isalpha()
            }
            lost.update(signs.difference(right))
            kept.update(signs.intersection(right))
    misread = (c for c in lost if lost[c] > kept[c] and c not in _PUNCTUATION and not c.isspace())
    has_capitals = is_cased or (knows_slips and letters != letters.lower())
    return TextPolicy(keeps_known, not is_cased, has_capitals, "".join(sorted(misread)))
