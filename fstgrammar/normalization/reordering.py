"""Finds, token by token, an order of the fields that the verbalizer accepts."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate, islice
from typing import NamedTuple

from fstgrammar.errors import LimitError
from fstgrammar.normalization.styles import Style
from fstgrammar.runtime.deadlines import check_deadline
from fstgrammar.runtime.transducer import Transducer, readable

MOST_ORDERS = 100_000
_MOST_REMEMBERED = 200_000


class Run(NamedTuple):
    """Tokens that are verbalized together, and each one's first order. Gaps are None there."""

    tokens: Sequence[str | None]
    parts: Sequence[str]


class Reorderer:
    """Cuts tagged text into runs, and orders their fields for one verbalizer."""

    def __init__(self, style: Style, verbalizer: Transducer) -> None:
        self._style, self._verbalizer = style, verbalizer
        self._known: dict[str, tuple[str, int]] = {}

    def runs(self, tagged: str) -> list[Run] | None:
        """Return the runs of a tagged text, or None if it does not consist of sound tokens."""
        style, known = self._style, self._known
        pieces = style.syntax.split(tagged)
        tokens = pieces[1::2]
        if style.keeps_gaps:
            return [Run([x if n % 2 else None for n, x in enumerate(pieces)], pieces)]
        if not tokens or "".join(pieces[::2]).strip(" "):
            return None
        parts, counts = zip(*[known.get(x) or self._learn(x) for x in tokens], strict=True)
        if "" in parts:
            return None
        starts, product = [0], 1
        for index, count in enumerate(counts if style.most_orders and max(counts) > 1 else ()):
            product *= count
            if index and product > (style.most_orders or 0):
                starts.append(index)
                product = count
        ends = [*starts[1:], len(tokens)]
        return [Run(tokens[a:b], parts[a:b]) for a, b in zip(starts, ends, strict=True)]

    def _learn(self, token: str) -> tuple[str, int]:
        if len(self._known) >= _MOST_REMEMBERED:
            self._known.clear()
        facts = self._known[token] = self._style.first(token)
        return facts

    def accepted(self, run: Run) -> str | None:
        """Return the first order of a run that the verbalizer accepts, if there is any.

        Where the verbalizer stops, the token there gets its next order that begins otherwise.

        Raises:
            LimitError: a token has too many orders to try.
        """
        parts, separator = [*run.parts], self._style.separator
        later: dict[int, Iterator[str]] = {}
        while not self._verbalizer.accepts(text := separator.join(parts)):
            position = readable(self._verbalizer, text)
            starts = [0, *accumulate(len(part) + len(separator) for part in parts[:-1])]
            index = bisect_right(starts, position) - 1
            index -= index > 0 and not parts[index]
            if (token := run.tokens[index]) is None:
                return None
            orders = later.setdefault(index, self._other_orders(token))
            dead = text[starts[index] : position + 1] if position < len(text) else parts[index]
            if not (order := next((x for x in orders if not x.startswith(dead)), "")):
                return None
            parts[index] = order
        return text

    def _other_orders(self, token: str) -> Iterator[str]:
        orders = self._style.orders(token)
        for order in islice(orders, 1, MOST_ORDERS):
            check_deadline()
            yield order
        if next(orders, None) is not None:
            raise LimitError(
                f"the verbalizer accepts none of the first {MOST_ORDERS:,} orders of {token[:80]}; "
                "let the tagger write fewer fields, or preserve_order"
            )
