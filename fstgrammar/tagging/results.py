"""What a tagger returns."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

from fstgrammar.files.conllu import Multiword, TaggedWord, tagged_text


class Analysis(NamedTuple):
    """Four columns of CoNLL-U. An empty one is `_`."""

    lemma: str
    upos: str
    xpos: str
    features: str


class Word(NamedTuple):
    """A word of running text, at `text[start:end]`.

    The words of a token such as French `du` (`de le`) all have the token's place.
    """

    word: str
    start: int
    end: int
    analysis: Analysis
    known: bool
    """Whether the treebank has it, with any capitals."""
    token: int
    """The number of its token in the sentence, from 0."""

    def record(self) -> dict[str, Any]:
        """Return it as plain data."""
        place = {"word": self.word, "start": self.start, "end": self.end}
        return {**place, **self.analysis._asdict(), "known": self.known}


def to_conllu(text: str, sentences: Sequence[Sequence[Word]], first_id: int = 1) -> str:
    """Return the sentences that `Tagger.tag_text` found in a text, with no trees."""
    pieces = []
    for number, sentence in enumerate(sentences, first_id):
        tokens: list[TaggedWord | Multiword] = []
        for _, some in groupby(sentence, key=lambda word: word.token):
            words = list(some)
            start, end = words[0].start, words[-1].end
            is_spaced = not text[end : end + 1].strip()
            rows = [TaggedWord(w.word, *w.analysis, is_spaced or len(words) > 1) for w in words]
            tokens.append(Multiword(text[start:end], rows, is_spaced) if rows[1:] else rows[0])
        pieces.append(tagged_text(number, tokens))
    return "".join(pieces)
