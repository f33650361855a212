"""The automaton of well-formed UTF-8. State 0 lies between characters."""

from __future__ import annotations

from collections.abc import Mapping


def _to(target: int, first: int, last: int) -> dict[int, int]:
    return dict.fromkeys(range(first, last + 1), target)


NEXT_STATE: tuple[Mapping[int, int], ...] = (
    _to(0, 0x01, 0x7F)
    | _to(1, 0xC2, 0xDF)
    | _to(2, 0xE1, 0xEF)
    | _to(3, 0xF1, 0xF3)
    | {0xE0: 4, 0xED: 5, 0xF0: 6, 0xF4: 7},
    _to(0, 0x80, 0xBF),
    _to(1, 0x80, 0xBF),
    _to(2, 0x80, 0xBF),
    # These four rule out overlong forms, surrogates, and what lies past Unicode.
    _to(1, 0xA0, 0xBF),
    _to(1, 0x80, 0x9F),
    _to(2, 0x90, 0xBF),
    _to(2, 0x80, 0x8F),
)
"""For each state, where each byte leads that may come next. NUL is no text."""
