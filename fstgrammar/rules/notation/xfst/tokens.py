"""Cuts an XFST expression into tokens."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from fstgrammar.fst.symbolic.alphabet import FLAG
from fstgrammar.rules.notation.core.places import Place, Source

BLANKS = re.compile(r"(?:\s++|[#!][^\n]*+)*+")
NAME = r"""(?:%.|=(?!>)|[^\s!"#$%&()*+,\-./:;<=>?@\[\\\]^_`{|}~∪∩∘×¬→≺≻])++"""

ARROWS = ("->", "<-", "@->", "@>", "->@", ">@")
DIRECTIONS = ("||", "//", "\\\\", "\\/")
POSTFIXES = (".i", ".u", ".l", ".r", ".1", ".2", "*", "+")

_SIGNS = {"∪": "|", "∩": "&", "∘": ".o.", "×": ".x.", "¬": "~", "→": "->", "≺": "<", "≻": ">"}
_HASH_AS_BOUNDARY = re.compile(r"[ \t]*(#)[ \t]*(?:[_;,|\]\n]|\Z)")
_UNSUPPORTED = ("<->", "(<->)", "<=>", "<=", "<>", "./.", "///", "\\\\\\", "/\\/", "`", ".f", "@")
_OPERATORS = (
    *ARROWS,
    *(f"({arrow})" for arrow in ARROWS),
    *DIRECTIONS,
    *POSTFIXES,
    *_UNSUPPORTED,
    *_SIGNS,
    *(".o.", ".O.", ".x.", ".P.", ".p.", ".#.", "...", "[..]", ".]", "=>", ",,", "$.", "$?"),
    *"|&-~\\$/()[]:?,_;<>",
)
_TOKEN = re.compile(
    rf"""
      (?P<flag>{FLAG.pattern})
    | (?P<name>{NAME})
    | "(?P<symbol>"(?=")|[^"\n]*)"
    | \{{(?P<string>[^}}\n]*)\}}
    | ::(?P<weight>[-+]?(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d+)?)
    | \^(?P<power>\{{\s*\d+\s*,\s*\d+\s*\}}|[<>]?\d+)
    | (?P<operator>\[\.(?!\#\.|\.\])|{"|".join(map(re.escape, sorted(_OPERATORS, key=len)[::-1]))})
    """,
    re.VERBOSE,
)
_ESCAPE = re.compile(r"\\(u[0-9a-fA-F]{4}|[\\ntr])")
_ESCAPED = {"\\": "\\", "n": "\n", "t": "\t", "r": "\r"}
_ADVICE = {
    '"': "this quote is not closed on its line",
    "{": "this brace is not closed on its line",
    "^": "a count must follow ^, as in a^2, a^{1,3}, a^>1 or a^<3",
    "%": "% escapes the next character, but the line ends",
}


class Token(NamedTuple):
    """`kind` is an operator itself, or name, symbol, string, weight, power or end."""

    kind: str
    value: str
    place: Place


def skip_blanks(text: str, position: int) -> int:
    """Return the first position from `position` that is neither white space nor a comment."""
    blanks = BLANKS.match(text, position)
    return blanks.end() if blanks else position


def unescape(text: str) -> str:
    """Return text without the `%` that make the next character plain."""
    return re.sub("%(.)", r"\1", text)


def tokenize(source: Source, position: int) -> Iterator[Token]:
    """Yield tokens from a position on, as far as they are asked for."""
    text = source.text
    while (start := skip_blanks(text, position)) < len(text):
        match = _TOKEN.match(text, start)
        if match is None or match.lastgroup is None:
            stray = text[start]
            message = _ADVICE.get(
                stray, f"{stray!r} means nothing here; as a symbol it is %{stray}"
            )
            raise Place(source, start, start + 1).error(message)
        position, kind, value = match.end(), match.lastgroup, match[match.lastgroup]
        place = Place(source, start, position)
        if kind == "operator" and value in _UNSUPPORTED:
            raise place.error(f"the operator {value} is not supported; as a symbol, quote it")
        if kind == "symbol":
            value = _ESCAPE.sub(lambda e: _ESCAPED.get(e[1]) or chr(int(e[1][1:], 16)), value)
        elif kind == "flag" or (kind == "name" and "%" in value):
            kind, value = "symbol", unescape(value)
        if re.search("[\0\ud800-\udfff]", value):
            raise place.error("a NUL or a surrogate cannot be a symbol")
        kind = _SIGNS.get(value, value) if kind == "operator" else kind
        if kind in ("_", *DIRECTIONS) and (comment := _HASH_AS_BOUNDARY.match(text, position)):
            message = "# begins a comment; an end of the text is written .#."
            raise Place(source, *comment.span(1)).error(message)
        yield Token(kind, value, place)
    while True:
        yield Token("end", "", Place(source, position, position))
