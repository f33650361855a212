import numpy as np
from numpy.typing import ArrayLike, NDArray

class Graph:
    """States, arcs and weights, checked once and never changed. The arrays are read-only."""

    @staticmethod
    def from_arrays(
        start: int,
        finals: NDArray[np.floating],
        sources: ArrayLike,
        inputs: ArrayLike,
        outputs: ArrayLike,
        weights: ArrayLike,
        targets: ArrayLike,
    ) -> Graph:
        """Build from NumPy arrays. Arcs may come in any order; each state's keep theirs."""

    @property
    def start(self) -> int:
        """The start state, or -1 for none."""

    @property
    def num_states(self) -> int: ...
    @property
    def num_arcs(self) -> int: ...
    @property
    def finals(self) -> NDArray[np.float64]:
        """Each state's final weight; infinity where it is not final."""

    @property
    def offsets(self) -> NDArray[np.uint32]:
        """State `s` owns the arcs from `offsets[s]` to `offsets[s + 1]`."""

    @property
    def sources(self) -> NDArray[np.int32]:
        """Each arc's source. Unlike the other arrays, it is made anew on each use."""

    @property
    def inputs(self) -> NDArray[np.int32]: ...
    @property
    def outputs(self) -> NDArray[np.int32]: ...
    @property
    def weights(self) -> NDArray[np.float64]: ...
    @property
    def targets(self) -> NDArray[np.int32]: ...
    def properties(self) -> int:
        """OpenFst's property bits about labels and their order."""

    def inverted(self) -> Graph:
        """The same arcs with input and output swapped."""

    def trimmed(self) -> Graph:
        """The same paths without the states that lie on none of them."""

    def renumbered(self, old: list[int], new: list[int]) -> Graph:
        """With each old label replaced by its new one, on both sides."""

    def sorted_by_input(self) -> Graph:
        """With each state's arcs in the order of their labels."""

    def is_cyclic(self) -> bool: ...
    def labels(self, output: bool) -> list[int]:
        """The distinct labels of one side, in order, without epsilon."""

    def count_labels(self, labels: list[int], output: bool) -> int:
        """How many arcs have one of some labels, which are in order, on a side."""

    def changed_high_labels(self) -> list[tuple[int, int]]:
        """The pairs of two different labels of which one is from 128 to 255; a higher one is 1."""

    def has_utf8_sequence(self, output: bool) -> bool:
        """Whether any path has a UTF-8 lead byte and then all of its continuation bytes."""

def read_states(
    data: bytes,
    position: int,
    end: int,
    is_const: bool,
    wide: bool,
    aligned: bool,
    start: int,
    num_states: int,
    num_arcs: int,
) -> tuple[Graph, int]:
    """Read the body of an OpenFst file; return it and the position after it."""

def read_compact(
    data: bytes,
    position: int,
    end: int,
    fields: tuple[bool, bool, bool, int],
    wide: bool,
    aligned: bool,
    start: int,
    num_states: int,
) -> tuple[Graph, int]:
    """The same for a compact file.

    `fields` says whether it stores outputs, weights and targets, and the bytes of an index.
    """

def write_states(graph: Graph, header: bytes, wide: bool) -> bytes:
    """Return `header` followed by the body of a vector file."""

def read_hfstol(
    data: bytes,
    position: int,
    num_slots: int,
    num_transitions: int,
    weighted: bool,
    labels: list[int],
    flags: list[bool],
) -> tuple[Graph, int]:
    """Read the tables of an optimized-lookup file; return them and the position after them.

    `labels` and `flags` have an item for each symbol of the file.
    """

def write_hfstol(graph: Graph, flags: list[bool]) -> tuple[bytes, int, int, list[bool]]:
    """The tables of a graph that starts at 0, their two sizes, and the header's properties."""

def read_foma(data: bytes, position: int, labels: list[int], num_arcs: int) -> tuple[Graph, int]:
    """Read the states of a foma net; return them and the position after them.

    `labels` has an item for each of foma's numbers, -1 for a gap. `num_arcs` is only a hint.
    """

def write_foma(graph: Graph) -> tuple[bytes, int, int, bool]:
    """The lines of a graph that starts at 0; their number, its final states, if it only accepts."""

def read_att(
    data: bytes, acceptor: bool, tabs_only: bool, from_zero: bool
) -> tuple[list[Graph], list[tuple[str, int, int]], list[int], int, bool, int, str]:
    """Cut valid UTF-8 into graphs; see `att::Dialect` and `att::Text`, whose members it returns."""

def write_att(
    graph: Graph,
    inputs: list[tuple[int, str]] | None,
    outputs: list[tuple[int, str]] | None,
    weight_bits: int,
    is_openfst: bool,
    is_padded: bool,
) -> bytes:
    """A graph as AT&T text, with names for each side's labels, or numbers; see `att::Style`."""

def renumber_labels(
    graph: Graph, inputs: list[tuple[int, int]], outputs: list[tuple[int, int]]
) -> Graph:
    """Replace labels by pairs of old and new. One that has no pair is a `FormatError`."""

def starting_at_zero(graph: Graph) -> Graph:
    """The same paths from state 0, which exists, and no arc of infinite weight."""

def side_by_side(graphs: list[Graph]) -> Graph:
    """The union, with an epsilon from a new start to the start of each."""

def has_weights(graph: Graph) -> bool:
    """Whether a weight is other than 0 and infinity."""

def costs_to_final(graph: Graph, precision: float = ...) -> NDArray[np.float64]:
    """Each state's cheapest cost to acceptance; infinity if it is on no accepting path.

    A cycle is negative if its cost is below `-precision` times the magnitudes of its weights.

    Raises:
        NegativeCycleError: such a cycle lies on an accepting path.
    """

def split_tabs(text: bytes) -> tuple[list[str], list[int], list[int]]:
    """The cells of valid UTF-8, and for each line that is not blank its width and its number."""

def count_lines(text: bytes) -> int:
    """The number of line feeds."""
