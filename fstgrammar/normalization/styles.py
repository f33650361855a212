"""How each family of normalizers hands its tokens from the tagger to the verbalizer."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import permutations

from fstgrammar.normalization.fields import Field, Syntax

_Spell = Callable[[str, "str | bool", bool], str]
"""From a key, a value, and whether that is a group's text, to the text of a field."""

_ESCAPED = r'[^"\\]*(?:\\.[^"\\]*)*'
_KEEP_ORDER = "preserve_order"
_WORD = re.compile(r'(\w+) \{ (\w+: "[^"]+") \}')  # Most tokens have one field, and so one order.
_SPACES = re.compile("  +")


class Style:
    """Text between tokens stays. A token's fields may come in any order, its own first."""

    keeps_gaps = True
    separator = ""
    most_orders: int | None = None
    """A sentence is verbalized in runs of tokens that have at most so many orders together."""

    def __init__(self, value: str = _ESCAPED) -> None:
        self.syntax = Syntax(value)

    def prepared(self, text: str) -> str:
        """Return what the tagger gets."""
        return text

    def orders(self, token: str) -> Iterator[str]:
        """Yield what the verbalizer may get for a token, in the order in which to try it."""
        yield token
        yield from _orders([self.syntax.parse(token)], _spaced, " ")

    def first(self, token: str) -> tuple[str, int]:
        """Return the first of `orders`, or "", and what the token counts toward `most_orders`."""
        return next(self.orders(token), ""), 1

    def named(self, token: str) -> tuple[str, list[Field]]:
        """Return the class of a token, and its fields."""
        return self.syntax.parse(token)

    def joined(self, runs: Sequence[str]) -> str:
        """Return the text of the verbalized runs."""
        return "".join(runs)


class Nemo(Style):
    """Each token is wrapped in `tokens { }`. Only a quote before a space ends a value."""

    keeps_gaps = False
    most_orders = 729

    def __init__(self) -> None:
        super().__init__(r'[^"]*(?:"(?! )[^"]*)*(?=" )')

    def prepared(self, text: str) -> str:
        return text.strip()

    def orders(self, token: str) -> Iterator[str]:
        # NeMo gives up on a sentence that has an empty value.
        fields = _merged([self.syntax.parse(token)])
        return iter(()) if _has_empty(fields) else _orders(fields, _padded, "")

    def first(self, token: str) -> tuple[str, int]:
        if word := _WORD.fullmatch(token):
            return f" {word[1]} {{ {word[2]}  }} ", 1
        return next(self.orders(token), ""), _count(_merged([self.syntax.parse(token)]))

    def named(self, token: str) -> tuple[str, list[Field]]:
        name, fields = self.syntax.parse(token)
        if not fields:
            return name, fields
        key, value = fields[0]
        return (key, [*value, *fields[1:]]) if isinstance(value, list) else (key, fields)

    def joined(self, runs: Sequence[str]) -> str:
        return _SPACES.sub(" ", " ".join(runs))


class WeText(Style):
    """A table gives the order of some classes' fields, and those that it lacks are dropped."""

    keeps_gaps = False
    separator = " "

    def __init__(self, table: Mapping[str, str]) -> None:
        super().__init__()
        self._table = table

    def first(self, token: str) -> tuple[str, int]:
        word = _WORD.fullmatch(token)
        return (token, 1) if word and word[1] not in self._table else super().first(token)

    def orders(self, token: str) -> Iterator[str]:
        name, fields = self.syntax.parse(token)
        values, keys = dict(fields), [key for key, _ in fields]
        if name in self._table and values.get(_KEEP_ORDER) != "true":
            keys = [key for key in self._table[name].split() if key in values]
        yield next(_orders([(name, [(key, values[key]) for key in keys])], _spaced, " "))
        yield from _orders([(name, fields)], _spaced, " ")


STYLES: dict[str, Callable[[], Style]] = {
    "plain": Style,
    "nemo": Nemo,
    "wetext": lambda: WeText(
        {
            "date": "year month day",
            "fraction": "denominator numerator",
            "measure": "denominator numerator value",
            "money": "value currency",
            "time": "noon hour minute second",
        }
    ),
    "wetext-en": lambda: WeText(
        {
            "date": "preserve_order text day month year",
            "money": "integer_part fractional_part quantity currency_maj",
        }
    ),
    "wetext-itn": lambda: WeText(
        {
            "date": "year month day preserve_order",
            "electronic": "username domain protocol",
            "fraction": "sign numerator denominator",
            "measure": "numerator denominator value units",
            "money": "currency value decimal quantity",
            "telephone": "country_code number_part",
            "time": "hour minute second noon zone",
        }
    ),
}


def _spaced(key: str, value: str | bool, is_group: bool) -> str:
    if is_group:
        return f"{key} {{ {value} }}" if value else f"{key} {{ }}"
    return f"{key}: true" if value is True else f'{key}: "{value}"'


def _padded(key: str, value: str | bool, is_group: bool) -> str:
    return f" {key} {{ {value} }} " if is_group else f"{_spaced(key, value, False)} "


def _orders(fields: Sequence[Field], spell: _Spell, separator: str) -> Iterator[str]:
    """Yield each order of some fields, and within it each order of the groups among them."""

    def texts(rest: Sequence[Field], before: tuple[str, ...]) -> Iterator[str]:
        for index, (key, value) in enumerate(rest):
            if isinstance(value, list):
                for inner in _orders(value, spell, separator):
                    yield from texts(rest[index + 1 :], (*before, spell(key, inner, True)))
                return
            before = (*before, spell(key, value, False))
        yield separator.join(before)

    is_fixed = any(key == _KEEP_ORDER for key, _ in fields)
    for order in [fields] if is_fixed else permutations(fields):
        yield from texts(order, ())


def _merged(fields: Sequence[Field]) -> list[Field]:
    """A repeated key keeps its first place, and gets its last value."""
    return [(k, _merged(v) if isinstance(v, list) else v) for k, v in dict(fields).items()]


def _has_empty(fields: Sequence[Field]) -> bool:
    return any(_has_empty(value) if isinstance(value, list) else not value for _, value in fields)


def _count(fields: Sequence[Field]) -> int:
    groups = (_count(value) for _, value in fields if isinstance(value, list))
    return math.factorial(len(fields)) * math.prod(groups)
