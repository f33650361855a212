"""The choices in making an n-gram model. They are checked here, and need no NumPy."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

from fstgrammar.errors import InputError, check_count, suggestion

Smoothing = Literal["modified-kneser-ney", "kneser-ney", "witten-bell", "katz", "absolute"]
PruningMethod = Literal["relative-entropy", "seymore", "count"]
Transfer = Literal["standard", "by-order"]
Balance = Literal["sample", "quantiles"]

SMOOTHINGS: tuple[Smoothing, ...] = get_args(Smoothing)
PRUNINGS: tuple[PruningMethod, ...] = get_args(PruningMethod)
TRANSFERS: tuple[Transfer, ...] = get_args(Transfer)
BALANCES: tuple[Balance, ...] = get_args(Balance)
MAX_ORDER = 100
MAX_SHARDS = 10_000


def check_choice(name: str, value: object, choices: Sequence[str]) -> None:
    """Raise `InputError` unless a value is one of some choices."""
    if value not in choices:
        raise InputError(f"there is no {name} {value!r}{suggestion(str(value), choices)}")


def check_range(name: str, value: int, most: int) -> None:
    """Raise `InputError` unless a value is a whole number from 1 to `most`."""
    check_count(name, value, 1)
    if value > most:
        raise InputError(f"{name} must be at most {most:,}, not {value:,}")


@dataclass(frozen=True)
class Pruning:
    """Which n-grams a model loses: those that score below `theta`, or all but `size`."""

    method: PruningMethod = "relative-entropy"
    theta: float | None = None
    size: int | None = None
    min_order: int = 2

    def __post_init__(self) -> None:
        check_choice("pruning method", self.method, PRUNINGS)
        if (self.theta is None) == (self.size is None):
            raise InputError("prune either to a threshold, --theta, or to a size, --prune-to")
        if self.size is not None:
            check_count("the number of n-grams", self.size, 1)
        elif not isinstance(self.theta, int | float) or not 0 <= self.theta < math.inf:
            raise InputError(f"theta must be a number from 0 up, not {self.theta!r}")
        check_count("min_order", self.min_order, 2)


def parse_cutoffs(cutoffs: str | Sequence[float] | None, order: int) -> list[float]:
    """Return the least count of each order; the last one given holds for the higher ones."""
    if not cutoffs:
        return []
    try:
        parts = re.split("[, ]+", cutoffs.strip()) if isinstance(cutoffs, str) else cutoffs
        least = [float(part) for part in parts]
    except (TypeError, ValueError):
        least = [math.nan]
    if not all(map(math.isfinite, least)) or least != sorted(least) or len(least) > order:
        raise InputError(
            f"the cut-offs are up to {order} counts that do not fall, as in 1,1,2; not {cutoffs!r}"
        )
    if least[0] > 1:
        raise InputError("the first cut-off must be 1; for fewer words, give --vocabulary-size")
    return [0, *least[1:], *least[-1:] * (order - len(least))]


def parse_size(size: str | int) -> int:
    """Return the bytes of a size such as 512M or 1.5G."""
    found = re.fullmatch(r"(\d+(?:\.\d+)?) *([KMGT]?)(?:I?B)?", str(size).strip().upper())
    if not found:
        raise InputError(f"the memory is a size such as 800M or 4G, not {size!r}")
    return int(float(found[1]) * 1024 ** " KMGT".index(found[2] or " "))
