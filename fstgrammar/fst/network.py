"""Builds a large machine over UTF-8 bytes from arcs over characters."""

from __future__ import annotations

from array import array
from collections.abc import Collection, Iterable, Mapping
from itertools import zip_longest

import numpy as np

from fstgrammar._native.core import Graph
from fstgrammar.errors import LimitError
from fstgrammar.fst.utf8 import NEXT_STATE

MAX_ARCS = 20_000_000


class Network:
    """States and arcs as they are added. State 0 is the start."""

    def __init__(self, advice: str) -> None:
        """`advice` ends the message of the `LimitError` for more than `MAX_ARCS` arcs."""
        self._advice = advice
        self._size = 1
        self._finals: dict[int, float] = {}
        self._labels, self._costs = array("i"), array("d")  # Four labels and states for each arc.

    def state(self) -> int:
        """Return a new state."""
        self._size += 1
        self._check_size()
        return self._size - 1

    def accept(self, state: int, cost: float = 0) -> None:
        """Make a state final."""
        self._finals[state] = cost

    def arc(self, source: int, target: int, cost: float = 0, read: int = 0, write: int = 0) -> None:
        """Add one arc, by default an epsilon."""
        self._labels.extend((source, read, write, target))
        self._costs.append(cost)

    def path(self, source: int, read: str, write: str, target: int, cost: float = 0) -> None:
        """Add a path that reads one text and writes another. Its first arc has the cost."""
        *first, last = list(zip_longest(read.encode(), write.encode(), fillvalue=0)) or [(0, 0)]
        for pair in first:
            self.arc(source, source := self.state(), cost, *pair)
            cost = 0
        self.arc(source, target, cost, *last)

    def tree(self, source: int, texts: Iterable[str]) -> dict[str, int]:
        """Add a tree that reads texts and writes nothing; return the state after each."""
        nodes, ends = {b"": source}, {}
        for text in texts:
            ends[text] = self._descend(nodes, text.encode(), copy=False)
        return ends

    def copy_letters(self, source: int, steps: Iterable[tuple[str, int, float]]) -> None:
        """Add arcs that copy characters, each with its target and cost."""
        nodes = {b"": source}
        for letter, target, cost in steps:
            if len(letter) == 1 and letter < "\x80":
                self.arc(source, target, cost, ord(letter), ord(letter))
            else:
                code = letter.encode()
                self.arc(self._descend(nodes, code[:-1], True), target, cost, code[-1], code[-1])

    def copy_other(self, source: int, target: int, known: Collection[str]) -> None:
        """Add arcs that copy any one character but those `known`, at no cost."""
        codes = {letter.encode() for letter in known}
        partial = {code[:size] for code in codes for size in range(1, len(code))}
        shared = {0: target}

        def branch(state: int, read: bytes | None, steps: Mapping[int, int]) -> None:
            for byte, following in steps.items():
                code = None if read is None else read + bytes([byte])
                if code in partial:
                    self.arc(state, inner := self.state(), 0, byte, byte)
                    branch(inner, code, NEXT_STATE[following])
                elif code not in codes:
                    if following not in shared:
                        shared[following] = self.state()
                        branch(shared[following], None, NEXT_STATE[following])
                    self.arc(state, shared[following], 0, byte, byte)

        branch(source, b"", NEXT_STATE[0])

    def include(self, graph: Graph) -> int:
        """Add a copy of a graph's states and arcs; return what its state 0 has become."""
        offset = self._size
        self._size += graph.num_states
        columns = graph.sources + offset, graph.inputs, graph.outputs, graph.targets + offset
        self._labels.frombytes(np.stack(columns, axis=1).astype(np.intc).tobytes())
        self._costs.frombytes(graph.weights.tobytes())
        for state in np.flatnonzero(np.isfinite(graph.finals)).tolist():
            self._finals[state + offset] = graph.finals[state]
        self._check_size()
        return offset

    def graph(self) -> Graph:
        """Return the machine, with each state's arcs in the order of their inputs."""
        finals = np.full(self._size, np.inf)
        finals[list(self._finals)] = list(self._finals.values())
        labels = np.frombuffer(self._labels, np.intc).reshape(-1, 4)
        reads = labels[:, 1]
        small = reads.astype(np.min_scalar_type(reads.max(initial=0)))  # Which sorts by radix.
        order = np.argsort(small, kind="stable")
        sources, inputs, outputs, targets = (labels[order, column] for column in range(4))
        costs = np.frombuffer(self._costs)[order]
        return Graph.from_arrays(0, finals, sources, inputs, outputs, costs, targets)

    def _descend(self, nodes: dict[bytes, int], code: bytes, copy: bool) -> int:
        known = len(code)
        while code[:known] not in nodes:
            known -= 1
        state = nodes[code[:known]]
        for size in range(known + 1, len(code) + 1):
            byte = code[size - 1]
            self.arc(state, state := self.state(), 0, byte, byte * copy)
            nodes[code[:size]] = state
        return state

    def _check_size(self) -> None:
        if len(self._costs) > MAX_ARCS:
            raise LimitError(f"the machine would have more than {MAX_ARCS:,} arcs; {self._advice}")
