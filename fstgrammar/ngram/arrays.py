"""The kinds of array that n-grams are kept in, and a map over several threads."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from fstgrammar._native.ngrams import gather
from fstgrammar.errors import check_count

Ids = NDArray[np.int32]
Mask = NDArray[np.bool_]
Column = NDArray[Any]

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def where(mask: Mask) -> Ids:
    """Return the indices at which a mask holds."""
    return np.flatnonzero(mask).astype(np.int32)


def take(values: Column, indices: Ids | slice) -> Column:
    """Return `values[indices]`, faster."""
    if isinstance(indices, slice):
        return values[indices]
    out, source = np.empty(len(indices), values.dtype), np.ascontiguousarray(values)
    gather(source.view(np.uint8), values.itemsize, indices, out.view(np.uint8))
    return out


def thread_count(threads: int) -> int:
    """Return a number of threads, for which 0 means every core that this process may use."""
    check_count("threads", threads, 0)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return threads or cores or 1


def in_order(
    work: Callable[[_Item], _Result], items: Iterable[_Item], threads: int
) -> Iterator[_Result]:
    """Do as `map` on several threads, with few results waiting at a time."""
    if threads == 1:
        yield from map(work, items)
        return
    pool, waiting = ThreadPoolExecutor(threads), deque[Future[_Result]]()
    try:
        for item in items:
            waiting.append(pool.submit(work, item))
            if len(waiting) > 2 * threads:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
