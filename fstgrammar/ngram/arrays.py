"""The kinds of array that n-grams are kept in."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fstgrammar._native.ngram import gather

Ids = NDArray[np.int32]
Mask = NDArray[np.bool_]
Column = NDArray[Any]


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
