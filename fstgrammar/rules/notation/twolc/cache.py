"""Keeps a grammar's automata from one build to the next, under the keys of their terms."""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from fstgrammar._native.core import Graph
from fstgrammar._native.rules import ClassAutomaton
from fstgrammar._version import __version__
from fstgrammar.errors import FstGrammarError, OutputError
from fstgrammar.files.atomic import write_file
from fstgrammar.fst.symbolic.rule_sets import OTHER, Pair, automaton_budget

CACHE_VERSION = 1


class Cache:
    """The automata in a file. One that is missing, damaged or of another version has none."""

    def __init__(self, path: Path | None, pairs: Sequence[Pair]) -> None:
        self._path, self._pairs = path, pairs
        self._used: dict[bytes, list[ClassAutomaton]] = {}
        self._stored: dict[str, Any] = {}
        self._letters: list[int] = []
        self.misses = 0
        with suppress(OSError, ValueError, LookupError, TypeError):
            record = json.loads(path.read_bytes()) if path else {}
            if record["version"] == [CACHE_VERSION, __version__]:
                # A term that has the same key cannot tell a new pair from an unknown symbol.
                old = {tuple(pair): letter for letter, pair in enumerate(record["pairs"])}
                self._letters = [old.get(pair, old[OTHER]) for pair in pairs]
                self._stored = dict(record["automata"])

    def get(self, key: bytes, make: Callable[[], list[ClassAutomaton]]) -> list[ClassAutomaton]:
        """Return the automata under a key. They are made only if the file lacks them."""
        if key not in self._used:
            try:
                self._used[key] = [self._restored(*row) for row in self._stored[key.hex()]]
            except (FstGrammarError, ValueError, LookupError, TypeError):
                self._used[key] = make()
                self.misses += 1
        return self._used[key]

    def save(self) -> None:
        """Write those that were asked for, and no others."""
        if self._path is None or not self.misses:
            return
        automata = {key.hex(): [*map(_plain, some)] for key, some in self._used.items()}
        record = {"version": [CACHE_VERSION, __version__], "pairs": self._pairs}
        with suppress(OutputError):
            text = json.dumps(record | {"automata": automata}, separators=(",", ":"))
            write_file(self._path, text.encode())

    def _restored(self, classes: list[int], finals: list[bool], *arcs: list[int]) -> ClassAutomaton:
        sources, labels, targets = (np.array(column, dtype=np.int32) for column in arcs)
        costs = np.where(finals, 0.0, np.inf)
        graph = Graph.from_arrays(0, costs, sources, labels, labels, 0.0 * labels, targets)
        return ClassAutomaton.of(graph, [classes[x] for x in self._letters], automaton_budget())


def _plain(automaton: ClassAutomaton) -> list[object]:
    g = automaton.acceptor()
    return [
        automaton.classes,
        *(x.tolist() for x in (g.finals == 0, g.sources, g.inputs, g.targets)),
    ]
