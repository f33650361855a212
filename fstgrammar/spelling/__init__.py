"""Spelling and OCR correctors, learned from pairs of wrong and right words."""

from typing import TYPE_CHECKING

from fstgrammar._lazy import lazy_attributes

if TYPE_CHECKING:
    from fstgrammar.learning.alignment import Aligned, align
    from fstgrammar.spelling.applying.corrector import Corrector, load, rewritten
    from fstgrammar.spelling.applying.pipe import PipeSession
    from fstgrammar.spelling.applying.proofreader import Misspelling, Proofreader
    from fstgrammar.spelling.applying.results import Correction
    from fstgrammar.spelling.evaluation import cross_validate, evaluate
    from fstgrammar.spelling.pairs import read_pairs
    from fstgrammar.spelling.scores import Scores
    from fstgrammar.spelling.training import train
else:
    __getattr__, __dir__ = lazy_attributes(
        __name__,
        {
            "fstgrammar.learning.alignment": ["Aligned", "align"],
            ".applying.corrector": ["Corrector", "load", "rewritten"],
            ".applying.pipe": ["PipeSession"],
            ".applying.proofreader": ["Misspelling", "Proofreader"],
            ".evaluation": ["cross_validate", "evaluate"],
            ".pairs": ["read_pairs"],
            ".applying.results": ["Correction"],
            ".scores": ["Scores"],
            ".training": ["train"],
        },
    )

__all__ = [
    "Aligned",
    "Correction",
    "Corrector",
    "Misspelling",
    "PipeSession",
    "Proofreader",
    "Scores",
    "align",
    "cross_validate",
    "evaluate",
    "load",
    "read_pairs",
    "rewritten",
    "train",
]
