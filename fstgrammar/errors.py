"""The errors and warnings of fstgrammar. Each says what went wrong, where, and the way out."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

__all__ = [
    "DivergenceError",
    "FormatError",
    "FstGrammarError",
    "FstGrammarWarning",
    "GrammarError",
    "InputError",
    "LimitError",
    "MissingDependencyError",
    "NegativeCycleError",
    "OutputError",
    "RejectedError",
]


class FstGrammarWarning(UserWarning):
    """The work went on, but the result may not be what was meant."""


class FstGrammarError(Exception):
    """The base of all our errors. It prints as `path:line:column: message`, as far as known."""

    def __init__(
        self,
        message: str,
        *,
        path: str | os.PathLike[str] | None = None,
        line: int | None = None,
        column: int | None = None,
    ) -> None:
        super().__init__(message)
        self.message = message
        self.path = None if path is None else os.fspath(path)
        self.line = line
        self.column = column

    def __str__(self) -> str:
        place = ":".join(str(p) for p in (self.path, self.line, self.column) if p is not None)
        return f"{place}: {self.message}" if place else self.message

    def __reduce__(self) -> tuple[Any, ...]:
        # Subclasses take other arguments than `args`, which breaks the default between processes.
        return Exception.__new__, (type(self), *self.args), self.__dict__


class InputError(FstGrammarError, ValueError):
    """A text, a table or an argument cannot be used as it is."""


class FormatError(InputError):
    """A model file is truncated, damaged or of a foreign kind."""


class GrammarError(InputError):
    """A rule or a grammar script cannot be compiled."""


class OutputError(FstGrammarError):
    """A result cannot be written: the disk refused it, or a machine's output is not text."""


class MissingDependencyError(FstGrammarError, ImportError):
    """A package or program that this job needs is not installed."""


class LimitError(FstGrammarError):
    """Work that might never end, or input of excessive size, passed its budget."""


class RejectedError(FstGrammarError):
    """The machine has no path for an input.

    Attributes:
        text: the input.
        position: the index of the first character that no path could read.
        character: the character there, or "" if the input ended too early.
    """

    def __init__(self, text: str, position: int, advice: str = "") -> None:
        self.text = text
        self.position = position
        self.character = text[position : position + 1]
        if self.character:
            cause = f"no path reads {self.character!r} (U+{ord(self.character):04X})"
        else:
            cause = "no path stops where the input ends,"
        first, last = max(0, position - 30), position + 30
        excerpt = "…" * (first > 0) + text[first:last] + "…" * (last < len(text))
        super().__init__(f"rejected {excerpt!r}: {cause} at position {position}{advice}")


class NegativeCycleError(FstGrammarError):
    """An accepting path holds a cycle of negative cost, so no path is the cheapest.

    Attributes:
        input_labels, output_labels: the labels around the cycle, without epsilons.
        input, output: the same as text.
        cost: the cost of one turn. A loop in a forest has no labels and a cost of NaN, and `where`
            names its items.
    """

    def __init__(
        self,
        input_labels: Sequence[int],
        output_labels: Sequence[int],
        cost: float,
        spelling: tuple[str, str] | None = None,
        where: str = "",
    ) -> None:
        self.input_labels = tuple(input_labels)
        self.output_labels = tuple(output_labels)
        self.cost = cost
        self.input, self.output = spelling or (_numbers(input_labels), _numbers(output_labels))
        cycle = f"the cycle {_shorten(self.input)!r}:{_shorten(self.output)!r} costs {cost:.7g}"
        cause = f"a loop through {where} costs less than 0" if where else cycle
        super().__init__(
            f"{cause}, so each turn is cheaper than the last and no path is the best; "
            "raise a weight on it until it costs 0 or more"
        )


class DivergenceError(FstGrammarError):
    """The probabilities of infinitely many paths have no finite sum.

    Attributes:
        states: the states whose cycles cause it. It is empty where they belong to a machine
            that the caller never sees, and `where` then describes them.
    """

    def __init__(self, states: Sequence[int], where: str = "") -> None:
        self.states = tuple(states)
        where = where or f"state{'s' * (len(states) != 1)} {_shorten(_numbers(states))}"
        super().__init__(
            f"the sum over paths diverges on the cycles through {where}: together they have a "
            "probability of 1 or more; raise their costs, or use the tropical semiring"
        )


