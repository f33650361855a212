from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from fstgrammar._native.words import Words

_Ids: TypeAlias = NDArray[np.int32]
_Costs: TypeAlias = NDArray[np.float32]

def write_lines(
    words: Words, rows: Sequence[_Ids], costs: _Costs, backoffs: _Costs | None
) -> NDArray[np.uint8]:
    """ARPA's lines for some n-grams. `rows` has a column for each place in them."""

def read_lines(
    words: Words, block: bytes, start: int, order: int
) -> tuple[_Ids, _Costs, _Costs, _Ids, int, int, str]:
    """Read n-grams up to a heading or a fault. Unigrams are added to `words`.

    Returns their words end to end, their costs, back-off costs and lines; the byte and the line at
    which it stopped, and the fault or "". Lines count from 0 at `start`.
    """

def write_states(
    firsts: _Ids,
    lasts: _Ids,
    backoffs: _Costs,
    backoff_targets: _Ids,
    words: _Ids,
    costs: _Costs,
    targets: _Ids,
    labels: _Ids,
) -> NDArray[np.uint8]:
    """States as a vector file has them. A target of -1 leaves an arc out."""
