"""Reads the `.aff` file of a Hunspell dictionary."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from fstgrammar.errors import InputError
from fstgrammar.spelling.hunspell.patterns import Pattern, pattern_of
from fstgrammar.spelling.hunspell.rules import Rules, Seam

Flags = frozenset[int]

_FLAGS = {
    *("CIRCUMFIX", "FORBIDDENWORD", "KEEPCASE", "NEEDAFFIX", "NOSUGGEST", "SUBSTANDARD", "WARN"),
    *("COMPOUNDFLAG", "COMPOUNDBEGIN", "COMPOUNDMIDDLE", "COMPOUNDEND", "COMPOUNDROOT"),
    *("COMPOUNDPERMITFLAG", "COMPOUNDFORBIDFLAG", "ONLYINCOMPOUND", "FORCEUCASE"),
}
_SWITCHES = {
    *("CHECKSHARPS", "FULLSTRIP", "FORBIDWARN", "COMPOUNDMORESUFFIXES", "SIMPLIFIEDTRIPLE"),
    *("CHECKCOMPOUNDCASE", "CHECKCOMPOUNDDUP", "CHECKCOMPOUNDREP", "CHECKCOMPOUNDTRIPLE"),
    *("SYLLABLENUM", "NOSPLITSUGS"),
}
_VALUES = {
    *("LANG", "WORDCHARS", "IGNORE", "KEY"),
    *("COMPOUNDMIN", "COMPOUNDWORDMAX", "COMPOUNDSYLLABLE"),
}
_TABLES = {
    **dict.fromkeys(["AF", "AM", "BREAK", "MAP", "COMPOUNDRULE"], 1),
    **dict.fromkeys(["REP", "ICONV", "OCONV", "CHECKCOMPOUNDPATTERN"], 2),
}
"""How many values each row needs."""
_WITHOUT_EFFECT = {"SET", "FLAG", "TRY", "NAME", "HOME", "VERSION", "LEMMA_PRESENT"}
"""These are read beforehand, or describe the dictionary. TRY's letters are found in the words."""
_FIELD = re.compile(r"[^ \t]+")
_UNDECODED = re.compile("[\udc80-\udcff]")
_GROUP = re.compile(r"\(([^)]*)\)|(.)")


class Affix(NamedTuple):
    """A prefix or a suffix. Its pattern runs inward from the edge, and includes what it strips."""

    flag: int
    crosses: bool
    strip: int
    text: str
    flags: Flags
    pattern: Pattern


