"""Finds and decodes the two files of a Hunspell dictionary, and reads its stems."""

from __future__ import annotations

import codecs
import os
import re
import warnings
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from fstgrammar.errors import FstGrammarWarning, InputError
from fstgrammar.files.containers import why_not_text
from fstgrammar.files.streams import StrPath, display_name, join_chunks, read_chunks
from fstgrammar.files.text import read_lines, read_utf8
from fstgrammar.spelling.hunspell.affix_file import AffixFile, Flags, is_decoded
from fstgrammar.spelling.hunspell.capitals import Capitals, Case

ONLY_IN_CAPITALS, HOMONYM = -1, -2
"""Flags of our own: for the `Iphone` that stands for `IPHONE`, and for a stem listed before."""

_LONGEST = 250
"""A longer line is no stem, but a notice such as a licence."""
_NAME = re.compile(r"(.*)\.(dic|aff)(\.gz|\.bz2|\.xz)?", re.IGNORECASE | re.DOTALL)
_ENCODINGS = {"microsoft-cp1251": "cp1251", "tis620-2533": "tis-620"}
_DESCRIPTION = re.compile(r"\t|(?<=[^ \t]) +(?=[^ \t]{2}:)")
_SLASH = re.compile(r"(?<=[^\\])/")


class Source(NamedTuple):
    """A dictionary as it is written. The `ph:` fields of its stems are among its replacements."""

    affixes: AffixFile
    stems: list[tuple[str, Flags]]


def is_dictionary(path: StrPath) -> bool:
    """Return whether a file is one of a Hunspell dictionary's two. A `.dic` may be a word list."""
    name = _NAME.fullmatch(os.fspath(path))
    return name is not None and (name[2].lower() == "aff" or Path(_beside(path, "aff")).exists())


def has_flags(path: StrPath) -> bool:
    """Return whether a file begins as a dictionary does: with a count, and stems with flags."""
    return bool(
        re.match(
            rb"(?:\xef\xbb\xbf)?\d+\s*\n(?:.*\n){0,50}?[^\s/]+/\S", next(read_chunks(path), b"")
        )
    )


def files_of(path: StrPath) -> list[str]:
    """Return the `.aff` and the `.dic` file, given either."""
    return [_beside(path, "aff"), _beside(path, "dic")]


def read_dictionary(path: StrPath, encoding: str | None = None) -> Source:
    """Read a `.dic` file and the `.aff` beside it, and warn of the directives that are not obeyed.

    Raises:
        InputError: a file is missing or malformed.
    """
    aff, dic = files_of(path)
    words = _bytes_of(dic, encoding)
    if not Path(aff).exists():
        message = f"a Hunspell dictionary needs its affixes beside it, in {Path(aff).name}"
        raise InputError(message, path=dic)
    directives = _bytes_of(aff, encoding)
    declared = "utf-8" if encoding else _declared_encoding(directives, aff)
    affixes = AffixFile(*_lines(directives, declared), aff)
    lines, used = _lines(words, declared)
    stems = _stems(_sound(lines, used, dic), affixes)
    if not directives.strip() and any(max(flags, default=0) > 0 for _, flags in stems):
        _warn(f"{aff}: the file is empty, so the flags of the stems mean nothing")
    if affixes.unobeyed:
        _warn(f"{aff}: these directives are not obeyed: {', '.join(affixes.unobeyed)}")
    return Source(affixes, stems)


def _beside(path: StrPath, suffix: str) -> str:
    if not (name := _NAME.fullmatch(os.fspath(path))):
        raise InputError("a Hunspell dictionary's name ends in .dic", path=display_name(path))
    if name[2].lower() == suffix:
        return name[0]
    ends = ("", ".gz", ".bz2", ".xz")
    names = [f"{name[1]}.{cased}{end}" for cased in (suffix, suffix.upper()) for end in ends]
    return next(filter(os.path.exists, names), names[0])


def _bytes_of(path: str, encoding: str | None) -> bytes:
    """Flags and comments may be bytes that the encoding lacks, so a file is not checked as text."""
    data = bytes(join_chunks(read_chunks(path), path))
    if encoding or b"\0" in data or why_not_text(data[: 1 << 16]):
        return read_utf8(path, encoding)
    return data.removeprefix(codecs.BOM_UTF8)


