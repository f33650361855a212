"""Finds the unknown words of texts and files, and suggests what they may stand for."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from fstgrammar._native.spelling import Stretches
from fstgrammar.errors import FstGrammarError, InputError, check_count
from fstgrammar.files.streams import StrPath, display_name
from fstgrammar.files.text import read_blocks, read_lines
from fstgrammar.fst.formats.binary import OpenFstObject, as_machine
from fstgrammar.fst.formats.store import read_machines
from fstgrammar.fst.labels import check_text
from fstgrammar.fst.machine import Machine
from fstgrammar.spelling.applying.checker import Checker
from fstgrammar.spelling.model import description_of
from fstgrammar.text.prose import without_markup

if TYPE_CHECKING:
    from fstgrammar.spelling.applying.suggestions import Suggester

SUGGESTIONS = 5
_MOST_REMEMBERED = 2_000_000
_ADVICE = "make a model with `fstc spell train --lexicon FILE -o MODEL.far`"
_NOT_A_WORD = re.compile(r"#|personal_ws-")
"""A comment, or the first line of Aspell's personal lists."""


class Misspelling(NamedTuple):
    """An unknown word, and where it begins. Lines and columns count characters from 1."""

    word: str
    line: int
    column: int
    suggestions: tuple[str, ...] = ()


class Proofreader:
    """Checks text with a spelling model. Each distinct word is looked up once.

    It remembers what it has seen, so each thread needs its own.

    Args:
        model: a model's file, or what `train` returned.
        accept: words that are right too; or a file of them, one on each line.

    Raises:
        FormatError: the file is foreign, truncated or damaged.
        InputError: it cannot be read, or is no spelling model with words.
    """

    def __init__(
        self,
        model: StrPath | Mapping[str, OpenFstObject | Machine],
        accept: StrPath | Iterable[str] = (),
    ) -> None:
        path = None if isinstance(model, Mapping) else model
        if path is not None and re.search(r"\.(dic|aff)$", str(path)):
            raise InputError(f"this is a dictionary; {_ADVICE}", path=path)
        given = model if isinstance(model, Mapping) else dict(read_machines(model))
        self._machines = {key: as_machine(machine) for key, machine in given.items()}
        try:
            machines = list(self._machines.values())
            checker = Checker(machines, description_of(machines)) if machines else None
            if not (checker and checker.has_words):
                raise InputError(f"this is no spelling model with a lexicon; {_ADVICE}")
        except FstGrammarError as error:
            error.path = None if path is None else display_name(path)
            raise
        self._checker = checker
        self._forget()
        self.accept(accept)

    def accept(self, words: StrPath | Iterable[str], encoding: str | None = None) -> None:
        """Take some words as right from now on, or those of a file."""
        if isinstance(words, str | os.PathLike):
            words = read_accepted(words, encoding)
        if not isinstance(words, Iterable):
            raise InputError(f"this takes words or a file of them, not {type(words).__name__}")
        self._checker.accept([*map(_check, words)])
        self._verdicts.clear()
        for number, unknown in self._faulty.items():
            unknown[:] = [one for one in unknown if not self._checker.knows(one[1])]
            self._stretches.flag(number, bool(unknown))

    def knows(self, word: str) -> bool:
        """Return whether a word is right as it stands in a text."""
        return self._checker.knows(_check(word))

    def suggest(self, word: str, nbest: int = SUGGESTIONS) -> list[str]:
        """Return known words that a word may stand for, likeliest first, and in its capitals."""
        _check(word)
        check_count("nbest", nbest, 1)
        return list(self._suggester.suggest([word], nbest)[word])

    def check(
        self, text: str, nbest: int = SUGGESTIONS, *, first_line: int = 1
    ) -> list[Misspelling]:
        """Return the unknown words of a text, each with at most `nbest` suggestions."""
        check_count("nbest", nbest, 0)
        found = [
            Misspelling(word, first_line + line, column + offset + 1)
            for line, column, number in self._faults(text)
            for offset, word in self._faulty[number]
        ]
        if not nbest or not found:
            return found
        best = self._suggester.suggest([one.word for one in found], nbest)
        return [one._replace(suggestions=best[one.word]) for one in found]

    def unknown_words(self, text: str) -> list[str]:
        """Return each occurrence of an unknown word, in the order of the text."""
        return [word for _, _, number in self._faults(text) for _, word in self._faulty[number]]

    def check_file(
        self, path: StrPath, nbest: int = SUGGESTIONS, encoding: str | None = None
    ) -> Iterator[Misspelling]:
        """Yield the unknown words of a file as it is read.

        Raises:
            InputError: it cannot be read, or is not text in the encoding found or given.
        """
        for block in read_blocks(path, encoding):
            if isinstance(block, FstGrammarError):
                raise block
            yield from self.check(block.lines.decode(), nbest, first_line=block.first_line)

    def words(self, line: str) -> list[tuple[int, str]]:
        """Return the words of a line that are checked, each after its offset."""
        return [(start, line[start:end]) for start, end in self._checker.spans(line)]

    @cached_property
    def _suggester(self) -> Suggester:
        from fstgrammar.spelling.applying.suggestions import Suggester

        return Suggester(self._machines, self._checker)

    def _faults(self, text: str) -> list[tuple[int, int, int]]:
        """Return the line, column and number of each stretch that has an unknown word."""
        _check(text)
        if len(self._stretches) > _MOST_REMEMBERED:
            self._forget()
        text = re.sub("\r\n?", "\n", text) if "\r" in text else text
        known = len(self._stretches)
        for number, stretch in enumerate(self._stretches.read(self._masked(text)), known):
            if unknown := self._unknown_in(stretch):
                self._faulty[number] = unknown
                self._stretches.flag(number, True)
        return self._stretches.flagged()

    def _forget(self) -> None:
        self._verdicts: dict[str, bool] = {}
        self._stretches = Stretches()
        self._faulty: dict[int, list[tuple[int, str]]] = {}

    def _masked(self, text: str) -> str:
        """Markup may hold spaces, so it is hidden before the text is cut at them."""
        return text if self._checker.dictionary else without_markup(text)

    def _unknown_in(self, text: str) -> list[tuple[int, str]]:
        found, verdicts = [], self._verdicts
        for start, end in self._checker.spans(text):
            if (is_known := verdicts.get(word := text[start:end])) is None:
                is_known = verdicts[word] = self._checker.knows(word)
            if not is_known:
                found.append((start, word))
        return found


def read_accepted(path: StrPath, encoding: str | None = None) -> list[str]:
    """Return the words of a personal list. What follows a slash is for Hunspell, and is dropped."""
    lines = (line for line in read_lines(path, encoding) if not _NOT_A_WORD.match(line))
    return [word for line in lines for word in line.partition("/")[0].split()]


def _check(text: str) -> str:
    if not isinstance(text, str):
        raise InputError(f"the input must be a str, not {type(text).__name__}")
    check_text(text)
    return text
