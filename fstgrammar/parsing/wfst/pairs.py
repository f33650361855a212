"""Pairs of strings to train on, and their labels."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from numbers import Real
from typing import NamedTuple

from fstgrammar.errors import InputError
from fstgrammar.files.numbers import MAX_COUNT
from fstgrammar.files.streams import StrPath, display_name
from fstgrammar.files.tables import Column, TableOptions, read_table
from fstgrammar.fst.formats.kinds import is_machine_file
from fstgrammar.fst.labels import Alphabet, check_text

_COLUMNS = (
    Column("input", ("source", "wrong", "upper")),
    Column("output", ("target", "right", "lower")),
    Column("count", ("frequency", "freq"), optional=True),
)
NO_LABEL = -1


class Pair(NamedTuple):
    """An input, its output, and how often they were seen. Either text may be empty."""

    input: str
    output: str
    times: float = 1.0


def read_pairs(path: StrPath, options: TableOptions | None = None) -> list[Pair]:
    """Return the rows of a table with the columns `input`, `output` and perhaps `count`.

    Raises:
        InputError: a row is not such a pair; the error has its line.
    """
    if is_machine_file(path):
        raise InputError("this is a model, where pairs of strings belong", path=display_name(path))
    table = read_table(path, _COLUMNS, options)
    if "output" not in table.columns:
        raise InputError(
            "the table has no output column; a pair is an input, a tab and its output, and another "
            "separator can be named with --delimiter",
            path=table.path,
            line=table.lines[0],
        )
    counts = table.numbers("count", 1.0) if "count" in table.columns else [1.0] * len(table.lines)
    for count, line in zip(counts, table.lines, strict=True):
        if not 0 <= count <= MAX_COUNT:
            fault = "less than 0" if count < 0 else f"more than {MAX_COUNT:g}"
            raise InputError(f"the count {count:g} is {fault}", path=table.path, line=line)
    return list(map(Pair, table.columns["input"], table.columns["output"], counts))


def checked(pairs: Iterable[Sequence[object]]) -> list[Pair]:
    """Return some pairs, or raise `InputError` for one that is not two texts and any count."""
    found = []
    for number, item in enumerate(pairs, 1):
        match [*item, 1] if isinstance(item, tuple | list) and len(item) == 2 else item:
            case (str(read), str(written), Real() as times) if 0 <= float(times) <= MAX_COUNT:
                check_text(read)
                check_text(written)
                found.append(Pair(read, written, float(times)))
            case _:
                raise InputError(
                    f"pair {number} is {item!r:.100}; a pair is an input, an output, and perhaps "
                    f"a count from 0 to {MAX_COUNT:g}"
                )
    return found


def encoder(side: Alphabet) -> Callable[[str], list[int]]:
    """Return a function from a text to its labels, with `NO_LABEL` for what a table lacks."""
    if side.table is None:
        return lambda text: list(text.encode() if side.kind == "byte" else map(ord, text))
    numbers = {name: label for label, name in sorted(side.table.symbols.items(), reverse=True)}
    longest = max(map(len, numbers), default=1)
    # As in the runtime, single letters and tags need no spaces between them.
    is_spelt = not side.separator or all(
        len(name) <= 1 or name[0] in "+<[@" or not label for name, label in numbers.items()
    )

    def encode(text: str) -> list[int]:
        labels = []
        for piece in text.split(side.separator) if side.separator else [text]:
            start = 0
            while start < len(piece):
                ends = range(min(len(piece), start + longest), start, -1) if is_spelt else ()
                end = next((end for end in ends if piece[start:end] in numbers), len(piece))
                labels.append(numbers.get(piece[start:end], NO_LABEL))
                start = end
        return [label for label in labels if label]

    return encode
