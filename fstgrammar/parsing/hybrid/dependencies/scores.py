"""Attachment scores."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import zip_longest
from typing import NamedTuple

from fstgrammar.errors import InputError
from fstgrammar.files.conllu import Sentence
from fstgrammar.parsing.hybrid.dependencies.parser import DependencyParser


class AttachmentScores(NamedTuple):
    """The shares of words with the right head, and relation too; and of sentences parsed."""

    uas: float
    las: float
    coverage: float
    sentences: int
    words: int


def score_dependencies(
    gold: Iterable[Sentence], parses: Iterable[Sentence], *, punctuation: bool = True
) -> AttachmentScores:
    """Compare trees over the same words. A sentence is covered if each word has a head.

    Relations must be equal with their subtypes. Without `punctuation`, words that have the gold tag
    PUNCT are not counted.

    Raises:
        InputError: the words differ, a gold word has no head, or there are no words.
    """
    sentences = covered = words = attached = labelled = 0
    for right, parse in zip_longest(*((s for s in some if s.words) for some in (gold, parses))):
        if right is None or parse is None:
            raise (right or parse).error(0, "the other file ends before this sentence")
        _check_words(right, parse)
        sentences += 1
        covered += all(word.head is not None for word in parse.words)
        for head, wanted, word in zip(right.heads(), right.words, parse.words, strict=True):
            if punctuation or wanted.tag != "PUNCT":
                words += 1
                attached += word.head == head
                labelled += word.head == head and word.relation == wanted.relation
    if not words:
        raise InputError("there are no words to score")
    return AttachmentScores(
        attached / words, labelled / words, covered / sentences, sentences, words
    )


def evaluate(
    parser: DependencyParser,
    gold: Iterable[Sentence],
    *,
    punctuation: bool = True,
    threads: int = 1,
) -> AttachmentScores:
    """Parse and score gold sentences. Fallback trees are scored, but do not count as covered."""
    sentences = [sentence for sentence in gold if sentence.words and sentence.heads()]
    parses = list(parser.parse_all(sentences, threads=threads))
    scores = score_dependencies(sentences, (p.sentence for p in parses), punctuation=punctuation)
    return scores._replace(coverage=sum(not parse.fallback for parse in parses) / len(parses))


def _check_words(gold: Sentence, parse: Sentence) -> None:
    where = f"the gold sentence at line {gold.first_line}"
    for n, (wanted, word) in enumerate(zip(gold.words, parse.words, strict=False)):
        if wanted.form != word.form:
            raise parse.error(n, f"the word is {word.form!r}, but {where} has {wanted.form!r}")
    if len(gold.words) != len(parse.words):
        raise parse.error(
            0, f"there are {len(parse.words)} words, but {where} has {len(gold.words)}"
        )