_MOST_NAMED = 30
_PYNINI = (
    "compiling needs Pynini: pip install pynini==2.1.7, or where that has no wheel, "
    "conda install -c conda-forge pynini=2.1.7"
)
_ADVICE = {
    **dict.fromkeys(("pynini", "pywrapfst", "_pynini", "_pywrapfst"), _PYNINI),
    **dict.fromkeys(
        ("fastapi", "starlette", "uvicorn", "orjson", "pydantic", "prometheus_client"),
        "the service needs its extra: pip install 'fstgrammar[serve]'",
    ),
    **dict.fromkeys(
        ("dask", "distributed", "fsspec"),
        "a cluster or a URL needs its extra: pip install 'fstgrammar[distributed]'",
    ),
}


@contextmanager
def explaining_imports() -> Iterator[None]:
    """Turn the failed import of an optional package into an error that says how to install it."""
    try:
        yield
    except ModuleNotFoundError as error:
        if advice := _ADVICE.get((error.name or "").partition(".")[0]):
            raise MissingDependencyError(advice) from None
        raise


def check_count(name: str, value: int, least: int) -> None:
    """Raise `InputError` unless `value` is a whole number of `least` or more."""
    if not hasattr(value, "__index__") or value < least:
        raise InputError(f"{name} must be a whole number of {least} or more, not {value!r}")


def count_of(count: int, noun: str) -> str:
    """Return a number with its noun."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def closest(word: str, known: Iterable[str], *, slip: bool = False) -> str | None:
    """Return the known name that `word` is most like, whatever its case, if any is near.

    With `slip`, it must be one edit away, or two if long. That is for a guess that decides
    something, and does not only advise.
    """
    if not slip:
        from difflib import get_close_matches

        by_fold = {name.casefold(): name for name in known}
        return next((by_fold[n] for n in get_close_matches(word.casefold(), by_fold, 1)), None)
    if len(word) < 3:
        return None
    most = 1 + (len(word) > 6)
    letters = set(word.lower())
    near = (
        name
        for name in known
        if len(name) > 2
        and abs(len(name) - len(word)) <= most
        and len(letters.symmetric_difference(name.lower())) <= 2 * most
    )
    edits, name = min(((_edits(word.lower(), n.lower()), n) for n in near), default=(most + 1, ""))
    return name if edits <= most else None


def suggestion(
    word: str, known: Iterable[str], otherwise: str | None = None, *, slip: bool = False
) -> str:
    """Return the end of a message about an unknown word: a close one, `otherwise`, or them all."""
    known = list(dict.fromkeys(known))
    if meant := closest(word, known, slip=slip):
        return f". Did you mean {meant!r}?"
    if otherwise is not None:
        return otherwise
    more = f" and {len(known) - _MOST_NAMED:,} more" * (len(known) > _MOST_NAMED)
    return f"; choose among {', '.join(known[:_MOST_NAMED])}{more}" * bool(known)


def _edits(a: str, b: str) -> int:
    """Count insertions, deletions, replacements and swaps of neighbours."""
    a, b = a[:100], b[:100]
    rows = [list(range(len(b) + 1))]
    for i in range(1, len(a) + 1):
        row = [i]
        for j in range(1, len(b) + 1):
            best = min(row[-1] + 1, rows[-1][j] + 1, rows[-1][j - 1] + (a[i - 1] != b[j - 1]))
            swapped = i > 1 and j > 1 and a[i - 2 : i] == b[j - 2 : j][::-1]
            row.append(min(best, rows[-2][j - 2] + 1) if swapped else best)
        rows.append(row)
    return rows[-1][-1]


def _numbers(numbers: Sequence[int]) -> str:
    return ", ".join(map(str, numbers))


def _shorten(text: str) -> str:
    return text if len(text) <= 80 else f"{text[:79]}…"
