"""Reads the words of a CoNLL-U treebank as rows of lemma, form and tags."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator

from fstgrammar.errors import InputError
from fstgrammar.files.conllu import Sentence, split_conllu
from fstgrammar.paradigms.paradigm import Paradigm
from fstgrammar.paradigms.tables.account import Account
from fstgrammar.paradigms.tables.table import Row, check_characters, tidy
from fstgrammar.paradigms.tables.tags import cell_of

_FIRST_WORD = re.compile(
    rb"(?:[ \t]*+(?:#.*+)?\n)*+(?:1-\d+|0\.1|1)(?:\t[^\t\n]*){5}\t(?:\d+|_)(?:\t[^\t\n]*){3}\t*\n"
)
_CORRECTION = re.compile(r"(?:^|\|)CorrectForm=([^|]+)")
_MISC = 9


def is_treebank(text: bytes, name: str) -> bool:
    """Return whether a file is CoNLL-U, by its first word or by its name."""
    return bool(_FIRST_WORD.match(text) or re.search(r"\.conllu(?:\.\w{2,3})?$", name.lower()))


def read_treebank(text: bytes, account: Account) -> tuple[list[Paradigm], list[Row]]:
    """Return punctuation as paradigms that fit nothing else, and a row for each other form.

    Raises:
        InputError: the file is malformed, or no word has a lemma and tags.
    """
    counts: Counter[str] = Counter()
    tokens: Counter[Row] = Counter()
    for sentence in split_conllu(iter([text]), account.name, "utf-8", heads=False):
        tokens.update(_rows(sentence, counts))
    if not tokens:
        raise InputError("no word of the treebank has a lemma and tags", path=account.name)
    is_turkic = any("ı" in lemma for lemma, _, _ in tokens)
    rows = {(row[0], _as_in_a_table(*row, is_turkic), row[2]) for row in tokens}
    account.tell(
        f"CoNLL-U, with {len(rows):,} different forms and analyses in {tokens.total():,} words",
        lemma=["LEMMA"],
        forms=["FORM"],
        tags=["UPOS", "FEATS"],
        skipped=(f"{what} ({count:,})" for what, count in counts.items()),
    )
    # A text has no order of cells, and this one keeps like cells together.
    ordered = sorted(rows, key=lambda row: (row[0], row[2], row[1]))
    signs = {row: None for row in ordered if not any(map(str.isalnum, row[0] + row[1]))}
    fixed = [Paradigm(lemma, (lemma,), (((form,), tags),), ((),)) for lemma, form, tags in signs]
    return fixed, [row for row in ordered if row not in signs]


def _rows(sentence: Sentence, skipped: Counter[str]) -> Iterator[Row]:
    words = sentence.words
    for n, word in enumerate(words):
        form, features = word.form, [f for f in word.features.split("|") if f != "_"]
        if "goeswith" in (each.relation for each in words[n : n + 2]):
            skipped["pieces of words"] += 1
            continue
        cells = sentence.lines[sentence.rows[n]].split("\t")
        if (right := _CORRECTION.search(cells[_MISC])) and right[1].strip() != "_":
            form = right[1]
        elif "Typo=Yes" in features:
            skipped["typos with no CorrectForm"] += 1
            continue
        tags = ";".join(tag for tag in (word.tag, *features) if tag not in ("_", "Typo=Yes"))
        if not cell_of(tags) or (word.lemma == "_") != (form == "_"):
            skipped["words with no lemma or no tags"] += 1
            continue
        row = tidy(word.lemma), tidy(form), tidy(tags)
        if not (text := "".join(row)).isprintable():
            check_characters(
                "the word", text, sentence.path, sentence.first_line + sentence.rows[n]
            )
        if all(row):
            yield row


def _as_in_a_table(lemma: str, form: str, tags: str, is_turkic: bool) -> str:
    """Return a form without the capitals that it owes to a sentence's start or to a headline."""
    if form.islower() or form.startswith(lemma):
        return form
    small = (form.replace("I", "ı") if is_turkic else form).replace("İ", "i").lower()
    if len(small) != len(form):
        return form
    if lemma[0] == "i" and small[0] == "ı":
        small = "i" + small[1:]
    is_name = tags.startswith("PROPN")
    if form.isupper() and not lemma.isupper():
        if lemma.islower() and not is_name:
            return small
        return form[0] + small[1:] if lemma.istitle() else form
    return small[0] + form[1:] if lemma[0].islower() and not is_name else form
