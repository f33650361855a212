"""Remembers where a Python grammar made its machines, while someone is tracing it."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypeVar

if TYPE_CHECKING:
    import pynini

_PACKAGE = str(Path(__file__).parents[1])
_Fst = TypeVar("_Fst", bound="pynini.Fst")


class Origin(NamedTuple):
    """A machine, the line that made it, and the stages that it is the cascade of."""

    fst: pynini.Fst
    path: str
    line: int
    stages: Sequence[pynini.Fst]
    extent: tuple[int | None, int | None, int | None]
    """The last line of the call, and the bytes at which it starts and ends on its lines."""


_origins: ContextVar[list[Origin] | None] = ContextVar("origins", default=None)


def record(fst: _Fst, stages: Sequence[pynini.Fst] = ()) -> _Fst:
    """Note the caller's line as the origin of a machine, and return the machine."""
    if (origins := _origins.get()) is not None:
        frame = sys._getframe(1)
        while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
            frame = frame.f_back
        line, last, start, end = next(islice(frame.f_code.co_positions(), frame.f_lasti // 2, None))
        path = frame.f_code.co_filename
        origins.append(Origin(fst, path, line or frame.f_lineno, stages, (last, start, end)))
    return fst


@contextmanager
def recording() -> Iterator[list[Origin]]:
    """Collect the origins of the machines that are made within this block."""
    origins: list[Origin] = []
    token = _origins.set(origins)
    try:
        yield origins
    finally:
        _origins.reset(token)
