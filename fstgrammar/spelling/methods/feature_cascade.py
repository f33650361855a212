"""Compiles a tagger to the cascade I o U o S of the paper's sections 5.3 and 5.4.

Between the machines a word is pairs of an input letter and an output piece, and each machine only
adds weights. In one machine, U would need a state for each window of seven letters with three
pieces. So it is five, one for each place where a feature's stretch of input ends. The first sees
each piece after the third letter to its right, and each one hands the letters on one step late. A
state then holds three letters at most, and no piece.

A piece is two labels, a block and a place in it. Most blocks of a state have no weight, so states
share them, and a machine's size follows the number of features.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cache
from itertools import chain

from fstgrammar._native.core import Graph
from fstgrammar.fst.algorithms import minimize
from fstgrammar.fst.bridge import to_machine
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.network import Network
from fstgrammar.learning.perceptron import Features, Scores
from fstgrammar.spelling.methods.symbols import (
    ADVICE,
    UNKNOWN,
    copy_bytes,
    letter_machine,
    number_letters,
    spell,
)
from fstgrammar.text.words import EDGE

BLOCK = 16
_FIRST_PLACE = 0x200000
_FIRST_BLOCK = _FIRST_PLACE + BLOCK

_Block = dict[int, tuple[float, int]]
"""For each place that may be read, the cost and the target."""
_Row = dict[int, int]
"""For each block that may be read, the state that reads its places."""


def feature_cascade(features: Features) -> dict[str, Graph]:
    """Return the machines by name, in order. An output costs minus its best score."""
    letters = number_letters(features.options)
    ranked = sorted((n, p) for some in features.options.values() for n, p in enumerate(some))
    pieces = dict.fromkeys([EDGE, UNKNOWN, *(piece for _, piece in ranked)])
    codes = {piece: divmod(number, BLOCK) for number, piece in enumerate(pieces)}
    machines = {"letters": letter_machine(letters)}
    for end in range(3, -2, -1):
        machines[f"input{end:+}"] = _minimal(_unstructured(features, end, letters, codes))
    machines["output"] = _minimal(_structured(features, codes))
    machines["pieces"] = _piece_machine(codes)
    return machines


def _minimal(graph: Graph) -> Graph:
    """The weights are negative on cycles too, which OpenFst's minimization gets wrong."""
    return to_machine(minimize(Machine(graph))).graph  # type: ignore[arg-type]


class _Rows:
    """Adds the arcs that read one piece. A row is a changed copy of a simpler one."""

    def __init__(self, network: Network, codes: Mapping[str, tuple[int, int]], reads: bool) -> None:
        self._network, self._codes, self._reads = network, codes, reads
        self._blocks: dict[int, _Block] = {}
        self._states: dict[tuple[tuple[int, tuple[float, int]], ...], int] = {}

    def make(
        self, steps: Iterable[tuple[str, float, int | None]], base: _Row | None = None
    ) -> _Row:
        """Return `base` with more cost and another target for some pieces. None keeps a target."""
        base, changed = base or {}, dict[int, _Block]()
        for piece, cost, target in steps:
            block, place = self._codes[piece]
            if block not in changed:
                changed[block] = dict(self._blocks[base[block]]) if block in base else {}
            earlier = changed[block].get(place, (0, target))
            if (target := earlier[1] if target is None else target) is not None:
                changed[block][place] = earlier[0] + cost, target
        return base | {block: self._state(places) for block, places in changed.items() if places}

    def attach(self, source: int, row: _Row) -> None:
        """Let a state read the pieces of a row."""
        for block, state in row.items():
            label = _FIRST_BLOCK + block
            self._network.arc(source, state, 0, label * self._reads, label)

    def _state(self, places: _Block) -> int:
        key = tuple(sorted(places.items()))
        if (state := self._states.get(key)) is None:
            state = self._states[key] = self._network.state()
            self._blocks[state] = places
            for place, (cost, target) in key:
                label = _FIRST_PLACE + place
                self._network.arc(state, target, cost, label * self._reads, label)
        return state


