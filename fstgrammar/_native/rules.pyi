from collections.abc import Callable, Sequence
from enum import Enum

from fstgrammar._native.algorithms import Budget
from fstgrammar._native.core import Graph

def avoid(graph: Graph, patterns: Graph, max_work: int) -> Graph:
    """The paths of `graph` whose input contains no string of `patterns`.

    `patterns` has no epsilons, does not accept the empty string, and is sorted by input label.
    """

def build_lexicon(inputs: Sequence[str], outputs: Sequence[str], weights: Sequence[float]) -> Graph:
    """A byte machine for the pairs, sorted by input. A repeated pair keeps its lowest weight."""

def build_lexc_entries(
    forms: Sequence[str],
    firsts: Sequence[int],
    lasts: Sequence[int],
    weights: Sequence[float],
    symbols: Sequence[str],
    labels: Sequence[int],
    first_character: int,
) -> Graph:
    """A path for each form `upper:lower` in lexc's notation, between its first and last label.

    `labels` are those of `symbols`. A character's label is `first_character` plus its code point.
    """

class Keep(Enum):
    """Which strings of two automata their product has."""

    BOTH = 0
    EITHER = 1
    FIRST_ALONE = 2

class ClassAutomaton:
    """A minimal automaton over numbered letters, with one column for those that behave alike.

    State 0 starts. Automata that meet must have the same number of letters.
    """

    @staticmethod
    def of(acceptor: Graph, classes: Sequence[int], budget: Budget) -> ClassAutomaton:
        """The language of an acceptor whose label `c + 1` stands for the letters of class `c`."""

    @staticmethod
    def one_of(chosen: Sequence[int], letters: int) -> ClassAutomaton: ...
    @staticmethod
    def in_a_row(parts: Sequence[ClassAutomaton], budget: Budget) -> ClassAutomaton: ...
    @property
    def num_states(self) -> int: ...
    @property
    def width(self) -> int:
        """The number of classes."""

    @property
    def classes(self) -> list[int]:
        """The class of each letter."""

    def acceptor(self) -> Graph:
        """The reverse of `of`, for its own classes."""

    def next(self, state: int, letter: int) -> int:
        """The next state, or -1 for none. From -1 it is -1."""

    def is_final(self, state: int, /) -> bool: ...
    def repeated(self, budget: Budget) -> ClassAutomaton: ...
    def spliced(self, inner: ClassAutomaton, mark: int | None, budget: Budget) -> ClassAutomaton:
        """With a string of `inner` for each letter `mark`; with no mark, any number anywhere."""

    def product(self, other: ClassAutomaton, keep: Keep, budget: Budget) -> ClassAutomaton: ...
    def common_string(self, other: ClassAutomaton) -> list[int] | None:
        """A shortest string that both accept."""

def compose_intersect(
    lexicon: Graph,
    rules: Sequence[ClassAutomaton],
    letters: Sequence[tuple[int, int, float]],
    unseen: Sequence[int],
    max_arcs: int,
    report: Callable[[int], object],
) -> Graph:
    """The lexicon composed with the intersection of the rules.

    A letter is an input, an output and a weight; the identity label copies what no letter has.
    The rules do not see the labels in `unseen`. `report` is told the states so far, now and then.
    """
