"""Every way to mark up a text with replacements, whatever their contexts."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fstgrammar._native.algorithms import closure, union_of
from fstgrammar._native.core import Graph
from fstgrammar.fst.arrays import projected, relabeled
from fstgrammar.fst.automata import (
    chained,
    is_empty,
    language,
    mapping,
    one_pair,
    optimized,
    renamed,
    sequence,
)
from fstgrammar.fst.labels import TEXT_END, TEXT_START

Side = Literal["input", "output"]
View = Literal["input", "output", "copied"]


@dataclass(frozen=True)
class Bracket:
    """The symbols around a rule's insertions, or around its other replacements."""

    rule: int
    is_insertion: bool
    source: Graph
    change: Graph
    opening: int
    closing: int


class Derivations:
    """An alphabet of derivations, and the machine that has them all.

    Args:
        alphabet: the labels of the text.
        changes: for each rule, its change of non-empty strings, and then any of the empty one.
        watched: the labels that a context on the output names. The others share their symbols.
        aliases: labels of the changes that are to be seen as labels of the alphabet.

    Attributes:
        graph: reads a derivation, and writes for each symbol an index into `pairs`.
        pairs: pairs of an input and an output label.
        views: for the input, the output and the copied text alone, each symbol's label there.
        copies: the symbol for each label when it is copied.
        changed: the symbols that stand between brackets.
    """

    def __init__(
        self,
        alphabet: Collection[int],
        changes: Sequence[Sequence[Graph]],
        watched: Collection[int],
        aliases: Mapping[int, int],
    ) -> None:
        self.views: dict[View, list[tuple[int, int]]] = {"input": [], "output": [], "copied": []}
        self._symbols: dict[Hashable, int] = {}
        self.aliases = aliases
        self._pairs = {(0, 0): 0}
        unwatched = [label for label in alphabet if label not in watched]
        self._stand_ins = dict.fromkeys(unwatched, min(unwatched, default=0))
        self.start = self._symbol("start", TEXT_START, TEXT_START)
        self.end = self._symbol("end", TEXT_END, TEXT_END)
        self.copies = {label: self._symbol("copy", label, label) for label in alphabet}
        self.views["copied"] = [(symbol, label) for label, symbol in self.copies.items()]
        self.changed: set[int] = set()
        self.brackets: list[Bracket] = []
        units = [one_pair([(s, self._pair(label, label)) for label, s in self.copies.items()])]
        for rule, kinds in enumerate(changes):
            for kind, change in enumerate(kinds):
                if not is_empty(change):
                    units.append(self._bracketed(rule, bool(kind), change))
        start, end = one_pair([(self.start, 0)]), one_pair([(self.end, 0)])
        self.graph = optimized(sequence(start, closure(union_of(units)), end))
        self.pairs = list(self._pairs)
        self.symbols = list(self._symbols.values())

    def lift(self, strings: Graph, view: View) -> Graph:
        """Return the stretches of derivations that look like one of `strings` in a view."""
        return projected(chained(mapping(self.views[view]), strings), output=False)

    def _symbol(self, kind: Hashable, read: int = 0, written: int = 0) -> int:
        key = kind, read, written
        if key not in self._symbols:
            self._symbols[key] = len(self._symbols) + 1
            self.views["input"].append((self._symbols[key], read))
            self.views["output"].append((self._symbols[key], written))
        return self._symbols[key]

    def _pair(self, read: int, written: int) -> int:
        return self._pairs.setdefault((read, written), len(self._pairs))

    def _bracketed(self, rule: int, is_insertion: bool, change: Graph) -> Graph:
        opening, closing = (self._symbol((end, rule, is_insertion)) for end in "<>")
        source = renamed(language(change), self.aliases)
        self.brackets.append(Bracket(rule, is_insertion, source, change, opening, closing))
        pairs = list(zip(change.inputs.tolist(), change.outputs.tolist(), strict=True))
        symbols = {pair: self._change_symbol(*pair) for pair in dict.fromkeys(pairs)}
        self.changed.update(symbols.values())
        inputs = np.array([symbols[pair] for pair in pairs], dtype=np.int64)
        outputs = np.array([self._pair(*pair) for pair in pairs], dtype=np.int64)
        body = relabeled(change, inputs, outputs)
        return sequence(one_pair([(opening, 0)]), body, one_pair([(closing, 0)]))

    def _change_symbol(self, read: int, written: int) -> int:
        read, written = (self.aliases.get(label, label) for label in (read, written))
        return self._symbol("change", read, self._stand_ins.get(written, written))
