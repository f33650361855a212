"""The labels inside the paper's cascades: one for each character, and a way around the unknown.

A run of characters that training never saw becomes `UNKNOWN` several times, and then its own
bytes. No feature or rule sees past that, so every later machine has finished with the letters
before the run when the bytes come, and copies them.
"""

from __future__ import annotations

from collections.abc import Iterable

from fstgrammar._native.core import Graph
from fstgrammar.fst.network import Network
from fstgrammar.text.words import EDGE

UNKNOWN = "\udc00"
"""Stands for a character that training never saw. No text has it."""
FIRST_SYMBOL = 0x100
ADVICE = "train on fewer pairs, or use the default method"

_EDGES_AFTER, _UNKNOWNS = 3, 7


def number_letters(letters: Iterable[str]) -> dict[str, int]:
    """Return a label for `EDGE`, for `UNKNOWN` and for each letter."""
    return {c: n for n, c in enumerate([EDGE, UNKNOWN, *sorted(letters)], FIRST_SYMBOL)}


def letter_machine(labels: dict[str, int]) -> Graph:
    """Return the machine from a text to the labels of its letters, and then three of `EDGE`."""
    network, letters = Network(ADVICE), sorted(labels.keys() - {EDGE, UNKNOWN})
    unknown, next_unknown, end = network.state(), network.state(), network.state()
    for source in (0, unknown):
        for letter, state in network.tree(source, letters).items():
            network.arc(state, 0, write=labels[letter])
        write_labels(network, source, [labels[EDGE]] * _EDGES_AFTER, end)
    write_labels(network, 0, [labels[UNKNOWN]] * _UNKNOWNS, next_unknown)
    network.arc(unknown, next_unknown)
    network.copy_other(next_unknown, unknown, letters)
    network.accept(end)
    return network.graph()


def write_labels(network: Network, source: int, labels: list[int], target: int) -> None:
    """Add a path that reads nothing and writes some labels."""
    for label in labels[:-1]:
        network.arc(source, source := network.state(), write=label)
    network.arc(source, target, write=labels[-1])


def copy_bytes(network: Network, state: int) -> None:
    """Let a state pass on the bytes of unknown characters."""
    for byte in range(1, FIRST_SYMBOL):
        network.arc(state, state, 0, byte, byte)


def spell(network: Network, source: int, label: int, text: str, cost: float = 0) -> None:
    """Add a path to the start that reads a label and writes a text."""
    *first, last = text.encode() or b"\0"
    for byte in first:
        network.arc(source, source := network.state(), cost, label, byte)
        label = cost = 0
    network.arc(source, 0, cost, label, last)
