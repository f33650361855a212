"""Decides whether a word is a compound, with the checks that no automaton of its parts holds."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property

from fstgrammar._native.spelling import WordClasses
from fstgrammar.runtime.deadlines import check_deadline
from fstgrammar.spelling.hunspell.capitals import Capitals
from fstgrammar.spelling.hunspell.rules import Part, Rules, Verdict, WordClass, rule_places

_MOVED_WORDS = -5
"""A Hungarian compound before a hyphen may have this many more parts."""

_Known = dict[tuple[int, int, int], tuple[int, Part] | None]


class Compounds:
    """The compounds of an automaton's words."""

    def __init__(self, rules: Rules, classes: Sequence[WordClass], automaton: WordClasses) -> None:
        self._rules, self._classes, self._automaton = rules, classes, automaton
        self._capitals = Capitals(rules.dotless)
        self._switches = frozenset(rules.switches)
        self._counts_syllables = rules.is_hungarian and rules.most_syllables > 0
        self._has_flags = any(found.first for found in classes)
        self._starts = frozenset(
            (number, place)
            for number, rule in enumerate(rules.compound_rules)
            for place in rule_places(rule, 0)
        )

    def verdict(self, word: str, has_capital: bool) -> int:
        """Return the verdict on a word as a compound. `has_capital` tells how the text has it."""
        found = self._split(word, 0, 0, 0, has_capital, {}) if self._has_flags else None
        if not found and self._rules.is_hungarian and word.endswith("-"):
            found = self._split(word[:-1], 0, _MOVED_WORDS, 0, has_capital, {})
        if found:
            return found[1].verdict
        return Verdict.RIGHT if self._starts and self._follows_rule(word) else Verdict.UNKNOWN

    def _follows_rule(self, word: str) -> bool:
        rules, shortest = self._rules.compound_rules, self._rules.shortest_part
        reached: dict[int, set[tuple[int, int]]] = {0: set(self._starts)}
        while reached:
            places = reached.pop(start := min(reached))
            for size, number in self._automaton.beginnings(word[start:]):
                is_last = start + size == len(word)
                for part in self._classes[number].ruled if shortest <= size < len(word) else ():
                    after = {
                        (n, following)
                        for n, place in places
                        if place < len(rules[n]) and rules[n][place][0] in part.flags
                        for following in rule_places(rules[n], place + (rules[n][place][1] != "*"))
                    }
                    if is_last and any(place == len(rules[n]) for n, place in after):
                        return True
                    if after and not is_last and not part.affixed:
                        reached.setdefault(start + size, set()).update(after)
        return False

    def _split(
        self, word: str, start: int, words: int, syllables: int, has_capital: bool, known: _Known
    ) -> tuple[int, Part] | None:
        """Return the length and kind of the first part, if `word[start:]` has two or more.

        `words` and `syllables` count what came before.
        """
        if (key := (start, words, syllables)) not in known:
            known[key] = next(self._splits(word, *key, has_capital, known), None)
        return known[key]

    def _splits(
        self, word: str, start: int, words: int, syllables: int, has_capital: bool, known: _Known
    ) -> Iterator[tuple[int, Part]]:
        check_deadline()
        rules, text = self._rules, word[start:]
        for size, number in self._automaton.beginnings(text[: -rules.shortest_part]):
            found = self._classes[number]
            parts = found.middle if start else found.moved if words else found.first
            if not parts or size < rules.shortest_part:
                continue
            if (part := parts[0]).verdict == Verdict.FORBIDDEN:
                return
            if not self._may_meet(text, size):
                continue
            # Counts that no rule looks at stay 0, so that what is known of a place is used again.
            count = words + part.words if rules.most_words else 0
            vowels = syllables + rules.syllables(text[:size]) if self._counts_syllables else 0
            if count >= (rules.most_words or math.inf) and vowels > rules.most_syllables + 1:
                continue  # No last part takes away more than one syllable.
            is_double = size > 2 and text[size - 1] == text[size - 2]
            for at in (size, size - 1)[: 1 + (is_double and "SIMPLIFIEDTRIPLE" in self._switches)]:
                for last in self._classes[self._automaton.find(text[at:])].last:
                    if last.verdict == Verdict.FORBIDDEN:
                        return
                    if self._ends(text, at, part, last, count, vowels, has_capital):
                        if not self._is_misspelled(text):
                            yield size, _with_rest(part, last)
                        return
                rest = self._split(word, start + at, count, vowels, has_capital, known)
                if rest and not self._is_bad_seam(text, at, part, rest[1]):
                    if self._is_misspelled(text):
                        return
                    if rest[1].suffixed or not self._is_misspelled(text[: at + rest[0]]):
                        yield size, _with_rest(part, rest[1])

    def _may_meet(self, text: str, at: int) -> bool:
        left, right = text[at - 1], text[at]
        is_triple = left == right and left in (text[: at - 1][-1:], text[at + 1 : at + 2])
        if is_triple and "CHECKCOMPOUNDTRIPLE" in self._switches and left.isascii():
            return False
        if "CHECKCOMPOUNDCASE" in self._switches and "-" not in (left, right):
            return all(self._capitals.capitals(letter) != letter for letter in (left, right))
        return True

    def _ends(
        self, text: str, at: int, part: Part, last: Part, words: int, vowels: int, has_capital: bool
    ) -> bool:
        rules = self._rules
        if (last.needs_capital and not has_capital) or self._is_bad_seam(text, at, part, last):
            return False
        if rules.most_words and words + last.words > rules.most_words:
            if self._counts_syllables or not last.affixed:
                vowels += rules.syllables(text[at:]) + last.syllables
            if not rules.most_syllables or vowels > rules.most_syllables:
                return False
        return not ("CHECKCOMPOUNDDUP" in self._switches and self._repeats(text, at, part, last))

    def _repeats(self, text: str, at: int, part: Part, last: Part) -> bool:
        """The automaton keeps no stems, so that of a form is taken to be the longest it has."""
        first, second = text[:at], text[at:]
        if not last.affixed:
            return first == second and not part.suffixed
        if not second.startswith(first):
            return False
        return first == second or not any(
            at < size and any(not stem.affixed for stem in self._classes[number].last)
            for size, number in self._automaton.beginnings(second)
        )

    def _is_bad_seam(self, text: str, at: int, left: Part, right: Part) -> bool:
        for end, end_flag, start, start_flag in self._rules.seams:
            if (
                (not left.suffixed if end[:1] == "0" else text.endswith(end, 0, at))
                and (not end_flag or end_flag in left.flags)
                and (not start_flag or start_flag in right.flags)
                and len(start) <= len(text) - at
                and all(a in (".", b) for a, b in zip(start, text[at:], strict=False))
            ):
                return True
        return False

    def _is_misspelled(self, text: str) -> bool:
        """Return whether the dictionary has it as two words, or with one of REP's replacements."""
        find, classes = self._automaton.find, self._classes
        for at in range(1, len(text)) if self._rules.has_phrases else ():
            if classes[find(f"{text[:at]} {text[at:]}")].listed:
                return True
        for at in range(len(text)) if self._replacements else ():
            for size in (1, 2):
                for wrong, right in self._replacements.get(text[at : at + size], ()):
                    end = at + len(wrong)
                    if (
                        text[at:end] == wrong
                        and classes[find(text[:at] + right + text[end:])].listed
                    ):
                        return True
        return False

    @cached_property
    def _replacements(self) -> dict[str, list[tuple[str, str]]]:
        """Those that CHECKCOMPOUNDREP tries, by their first two letters."""
        found = defaultdict(list)
        for wrong, right in self._rules.replacements:
            if "CHECKCOMPOUNDREP" in self._switches and wrong[:1] != "^" and wrong[-1:] != "$":
                found[wrong[:2]].append((wrong, right))
        return found


def _with_rest(first: Part, rest: Part) -> Part:
    """The first part decides on capitals, and any part keeps a compound from being suggested."""
    is_shunned = first.verdict == Verdict.RIGHT and rest.verdict == Verdict.UNSUGGESTED
    return first._replace(verdict=rest.verdict) if is_shunned else first
