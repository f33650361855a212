"""Parses tagged sentences into dependency trees."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fstgrammar.errors import LimitError, check_count
from fstgrammar.files.conllu import Sentence, Token
from fstgrammar.parsing.hybrid.dependencies.model import DependencyModel
from fstgrammar.parsing.hybrid.lcfrs import MAX_WORK, Choices, StringParser
from fstgrammar.threads import in_order, thread_count

BEAM, MAX_LENGTH = 7.0, 200
# Words' contexts count for a little more than the grammar, which also makes the beam sharper.
_CONTEXT_WEIGHT = 1.2


class Parsed(NamedTuple):
    """A sentence with heads and relations. `fallback` says why no one derivation gave them."""

    sentence: Sentence
    fallback: str | None = None


class DependencyParser:
    """Gives every sentence a tree.

    One that has no parse, even with twice the beam, or that passes `max_length` or the budget of
    work, is cut in two, after the punctuation nearest its middle if its middle half has any. The
    pieces are parsed in the same way, and the second depends on the first's root as `dep`.
    A word with a tag that the model lacks may stand for any tag.
    """

    def __init__(
        self, model: DependencyModel, *, beam: float = BEAM, max_length: int = MAX_LENGTH
    ) -> None:
        check_count("max_length", max_length, 1)
        self.model, self._max_length = model, max_length
        # On a long sentence a wider beam is slow, and pieces do about as well.
        self._attempts = [(beam, MAX_WORK), *[(2 * beam, MAX_WORK // 10)] * (beam < math.inf)]
        self._strings = StringParser(model.grammar, model.priors)
        rules_of = self._strings.rules_of
        self._words = {
            tag: (
                rules,
                model.supertagger.columns(map(model.supertags.__getitem__, rules.tolist())),
            )
            for tag, rules in rules_of.items()
        }
        rules, traits = zip(*self._words.values(), strict=True)
        self._any_word = np.concatenate(rules), np.concatenate(traits)
        self.tags = frozenset(rules_of)

    def parse(self, sentence: Sentence) -> Parsed:
        """Return the sentence with new heads and relations. Those that it has are not read."""
        if not sentence.words:
            return Parsed(sentence)
        heads, relations, fallback = self._tree(sentence.words)
        return Parsed(sentence.attached(heads, relations), fallback)

    def parse_all(self, sentences: Iterable[Sentence], *, threads: int = 1) -> Iterator[Parsed]:
        """Yield the parses in order. One thread reads nothing ahead; 0 is one for each core."""
        yield from in_order(self.parse, sentences, thread_count(threads), ahead=8)

    def _tree(self, words: Sequence[Token]) -> tuple[list[int], list[str], str | None]:
        fallback = f"more than {self._max_length} words"
        if len(words) <= self._max_length:
            choices, fallback = self._choices(words), "no parse"
            try:
                for beam, work in self._attempts:
                    if found := self._strings.parse(choices, beam=beam, max_work=work):
                        return *self.model.grammar.evaluate(found.axioms).dependencies(), None
            except LimitError:
                fallback = "too much work"
        if len(words) == 1:
            return [0], ["root"], fallback
        cut = _cut(words)
        heads, relations, _ = self._tree(words[:cut])
        root = heads.index(0) + 1
        for head, relation in zip(*self._tree(words[cut:])[:2], strict=True):
            heads.append(head + cut if head else root)
            relations.append(relation if head else "dep")
        return heads, relations, fallback

    def _choices(self, words: Sequence[Token]) -> list[Choices]:
        choices = []
        for word, scores in zip(words, self.model.supertagger.scores(words), strict=True):
            rules, traits = self._words.get(word.tag, self._any_word)
            gains = scores[traits].sum(axis=1)
            choices.append((rules, _CONTEXT_WEIGHT * (gains.max() - gains)))
        return choices


def _cut(words: Sequence[Token]) -> int:
    size = len(words)
    cuts = [n for n in range(size // 4 + 1, 3 * size // 4 + 1) if words[n - 1].tag == "PUNCT"]
    return min(cuts, key=lambda n: abs(2 * n - size), default=size // 2)
