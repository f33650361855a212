"""The tagger's guesser, features and perceptron."""

from collections.abc import Sequence

_Form = tuple[str, int, Sequence[tuple[str, str]]]

class Entries:
    """The distinct analyses of a treebank."""

    def __init__(
        self,
        tags: Sequence[Sequence[int]],
        forms: Sequence[_Form],
        entries: Sequence[tuple[int, str, int, int]],
    ) -> None:
        """A tag is label 0, the label of its part of speech, and those of its other parts.

        A form is its text, its shape, and an analyzer's lemmas and tags. An entry is a form, a
        lemma, a tag and a count.
        """

class Trainer:
    """Only one thread may use it."""

    def __init__(self, entries: Entries, sentences: Sequence[Sequence[int]]) -> None: ...
    def begin(self, folds: Sequence[int]) -> None:
        """Start with no weights. A sentence is looked up in the dictionary of the other folds."""

    def train(self, order: Sequence[int]) -> None:
        """Learn from some sentences."""

    def weights(self) -> bytes:
        """The mean weights since `begin`."""

    def keep(self, share: float) -> None:
        """Add a share of the mean weights to those that are kept."""

    def kept_weights(self) -> bytes: ...

class Tagger:
    """Numbers words and their candidates as they are added. Only one thread may use it."""

    def __init__(self, entries: Entries, weights: bytes) -> None: ...
    def add(self, forms: Sequence[_Form]) -> None: ...
    def forget(self) -> None:
        """Drop all words."""

    def choose(self, words: Sequence[int], ends: Sequence[int]) -> list[int]:
        """The best candidate of each word of some sentences, which lie end to end."""

    def span(self, word: int) -> tuple[int, int]:
        """The number of a word's first candidate, and that after its last."""

    def candidates(self, numbers: Sequence[int]) -> list[tuple[str, int]]:
        """The lemma of each, in small letters, and its tag."""
