"""What a machine accepts and how two differ, in terms of valid text and not of labels."""

from fstgrammar.fst.inspection.comparison import Disagreement, diff
from fstgrammar.fst.inspection.listing import Words, words
from fstgrammar.fst.inspection.sampling import sample

__all__ = ["Disagreement", "Words", "diff", "sample", "words"]
