"""Cuts running text into words as a treebank does, such as `don't` into `do` and `n't`."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import NamedTuple

from fstgrammar.files.conllu import Sentence, Surface
from fstgrammar.text.capitals import small_letters
from fstgrammar.text.letters import Letters
from fstgrammar.text.tokens import Span, spans

_LONGEST_AFFIX = 8
_LEAST_WORDS, _LEAST_SHARE = 3, 0.7
"""An affix splits a new word if it split so many words, and this share of those that have it."""


class Piece(NamedTuple):
    """A word and its place. It starts a token unless it continues one of several words."""

    word: str
    start: int
    end: int
    starts_token: bool = True


@dataclass(frozen=True)
class Splits:
    """Where a treebank has several words for one of our tokens, all in small letters.

    Each value tells whether they make a multiword token, and then how to split.
    """

    words: Mapping[str, tuple[bool, Sequence[str]]]
    beginnings: Mapping[str, tuple[bool, int]]
    """With the length of the first word."""
    endings: Mapping[str, tuple[bool, int]]
    """With the length of the last word."""


@dataclass(frozen=True)
class Splitter:
    """`is_known` tells whether the treebank has a word, with any capitals."""

    letters: Letters
    is_known: Callable[[str], bool]
    splits: Splits

    def sentences(self, text: str) -> list[list[Piece]]:
        """Return the words of each sentence."""
        found: list[list[Piece]] = []
        for span in self.spans(text):
            if span.starts_sentence:
                found.append([])
            found[-1] += self._pieces(text[span.start : span.end], span.start)
        return found

    def spans(self, text: str) -> list[Span]:
        """Return our tokens. Signs in a row are one if the treebank has them so, as `...`."""
        found: list[Span] = []
        for span in spans(text, self.letters, self.is_known):
            found.append(span)
            for size in (3, 2) if span.shape in ("PUNCT", "SYM") else ():
                first = found[-size] if len(found) >= size else span
                signs = text[first.start : span.end]
                if first.shape == span.shape and " " not in signs and self.is_known(signs):
                    found[-size:] = [first._replace(end=span.end)]
                    break
        return found

    def _pieces(self, token: str, start: int) -> list[Piece]:
        small, end = small_letters(token, bool(self.letters.dotless)), start + len(token)
        is_multiword, words = self.splits.words.get(small) or self._guessed(small)
        if len(words) == 1:
            return [Piece(token, start, end)]
        if "".join(words) != small:
            first = words[0] if token == small else words[0].capitalize()
            return [Piece(w, start, end, not n) for n, w in enumerate([first, *words[1:]])]
        cuts = list(accumulate(map(len, words), initial=0))
        return [
            Piece(token[i:j], start + i, start + j, not (i and is_multiword))
            for i, j in pairwise(cuts)
        ]

    def _guessed(self, small: str) -> tuple[bool, Sequence[str]]:
        if not self.is_known(small):
            for size in range(min(len(small) - 1, _LONGEST_AFFIX), 0, -1):
                if found := self.splits.beginnings.get(small[:size]):
                    return found[0], [small[: found[1]], small[found[1] :]]
                if found := self.splits.endings.get(small[-size:]):
                    return found[0], [small[: -found[1]], small[-found[1] :]]
        return False, [small]


def learn_splits(sentences: Iterable[Sentence], plain: Splitter) -> Splits:
    """Return how sentences differ from what a splitter with no splits makes of their text."""
    seen: dict[str, Counter[tuple[bool, tuple[str, ...]]]] = defaultdict(Counter)
    dotless = bool(plain.letters.dotless)
    for sentence in sentences:
        for token, is_multiword, words in _compared(sentence, plain):
            split = is_multiword, tuple(small_letters(word, dotless) for word in words)
            seen[small_letters(token, dotless)][split] += 1
    usual = {token: some.most_common(1)[0][0] for token, some in seen.items()}
    several = {token: split for token, split in usual.items() if len(split[1]) > 1}
    mirrored = {t[::-1]: (m, tuple(w[::-1] for w in ws[::-1])) for t, (m, ws) in usual.items()}
    beginnings = {affix[::-1]: cut for affix, cut in _endings(mirrored).items()}
    return Splits(several, beginnings, _endings(usual))


def _compared(sentence: Sentence, plain: Splitter) -> Iterator[tuple[str, bool, list[str]]]:
    """Yield each of our tokens that is made of whole tokens of the treebank, with their words."""
    tokens, text, starts = sentence.tokens(), "", {}
    for number, (form, _, space_after) in enumerate(tokens):
        starts[len(text)] = number
        text += form + " " * space_after
    for span in plain.spans(text):
        token, at, inside = text[span.start : span.end], span.start, list[Surface]()
        while at < span.end and at in starts:
            inside.append(tokens[starts[at]])
            at += len(inside[-1].form)
        if "".join(form for form, _, _ in inside) == token:
            is_multiword = any(len(words) > 1 for _, words, _ in inside)
            yield token, is_multiword, [word for _, words, _ in inside for word in words]


def _endings(usual: Mapping[str, tuple[bool, Sequence[str]]]) -> dict[str, tuple[bool, int]]:
    """An ending is a last word, perhaps with some letters before it."""
    split: Counter[tuple[str, bool, int]] = Counter()
    for token, (is_multiword, words) in usual.items():
        if len(words) > 1 and token.endswith(last := words[-1]):
            for size in range(len(last), min(len(token), _LONGEST_AFFIX + 1)):
                split[token[-size:], is_multiword, len(last)] += 1
    sizes = range(1, _LONGEST_AFFIX + 1)
    uses = Counter(token[-size:] for token in usual for size in sizes if size < len(token))
    return {
        ending: (is_multiword, size)
        for (ending, is_multiword, size), count in split.items()
        if count >= max(_LEAST_WORDS, _LEAST_SHARE * uses[ending])
    }
