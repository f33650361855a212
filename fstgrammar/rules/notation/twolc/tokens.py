"""Cuts a two-level grammar into tokens. A pair is one token, since spaces around ':' matter."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from fstgrammar.rules.notation.core.places import Place, Source

SECTIONS = ("Alphabet", "Diacritics", "Rule-variables", "Sets", "Definitions", "Rules")

_FREE = r'[^-*+/\\="$?|&^{}\[\]():;_!%\t\n\r ~<]|<(?!=)'
_SIDE = rf"(?:%.|{_FREE})+|\?"
_TOKEN = re.compile(
    rf"""(?:[ \t\n\r]+|![^\n]*)*(?:
      (?P<name>"[^"]+")
    | (?P<sign>/?<==?>?|==?>|<\[|\]>|\$\.|[-*+/\\=$|&^{{}}\[\]();_~]
        |(?:{"|".join(SECTIONS)}|where|except)(?!%|:|{_FREE}))
    | (?P<edge>\.\#\.(?!%|{_FREE}))
    | (?P<pair>(?P<upper>{_SIDE})?:(?P<lower>{_SIDE})?(?P<weight>::[-+]?[\d.]+)?|{_SIDE})
    | (?P<stray>.)
    | (?P<end>\Z))""",
    re.VERBOSE | re.DOTALL,
)


class Token(NamedTuple):
    """`kind` is a sign or a keyword itself, or "name", "pair", "stray" or "end".

    The sides of a pair are as they are written, with `?` for a missing one. Without a colon the
    lower side is None.
    """

    kind: str
    place: Place
    upper: str = ""
    lower: str | None = None
    weight: str = ""

    @property
    def word(self) -> str | None:
        """The text of a lone symbol."""
        return self.upper if self.kind == "pair" and self.lower is None else None


def tokens_of(source: Source) -> Iterator[Token]:
    """Yield the tokens of a grammar. The last is "end"."""
    for match in _TOKEN.finditer(source.text):
        kind = match.lastgroup or ""
        place, text = Place(source, *match.span(kind)), match[kind]
        if kind == "edge" or (kind == "pair" and match["upper"] is None and text[0] != ":"):
            yield Token("pair", place, text)
        elif kind == "pair":
            upper, lower = match["upper"] or "?", match["lower"] or "?"
            is_whole = not source.text.startswith(":", place.end)
            yield Token("pair" if is_whole else "stray", place, upper, lower, match["weight"] or "")
        else:
            yield Token(text if kind == "sign" else kind, place)
        if kind == "end":
            return


def unescaped(written: str) -> str:
    """Return a text without the % that escape its characters."""
    return re.sub("%(.)", r"\1", written, flags=re.DOTALL)
