"""Letters to phones, learned from a pronouncing dictionary. It also transliterates."""

from typing import TYPE_CHECKING

from fstgrammar._lazy import lazy_attributes

if TYPE_CHECKING:
    from fstgrammar.pronunciation.evaluation import Scores, evaluate
    from fstgrammar.pronunciation.pronouncer import Pronouncer, Pronunciation, load
    from fstgrammar.pronunciation.training import train
else:
    __getattr__, __dir__ = lazy_attributes(
        __name__,
        {
            ".evaluation": ["Scores", "evaluate"],
            ".pronouncer": ["Pronouncer", "Pronunciation", "load"],
            ".training": ["train"],
        },
    )

__all__ = ["Pronouncer", "Pronunciation", "Scores", "evaluate", "load", "train"]
