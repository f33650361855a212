"""What a machine accepts, what it looks like, and how two differ, in terms of text."""

from typing import TYPE_CHECKING

from fstgrammar._lazy import lazy_attributes

if TYPE_CHECKING:
    from fstgrammar.fst.inspection.comparison import Disagreement, diff
    from fstgrammar.fst.inspection.listing import Words, words
    from fstgrammar.fst.inspection.sampling import sample
else:
    __getattr__, __dir__ = lazy_attributes(
        __name__,
        {
            ".comparison": ["Disagreement", "diff"],
            ".listing": ["Words", "words"],
            ".sampling": ["sample"],
        },
    )

__all__ = ["Disagreement", "Words", "diff", "sample", "words"]
