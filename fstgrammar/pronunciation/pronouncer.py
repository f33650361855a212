"""Gives words their listed pronunciations, and guesses the others."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable
from functools import partial
from itertools import chain
from operator import itemgetter
from typing import NamedTuple
from unicodedata import is_normalized

from fstgrammar._native import pronunciation as kernels
from fstgrammar.errors import (
    FstGrammarError,
    FstGrammarWarning,
    InputError,
    LimitError,
    check_count,
)
from fstgrammar.files.streams import StrPath, display_name
from fstgrammar.fst.formats.binary import OpenFstObject, as_machine
from fstgrammar.fst.formats.store import read_one
from fstgrammar.fst.labels import check_text
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.metadata import damaged, read_metadata
from fstgrammar.pronunciation.lexicons import tidy
from fstgrammar.pronunciation.model import FORMAT_VERSION, KIND, Model, stored_model
from fstgrammar.text.words import LONGEST_WORD
from fstgrammar.threads import in_order, thread_count

MAX_NBEST = 1000
_PORTION = 500
_COST = itemgetter(1)

_WIDTH, _GAP, _SCALE = 8, 80.0, 12.0
"""The beam's ways, how far behind the best one may fall, and the score that a cost of 1 is."""


class Pronunciation(NamedTuple):
    """A word's phones as the lexicon writes them. A lower cost is better."""

    phones: str
    cost: float
    listed: bool
    """Whether the lexicon has it. If not, it is a guess."""


class Pronouncer:
    """Applies what `train` returned. One object is safe to share between threads."""

    def __init__(self, machine: OpenFstObject | Machine | Model) -> None:
        if not isinstance(model := machine, Model):
            if (fields := read_metadata(as_machine(model), KIND, FORMAT_VERSION)) is None:
                raise InputError(
                    "this is no model of pronunciations; make one with `fstc g2p train`"
                )
            model = stored_model(fields)
        self._inventory, self.separator = model.inventory, model.separator
        self._listed: dict[str, list[tuple[str, float]]] = {}
        try:
            self._guesser = kernels.Guesser(model.inventory.compiled(), model.weights)
            cells = iter(model.listed.replace("\n", "\t").split("\t"))
            for word, phones, cost in zip(cells, cells, map(float, cells), strict=True):
                self._listed.setdefault(word, []).append((phones, cost))
            if len(model.inventory.letters) != len(model.inventory.options):
                raise ValueError
        except (InputError, LookupError, TypeError, ValueError):
            raise damaged(KIND) from None

    def __len__(self) -> int:
        """Return the number of words that it lists."""
        return len(self._listed)

    def __call__(self, word: str) -> str:
        """Return a word's best pronunciation. It is empty if the model has none of its letters."""
        return "".join(found.phones for found in self.nbest(word, 1))

    def nbest(self, word: str, n: int) -> list[Pronunciation]:
        """Return at most `n` pronunciations: the listed ones, and then guesses."""
        return self.batch([word], n)[0]

    def batch(
        self, words: Iterable[str], nbest: int = 1, *, guess: bool = False, threads: int = 1
    ) -> list[list[Pronunciation]]:
        """Return what `nbest` would for each word. With `guess`, listed words are guessed too.

        `threads=0` uses every core.
        """
        if isinstance(words, str):
            raise InputError("batch takes many words; for a single one, call `nbest`")
        check_count("nbest", nbest, 1)
        if nbest > MAX_NBEST:
            raise LimitError(f"a word can have at most {MAX_NBEST:,} pronunciations")
        words = _checked(list(words))
        found = {word: [] if guess else self._known(word)[:nbest] for word in words}
        spellings = {
            w: self._inventory.numbers(w) for w, some in found.items() if len(some) < nbest
        }
        if lost := [(word, letters) for word, (_, letters) in spellings.items() if letters]:
            message = f"the model lacks some letters, as {lost[0][1][0]!r}; they are left out"
            warnings.warn(message, FstGrammarWarning, stacklevel=2)
        # Different pieces may give the same phones, so the beam is wider than what is asked for.
        width, gap = (_WIDTH, _GAP) if nbest == 1 else (_WIDTH + 4 * nbest, math.inf)
        letters = [numbers for numbers, _ in spellings.values()]
        search = partial(self._guesser.guess, most=nbest + 1, width=width, gap=gap, scale=_SCALE)
        portions = (letters[at : at + _PORTION] for at in range(0, len(letters), _PORTION))
        guessed = chain.from_iterable(in_order(search, portions, thread_count(threads)))
        phone, join, new = self._inventory.phones.__getitem__, self.separator.join, tuple.__new__
        for word, guesses in zip(spellings, guessed, strict=True):
            some = found[word]
            known, least = ([one.phones for one in some], some[-1].cost) if some else ([], 0.0)
            for numbers, cost in guesses:
                if (
                    len(some) < nbest
                    and numbers
                    and (text := join(map(phone, numbers))) not in known
                ):
                    some.append(new(Pronunciation, (text, least + cost, False)))
        return [list(found[word]) for word in words]

    def _known(self, word: str) -> list[Pronunciation]:
        """A lexicon is often all in small letters, or all in capitals."""
        find = self._listed.get
        listed = find(word)
        if not listed and self._inventory.folds_case:
            listed = find(word.lower()) or find(word.upper())
        return [Pronunciation(*one, True) for one in sorted(listed, key=_COST)] if listed else []


def load(path: StrPath) -> Pronouncer:
    """Open the file of a model.

    Raises:
        FormatError: the file is foreign, truncated or damaged.
        InputError: it cannot be read, or holds no such model.
    """
    try:
        return Pronouncer(read_one(path))
    except FstGrammarError as error:
        error.path = display_name(path)
        raise


def _checked(words: list[str]) -> list[str]:
    for kind in (kind for kind in set(map(type, words)) if not issubclass(kind, str)):
        raise InputError(f"a word must be a str, not {kind.__name__}")
    if max(map(len, words), default=0) > LONGEST_WORD:
        raise LimitError(f"a word may have at most {LONGEST_WORD} characters")
    check_text(whole := "".join(words))
    return words if whole.isalpha() and is_normalized("NFC", whole) else list(map(tidy, words))
