"""Strings with values: read from a table, and made ready for learning."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from fstgrammar.errors import FstGrammarWarning, InputError, LimitError
from fstgrammar.files.streams import StrPath
from fstgrammar.files.tables import Column, TableOptions, read_table
from fstgrammar.spectral.grammar import Floats, MatrixGrammar, Text, tokens_of

String = tuple[int, ...]
Examples = Mapping[str, float] | Mapping[tuple[str, ...], float] | Iterable[tuple[Text, float]]

MAX_LENGTH = 1000
_COLUMNS = (
    Column("tokens", ("string", "text", "phrase", "sentence", "input")),
    Column("value", ("score", "weight", "probability", "output")),
)


def read_values(path: StrPath, options: TableOptions | None = None) -> list[tuple[str, float]]:
    """Return the rows of a table of tokens and values. An empty first cell is the empty string.

    Raises:
        InputError: a row has no value, or one that is not a finite number.
    """
    table = read_table(path, _COLUMNS, options)
    if "value" not in table.columns:
        message = "the rows have no values; each is tokens, a tab and a number"
        raise InputError(message, path=table.path, line=table.lines[0])
    return list(zip(table.columns["tokens"], table.numbers("value", math.nan), strict=True))


class Sample(NamedTuple):
    """Distinct strings of token numbers, shortest first, with values of about one size.

    A value as it was given is `scale * growth ** length` times its value here. Probabilities fall
    so fast with length that long strings would otherwise count for nothing.
    """

    tokens: tuple[str, ...]
    strings: list[String]
    values: Floats
    scale: float
    growth: float

    def unscaled(self, grammar: MatrixGrammar) -> MatrixGrammar:
        """Turn a model of these values into one of the values as they were given."""
        matrices, initial = grammar.matrices * self.growth, grammar.initial * self.scale
        return MatrixGrammar(self.tokens, matrices, initial, grammar.final)


def sample_of(examples: Examples) -> Sample:
    """Return examples in an order of their own. A string with several values gets their mean."""
    given: dict[tuple[str, ...], list[float]] = {}
    for text, value in examples.items() if isinstance(examples, Mapping) else examples:
        tokens = tokens_of(text)
        if not math.isfinite(value):
            raise InputError(f"the value of {' '.join(tokens)[:60]!r} is not a finite number")
        if len(tokens) > MAX_LENGTH:
            raise LimitError(
                f"the string {' '.join(tokens[:8])[:60]!r}… has {len(tokens):,} tokens, past the "
                f"limit of {MAX_LENGTH:,} for learning; leave it out"
            )
        given.setdefault(tokens, []).append(value)
    if not given:
        raise InputError("there are no strings to learn from")
    if unsure := [text for text, some in given.items() if min(some) != max(some)]:
        more = f", and so do {len(unsure) - 1:,} more strings" * (len(unsure) > 1)
        message = f"{' '.join(unsure[0])[:60]!r} has several values{more}; the mean is used"
        warnings.warn(message, FstGrammarWarning, stacklevel=3)
    texts = sorted(given, key=lambda text: (len(text), text))
    numbers = {token: n for n, token in enumerate(sorted({t for text in texts for t in text}))}
    values = np.array([math.fsum(v / len(given[text]) for v in given[text]) for text in texts])
    lengths = np.array([len(text) for text in texts])
    with np.errstate(divide="ignore"):
        logs = np.log(abs(values))
    level, slope = _trend(lengths, logs)
    scaled = np.sign(values) * np.exp(logs - level - slope * lengths)
    strings = [tuple(numbers[token] for token in text) for text in texts]
    return Sample(tuple(numbers), strings, scaled, math.exp(level), math.exp(slope))


def _trend(lengths: Floats, logs: Floats) -> tuple[float, float]:
    """Return a line through the logarithm of the root mean square at each length."""
    if np.isinf(logs).all():
        return 0.0, 0.0
    found, counts = np.unique(lengths[np.isfinite(logs)], return_counts=True)
    levels = np.array([_log_size(logs[lengths == length]) for length in found])
    slope = 0.0
    if len(found) > 1:
        # A length whose values cancel, but for rounding, would tilt a least-squares line.
        nearby = np.maximum(np.append(levels[1:], levels[-2]), np.append(levels[1], levels[:-1]))
        sound = levels > nearby - 20
        sound |= sound.sum() < 2
        slope = float(np.polyfit(found[sound], levels[sound], 1, w=counts[sound] ** 0.25)[0])
    return float(np.clip(_log_size(logs - slope * lengths), -700, 700)), slope


def _log_size(logs: Floats) -> float:
    return float(np.logaddexp.reduce(2 * logs) - math.log(len(logs))) / 2
