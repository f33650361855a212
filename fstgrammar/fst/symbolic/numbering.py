"""Labels for the symbols of many machines at once, so that they can be combined."""

from __future__ import annotations

from collections.abc import Iterable

from fstgrammar.fst.symbolic.alphabet import FLAG, Flag

BOUNDARY = 3
MARK = 4
"""For a construction's own use; no finished machine has it."""
FIRST_SCRATCH = 16
"""From here on, more labels for a construction's own use."""

FIRST_CHARACTER = 0x10000
FIRST_LONG_SYMBOL = FIRST_CHARACTER + 0x110000
FIRST_FLAG = 1 << 28
FIRST_CLASS = 1 << 29
"""From here on, labels stand for lexc's continuation classes."""


class Symbols:
    """Numbers the symbols of one grammar: characters, longer symbols and flag diacritics."""

    def __init__(self) -> None:
        self._labels: dict[str, int] = {}
        self._names: dict[int, str] = {}

    def label(self, name: str) -> int:
        if len(name) <= 1:
            return FIRST_CHARACTER + ord(name) if name else 0
        if name not in self._labels:
            first = FIRST_FLAG if FLAG.fullmatch(name) else FIRST_LONG_SYMBOL
            self._labels[name] = first + len(self._labels)
            self._names[self._labels[name]] = name
        return self._labels[name]

    def name(self, label: int) -> str:
        if label >= FIRST_LONG_SYMBOL:
            return self._names[label]
        return chr(label - FIRST_CHARACTER) if label else ""

    def plain(self, flag: int) -> int:
        """Return a label that is spelled like a flag, but is none."""
        label = flag - FIRST_FLAG + FIRST_LONG_SYMBOL
        self._names[label] = self._names[flag]
        return label

    def flags(self, labels: Iterable[int]) -> dict[int, Flag]:
        """Return the flags among some labels."""
        names = ((label, self._names[label]) for label in sorted(filter(is_flag, labels)))
        return {label: flag for label, name in names if (flag := Flag.of(name))}

    def __contains__(self, name: str) -> bool:
        return name in self._labels


def is_flag(label: int) -> bool:
    """Return whether a label is a flag diacritic."""
    return FIRST_FLAG <= label < FIRST_CLASS


def labels_of(characters: str) -> list[int]:
    """Return the label of each character of a text."""
    return [FIRST_CHARACTER + code for code in map(ord, characters)]
