"""Which corrections are fit for running text."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

from fstgrammar.spelling.applying.casing import differs_only_in_case
from fstgrammar.spelling.model import TextPolicy
from fstgrammar.text.characters import HYPHENS, JOINERS

_PUNCTUATION = JOINERS + HYPHENS + ".,/"
"""Within a word these are meant, whatever the pairs say."""


def is_fit(word: str, output: str) -> bool:
    """Return whether an output is a word that changes more than case, and keeps apostrophes."""
    edges = "".join(unicodedata.category(c)[0] for c in output[:1] + output[-1:])
    return (
        not differs_only_in_case(word, output)
        and bool(re.fullmatch("[LMN]{2}", edges))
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
