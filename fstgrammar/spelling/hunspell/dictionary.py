"""A compiled dictionary, which gives Hunspell's verdict on a word of a text."""

from __future__ import annotations

import binascii
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from functools import cached_property
from itertools import product
from typing import Any

from fstgrammar._native.spelling import WordClasses
from fstgrammar.spelling.hunspell.capitals import Capitals, Case
from fstgrammar.spelling.hunspell.compounds import Compounds
from fstgrammar.spelling.hunspell.conversion import Conversion
from fstgrammar.spelling.hunspell.rules import Part, Rules, Seam, Verdict, WordClass, has_type

LONGEST = 299
"""Hunspell knows no word of more bytes."""

_NUMBER = re.compile(r"[0-9]+(?:[-.,][0-9]+)*")
_MOST_BREAKS, _MOST_SHARPS, _MOST_PIECES = 9, 5, 100
_FORBIDDEN, _RIGHT, _UNSUGGESTED, _KEEPS_CASE, _UNKNOWN = map(int, Verdict)


class Dictionary:
    """An automaton of stems and forms, their classes, and the rules for text."""

    def __init__(self, rules: Rules, classes: Sequence[WordClass], automaton: bytes) -> None:
        self.rules, self.classes, self._block = rules, classes, automaton
        self._automaton = WordClasses(automaton, len(classes))
        self._capitals = Capitals(rules.dotless)
        self.converted = Conversion(rules.conversions)
        """What ICONV makes of a word."""
        self._ignored = dict.fromkeys(map(ord, rules.ignored))
        self._has_sharps = "CHECKSHARPS" in rules.switches
        self._right = {number for number, found in enumerate(classes) if found.alone == _RIGHT}
        has_compounds = any(c.first or c.ruled for c in classes)
        self._compounds = Compounds(rules, classes, self._automaton) if has_compounds else None

    def stored(self) -> dict[str, Any]:
        """Return all of it as what JSON can hold."""
        automaton = binascii.b2a_base64(self._block, newline=False).decode()
        return {"rules": asdict(self.rules), "classes": self.classes, "automaton": automaton}

    @classmethod
    def from_stored(cls, fields: Mapping[str, Any]) -> Dictionary:
        """Undo `stored`. Damaged fields raise a `LookupError`, `TypeError` or `ValueError`."""
        seams = [Seam(*seam) for seam in fields["rules"]["seams"]]
        classes = [
            WordClass._make([*row[:3], *([Part(*part) for part in parts] for parts in row[3:])])
            for row in fields["classes"]
        ]
        automaton = binascii.a2b_base64(fields["automaton"])
        rules = Rules(**{**fields["rules"], "seams": seams})
        if not (has_type(rules, Rules) and has_type(classes, Sequence[WordClass])):
            raise TypeError("a field is of another type")
        return cls(rules, classes, automaton)

    def knows(self, word: str) -> bool:
        """Return whether a word is right as it stands in a text, with its capitals and stops."""
        # Most words are a listed form, perhaps with a capital, and need none of the other rules.
        text = self.converted(word) if self.rules.conversions else word
        if (number := self._automaton.find(text)) in self._right:
            return True
        if not (number or self._compounds or self._ignored) and text.isalpha():
            if text.islower() and not self._break.search(text):
                return False
            is_capitalized = text[1:].islower() and text[0] != "İ"
            if is_capitalized and self._automaton.find(self._capitals.small(text)) in self._right:
                return True
        return self._verdict(word, {}) not in (_FORBIDDEN, _UNKNOWN)

    def suggests(self, word: str) -> bool:
        """Return whether a word is right, and is not marked as one never to suggest."""
        return self._verdict(word, {}) in (_RIGHT, _KEEPS_CASE)

    def lists(self, word: str) -> bool:
        """Return whether a word may be suggested in just these capitals, and without a break."""
        return self._look_up(self.converted(word), False, False) in (_RIGHT, _KEEPS_CASE)

    @cached_property
    def written(self) -> Conversion:
        """What OCONV makes of a suggestion."""
        return Conversion(self.rules.output_conversions)

    def _verdict(self, word: str, pieces: dict[str, bool]) -> int:
        if len(word) > LONGEST // 4 and len(word.encode()) > LONGEST:
            return _UNKNOWN
        word = self.converted(word)
        word = (word.translate(self._ignored) if self._ignored else word).lstrip(" ")
        bare = word.rstrip(".")
        if not bare or (bare[0] <= "9" and _NUMBER.fullmatch(bare)):
            return _RIGHT
        stops = ("", ".") if bare != word else ("",)
        case = self._capitals.case_of(bare)
        if case is Case.SMALL or case is Case.MIXED:
            verdict = self._first([bare + stop for stop in stops], case is Case.MIXED)
        else:
            verdict = self._recased(bare, stops, case is Case.CAPITALS)
            if case is Case.CAPITALS:
                bare = self._capitals.capitalized(self._capitals.small(bare))
        return _RIGHT if verdict == _UNKNOWN and self._breaks(bare, pieces) else verdict

    def _look_up(self, word: str, has_capital: bool, in_capitals: bool) -> int:
        word = word.translate(self._ignored) if self._ignored else word
        found = self.classes[self._automaton.find(word)]
        verdict = found.in_capitals if in_capitals else found.alone
        if verdict == _UNKNOWN and self._compounds:
            return self._compounds.verdict(word, has_capital)
        return verdict

    def _first(self, spellings: Sequence[str], has_capital: bool) -> int:
        """Return the verdict on the first spelling that is right, or else the worse of the rest."""
        worst = _UNKNOWN
        for spelling in spellings:
            verdict = self._look_up(spelling, has_capital, True)
            if verdict not in (_FORBIDDEN, _UNKNOWN):
                return verdict
            worst = min(worst, verdict)
        return worst

    def _recased(self, word: str, stops: Sequence[str], in_capitals: bool) -> int:
        small = self._capitals.small(word)
        is_dotted = word[0] == "İ"
        capitalized = word[0] + small[1:] if is_dotted else self._capitals.capitalized(small)
        if in_capitals:
            spellings = [word + stop for stop in stops] + [*self._lost_in_capitals(small, stops)]
            if (verdict := self._first(spellings, True)) != _UNKNOWN:
                return verdict
        verdict = self._look_up(capitalized, True, in_capitals)
        if verdict == _KEEPS_CASE and in_capitals:
            verdict = _UNKNOWN
        if verdict != _UNKNOWN or (is_dotted and not self.rules.dotless):
            return verdict
        verdict = self._first([small + stop for stop in stops], True)
        if verdict == _KEEPS_CASE:
            is_free = not in_capitals and self._has_sharps and "ß" in small
            return verdict if is_free else _UNKNOWN
        if verdict == _UNKNOWN and stops[1:]:
            verdict = self._look_up(capitalized + ".", True, in_capitals)
        return _UNKNOWN if verdict == _KEEPS_CASE and in_capitals else verdict

    def _lost_in_capitals(self, small: str, stops: Sequence[str]) -> Iterator[str]:
        """Yield what else capitals may stand for: `l'Europe`, `Sant'Elia` or `Straße`."""
        capitalized = self._capitals.capitalized
        article, apostrophe, rest = small.partition("'")
        if rest:
            yield (elided := article + apostrophe + capitalized(rest))
            yield capitalized(elided)
        if self._has_sharps and "ss" in small:
            first, *pieces = small.split("ss", _MOST_SHARPS)
            for stop, joints in product(stops, product(("ß", "ss"), repeat=len(pieces))):
                if "ß" in joints:
                    spelling = first + "".join(map(str.__add__, joints, pieces)) + stop
                    yield from (spelling, capitalized(spelling))

    def _breaks(self, word: str, pieces: dict[str, bool]) -> bool:
        """Return whether a word is right once it is taken apart at the strings of BREAK."""

        def knows(piece: str) -> bool:
            if piece not in pieces and len(pieces) < _MOST_PIECES:
                pieces[piece] = False  # A conversion may bring the same word back.
                pieces[piece] = self._verdict(piece, pieces) not in (_FORBIDDEN, _UNKNOWN)
            return pieces.get(piece, False)

        if not self._break.search(word) or sum(map(word.count, self.rules.breaks)) > _MOST_BREAKS:
            return False
        for mark in self.rules.breaks:
            if 1 < len(mark) <= len(word):
                if mark[0] == "^" and word.startswith(mark[1:]) and knows(word[len(mark) - 1 :]):
                    return True
                if mark[-1] == "$" and word.endswith(mark[:-1]) and knows(word[: 1 - len(mark)]):
                    return True
            if not 0 < (first := word.find(mark)) < len(word) - len(mark):
                continue
            for at in (word.find(mark, first + 1), first):
                if 0 < at < len(word) - len(mark) and knows(word[at + len(mark) :]):
                    keeps_hyphen = self.rules.is_hungarian and mark == "-"
                    if knows(word[:at]) or (keeps_hyphen and knows(word[: at + 1])):
                        return True
        return False

    @cached_property
    def _break(self) -> re.Pattern[str]:
        marks = (mark.removeprefix("^").removesuffix("$") or mark for mark in self.rules.breaks)
        return re.compile("|".join(map(re.escape, marks)) or "(?!)")
