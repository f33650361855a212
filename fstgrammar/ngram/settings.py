"""The choices in making an n-gram model. They are checked here, and need no NumPy."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Sequence, Sized
from dataclasses import dataclass
from numbers import Real
from typing import Literal, get_args

from fstgrammar.errors import FstGrammarWarning, InputError, check_count, suggestion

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
        elif not isinstance(self.theta, Real) or not 0 <= float(self.theta) < math.inf:
            raise InputError(f"theta must be a number from 0 up, not {self.theta!r}")
        check_count("min_order", self.min_order, 2)


def parse_cutoffs(cutoffs: str | Sequence[float] | None, order: int) -> list[float]:
    """Return the least count of each order; the last one given holds for the higher ones."""
    if cutoffs is None or (isinstance(cutoffs, Sized) and not len(cutoffs)):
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
    if least[0] == 0 and all(count.is_integer() for count in least):
        same = ",".join(str(int(count) + 1) for count in least)
        message = f"a cut-off is the least count that stays; lmplz's --prune with these is {same}"
        warnings.warn(message, FstGrammarWarning, stacklevel=1)
    return [0, *least[1:], *least[-1:] * (order - len(least))]


def parse_size(size: str | int, whole: int) -> int:
    """Return the bytes of a size such as 512M or 1.5G, or of a percentage of `whole`."""
    text = str(size).strip().upper()
    if found := re.fullmatch(r"(\d{1,18}(?:\.\d+)?) *(%|[KMGT]?)(?:I?B)?", text):
        unit = whole / 100 if found[2] == "%" else 1024 ** " KMGT".index(found[2] or " ")
        # A small number without a unit was not meant as bytes.
        least = 1 << 20 if isinstance(size, str) and not found[2] else 1 << 10
        if (amount := int(float(found[1]) * unit)) >= least:
            return amount
    raise InputError(f"the memory is a size such as 800M, 4G or 80%, not {size!r}")
