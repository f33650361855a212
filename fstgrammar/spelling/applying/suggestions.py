"""Lists of known words for a person to choose from, in place of an unknown one."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import chain, islice

from fstgrammar.fst.machine import Machine
from fstgrammar.runtime.results import Result
from fstgrammar.runtime.transducer import Transducer
from fstgrammar.spelling.applying.checker import Checker
from fstgrammar.spelling.applying.corrector import Corrector
from fstgrammar.spelling.hunspell.capitals import Capitals, Case
from fstgrammar.text.words import LONGEST_WORD

_SPARE = 4
"""The search also finds the word itself, other capitals, and compounds that a check refuses."""
_MARGIN = 7.0
"""A suggestion that costs this much more than the best is over a thousand times less likely."""
_MOST_REMEMBERED = 100_000


class Suggester:
    """The corrector's outputs that a checker allows, after other capitals and REP's phrases."""

    def __init__(self, machines: Mapping[str, Machine], checker: Checker) -> None:
        self._corrector, self._checker = Corrector(machines), checker
        rules = checker.dictionary.rules if checker.dictionary else None
        self._capitals = Capitals(bool(rules and rules.dotless))
        self._phrases = [pair for pair in (rules.replacements if rules else ()) if " " in pair[1]]
        self._splits = not (rules and "NOSPLITSUGS" in rules.switches)
        self._known: dict[tuple[str, int], tuple[str, ...]] = {}

    def suggest(self, words: Iterable[str], nbest: int) -> dict[str, tuple[str, ...]]:
        """Return at most `nbest` suggestions for each word, best first."""
        if len(self._known) > _MOST_REMEMBERED:
            self._known.clear()
        words = list(dict.fromkeys(words))
        keys = {word: self._keys(word) for word in words if (word, nbest) not in self._known}
        distinct = list(dict.fromkeys(chain(*keys.values())))
        found = dict(zip(distinct, self._search(distinct, nbest + _SPARE), strict=True))
        for word, some in keys.items():
            ranked = sorted((r.cost, r.output) for key in some for r in found[key])
            self._known[word, nbest] = tuple(islice(self._distinct(word, ranked), nbest))
        return {word: self._known[word, nbest] for word in words}

    def _search(self, words: list[str], nbest: int) -> list[list[Result]]:
        """Korean dictionaries spell syllables letter by letter, which a corrector would undo."""
        dictionary = self._checker.dictionary
        if not (dictionary and dictionary.converted("가") != "가"):
            return self._corrector.suggest_all(words, nbest)
        return self._cascade.batch(
            [dictionary.converted(w[:LONGEST_WORD]) for w in words], nbest=nbest
        )

    @cached_property
    def _cascade(self) -> Transducer:
        return Transducer(*self._corrector.machines, guided=True)

    def _keys(self, word: str) -> list[str]:
        """Return the spellings to search from. A capital may be a name's, or the sentence's."""
        word = word.rstrip(".").replace("’", "'")
        small = self._capitals.small(word)
        return list(
            dict.fromkeys([small, self._capitals.capitalized(small)][: 1 + (small != word)])
        )

    def _distinct(self, word: str, ranked: list[tuple[float, str]]) -> Iterator[str]:
        bare, capitals = word.rstrip("."), self._capitals
        case, seen = capitals.case_of(bare), {bare}
        written = self._checker.dictionary.written if self._checker.dictionary else str
        for output in map(written, self._candidates(bare, ranked)):
            if case is Case.CAPITALS or case is Case.CAPITALIZED:
                cased = (capitals.capitals if case is Case.CAPITALS else capitals.capitalized)(
                    output
                )
                output = cased if self._is_fit(cased) else output
            if output not in seen:
                yield (output.replace("'", "’") if "’" in word else output) + word[len(bare) :]
                seen.update((output, capitals.capitalized(output)))

    def _candidates(self, word: str, ranked: list[tuple[float, str]]) -> Iterator[str]:
        small = self._capitals.small(word)
        cases = small, self._capitals.capitalized(small), self._capitals.capitals(word)
        yield from islice(filter(self._is_fit, cases), 1)
        yield from filter(self._is_fit, self._replaced(small))
        if word.strip("-") == word:  # Dictionaries also have the halves of compounds, as `Haupt-`.
            ranked = [(cost, output) for cost, output in ranked if output.strip("-") == output]
        fit = [(cost, output) for cost, output in ranked if self._is_fit(output)]
        near = [output for cost, output in fit if cost <= fit[0][0] + _MARGIN]
        splits = (f"{word[:at]} {word[at:]}" for at in range(2, len(word) - 1) if self._splits)
        yield from (*near[:3], *islice(filter(self._is_fit, splits), 1), *near[3:])

    def _replaced(self, word: str) -> Iterator[str]:
        for wrong, right in self._phrases:
            if wrong in (edged := f"^{word}$"):
                yield edged.replace(wrong, right, 1).removeprefix("^").removesuffix("$")

    def _is_fit(self, output: str) -> bool:
        return all(word and self._checker.suggests(word) for word in output.split(" "))
