"""What each word of running text may stand for, before its place in the text is looked at."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple

from fstgrammar.runtime.results import Result
from fstgrammar.spelling.applying.casing import Way, ways_of
from fstgrammar.spelling.applying.checker import Checker
from fstgrammar.spelling.applying.policy import Signs, is_fit
from fstgrammar.spelling.applying.spaces import Spaces
from fstgrammar.spelling.model import TextPolicy
from fstgrammar.text.capitals import capitalized, differ_only_in_case

DEPTH = 8
"""A word stays if none of this many outputs is fit to stand for it. An n-gram model chooses among
as many."""
_RECASED_COST = 2.0
"""What a name or an acronym costs more in small letters."""
_APOSTROPHE_LEAD = 0.5
_USUAL_SLIP = 5.0
_NEIGHBOURS = 100

Lookup = Callable[[Sequence[str], int], list[list[Result]]]
"""Returns so many outputs for each word as it is."""
_Entry = tuple[str, str, Callable[[str], str]]
_Costs = dict[str, dict[str, float]]


class Options(NamedTuple):
    """What a word may be changed to, best first, and what it costs to leave it."""

    changes: Sequence[Result]
    stay: float
    """It is infinite if the model does not leave the word, or if that was not asked."""
    signs: Signs


class Candidates:
    """Finds the options of words in any capitals, and writes them the way that the word was."""

    def __init__(self, checker: Checker, policy: TextPolicy, spaces: Spaces | None) -> None:
        self._checker, self._policy, self._spaces = checker, policy, spaces

    def doubtful(self, words: Iterable[str]) -> list[str]:
        """Return the words that may be changed without a look at their context."""
        if not (self._policy.keeps_known and self._checker.has_words):
            return list(words)
        return [word for word in words if not self._checker.knows(word)]

    def options(
        self, words: Sequence[str], nbest: int, outputs: Lookup, unchanged: Lookup | None
    ) -> dict[str, Options]:
        """Return at least the `nbest` best options of each word that the model may be given.

        `unchanged` is asked what it costs to leave a word, however far down that is.
        """
        entries = [(word, *way) for word in words for way in self._ways(word)]
        costs: _Costs = {word: {} for word, _, _ in entries}

        keys = self._search(entries, nbest, outputs, costs)
        signs = self._mend(entries, keys, costs) if self._spaces else {}
        if unchanged:
            asked = [e for e in entries if e[0] not in costs[e[0]] or len(costs[e[0]]) > 1]
            for (word, key, _), results in zip(
                asked, unchanged([e[1] for e in asked], 1), strict=True
            ):
                for cost in (cost for output, cost in results if output == key):
                    _lower(costs[word], word, cost)
            for word, cost in self._recased([*{entry[0]: None for entry in asked}]):
                _lower(costs[word], word, cost)
        stays = {word: some.pop(word, math.inf) for word, some in costs.items()}
        return {
            word: Options(
                ranked(map(Result._make, some.items())), stays[word], signs.get(word, Signs())
            )
            for word, some in costs.items()
        }

    def neighbours(self, words: Sequence[str], outputs: Lookup) -> dict[str, list[Result]]:
        """Return the known words that each known one may stand for, at the cost of the slip."""
        entries = [(word, *way) for word in words for way in self._ways(word)[-1:]]
        found = outputs([key for _, key, _ in entries], _NEIGHBOURS)
        rarities = self._checker.costs({r.output for results in found for r in results})
        return {
            entry[0]: [
                Result(placed, cost - rarities[output])
                for output, cost in results
                if output in rarities
                and (placed := self._in_place(entry, output) or entry[0]) != entry[0]
            ]
            for entry, results in zip(entries, found, strict=True)
        }

    def _ways(self, word: str) -> list[Way]:
        """An elided word that the lexicon has by itself, as in `l'amuor`, is left out."""
        checker = self._checker
        if self._policy.keeps_known and checker.has_words and not word.isascii():
            word = checker.plain(word)
        if not (size := checker.elided(word)):
            return ways_of(word, self._policy, checker.letters.dotless)
        return [(key, partial(_after, word[:size], put)) for key, put in self._ways(word[size:])]

    def _in_place(self, entry: _Entry, output: str) -> str | None:
        """Return an output as it would stand in the text, or None if it is not fit to.

        A digit or a sign may well be meant, so with a lexicon only a known word replaces it. An
        unknown one counts for the word itself, or a known word that is further off would win.
        """
        (word, key, restore), checker = entry, self._checker
        has_signs = any(c in self._policy.misread for c in word)
        if output == key or (has_signs and checker.has_lexicon and not checker.lists(output)):
            return word
        placed = restore(output)
        if self._policy.keeps_known and differ_only_in_case(word, placed):
            return word
        if checker.dictionary and not all(map(checker.suggests, output.split())):
            return None
        return placed if is_fit(word, placed, checker.letters) else None

    def _search(
        self, entries: Sequence[_Entry], nbest: int, outputs: Lookup, costs: _Costs
    ) -> dict[str, Result]:
        """Note the outputs that are fit, and return each word's best change as the model has it."""
        best: dict[str, Result] = {}
        # Outputs may be unfit, or the same but for case.
        for depth in [1, DEPTH] if nbest == 1 else [nbest + DEPTH]:
            found, again = outputs([key for _, key, _ in entries], depth), []
            for entry, results in zip(entries, found, strict=True):
                word, placed = entry[0], [self._in_place(entry, r.output) for r in results]
                if depth < DEPTH and None in placed:
                    again.append(entry)
                elif any(placed[:DEPTH]):
                    for output, result in zip(placed, results, strict=True):
                        if output:
                            _lower(costs[word], output, result.cost)
                            if output != word and result.cost <= best.get(word, result).cost:
                                best[word] = result
            entries = again
        return best

    def _mend(
        self, entries: Sequence[_Entry], best: dict[str, Result], costs: _Costs
    ) -> dict[str, Signs]:
        """Note where unknown words may have lost a space or an apostrophe.

        Lists of counts are made from text that was cut at apostrophes, so they say little about a
        word that has one. Such a word therefore comes before all others.
        """
        assert self._spaces
        if not self._policy.keeps_known:
            entries = [entry for entry in entries if not self._checker.knows(entry[0])]
        keys = [key for _, key, _ in entries]
        rarities = self._checker.costs(result.output for result in best.values())
        compounds, marked = set(), {}
        found = zip(entries, self._spaces.splits(keys), self._spaces.apostrophes(keys), strict=True)
        for entry, (splits, is_compound), spellings in found:
            word, _, restore = entry
            for output, cost in splits:
                _lower(costs[word], restore(output), cost)
            compounds.update([word] * is_compound)
            for placed in (self._in_place(entry, spelling) for spelling in spellings):
                if placed and placed != word:
                    marked[word] = placed
        signs = {}
        for word in dict.fromkeys(entry[0] for entry in entries):
            least = min(costs[word].values(), default=math.inf)
            output, cost = best.get(word, ("", math.inf))
            if word in marked and least < math.inf and costs[word].get(marked[word]) != least:
                costs[word][marked[word]] = least - _APOSTROPHE_LEAD
            slip = cost - rarities[output] if cost == least and output in rarities else _USUAL_SLIP
            signs[word] = Signs(slip, word in compounds, _extends(word, output), word in marked)
        return signs

    def _recased(self, words: Sequence[str]) -> Iterable[tuple[str, float]]:
        """Yield the words that the lexicon has only with capitals, and their costs there."""
        if self._spaces and self._policy.keeps_known:
            spellings = {s: word for word in words for s in (capitalized(word), word.upper())}
            for spelling, cost in self._checker.costs(spellings).items():
                yield spellings[spelling], cost + _RECASED_COST


def ranked(results: Iterable[Result]) -> list[Result]:
    """Return results in the order of a transducer's outputs."""
    return sorted(results, key=lambda r: (r.cost, len(code := r.output.encode()), code))


def _lower(costs: dict[str, float], output: str, cost: float) -> None:
    costs[output] = min(cost, costs.get(output, math.inf))


def _extends(word: str, stem: str) -> bool:
    """A last letter that is repeated is no ending."""
    return len(stem) > 3 and word.lower().startswith(stem.lower()) and word[-1] != word[-2]


def _after(elided: str, restore: Callable[[str], str], output: str) -> str:
    return elided + restore(output)