def _declared_encoding(data: bytes, path: str) -> str:
    found = re.search(rb"(?:^|[\r\n])[ \t]*SET[ \t]+([!-~]+)", data)
    name = found[1].decode().lower() if found else "iso8859-1"
    name = _ENCODINGS.get(name, name)
    with suppress(LookupError, ValueError):
        if "SET".encode(name) == b"SET":
            return name
    raise InputError(f"SET names the unknown encoding {name[:30]!r}", path=path)


def _lines(data: bytes, encoding: str) -> tuple[list[str], str]:
    """A file that is UTF-8 beyond ASCII was saved again by an editor, whatever SET says."""
    with suppress(UnicodeError):
        data.decode()
        encoding = "utf-8"
    text = data.decode(encoding, "surrogateescape").replace("\ufeff", "").rstrip("\x1a")
    return re.split("\r\n|\r|\n", text), encoding


def _sound(lines: list[str], encoding: str, path: str) -> list[str]:
    """Return the lines of stems. Published dictionaries have a few in the wrong encoding."""
    first = next((n for n, line in enumerate(lines) if line.strip()), 0)
    if re.match(r"\s*\d+(\s|$)", lines[first]):
        lines[first] = ""
    if is_decoded("".join(lines)):
        return lines
    bad = [n for n, line in enumerate(lines) if not is_decoded(re.split("[/\t]", line)[0])]
    if 100 * len(bad) > len(lines) and encoding == "utf-8":
        return _sound(
            read_lines(path) or [""], encoding, path
        )  # It finds the code page, or raises.
    if 100 * len(bad) > len(lines):
        message = f"this is not {encoding}; mend SET in the .aff file, or give --encoding"
        raise InputError(message, path=path, line=bad[0] + 1)
    if bad:
        _warn(f"{path}:{bad[0] + 1}: skipped the words that are not {encoding}, {len(bad)} in all")
    for number in bad:
        lines[number] = ""
    return lines


def _stems(lines: list[str], affixes: AffixFile) -> list[tuple[str, Flags]]:
    capitals, forbidden = Capitals(affixes.rules.dotless), affixes.special.get("FORBIDDENWORD")
    stems: list[tuple[str, Flags]] = []
    hidden: dict[str, Flags] = {}
    seen: set[str] = set()
    sounds: list[tuple[str, str]] = []
    for line in lines:
        entry, *description = _DESCRIPTION.split(line, 1)
        word, *written = _SLASH.split(entry, 1)
        if (
            not (word := affixes.without_ignored(word.replace("\\/", "/")).strip(" "))
            or len(word) > _LONGEST
        ):
            continue
        flags = affixes.flags("".join(written).rstrip(" "))
        stems.append((word, flags | {HOMONYM} if word in seen else flags))
        seen.add(word)
        case = capitals.case_of(word)
        if (case is Case.MIXED or (case is Case.CAPITALS and flags)) and forbidden not in flags:
            key = capitals.capitalized(capitals.small(word))
            hidden.setdefault(key, flags | {ONLY_IN_CAPITALS})
        for field in affixes.description(description[0]) if description else ():
            if field.startswith("ph:") and field[3:] and is_decoded(field):
                wrong, right = _replacement(field[3:], word)
                sounds.append((wrong, right))
                if case is Case.CAPITALIZED and wrong.islower():
                    sounds.append((capitals.capitalized(wrong), right))
                    if affixes.rules.language in ("de", "hu"):
                        sounds.append((wrong, capitals.small(right)))
    affixes.rules = replace(
        affixes.rules,
        replacements=[*affixes.rules.replacements, *sounds],
        has_phrases=any(" " in word for word in seen),
    )
    return stems + [(word, flags) for word, flags in hidden.items() if word not in seen]


def _replacement(field: str, word: str) -> tuple[str, str]:
    """`a->b` names both sides. A star drops the last letter of each, so that forms match too."""
    wrong, _, right = field.partition("->")
    wrong, right = (wrong, right) if wrong and right else (field, word)
    if wrong.endswith("*") and wrong[2:] and right[1:]:
        return wrong[:-2], right[:-1]
    return wrong, right


def _warn(message: str) -> None:
    warnings.warn(message, FstGrammarWarning, stacklevel=3)
