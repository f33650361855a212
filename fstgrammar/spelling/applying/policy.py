"""Which corrections are fit for running text, and how sure of one a corrector must be."""

from __future__ import annotations

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from fstgrammar.errors import InputError
from fstgrammar.spelling.model import TextPolicy
from fstgrammar.text.characters import HYPHENS, JOINERS
from fstgrammar.text.capitals import differ_only_in_case
from fstgrammar.text.letters import Letters

_PUNCTUATION = JOINERS + HYPHENS + ".,/"
"""Within a word these are meant, whatever the pairs say."""

DOUBTS = {"word": 2.0, "first": 5.0, "name": 10.0, "acronym": 10.0}
"""How much likelier a change must be than the model asks, as a cost, for an unknown word in small
letters; with a capital at the start of a sentence, or elsewhere; and in capitals."""
KNOWN_DOUBT = 1.0
"""The same for a known word in its context, apart from the cost of the slip."""
_LARGE = 50_000
"""A lexicon of fewer states gives its words lower costs, and an unknown word too."""
_SENTENCE_START = re.compile(r"(?:^|[.!?:…。\n])[\W\d]*\Z")
_LOOK_BACK = 20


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

    def for_unknown(self, text: str, start: int, end: int) -> float:
        """Return the benefit of the doubt for a word that the lexicon may lack."""
        return (self.level - self.is_learned) * self._doubt(text, start, end)

    def for_known(self, text: str, start: int, end: int) -> float:
        """Return the same for a known word that its context speaks against."""
        return self.level * (KNOWN_DOUBT + self._doubt(text, start, end) - DOUBTS["word"])

    def _doubt(self, text: str, start: int, end: int) -> float:
        word = text[start:end]
        if word == word.lower():
            return DOUBTS["word"]
        if word.isupper():
            kind = "acronym"
        else:
            is_first = _SENTENCE_START.search(text, max(start - _LOOK_BACK, 0), start)
            kind = "first" if is_first else "name"
        return max(DOUBTS[kind] * min(math.log(self.states, _LARGE), 1), DOUBTS["word"])


def is_fit(word: str, output: str, letters: Letters) -> bool:
    """Return whether an output is a word that changes more than case, and keeps apostrophes."""
    edges = zip(output[:1] + output[-1:], (letters.first, letters.last), strict=False)
    return (
        bool(output)
        and not differ_only_in_case(word, output)
        and all(unicodedata.category(c)[0] in "LMN" or c.replace("’", "'") in own for c, own in edges)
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
