"""Cuts an XFST expression into tokens."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from fstgrammar.fst.symbolic.alphabet import FLAG
from fstgrammar.rules.notation.core.faults import Faults
from fstgrammar.rules.notation.core.places import Place, Source

# To foma and HFST, a no-break space is a letter.
_BLANKS = r"[ \t\n\r\f\v]*+(?:[#!][^\n]*+[ \t\n\r\f\v]*+)*+"
_PLAIN = r""" \t\n\r\f\v!"#$%&()*+,\-./:;<=>?@\[\\\]^_`{|}~∪∩∘×¬→≺≻"""
NAME = rf"(?:[^{_PLAIN}]++|%.|=(?!>))+"

BACKWARD = {"<-": "->", "<-@": "@->", "<@": "@>", "@<-": "->@", "@<": ">@"}
"""Each arrow that points left, and the one that it is the inverse of."""
_BARE_ARROWS = (*BACKWARD, *BACKWARD.values(), "<->")
ARROWS = frozenset([*_BARE_ARROWS, *(f"({arrow})" for arrow in _BARE_ARROWS)])
DIRECTIONS = ("||", "//", "\\\\", "\\/")
POSTFIXES = (".i", ".u", ".l", ".r", ".f", ".1", ".2", "*", "+")

SIGNS = {
    **{"∪": "|", "∨": "|", "∩": "&", "∧": "&", "∘": ".o.", "×": ".x.", "¬": "~", "∥": "<>"},
    **{"→": "->", "↔": "↔", "≺": "<", "≻": ">", "₁": ".1", "₂": ".2", "⁻¹": ".i"},
    **{"∈": "∈", "≠": "≠"},
}
"""foma's signs, and their operators. To HFST they are letters."""
_SIGN_IN_NAME = re.compile(rf"(?<!%)(?:{'|'.join(SIGNS)})")
_HASH_AS_BOUNDARY = re.compile(r"[ \t]*(#)[ \t]*(?:[_;,|\]\n]|\Z)")
_UNSUPPORTED = {
    **dict.fromkeys(("<=>", "<="), "belongs to two-level rules, which go in a .twol file"),
    "|||": "is not supported; use ||, //, \\\\ or \\/",
}
_OPERATORS = (
    *ARROWS,
    *DIRECTIONS,
    *POSTFIXES,
    *_UNSUPPORTED,
    *SIGNS,
    *(".o.", ".O.", ".x.", ".P.", ".p.", ".-u.", ".-l.", ".m>.", ".<m."),
    *(".#.", "...", "[..]", ".]", "=>", ",,", "$.", "$?", "<>", "./.", "///", "\\\\\\", "/\\/"),
    *"|&-~\\$/()[]:?,_;<>`",
)
_BUILTINS = (
    "eq|lm|S|close|closeu|flatten|sublabel|allfinal|addloop|addfinalloop|addnonfinalloop|addsink|"
    "marktail|leftrewr|notid|isidentity|isfunctional|isunambiguous|ambdom|ambpart|unambpart|"
    "loweruniq|loweruniqeps"
)
_TOKEN = re.compile(
    rf"""{_BLANKS}()(?:
      (?P<name>{NAME})
    | "(?P<symbol>"(?=")|[^"\n]*)"
    | \{{(?P<string>[^}}\n]*)\}}
    | (?P<flag>{FLAG.pattern})
    | @(?P<file>(?:bin|re|txt|stxt|pl)?"[^"\n]+)"
    | (?P<builtin>_(?:{_BUILTINS}))\(
    | \((?P<quantifier>[∀∃][^)\s]+)\)
    | ::(?P<weight>[-+]?(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d+)?)
    | \^(?P<power>\{{\s*\d+\s*,\s*\d+\s*\}}|[<>]?[ \t]*\d+(?:,\d+)?)
    | (?P<operator>\[\.(?!\#\.|\.\])|{"|".join(map(re.escape, sorted(_OPERATORS, key=len)[::-1]))})
    | (?P<stray>[\s\S])
    )""",
    re.VERBOSE,
)
# Word lists are written as unions of many thousand pairs. Each is one token, which saves most of
# the time of reading them.
_LITERAL = r'''\{[^}\n\0]*+\}|"[^"\n\0\\]++"'''
_SIDE = rf"{_LITERAL}|\[(?:[ \t]*(?:{_LITERAL}))+[ \t]*\]"
_ENTRY = re.compile(rf"{_BLANKS}(({_SIDE})(?:[ \t]*:[ \t]*({_SIDE}))?){_BLANKS}\|(?!\|)")
_PIECES = re.compile(r'\{([^}]*)\}|"([^"]*)"')
_SPACES = re.compile(r"\s*+(?:[#!][^\n]*+\s*+)*+")
_ESCAPE = re.compile(r"\\(u[0-9a-fA-F]{4}|[\\ntr])")
_ESCAPED = {"\\": "\\", "n": "\n", "t": "\t", "r": "\r"}
_NO_SYMBOL = re.compile("[\0\ud800-\udfff]")
_ADVICE = {
    '"': "this quote is not closed on its line",
    "{": "this brace is not closed on its line",
    "^": "a count must follow ^, as in a^2, a^{1,3}, a^>1 or a^<3",
    "%": "% escapes the next character, but the line ends",
}


