"""Taggers: a lemma, a part of speech and features for each word, chosen by its context."""

from typing import TYPE_CHECKING

from fstgrammar._lazy import lazy_attributes

if TYPE_CHECKING:
    from fstgrammar.tagging.evaluation import Accuracy, Confusion, Scores, evaluate
    from fstgrammar.tagging.results import Analysis, Word, to_conllu
    from fstgrammar.tagging.tagger import Tagger, load
    from fstgrammar.tagging.training import train
else:
    __getattr__, __dir__ = lazy_attributes(
        __name__,
        {
            ".evaluation": ["Accuracy", "Confusion", "Scores", "evaluate"],
            ".results": ["Analysis", "Word", "to_conllu"],
            ".tagger": ["Tagger", "load"],
            ".training": ["train"],
        },
    )

__all__ = [
    "Accuracy",
    "Analysis",
    "Confusion",
    "Scores",
    "Tagger",
    "Word",
    "evaluate",
    "load",
    "to_conllu",
    "train",
]
