"""Chooses among the readings of a text by an n-gram model, which sees them as one lattice.

The corrector's costs have how common a word is. So of the model only the difference that the
context makes is added, unless a known word's rivals are compared by the model alone.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import pairwise

from fstgrammar._native.spelling import edge_regrets
from fstgrammar.errors import InputError
from fstgrammar.files.streams import StrPath
from fstgrammar.ngram import LanguageModel, load
from fstgrammar.ngram.model import Model
from fstgrammar.ngram.vocabulary import END, SPACE
from fstgrammar.runtime.deadlines import check_deadline
from fstgrammar.runtime.results import Result
from fstgrammar.spelling.applying.choices import Choice, Join

_RAREST = 20.0
"""The most that a token costs, so that a word is not changed only because the model lacks it."""
_GRAIN = 2.0**-20
"""Costs are rounded to this, so that the order of a sum never settles a tie."""
_NEIGHBOURS = 6
_REMEMBERED = 1 << 16
_PIECE = re.compile(r"\w+(?:['’]\w+)*|\S")
_CLITIC = re.compile(r"(.+?)(n't|'\w+)", re.IGNORECASE)

_Tokens = tuple[int, ...]
_Edge = tuple[int, int, float, _Tokens]


class Context:
    """Reads text the way that a model's corpus was written, as far as its words show that."""

    def __init__(self, model: LanguageModel | StrPath, weight: float) -> None:
        if not isinstance(weight, int | float) or not 0 <= weight < math.inf:
            raise InputError(f"the n-gram model's weight is a number from 0 up, not {weight!r}")
        self._model = model if isinstance(model, LanguageModel) else load(model)
        self._weight, self._chars = weight, self._model.vocabulary.chars
        self._start, self._no_history = self._model.start(), self._model.start(False)
        self._tokens = lru_cache(_REMEMBERED)(self._find_tokens)
        self._word = lru_cache(_REMEMBERED)(self._find_word)

    def has(self, word: str) -> bool:
        """Return whether the model knows a word."""
        return self._model.vocabulary.unknown not in self._word(word)[0]

    def rivals(self, word: str, neighbours: Iterable[Result]) -> list[Result]:
        """Return the likeliest neighbours of a word, of those that the model has."""
        unknown, own = self._model.vocabulary.unknown, self._word(word)[0]
        found = ((result, *self._word(result.output)) for result in neighbours)
        rated = (
            (result.cost + rarity, result)
            for result, tokens, rarity in found
            if unknown not in tokens and tokens != own
        )
        return [result for _, result in sorted(rated)[:_NEIGHBOURS]]

    def chosen(self, text: str, choices: Sequence[Choice], joins: Sequence[Join]) -> list[Choice]:
        """Return the choices on the best path, in which a result costs as much more than the best
        as the best text with it does."""
        if not choices and not joins:
            return []
        words = {choice.start: choice for choice in choices}
        for start, space, end, _, (first, second) in joins:
            for i, j, cost in ((start, space, first), (space + 1, end, second)):
                words.setdefault(i, Choice(i, j, [Result(text[i:j], cost)]))
        apart = sorted(words.values())
        whole = [self._joined(join, words) for join in joins]
        regrets = self._regrets(text, apart, whole)
        found: list[Choice] = []
        # Of two that tie, the shorter comes first.
        for choice, some in sorted(zip([*apart, *whole], regrets, strict=True)):
            if min(some) <= 0 and not (found and found[-1].end > choice.start):
                least = choice.results[some.index(min(some))].cost
                pairs = zip(choice.results, some, strict=True)
                found.append(choice._replace(results=[Result(r[0], least + x) for r, x in pairs]))
        return found

    def _joined(self, join: Join, words: dict[int, Choice]) -> Choice:
        """A word that has rivals has no cost for how common it is, so the join must lose that."""
        cost = join.result.cost
        for start, alone in zip((join.start, join.space + 1), join.parts, strict=True):
            if (part := words[start]).is_known:
                own = part.results[0]
                cost += own.cost - alone + self._weight * self._word(own.output)[1]
        return Choice(join.start, join.end, [Result(join.result.output, cost)])

    def _regrets(self, text: str, apart: list[Choice], whole: list[Choice]) -> list[list[float]]:
        """Word n leads from place 2n + 1 to 2n + 2, and the text between words joins the places."""
        reaches = self._reaches(text, apart)
        bounds = [0, *(place for reach in reaches for place in reach), len(text)]
        gaps = [text[i:j] for i, j in zip(bounds[::2], bounds[1::2], strict=True)]
        gaps[0], gaps[-1] = gaps[0].lstrip(), gaps[-1].rstrip()
        numbers = {place: n for n, choice in enumerate(apart) for place in choice[:2]}
        edges: list[_Edge] = []
        for start, end, results, is_known in (*apart, *whole):
            first, last = numbers[start], numbers[end]
            before, after = text[reaches[first][0] : start], text[end : reaches[last][1]]
            overlap = 0 if is_known else self._weight
            for output, cost in results:
                tokens, rarity = self._word(before + output + after)
                edges.append((2 * first + 1, 2 * last + 2, cost - overlap * rarity, tokens))
        edges += [(2 * n, 2 * n + 1, 0.0, self._between(gap)) for n, gap in enumerate(gaps)]
        edges.append((2 * len(gaps) - 1, 2 * len(gaps), 0.0, (END,)))
        regrets = iter(self._search(edges))
        return [[next(regrets) for _ in choice.results] for choice in (*apart, *whole)]

    def _search(self, edges: list[_Edge]) -> list[float]:
        order = sorted(range(len(edges)), key=[edge[0] for edge in edges].__getitem__)
        model = self._model
        scorer = model.trie.scorer if isinstance(model, Model) else model.step
        columns = zip(*map(edges.__getitem__, order), strict=True)
        found = edge_regrets(scorer, self._start, self._weight, _RAREST, _GRAIN, *columns)
        if isinstance(model, Model):
            model.trie.check()
        regrets = found[:]
        for number, regret in zip(order, found, strict=True):
            regrets[number] = regret
        return regrets

    def _reaches(self, text: str, words: list[Choice]) -> list[tuple[int, int]]:
        """A word takes in the marks that touch it, since the model may know it only with them."""
        reaches, last = [], 0
        for (start, end, *_), following in pairwise([*words, Choice(len(text), 0, ())]):
            while not self._chars and start > last and not text[start - 1].isspace():
                start -= 1
            while not self._chars and end < following.start and not text[end].isspace():
                end += 1
            reaches.append((start, last := end))
        return reaches

    def _between(self, text: str) -> _Tokens:
        if self._chars:
            pieces = re.findall(r"\s+|\S", text)
            chunks = [SPACE if piece.isspace() else piece for piece in pieces]
        else:
            chunks = text.split()
        return self._many(chunks)

    def _many(self, chunks: Iterable[str]) -> _Tokens:
        return tuple(token for chunk in chunks for token in self._tokens(chunk))

    def _find_word(self, text: str) -> tuple[_Tokens, float]:
        """Return the tokens of a word, and their cost without context."""
        tokens = self._between(text)
        return tokens, sum(min(self._model.step(self._no_history, t)[0], _RAREST) for t in tokens)

    def _find_tokens(self, chunk: str) -> _Tokens:
        check_deadline()
        """Try other cases, and then the word apart from its marks. Unknown marks are left out."""
        unknown, straight = self._model.vocabulary.unknown, chunk.replace("’", "'")
        for spelling in (
            chunk,
            straight,
            straight.lower(),
            straight.upper(),
            straight.capitalize(),
        ):
            number = self._model.number(spelling)
            if number > END and number != unknown:
                return (number,)
        if len(pieces := _PIECE.findall(chunk)) > 1 and chunk != SPACE:
            return self._many(pieces)
        # Corpora cut "don't" in several ways.
        if clitic := _CLITIC.fullmatch(straight):
            for cut in (clitic.groups(), straight.split("'")):
                if unknown not in (tokens := self._many(cut)) and len(tokens) > 1:
                    return tokens
        return (unknown,) * chunk[0].isalnum()
