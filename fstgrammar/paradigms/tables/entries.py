"""What a cell holds: a form, several, a sign for none, or something doubtful."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from difflib import SequenceMatcher
from functools import lru_cache
from itertools import pairwise

from fstgrammar.errors import InputError
from fstgrammar.paradigms.tables.account import Account
from fstgrammar.paradigms.tables.table import Row, check_characters, tidy
from fstgrammar.paradigms.tables.tags import cell_of

_NO_FORM = frozenset({"-", "--", "---", "–", "—", "−", "_", "?", "N/A", "n/a", "#N/A", "NA"})
_PLACEHOLDER = re.compile(
    r"none|null|nil|nan|n\.a\.?|x+|ø|tbd|todo|missing|unknown|unattested|not attested|"
    r"no (?:form|plural|singular)",
    re.IGNORECASE,
)
_PLACEHOLDER_INITIALS = frozenset("nxøtmuNXØTMU")
_INVISIBLE = "\ufeff\u200b"
_MARKS = "*?†#%!(["
_QUESTION = re.compile(r"\b(?:intr?|q|qst|interr\w*|question)\b", re.IGNORECASE)
_ASIDE = re.compile(r"(?<!\S)[(\[]([^()\[\]]*)[)\]](?!\S)")
_OPTIONAL = re.compile(r"\((\w{1,6})\)")
_MOST_OPTIONAL = 3


def is_filled(cell: str) -> bool:
    """Return whether a cell holds more than a sign for no form."""
    return bool(cell.strip()) and cell.strip() not in _NO_FORM


def cell_rows(
    lemma: str, forms: str, tags: str, path: str | None = None, line: int | None = None
) -> list[Row]:
    """Return a tidy row for each of the forms in a cell, which may be `dreamed/dreamt` or `-`."""
    lemma, text, tags = _cleaned_again(lemma), _cleaned(forms), _cleaned_again(tags)
    if not (lemma and text and cell_of(tags)):
        part = "tags" if lemma and text else "form" if lemma else "lemma"
        advice = "; write - for a form that does not exist" * (part == "form")
        raise InputError(f"the row has no {part}{advice}", path=path, line=line)
    if text in _NO_FORM and text != lemma:
        return []
    if text == lemma or text.isalpha():
        parts = [text]
    else:
        separators = "".join(mark for mark in "/,;|" if mark not in lemma)
        cut = re.split(rf"(?:[\n{separators}]|\s~\s)(?![^(\[]{{0,100}}[)\]])", forms)
        parts = [part for part in map(_cleaned, cut) if is_filled(part)]
    if not (text.isprintable() and lemma.isprintable() and tags.isprintable()):
        check_characters("the row", lemma + text + tags, path, line)
    return [(lemma, form, tags) for form in parts]


def _cleaned(cell: str) -> str:
    """Return a tidy cell without the marks that joined files and web pages leave at its edges."""
    return tidy(cell).strip(_INVISIBLE + " ")


_cleaned_again = lru_cache(maxsize=1 << 10)(_cleaned)


class Entries:
    """Reads the cells of one file, where people mark their doubts and abbreviate."""

    def __init__(self, account: Account, words: Iterable[str]) -> None:
        self._account = account
        text = "\n".join(words)
        # Some spellings have ? for a glottal stop, or ! for a click.
        self._letters = {m for m in "?!" if m in text and re.search(rf"\w\{m}\w", text)}

    def rows(self, lemma: str, cell: str, tags: str, line: int) -> list[Row]:
        """Do as `cell_rows`, with a warning for what is not taken as it stands."""
        rows = cell_rows(lemma, cell, tags, self._account.name, line)
        if cell.isalpha() and (cell[0] not in _PLACEHOLDER_INITIALS or cell[:2] == lemma[:2]):
            return rows
        return [
            (row[0], form, row[2])
            for row in rows
            for form in self._forms(row, "" if row is rows[0] else rows[0][1], line)
        ]

    def _forms(self, row: Row, first: str, line: int) -> Iterator[str]:
        lemma, text, tags = row
        marks = "".join(m for m in _MARKS if m not in lemma and m not in self._letters)
        if "?" in text and _QUESTION.search(tags):
            marks = marks.replace("?", "")
        form, asides = text, []
        if "(" in marks and "[" in marks:
            form, asides = tidy(_ASIDE.sub("", text)), _ASIDE.findall(text)
        if "!" in marks and form.endswith("!"):
            form, asides = form.strip("¡! "), [*asides, "!"]
        if text != lemma and (cause := _doubt(lemma, form, first, marks)):
            self._account.doubt(line, f"{text[:60]!r} is skipped, since it {cause}")
            return
        others = [re.sub(r"^(?:or|also) ", "", aside.strip()) for aside in asides]
        others = [other for other in others if _is_variant(form, other)]
        if len(others) < len(asides):
            self._account.doubt(line, f"{text[:60]!r} is read as {form[:60]!r}")
        for each in (form, *others):
            choices = [each] if "~" in lemma else re.split(" or |~", each)
            is_choice = all(_is_variant(*pair) for pair in pairwise(choices))
            for choice in choices if is_choice else [each]:
                yield from _spelled_out(choice) if "(" in marks else [choice]


def _doubt(lemma: str, form: str, first: str, marks: str) -> str:
    """Return why a text is not taken for a form, or "". `first` stands before it in its cell."""
    if not form:
        return "stands in brackets"
    if mark := next((m for m in marks if m not in "!([" and m in (form[0], form[-1])), ""):
        return f"is marked with {mark}; delete the mark if the form is right"
    if any(map(str.isalpha, lemma)) and not any(map(str.isalpha, form)):
        return "has no letters"
    if _PLACEHOLDER.fullmatch(form) and form[:2].casefold() != lemma[:2].casefold():
        return "seems to stand for no form; write - for that"
    is_short = len(form) <= 2 < len(first) - 2 and form[0] != first[0]
    if is_short or (form[0] in "-~" and lemma[0] not in "-~"):
        return "seems to be only an ending; write the whole form"
    return ""


def _is_variant(form: str, other: str) -> bool:
    is_plain = bool(other) and not set(other) & set("*?,;/")
    return is_plain and SequenceMatcher(None, form[:100], other[:100]).ratio() >= 0.6


def _spelled_out(form: str, most: int = _MOST_OPTIONAL) -> list[str]:
    """Return `Tages` and `Tags` for `Tag(e)s`."""
    if not most or not (found := _OPTIONAL.search(form)):
        return [form]
    rests = _spelled_out(form[found.end() :], most - 1)
    return [tidy(form[: found.start()] + own + rest) for own in (found[1], "") for rest in rests]
