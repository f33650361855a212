"""The forms in which lists of misspellings are published, apart from tables."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from fstgrammar.errors import InputError
from fstgrammar.files.cells import Rows

_ARROW = re.compile(r"\s*(?:--?>|=>|→)\s*")
_HEADED = re.compile(r"([^\s:,;][^\t:,;]*):\s+(\S.*)")
_TIMES = re.compile(r"(.*?\S)(?:\s*\*\s*|\s+)([1-9][0-9]{0,3})")

_Lines = Sequence[tuple[int, str]]
_Row = tuple[int, str, str]


def listed_pairs(text: str, path: str) -> Rows | None:
    """Return the wrong and right words of a list, or None for a text that is no such list.

    Raises:
        InputError: a line has another form than the rest.
    """
    lines = [(n, line.strip()) for n, line in enumerate(text.split("\n"), 1) if line.strip()]
    lines = [(n, line) for n, line in lines if line[0] != "#" or _ARROW.search(line.split()[0])]

    def most(pattern: str) -> bool:
        return 2 * sum(bool(re.match(pattern, line)) for _, line in lines[:1000]) > len(
            lines[:1000]
        )

    if most(rf"[^\t]+?{_ARROW.pattern}\S"):
        rows = list(_with_arrows(lines, path))
    elif lines[1:] and lines[0][1][0] == "$" and not most(r".*[\t,;]"):
        rows = list(_under_words(lines))
    elif most(_HEADED.pattern):
        rows = list(_after_colons(lines, path))
    else:
        return None
    return Rows([cell for row in rows for cell in row[1:]], [2] * len(rows), [r[0] for r in rows])


def alternatives(cell: str, other: str) -> list[str]:
    """Return the words of one side of a pair. A comma parts them, unless it is part of one."""
    if "," not in cell or "," in other:
        return [cell]
    parts = [part.strip() for part in cell.split(",") if part.strip()]
    is_list = len(parts) > 1 and len("".join(parts)) > 1.3 * len(other)
    return parts if is_list and all(any(map(str.isalpha, part)) for part in parts) else [cell]


def _with_arrows(lines: _Lines, path: str) -> Iterator[_Row]:
    """codespell ends each of several words with a comma, and may then give a reason."""
    has_reasons = any(line.endswith(",") for _, line in lines)
    for number, line in lines:
        wrong, *rest = _ARROW.split(line)
        if len(rest) != 1:
            raise InputError(
                "the line is not `wrong->right`, as the others are", path=path, line=number
            )
        rights = [right.strip() for right in rest[0].split(",")]
        if has_reasons and rights[1:] and (not rights[-1] or " " in rights[-1]):
            rights.pop()
        yield from ((number, wrong, right) for right in rights)


def _under_words(lines: _Lines) -> Iterator[_Row]:
    """An underscore is a space, and `$?` heads words whose meaning nobody knew."""
    right = ""
    for number, line in lines:
        if line[0] == "$":
            right = line[1:].replace("_", " ")
        elif right != "?":
            yield from ((number, wrong.replace("_", " "), right) for wrong in _repeated(line))


def _after_colons(lines: _Lines, path: str) -> Iterator[_Row]:
    separator = "," if any("," in line for _, line in lines) else None
    for number, line in lines:
        if not (match := _HEADED.fullmatch(line)):
            message = "the line is not `right: wrong, wrong`, as the others are"
            raise InputError(message, path=path, line=number)
        for item in filter(None, map(str.strip, match[2].split(separator))):
            yield from ((number, wrong, match[1].strip()) for wrong in _repeated(item))


def _repeated(item: str) -> list[str]:
    """`teh*3` and `teh 3` were seen three times."""
    match = _TIMES.fullmatch(item)
    return [match[1]] * int(match[2]) if match else [item]
