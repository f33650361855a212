from collections.abc import Sequence

class Corpus:
    """Texts as their positions, end to end. Each has a context for each template."""

    def __init__(
        self,
        ends: Sequence[int],
        letters: Sequence[int],
        contexts: Sequence[int],
        labels: Sequence[int],
    ) -> None: ...

class Tagger:
    """A second-order perceptron. Label 0 is the boundary. Only one thread may use it."""

    def __init__(
        self, options: Sequence[Sequence[int]], num_labels: int, num_contexts: int, templates: int
    ) -> None:
        """`options` has the labels that each letter may get. Ties go to the earlier ones."""

    def train(self, corpus: Corpus, order: Sequence[int]) -> int:
        """Make one pass over the texts in `order`; return how many were tagged wrongly."""

    def tag(self, corpus: Corpus) -> list[int]:
        """The best label of each position."""

    def averaged(self, unit: float) -> Tagger:
        """A tagger with the mean weights so far, in multiples of `unit`, a power of two."""

    def weights(self) -> list[tuple[int, int, int, int, float]]:
        """Rows of context, the two labels before, label and weight; -1 for what is not seen."""
