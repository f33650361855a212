"""Chooses among the suggestions for the words of a text by an n-gram model."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from fstgrammar.errors import InputError
from fstgrammar.files.streams import StrPath
from fstgrammar.ngram import LanguageModel, load
from fstgrammar.ngram.vocabulary import END, SPACE, START
from fstgrammar.runtime.results import Result
from fstgrammar.spelling.applying.results import Correction
from fstgrammar.spelling.pairs import nfc

_OVERLAP = 0.5
"""The share of a word's cost without context that the corrector is taken to have counted."""
_RAREST = 20.0
"""The most that a token costs, so that a word is not changed only because the model lacks it."""
_PIECE = re.compile(r"\w+(?:['’]\w+)*|\S")

_Tokens = tuple[int, ...]
_Choice = list[tuple[_Tokens, float]]


class Context:
    """Reads text the way that a model's corpus was written, as far as its words show that."""

    def __init__(self, model: LanguageModel | StrPath, weight: float) -> None:
        if not isinstance(weight, int | float) or not 0 <= weight < math.inf:
            raise InputError(f"the n-gram model's weight is a number from 0 up, not {weight!r}")
        self._model = model if isinstance(model, LanguageModel) else load(model)
        self._weight = weight
        self._tokens = lru_cache(maxsize=1 << 16)(self._find_tokens)

    def best(self, text: str, corrections: Sequence[Correction], n: int) -> list[Correction]:
        """Return the corrections that have another word among their `n` best in context."""
        ranked = self._reranked(text, corrections) if corrections else []
        cut = (found._replace(suggestions=found.suggestions[:n]) for found in ranked)
        return [c for c in cut if any(result.output != c.word for result in c.suggestions)]

    def _reranked(self, text: str, corrections: Sequence[Correction]) -> list[Correction]:
        """Return corrections whose first suggestions make the best text, by Viterbi search.

        A suggestion then costs as before, plus what the model has against it in that text.
        """
        choices = self._choices(text, corrections)
        paths: dict[_Tokens, tuple[float, tuple[object, ...]]] = {(START,): (0, ())}
        for choice in choices:
            grown: dict[_Tokens, tuple[float, tuple[object, ...]]] = {}
            for history, (total, path) in paths.items():
                for tokens, cost in choice:
                    cost += total + self._cost(history, tokens)
                    state = self._model.followers.shortest(history + tokens)
                    if state not in grown or cost < grown[state][0]:
                        grown[state] = cost, (path, tokens)
            paths = grown
        link: Any = min(paths.values(), key=lambda path: path[0])[1]
        best: list[_Tokens] = []
        while link:
            link, tokens = link
            best.append(tokens)
        best, reach, found = [(START,), *reversed(best)], 2 * self._model.order, []
        for number, correction in enumerate(corrections):
            place = 2 * number + 2
            before = sum(best[max(place - reach, 0) : place], ())
            after = sum(best[place + 1 : place + reach], ())[: self._model.order - 1]
            costs = [self._cost(before, tokens + after) for tokens, _ in choices[place - 1]]
            pairs = zip(correction.suggestions, costs, strict=True)
            results = (Result(output, cost + more - min(costs)) for (output, cost), more in pairs)
            ranked = sorted(results, key=lambda result: result.cost)
            found.append(correction._replace(suggestions=tuple(ranked)))
        return found

    def _choices(self, text: str, corrections: Sequence[Correction]) -> list[_Choice]:
        """Return the text between the words and their suggestions, in turn.

        A suggestion takes in the marks that touch it, since the model may know it only with them.
        """
        choices, last, is_words = [], 0, not self._model.vocabulary.chars
        ends = [correction.start for correction in corrections[1:]]
        for (_, start, end, suggestions), limit in zip(
            corrections, [*ends, len(text)], strict=True
        ):
            first, stop = start, end
            while is_words and first > last and not text[first - 1].isspace():
                first -= 1
            while is_words and stop < limit and not text[stop].isspace():
                stop += 1
            gap = text[last:first] if last else text[:first].lstrip()
            choices.append([(self._between(gap), 0.0)])
            spelled = (
                (text[first:start] + output + text[end:stop], c) for output, c in suggestions
            )
            choices.append([(self._between(piece), cost) for piece, cost in spelled])
            last = stop
        return [*choices, [((*self._between(text[last:].rstrip()), END), 0.0)]]

    def _between(self, text: str) -> _Tokens:
        if self._model.vocabulary.chars:
            pieces = re.findall(r"\s+|\S", text)
            chunks = [SPACE if piece.isspace() else piece for piece in pieces]
        else:
            chunks = text.split()
        return tuple(token for chunk in chunks for token in self._tokens(chunk))

    def _find_tokens(self, chunk: str) -> _Tokens:
        """Try other cases, and then the word apart from its marks. Unknown marks are left out."""
        vocabulary, known = self._model.vocabulary, self._model.known_numbers
        for spelling in (chunk, chunk.lower(), chunk.upper(), chunk.capitalize()):
            number = vocabulary.index.find(nfc(spelling))
            if number > END and (known is None or known[number] == number):
                return (number,)
        if len(pieces := _PIECE.findall(chunk)) > 1 and chunk != SPACE:
            return tuple(token for piece in pieces for token in self._tokens(piece))
        return (vocabulary.unknown,) * chunk[0].isalnum()

    def _cost(self, history: _Tokens, tokens: _Tokens) -> float:
        followers, total = self._model.followers, 0.0
        for token in tokens:
            total += min(followers.cost(history, token), _RAREST)
            total -= _OVERLAP * min(followers.cost((), token), _RAREST)
            history = (*history[-self._model.order :], token)
        return self._weight * total
