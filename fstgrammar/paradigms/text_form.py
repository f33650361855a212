"""Paradigms as text that a person can read, correct and compile again."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from fstgrammar.errors import FormatError, InputError, suggestion
from fstgrammar.paradigms.paradigm import Paradigm, Pattern, Values, matches
from fstgrammar.paradigms.tables.table import tidy
from fstgrammar.paradigms.tables.tags import Cell, cell_of

FORMAT_VERSION = 1
HEADING = "fstgrammar paradigms"

_KEYWORDS = ("paradigm", "lemma", "form", "word")
_ESCAPED = re.compile(r"[{}\\]")
_TEXT = r"(?:[^{}\\]|\\[{}\\])*"
_BRACED = re.compile(rf"{_TEXT}(?:\{{{_TEXT}\}}{_TEXT})*")
_PIECE = re.compile(rf"({_TEXT})(?:[{{}}]|$)")


def is_text_form(text: bytes) -> bool:
    """Return whether a file holds paradigms, as its first line that is no comment tells."""
    return bool(re.match(rb"(?:[ \t]*(?:#.*)?\n)*[ \t]*" + HEADING.encode(), text))


def write_paradigms(paradigms: Iterable[Paradigm]) -> str:
    """Return the text form."""
    lines = [f"{HEADING} {FORMAT_VERSION}"]
    for paradigm in paradigms:
        forms = [(spell_pattern(pattern), tags) for pattern, tags in paradigm.forms]
        width = max(len(form) for form, _ in forms)
        lines += ["", f"paradigm {paradigm.name}", f"  lemma  {spell_pattern(paradigm.lemma)}"]
        lines += [f"  form   {form:{width}}  {tags}" for form, tags in forms]
        lines += [f"  word   {_braced(paradigm.lemma, word)}" for word in paradigm.words]
    return "\n".join([*lines, ""])


def spell_pattern(pattern: Pattern) -> str:
    """Return a pattern with its variables numbered, as in `{1}e{2}ir`."""
    return _braced(pattern, tuple(map(str, range(1, len(pattern)))))


def _braced(pattern: Pattern, values: Values) -> str:
    first, *rest = (_ESCAPED.sub(r"\\\g<0>", text) for text in pattern)
    escaped = (_ESCAPED.sub(r"\\\g<0>", value) for value in values)
    return first + "".join(f"{{{v}}}{after}" for v, after in zip(escaped, rest, strict=True))


@dataclass
class _Draft:
    name: str
    line: int
    lemma: Pattern | None = None
    forms: dict[tuple[Pattern, str], None] = field(default_factory=dict)
    words: dict[Values, None] = field(default_factory=dict)


def parse_paradigms(text: str, path: str) -> list[Paradigm]:
    """Return the paradigms of a text form.

    Raises:
        InputError: a line is malformed; the error has its number.
    """
    lines = _statements(text)
    number, heading = next(lines, (1, ""))
    if heading.split() != [*HEADING.split(), str(FORMAT_VERSION)]:
        message = f"this fstgrammar reads `{HEADING} {FORMAT_VERSION}`, not {heading[:60]!r}"
        raise FormatError(message, path=path, line=number)
    drafts: list[_Draft] = []
    spellings: dict[Cell, str] = {}
    for number, line in lines:
        keyword, rest = [*line.split(None, 1), ""][:2]
        try:
            if keyword not in _KEYWORDS:
                raise InputError(f"{keyword[:60]!r} begins no line{suggestion(keyword, _KEYWORDS)}")
            if not rest:
                raise InputError(f"nothing follows `{keyword}`")
            if re.search(r"[\x00-\x08\x0e-\x1f]", rest):
                raise InputError("the line has a control character")
            if keyword == "paradigm":
                drafts.append(_Draft(tidy(rest), number))
            elif not drafts:
                raise InputError("begin with a line `paradigm NAME`")
            else:
                _add(drafts[-1], keyword, rest, spellings)
        except InputError as error:
            raise InputError(error.message, path=path, line=number) from None
    if not drafts:
        raise InputError("the file has no paradigms", path=path)
    return [_finished(draft, path) for draft in drafts]


def _statements(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(text.split("\n"), 1):
        if (line := line.strip()) and not line.startswith("#"):
            yield number, line


def _add(draft: _Draft, keyword: str, rest: str, spellings: dict[Cell, str]) -> None:
    if (keyword == "lemma") != (draft.lemma is None):
        raise InputError("a paradigm has one `lemma` line, before its forms and words")
    if draft.lemma is None:
        draft.lemma = _pattern(rest)
    elif keyword == "word":
        draft.words[_word(rest, draft.lemma)] = None
    else:
        fields = re.split(r"\s*\t\s*|\s{2,}", rest, maxsplit=1)
        form, tags = [*(fields if len(fields) > 1 else rest.rsplit(None, 1)), ""][:2]
        if not (cell := cell_of(tags := tidy(tags))):
            raise InputError("the form has no tags; they follow it after a tab or two spaces")
        if len(pattern := _pattern(form)) != len(draft.lemma):
            count = len(draft.lemma) - 1
            raise InputError(
                f"the form has {len(pattern) - 1} variables, but the lemma has {count}"
            )
        draft.forms[pattern, spellings.setdefault(cell, tags)] = None


def _pieces(text: str) -> tuple[Pattern, Values]:
    """Return what stands outside braces, and what stands inside."""
    text = " ".join(text.split())
    if not _BRACED.fullmatch(text):
        raise InputError(r"the braces do not pair; write \{, \} and \\ for these characters")
    count = 2 * re.sub(r"\\.", "", text).count("{") + 1
    pieces = [_composed(re.sub(r"\\(.)", r"\1", piece)) for piece in _PIECE.findall(text)[:count]]
    return tuple(pieces[::2]), tuple(pieces[1::2])


def _composed(piece: str) -> str:
    return tidy(f"|{piece}|")[1:-1]  # The bars keep spaces at its edges.


def _pattern(text: str) -> Pattern:
    pattern, names = _pieces(text)
    if names != tuple(str(number + 1) for number in range(len(names))):
        raise InputError("the variables must be {1}, {2} and so on, each once and in order")
    return pattern


def _word(text: str, lemma: Pattern) -> Values:
    """Return the values of `{av}e{n}ir`, or of `avenir` with its first variables longest."""
    pattern, values = _pieces(text)
    found: Values | None = values
    found = found or next(matches(lemma, pattern[0]), None)
    if found is None or (values and (pattern != lemma or not all(values))):
        raise InputError(f"{text[:60]!r} does not fit the lemma {spell_pattern(lemma)[:200]}")
    return found


def _finished(draft: _Draft, path: str) -> Paradigm:
    if draft.lemma is None or not draft.forms or not draft.words:
        part = "lemma" if draft.lemma is None else "word" if draft.forms else "form"
        message = f"the paradigm {draft.name[:60]!r} needs a `{part}` line"
        raise InputError(message, path=path, line=draft.line)
    return Paradigm(draft.name, draft.lemma, tuple(draft.forms), tuple(draft.words))