class Token(NamedTuple):
    """`kind` is an operator itself, or the name of a group of `_TOKEN`, or "end".

    The value of the kind "entries" has the two sides of each alternative; see `pieces`.
    """

    kind: str
    value: Any
    place: Place


def skip_blanks(text: str, position: int) -> int:
    """Return the first position from `position` that is neither white space nor a comment."""
    blanks = _SPACES.match(text, position)
    return blanks.end() if blanks else position


def unescape(text: str) -> str:
    """Return text without the `%` that make the next character plain."""
    return re.sub("%(.)", r"\1", text) if "%" in text else text


def pieces(side: str) -> list[tuple[str, str]]:
    """Return the parts of one side of an entry. Each is either characters or a symbol."""
    return _PIECES.findall(side)


def tokenize(
    source: Source, position: int, is_known: Callable[[str], bool], faults: Faults
) -> Iterator[Token]:
    """Yield tokens from a position on, as far as they are asked for.

    A sign such as `₁` ends a name, unless the whole name `is_known`.
    """
    text = source.text
    while match := _TOKEN.match(text, position):
        start, position, kind = match.end(1), match.end(), match.lastgroup or ""
        value = match[kind]
        sign = kind == "name" and not value.isascii() and _SIGN_IN_NAME.search(value)
        if sign and not is_known(value):
            kind, value = (kind, value[: sign.start()]) if sign.start() else ("operator", sign[0])
            position = start + len(value)
        place = Place(source, start, position)
        if kind == "operator":
            if value in _UNSUPPORTED:
                raise place.error(f"the operator {value} {_UNSUPPORTED[value]}")
            kind = SIGNS.get(value, value)
            if (kind == "_" or kind in DIRECTIONS) and (
                comment := _HASH_AS_BOUNDARY.match(text, position)
            ):
                message = "# begins a comment; an end of the text is written .#."
                faults.slip(Place(source, *comment.span(1)), message, "It is read as a comment")
        elif kind == "stray":
            advice = _ADVICE.get(value, f"{value!r} means nothing here; as a symbol it is %{value}")
            if value in '"{':
                raise place.error(advice)
            faults.slip(place, advice, "It is skipped")
            continue
        else:
            if kind == "symbol" and "\\" in value:
                value = _ESCAPE.sub(lambda e: _ESCAPED.get(e[1]) or chr(int(e[1][1:], 16)), value)
            elif kind == "flag" or (kind == "name" and "%" in value):
                kind, value = "symbol" if kind == "flag" else "escaped", unescape(value)
            if _NO_SYMBOL.search(value):
                raise place.error("a NUL or a surrogate cannot be a symbol")
        yield Token(kind, value, place)
        if kind == "|" and (entry := _ENTRY.match(text, position)):
            start, entries = entry.start(1), []
            while entry:
                entries.append(entry.group(2, 3))
                position, entry = entry.end(1), _ENTRY.match(text, entry.end())
            yield Token("entries", entries, Place(source, start, position))
    while True:
        yield Token("end", "", Place(source, position, position))


def end_of_statement(text: str, position: int, closer: str) -> int:
    """Return where to go on after a syntax error: past the next `closer`, or at a statement."""
    while match := _TOKEN.match(text, position):
        begins_line = "\n" in text[position : match.end(1)]
        if begins_line and match["name"] in ("define", "regex", "LEXICON"):
            return match.end(1)
        position = match.end()
        if match["operator"] == closer:
            return position
    return len(text)
