"""How often a tagger agrees with a treebank."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fstgrammar.tagging.tagger import Tagger
from fstgrammar.tagging.treebanks import Treebanks, tagged_sentences


class Accuracy(NamedTuple):
    """The shares of some words that have the treebank's value in a column, in percent."""

    words: int
    lemma: float
    upos: float
    features: float


class Confusion(NamedTuple):
    """How often `found` stood in place of `expected`, and a word for which it did."""

    column: str
    expected: str
    found: str
    times: int
    example: str


class Scores(NamedTuple):
    """A word is unseen if the tagger's treebank lacks it, with any capitals."""

    all: Accuracy
    unseen: Accuracy
    confusions: list[Confusion]
    """Of parts of speech, and of features where those are right. The commonest come first."""


def evaluate(tagger: Tagger, treebanks: Treebanks, encoding: str | None = None) -> Scores:
    """Tag a treebank's own words, and compare. A lemma that the treebank leaves out is right."""
    marks: dict[bool, list[tuple[bool, ...]]] = {False: [], True: []}
    confused: Counter[tuple[str, str, str]] = Counter()
    examples: dict[tuple[str, str, str], str] = {}
    sentences = tagged_sentences(treebanks, encoding)
    tagged = tagger.batch([word.form for word in sentence.words] for sentence in sentences)
    for sentence, analyses in zip(sentences, tagged, strict=True):
        for word, (upos, _), found in zip(sentence.words, sentence.tags(), analyses, strict=True):
            features = list(_differences(word.features, found.features))
            is_lemma = word.lemma in ("_", found.lemma)
            marks[tagger.knows(word.form)].append((is_lemma, upos == found.upos, not features))
            for fault in features if upos == found.upos else [("UPOS", upos, found.upos)]:
                confused[fault] += 1
                examples.setdefault(fault, word.form)
    confusions = [Confusion(*fault, n, examples[fault]) for fault, n in confused.most_common()]
    return Scores(_accuracy(marks[False] + marks[True]), _accuracy(marks[False]), confusions)


def _differences(expected: str, found: str) -> Iterator[tuple[str, str, str]]:
    if expected != found:
        first, second = (
            {pair.partition("=")[0]: pair for pair in text.split("|") if pair != "_"}
            for text in (expected, found)
        )
        for name in first | second:
            if first.get(name) != second.get(name):
                yield "FEATS", first.get(name, "_"), second.get(name, "_")


def _accuracy(marks: Sequence[tuple[bool, ...]]) -> Accuracy:
    shares = (100 * sum(mark[n] for mark in marks) / max(len(marks), 1) for n in range(3))
    return Accuracy(len(marks), *shares)