class AffixFile:
    """The directives of some lines, which were decoded from `encoding`.

    Raises:
        InputError: a line is malformed.
    """

    def __init__(self, lines: list[str], encoding: str, path: str) -> None:
        self.prefixes: dict[int, list[Affix]] = defaultdict(list)
        self.suffixes: dict[int, list[Affix]] = defaultdict(list)
        self.special: dict[str, int] = {}
        """The flag of each directive that names one."""
        self.unobeyed: dict[str, None] = {}
        self._encoding, self._line = encoding, 0
        self._switches: list[str] = []
        self._values: dict[str, list[str]] = {}
        self._tables: dict[str, list[list[str]]] = {}
        self._flag_sets: dict[str, Flags] = {}
        rows = [(n, _FIELD.findall(line)) for n, line in enumerate(lines, 1)]
        self._rows = [(n, row) for n, row in rows if row and not row[0].startswith("#")]
        self._flag_type = next((r[1] for _, r in self._rows if r[0] == "FLAG" and r[1:]), "")
        try:
            affixes = list(self._read_directives())
            self.rules = self._rules()
            self._ignored = dict.fromkeys(map(ord, self.rules.ignored))
            for self._line, crosses, row in affixes:
                self._add_affix(row, crosses)
        except InputError as error:
            raise InputError(error.message, path=path, line=self._line) from None

    def flags(self, text: str) -> Flags:
        """Return the flags after a slash, which are a number if there are aliases."""
        if (found := self._flag_sets.get(text)) is None:
            written = self._aliased("AF", text)[:1] if "AF" in self._tables else [text]
            found = self._flag_sets[text] = frozenset(self._decode("".join(written)))
        return found

    def description(self, text: str) -> list[str]:
        """Return the fields after a stem, which are a number if there are aliases."""
        return self._aliased("AM", text) if "AM" in self._tables else text.split()

    def without_ignored(self, text: str) -> str:
        """Return a stem or an affix without the characters of IGNORE."""
        return text.translate(self._ignored) if self._ignored else text

    def _aliased(self, name: str, text: str) -> list[str]:
        number, table = _number(text), self._tables[name]
        return table[number - 1] if 0 < number <= len(table) else []

    def _decode(self, text: str) -> list[int]:
        if self._flag_type == "num":
            return [*map(_number, filter(None, text.split(",")))]
        if self._flag_type == "UTF-8":
            return [*map(ord, text)]
        code = text.encode(self._encoding, "surrogateescape")
        if self._flag_type == "long":
            return [code[i] << 8 | code[i + 1] for i in range(0, len(code) - 1, 2)]
        return list(code)

    def _flag(self, text: str) -> int:
        return next(iter(self._decode(text)), 0)

    def _read_directives(self) -> Iterator[tuple[int, bool, list[str]]]:
        """Yield the rows of affixes, which need directives that may come after them."""
        crosses: dict[tuple[str, str], bool] = {}
        left: dict[tuple[str, str], int] = defaultdict(int)
        for line, (name, *values) in self._rows:
            self._line = line
            name = "NEEDAFFIX" if name == "PSEUDOROOT" else name
            if name in ("PFX", "SFX"):
                if len(values) < 3:
                    raise InputError(f"{name} needs a flag, what it strips and what it adds")
                key = name, values[0]
                is_header = values[1] in ("Y", "N") and values[2].isdecimal()
                if key in crosses and (left[key] > 0 or not is_header):
                    left[key] -= 1
                    yield self._line, crosses[key], [name, *values]
                elif values[2][0].isdecimal():
                    crosses[key], left[key] = values[1][0] == "Y", _number(values[2])
                else:
                    raise InputError(f"a line such as `{name} {values[0]} Y 1` must come first")
            elif name in _SWITCHES:
                self._switches.append(name)
            elif not values and (name in _FLAGS or name in _TABLES or name.startswith("COMPOUND")):
                raise InputError(f"{name} needs a value")
            elif name in _FLAGS:
                self.special[name] = self._flag(values[0])
            elif name in _VALUES:
                if name.startswith("COMPOUND") and not values[0].lstrip("-")[:1].isdecimal():
                    raise InputError(f"{name} needs a number, not {values[0][:20]!r}")
                self._values[name] = values
            elif name in _TABLES:
                self._add_row(name, values)
            elif name == "FLAG" and self._flag_type not in ("long", "num", "UTF-8", "char"):
                raise InputError(f"FLAG is long, num or UTF-8, not {self._flag_type[:20]!r}")
            elif name not in _WITHOUT_EFFECT and re.fullmatch("[A-Z][A-Z_0-9]{1,40}", name):
                self.unobeyed[name] = None

    def _add_row(self, name: str, values: list[str]) -> None:
        if name not in self._tables:
            self._tables[name] = []
            if not values[0].isdecimal():
                raise InputError(f"the first line of {name} gives the number of its rows")
        elif len(values) < _TABLES[name]:
            if not values[0].isdecimal():  # Else it begins a second table.
                raise InputError(f"{name} needs {_TABLES[name]} values")
        elif name in ("AF", "AM", "COMPOUNDRULE", "CHECKCOMPOUNDPATTERN"):
            self._tables[name].append(values)
        elif is_decoded(values[0] + "".join(values[1 : _TABLES[name]])):
            self._tables[name].append(values[: _TABLES[name]])

    def _add_affix(self, row: list[str], crosses: bool) -> None:
        name, flag, strip, added = row[:4]
        text, _, flags = added.partition("/")
        if not is_decoded(strip + text):
            raise InputError(f"this is not {self._encoding}; mend SET, or give --encoding")
        strip, text = ("" if part == "0" else part for part in (strip, self.without_ignored(text)))
        condition = row[4] if row[4:] else "."
        pattern = pattern_of(strip, condition, name == "SFX", "FULLSTRIP" in self._switches)
        if pattern is not None:
            affix = Affix(self._flag(flag), crosses, len(strip), text, self.flags(flags), pattern)
            (self.suffixes if name == "SFX" else self.prefixes)[affix.flag].append(affix)

    def _rules(self) -> Rules:
        def value(name: str, default: str = "", place: int = 0) -> str:
            given = self._values.get(name, [])[place : place + 1]
            return _UNDECODED.sub("", given[0]) if given else default

        def table(name: str) -> list[list[str]]:
            return self._tables.get(name, [])

        return Rules(
            language=re.split("[-_]", value("LANG"))[0],
            word_characters=value("WORDCHARS"),
            ignored=value("IGNORE"),
            conversions=[(a, b) for a, b in table("ICONV")],
            output_conversions=[(a, b) for a, b in table("OCONV")],
            breaks=[row[0] for row in table("BREAK")] if "BREAK" in self._tables else Rules.breaks,
            replacements=[(a.replace("_", " "), b.replace("_", " ")) for a, b in table("REP")],
            related=[[a or b for a, b in _GROUP.findall(row[0])] for row in table("MAP")],
            keys=[*filter(None, value("KEY").split("|"))],
            switches=self._switches,
            shortest_part=max(_number(value("COMPOUNDMIN", "3")), 1),
            most_words=_number(value("COMPOUNDWORDMAX")) or None,
            most_syllables=_number(value("COMPOUNDSYLLABLE")),
            vowels=value("COMPOUNDSYLLABLE", "AEIOUaeiou", 1),
            seams=[*map(self._seam, table("CHECKCOMPOUNDPATTERN"))],
            compound_rules=[self._compound_rule(row[0]) for row in table("COMPOUNDRULE")],
        )

    def _seam(self, row: list[str]) -> Seam:
        if row[2:] and not row[2].startswith("#"):
            self.unobeyed["the replacements of CHECKCOMPOUNDPATTERN"] = None
        (end, _, left), (start, _, right) = (side.partition("/") for side in row[:2])
        end, start = _UNDECODED.sub("", end), _UNDECODED.sub("", start)
        return Seam(end, self._flag(left), start, self._flag(right))

    def _compound_rule(self, text: str) -> list[tuple[int, str]]:
        pieces = [a or b for a, b in _GROUP.findall(text)]
        if "(" not in text and self._flag_type in ("long", "num"):
            pieces = re.findall(r"\d+|[*?]" if self._flag_type == "num" else r"[*?]|..", text)
        rule: list[tuple[int, str]] = []
        for piece in pieces:
            if piece in ("*", "?") and rule:
                rule[-1] = rule[-1][0], piece
            else:
                rule += [(flag, "") for flag in self._decode(piece)]
        return rule


def is_decoded(text: str) -> bool:
    """Return whether a text has none of the bytes that its file's encoding lacks."""
    return not _UNDECODED.search(text)


def _number(text: str) -> int:
    """Hunspell reads the digits that a field begins with, and takes none for 0."""
    digits = re.match(r"\s*([0-9]{1,9})", text)
    return int(digits[1]) if digits else 0
