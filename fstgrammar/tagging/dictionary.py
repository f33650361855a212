"""The distinct analyses of a treebank's words, with their counts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from fstgrammar._native import tagging as kernels
from fstgrammar.tagging.forms import Hint, forms_of, small_key

Tag = tuple[str, str, str]
"""UPOS, XPOS and FEATS."""
Entry = tuple[int, str, int, int]
"""The number of a form, its lemma, the number of a tag, and how often they were seen together."""


@dataclass(frozen=True)
class Dictionary:
    """All that the guesser knows follows from this."""

    forms: Sequence[str]
    tags: Sequence[Tag]
    entries: Sequence[Entry]
    hints: Sequence[Sequence[Hint]]
    """Of each form, if there is an analyzer."""
    dotless: bool

    def compiled(self) -> kernels.Entries:
        """Return it as the kernel takes it."""
        labels = {"": 0}
        tags = [
            [0, *(labels.setdefault(part, len(labels)) for part in _parts(*tag))]
            for tag in self.tags
        ]
        entries = [(f, small_key(lemma, self.dotless), t, n) for f, lemma, t, n in self.entries]
        return kernels.Entries(tags, forms_of(self.forms, self.hints, self.dotless), entries)


def _parts(upos: str, xpos: str, features: str) -> list[str]:
    """Weights are shared among the tags that have a part, so rare tags learn from common ones."""
    rest = [f"\t{xpos}"] * (xpos != "_") + features.split("|") * (features != "_")
    return list(dict.fromkeys([f"\n{upos}", *rest]))
