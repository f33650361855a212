"""What a language writes its words with, as a model's own words show it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import cached_property

from fstgrammar.text.characters import Kinds
from fstgrammar.text.words import LONGEST_WORD

USUAL = 0.02
"""A character that this share of the words has at some place is a letter there."""

_KINDS = Kinds({})
_RUN = re.compile(r"[a9?]+")
_MOST_STRIPPED = 3
# An abbreviation or an address has these, but no language has them as letters.
_NEVER_LETTERS = ".,;!/()[]"


@dataclass(frozen=True)
class Letters:
    """The signs and digits that belong to words, such as `'`, `:` or `7`.

    A sign belongs to a known word that has it, and to any word where it is usual.
    """

    signs: str = ""
    """All that some word has."""
    first: str = ""
    """Those that are usual before a word's letters."""
    inner: str = ""
    last: str = ""
    dotless: bool | None = None
    """Whether `I` is the capital of `ı`, as in Turkish. With None it may be that of `i` too."""

    @classmethod
    def of(cls, words: Collection[str]) -> Letters:
        """Return the letters of some distinct words."""
        places: tuple[Counter[str], ...] = (Counter(), Counter(), Counter())
        for word in (word for word in words if not word.isalpha()):
            kinds = word.translate(_KINDS)
            start, end = kinds.find("a"), kinds.rfind("a") + 1
            if end:
                for seen, part in zip(
                    places, (word[:start], word[start:end], word[end:]), strict=True
                ):
                    seen.update({c for c in part if _KINDS[ord(c)] not in "a "})
        least = USUAL * len(words)
        first, inner, last = (
            "".join(sorted(c for c in seen if seen[c] >= least and c not in _NEVER_LETTERS))
            for seen in places
        )
        signs = "".join(sorted({c for seen in places for c in seen}))
        return cls(signs, first, inner, last, sum("ı" in word for word in words) > least)

    @classmethod
    def of_alphabet(cls, uses: Counter[str]) -> Letters:
        """Return the letters of a machine, from how many arcs read each character."""
        signs = "".join(sorted(c for c in uses if _KINDS[ord(c)] not in "a "))
        return cls(signs, dotless=(10 * uses["ı"] > uses["i"] or None) if uses["ı"] else False)

    def marked(self, text: str, kinds: str, is_known: Callable[[str], bool]) -> str:
        """Return the kinds of a text's characters, with `a` for each sign that is a letter.

        A word that is known without the signs around it does not take them, so that quotation
        marks stay apart. A full stop stays apart too, unless only the word with it is known.
        """
        if not self.signs or not self._sign.search(text):
            return kinds
        marked = list(kinds)
        for run in _RUN.finditer(text.translate(self._kinds)):
            if "?" in run[0] and "a" in run[0] and len(run[0]) <= LONGEST_WORD:
                for at in self._letters_in(text[run.start() : run.end()], run[0], is_known):
                    marked[run.start() + at] = "a"
        return "".join(marked)

    @cached_property
    def _sign(self) -> re.Pattern[str]:
        return re.compile(f"[{re.escape(self.signs + self._curled)}]")

    @cached_property
    def _curled(self) -> str:
        return "’" * ("'" in self.signs)

    @cached_property
    def _kinds(self) -> Kinds:
        return Kinds({"?": self.signs + self._curled})

    def _letters_in(self, run: str, kinds: str, is_known: Callable[[str], bool]) -> Iterator[int]:
        start, end = kinds.find("a"), kinds.rfind("a") + 1
        # Digits stay with the word in any case.
        before = len(run[:start]) - len(run[:start].lstrip(self._marks))
        after = len(run[:end] + run[end:].rstrip(self._marks))
        tries = [
            (i, j)
            for i in range(max(before - _MOST_STRIPPED, 0), before + 1)
            for j in range(after, min(after + _MOST_STRIPPED, len(run)) + 1)
        ]
        tries.sort(key=lambda pair: (run[pair[1] - 1] in _NEVER_LETTERS, pair[0] - pair[1]))
        straight = run.replace("’", "'") if self._curled else run
        for i, j in tries:
            if is_known(run[i:j]) or (straight != run and is_known(straight[i:j])):
                yield from (at for at in range(i, j) if kinds[at] == "?")
                return
        yield from (at for at in range(start, end) if straight[at] in self.inner)
        if start and straight[start - 1] in self.first:
            yield start - 1
        if end < len(run) and straight[end] in self.last:
            yield end

    @cached_property
    def _marks(self) -> str:
        return "".join(c for c in self.signs + self._curled if not c.isdigit())
