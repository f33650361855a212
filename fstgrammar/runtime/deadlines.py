"""A time at which all that one thread does with models gives up.

Searches look at it as they go. A loop of Python that can run long calls `check_deadline`.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Iterator, Sequence
from typing import TypeVar

from fstgrammar._native.search import check_deadline, set_time_left

__all__ = ["Deadline", "check_deadline", "in_time"]

_Item = TypeVar("_Item")


class _Current(threading.local):
    moment: float | None = None


_current = _Current()


class Deadline:
    """Within its `with` block, work raises `LimitError` once `time.monotonic` reaches `moment`."""

    __slots__ = ("_moment", "_outer")

    def __init__(self, moment: float) -> None:
        self._moment = moment

    def __enter__(self) -> None:
        self._outer = _current.moment
        _set(self._moment if self._outer is None else min(self._moment, self._outer))

    def __exit__(self, *_: object) -> None:
        _set(self._outer)


def in_time(items: Sequence[_Item], size: int) -> Iterator[Sequence[_Item]]:
    """Yield the input of a kernel that has no clock: in runs under a deadline, and else whole."""
    if _current.moment is None:
        yield items
        return
    for start in range(0, len(items), size):
        check_deadline()
        yield items[start : start + size]


def _set(moment: float | None) -> None:
    _current.moment = moment
    set_time_left(None if moment is None else moment - time.monotonic())
