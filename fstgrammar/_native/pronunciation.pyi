"""A perceptron that chooses the phones of each letter, with a beam."""

from collections.abc import Sequence

class Inventory:
    """Letter 0 is the edge of a word. Class 1 is that of vowels."""

    def __init__(
        self,
        pieces: Sequence[tuple[Sequence[int], Sequence[int], int]],
        options: Sequence[Sequence[int]],
        classes: Sequence[int],
        phone_classes: Sequence[int],
    ) -> None:
        """A piece has the labels of its weights, its phones, and a bit for each kind of stress."""

class Trainer:
    """Only one thread may use it."""

    def __init__(
        self, inventory: Inventory, words: Sequence[Sequence[int]], pieces: Sequence[Sequence[int]]
    ) -> None: ...
    def train(self, order: Sequence[int]) -> None:
        """Learn from some words."""

    def keep(self, share: float) -> None:
        """Add a share of the mean weights to those that are kept, and start anew."""

    def weights(self) -> bytes:
        """Those that were kept."""

class Guesser:
    """Threads may share it."""

    def __init__(self, inventory: Inventory, weights: bytes) -> None: ...
    def guess(
        self, words: Sequence[Sequence[int]], most: int, width: int, gap: float, scale: float
    ) -> list[list[tuple[list[int], float]]]:
        """Each word's best strings of phones, with their costs among those that the beam found."""
