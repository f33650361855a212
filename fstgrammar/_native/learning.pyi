from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

def align(
    input_letters: NDArray[np.uint32],
    input_sizes: NDArray[np.int64],
    output_letters: NDArray[np.uint32],
    output_sizes: NDArray[np.int64],
    counts: NDArray[np.float64],
    longest: int,
    rounds: int,
) -> NDArray[np.int32]:
    """For each input letter, how many output letters it stands for, from 0 to `longest`.

    The pairs' code points lie end to end. `rounds` of EM come before the best alignments.
    """

class Corpus:
    """Texts as their positions, end to end. Each has a context for each template."""

    def __init__(
        self,
        ends: Sequence[int],
        letters: Sequence[int],
        contexts: Sequence[int],
        labels: Sequence[int],
    ) -> None: ...

class Perceptron:
    """A second-order perceptron. Label 0 is the boundary. Only one thread may use it."""

    def __init__(
        self, options: Sequence[Sequence[int]], num_labels: int, num_contexts: int, templates: int
    ) -> None:
        """`options` has the labels that each letter may get. Ties go to the earlier ones."""

    def train(self, corpus: Corpus, order: Sequence[int]) -> int:
        """Make one pass over the texts in `order`; return how many were tagged wrongly."""

    def tag(self, corpus: Corpus) -> list[int]:
        """The best label of each position."""

    def averaged(self, unit: float) -> Perceptron:
        """A tagger with the mean weights so far, in multiples of `unit`, a power of two."""

    def weights(self) -> list[tuple[int, int, int, int, float]]:
        """Rows of context, the two labels before, label and weight; -1 for what is not seen."""

class EditTrainer:
    """Learns to edit lemmas into forms. Words are code points, and tags any numbers."""

    def __init__(
        self,
        letters: Sequence[int],
        vowels: Sequence[int],
        lemmas: Sequence[Sequence[int]],
        tags: Sequence[Sequence[int]],
        forms: Sequence[Sequence[int]],
    ) -> None:
        """`letters` are those that can be inserted, and include all of the forms'."""

    def train(self, passes: int, rate: float, invented: float, least_count: int) -> bytes:
        """A new network. The share `invented` of the examples is shown with another stem."""

class EditTransducer:
    """Applies a network of an `EditTrainer`. Threads may share it."""

    def __init__(self, letters: Sequence[int], vowels: Sequence[int], network: bytes) -> None: ...
    def guess(
        self, lemma: Sequence[int], tags: Sequence[int], width: int
    ) -> list[tuple[list[int], float]]:
        """The forms and costs that a beam of some width finds, best first. One may come twice."""

    def cost(self, lemma: Sequence[int], tags: Sequence[int], form: Sequence[int]) -> float:
        """The cost of one form, by the best of the edits that training would try for it."""
