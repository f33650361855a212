"""A shortest input on which two machines differ.

`find_difference` gives some witness or a proof that there is none. Asking it about the inputs of
up to k characters, for well-chosen k, closes in on the shortest.
"""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

from fstgrammar.errors import DivergenceError, LimitError, NegativeCycleError, check_count
from fstgrammar.fst.algorithms import Difference, find_difference, shortest_paths
from fstgrammar.fst.algorithms.composition import composed
from fstgrammar.fst.algorithms.equivalence import TOLERANCE
from fstgrammar.fst.algorithms.operands import in_one_semiring
from fstgrammar.fst.arrays import projected
from fstgrammar.fst.bridge import FstLike, to_machine
from fstgrammar.fst.inspection.valid_text import over_bytes, texts
from fstgrammar.fst.labels import Alphabet, LabelKind
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.utf8 import NEXT_STATE

MAX_ARCS = 50_000_000
"""The most arcs of the machines, times the length of the inputs that are compared in one step."""

_BLIND_LENGTHS = (0, 1, 2, 4, 8, 16)
_READABLE = (bytes(range(ord("a"), ord("z") + 1)), bytes(range(0x20, 0x7F)))

Outputs = tuple[tuple[str, float], ...]


@dataclass(frozen=True)
class Disagreement:
    """An input that two machines treat differently."""

    input: str
    output: str
    """An output that only one of them gives, or that they give at different costs."""
    costs: tuple[float, float]
    """The cost of `output` in each machine; infinity where it is not given."""
    outputs: tuple[Outputs | None, Outputs | None]
    """The best outputs of each, with their costs; None where no output is the best."""
    agree_below: int
    """The machines are proved to agree on all inputs of fewer characters than this."""

    @property
    def is_shortest(self) -> bool:
        """Whether it is proved that they agree on all shorter inputs."""
        return self.agree_below == len(self.input)


def diff(
    a: FstLike | Machine,
    b: FstLike | Machine,
    *,
    nbest: int = 10,
    tolerance: float = TOLERANCE,
    max_states: int | None = None,
    labels: LabelKind | None = None,
) -> Disagreement | None:
    """Return a shortest text for which two machines differ in an output or a cost, or else None.

    Only valid text counts as input, and its length is in characters. The machines may have
    different kinds of labels. `tolerance` and `max_states` are those of `equivalent`.

    Raises:
        LimitError: neither a difference nor a proof that there is none was found.
        InputError, NegativeCycleError, DivergenceError: as `equivalent` does.
    """
    check_count("nbest", nbest, 1)
    first, second = (over_bytes(machine, labels) for machine in in_one_semiring((a, b)))
    search = _Search((first, second), tolerance, max_states)
    if (found := search.any_difference()) is None:
        return None
    found, agree_below = search.shortened(found)
    text = _input(found)
    one, other = (_best_outputs(machine, text, nbest) for machine in search.machines)
    output = Alphabet().spell(found.output_labels)
    return Disagreement(text, output, found.costs, (one, other), agree_below)


@dataclass(frozen=True)
class _Search:
    machines: tuple[Machine, Machine]
    tolerance: float
    max_states: int | None

    def compare(self, a: Machine, b: Machine) -> Difference | None:
        return find_difference(a, b, tolerance=self.tolerance, max_states=self.max_states)

    def on_texts(self, longest: int | None, only: Iterable[int] | None = None) -> Difference | None:
        arcs = sum(machine.graph.num_arcs for machine in self.machines)
        if (longest or 0) * (arcs + sum(map(len, NEXT_STATE))) > MAX_ARCS:
            raise LimitError("the machines are too large to compare on inputs of this length")
        inputs = texts(longest=longest, only=only)
        return self.compare(
            *(Machine(composed(inputs, m.graph), m.semiring) for m in self.machines)
        )

    def any_difference(self) -> Difference | None:
        # The machines as they are may have a proof in their form, which composition would hide.
        with suppress(LimitError, NegativeCycleError, DivergenceError):
            found = self.compare(*self.machines)
            if found is None or _is_text(found.input_labels):
                return found
        with suppress(LimitError):
            return self.on_texts(None)
        agreed = ""
        with suppress(LimitError):
            for length in _BLIND_LENGTHS:
                if found := self.on_texts(length):
                    return found
                agreed = f"they agree on every input of up to {length} characters, but "
        raise LimitError(
            f"cannot decide whether the machines differ: {agreed}no difference and no proof was "
            "found within the budget. No method decides this for all ambiguous machines; raise "
            "max_states, or compare them on a finite set of inputs by composing it with both"
        )

    def shortened(self, found: Difference) -> tuple[Difference, int]:
        """Return a witness that is as short as can be found, and a length below which none is."""
        low, high = 0, len(_input(found))
        while low < high:
            # Short inputs are the cheapest to compare, so the length doubles before it is halved.
            length = min(2 * low + 1, (low + high) // 2)
            try:
                shorter = self.on_texts(length)
            except LimitError:
                high = length
                continue
            if shorter is None:
                low = length + 1
            else:
                found, high = shorter, len(_input(shorter))
        for only in _READABLE:
            if _input(found).isprintable() and _input(found).strip() == _input(found):
                break
            with suppress(LimitError):
                found = self.on_texts(len(_input(found)), only) or found
        return found, min(low, len(_input(found)))


def _is_text(labels: Iterable[int]) -> bool:
    try:
        bytes(labels).decode()
    except ValueError:
        return False
    return True


def _input(difference: Difference) -> str:
    return bytes(difference.input_labels).decode()


def _best_outputs(machine: Machine, text: str, n: int) -> Outputs | None:
    paths = composed(to_machine(text).graph, machine.graph)
    outputs = Machine(projected(paths, output=True), machine.semiring)
    with suppress(LimitError, NegativeCycleError, DivergenceError):
        return tuple(path[1:] for path in shortest_paths(outputs, n, strings=True, labels="byte"))
    return None