def _costs(scores: Scores) -> Iterable[tuple[str, float, None]]:
    return ((piece, -score, None) for piece, score in scores.items())


def _unstructured(
    features: Features, end: int, letters: dict[str, int], codes: dict[str, tuple[int, int]]
) -> Graph:
    """The machine for the stretches that end `end` letters after the piece's own.

    The first one guesses the pieces, the one that sees each piece beside its own letter keeps only
    those that the letter may become, and the last one drops the letters.
    """
    network, windows = Network(ADVICE), features.windows[end]
    rows = _Rows(network, codes, reads=end < 3)
    beginnings = {text[:size] for text in windows for size in range(1, len(text))} | letters.keys()
    start = _longest_end(EDGE * 3, beginnings)
    between = {start: 0} | {text: network.state() for text in sorted(beginnings - {start})}
    stretches = beginnings | windows.keys()

    @cache
    def row(text: str, target: int) -> _Row:
        if text[1:]:
            base = row(_longest_end(text[1:], stretches), target)
        elif end == 0:
            base = rows.make((piece, 0, target) for piece in features.options.get(text, [text]))
        else:
            base = any_piece(target)
        return rows.make(_costs(windows.get(text, {})), base)

    @cache
    def any_piece(target: int) -> _Row:
        return rows.make((piece, 0, target) for piece in codes)

    @cache
    def after(text: str) -> int:
        rows.attach(state := network.state(), row(text, between[_longest_end(text, beginnings)]))
        return state

    for text, state in between.items():
        network.accept(state)
        late = letters[text[-1]] if end >= 0 else 0
        for letter, label in letters.items():
            network.arc(state, after(_longest_end(text + letter, stretches)), 0, label, late)
    copy_bytes(network, between[UNKNOWN])
    return network.graph()


def _longest_end(text: str, known: set[str]) -> str:
    while text not in known:
        text = text[1:]
    return text


def _structured(features: Features, codes: dict[str, tuple[int, int]]) -> Graph:
    """The machine S. A state is the last piece, or the last two where they begin a feature."""
    network, histories = Network(ADVICE), features.histories
    rows = _Rows(network, codes, reads=True)
    start = (EDGE, EDGE)
    pairs = [history for history in histories if len(history) == 2 and history != start]
    states = {start: 0, **{history: network.state() for history in [*zip(codes), *pairs]}}
    longer = defaultdict(list)
    for first, second in pairs:
        longer[first].append((second, 0.0, states[first, second]))

    def costs(history: tuple[str, ...]) -> Iterable[tuple[str, float, None]]:
        return (step for step in _costs(histories.get(history, {})) if step[0] != EDGE)

    every = ((piece, 0, states[piece,]) for piece in codes if piece != EDGE)
    plain = rows.make(chain(every, costs(())))
    after = {piece: rows.make(chain(longer[piece], costs((piece,))), plain) for piece in codes}
    for history, state in states.items():
        row = rows.make(costs(history) if len(history) == 2 else (), after[history[-1]])
        # The pairs before a word's first letter have `EDGE` for their piece.
        rows.attach(state, rows.make([(EDGE, 0, 0)], row) if state == 0 else row)
        ends = (history[size:] for size in range(len(history) + 1))
        network.accept(state, -sum(histories.get(end, {}).get(EDGE, 0) for end in ends))
    copy_bytes(network, states[UNKNOWN,])
    return network.graph()


def _piece_machine(codes: dict[str, tuple[int, int]]) -> Graph:
    network, blocks = Network(ADVICE), dict[int, int]()
    network.accept(0)
    copy_bytes(network, 0)
    for piece, (block, place) in codes.items():
        if block not in blocks:
            blocks[block] = network.state()
            network.arc(0, blocks[block], read=_FIRST_BLOCK + block)
        spell(
            network, blocks[block], _FIRST_PLACE + place, "" if piece in (EDGE, UNKNOWN) else piece
        )
    return network.graph()
