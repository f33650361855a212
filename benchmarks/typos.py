"""Scores a corrector of running text on a treebank whose typos have their right forms."""

import re
from collections import Counter
from typing import NamedTuple

from fstgrammar.files.conllu import read_conllu


class Word(NamedTuple):
    """A token of the text, and what it should be. A word that was split is one with its space."""

    start: int
    end: int
    right: str


def read_typos(path):
    """Return each sentence's text, with those of its tokens that have a letter."""
    sentences = []
    for sentence in read_conllu(path, heads=False):
        text, words = "", []
        for form, right, is_rest, has_space in _tokens(sentence.lines):
            start, text = len(text), text + form
            if is_rest and words:
                first = words.pop()
                is_given = first.right != text[first.start : first.end]
                words.append(Word(first.start, len(text), first.right + form * (not is_given)))
            elif re.search(r"[^\W\d_]", form):
                words.append(Word(start, len(text), right))
            text += " " * has_space
        sentences.append((text.rstrip(), _joined(text, words)))
    return sentences


def _tokens(lines):
    rows = [line.split("\t") for line in lines if line[:1].isdigit()]
    rows = [row for row in rows if "." not in row[0]]
    while rows:
        first, _, last = (row := rows.pop(0))[0].partition("-")
        parts = [rows.pop(0) for _ in range(int(first), int(last) + 1)] if last else [row]
        notes = [dict(n.partition("=")[::2] for n in p[9].strip().split("|")) for p in parts]
        right = "".join(
            n.get("CorrectForm", p[1]) if "Typo=Yes" in p[5] else p[1]
            for n, p in zip(notes, parts, strict=True)
        )
        right += " " * (notes[-1].get("CorrectSpaceAfter") == "Yes")
        yield row[1], right, parts[0][7] == "goeswith", "SpaceAfter=No" not in row[9]


def _joined(text, words):
    """Two words that were run together are one token of the text."""
    found = []
    for word in words:
        if found and found[-1].right.endswith(" ") and found[-1].end == word.start:
            word = Word(found[-1].start, word.end, found.pop().right + word.right)
        found.append(word)
    return [word._replace(right=word.right.strip()) for word in found]


def outcomes(sentences, changes, knows):
    """Yield each word's kind, the word, what became of it and what it should be.

    `changes` has each sentence's (start, end, output). A typo of capitals alone is passed over.
    """
    for (text, words), some in zip(sentences, changes, strict=True):
        for start, end, right in words:
            word = output = text[start:end]
            for i, j, new in reversed([c for c in some if c[0] < end and c[1] > start]):
                output = output[: max(i - start, 0)] + new + output[j - start :]
            if word == right:
                yield "right", word, output, right
            elif word.lower() != right.lower():
                kind = "real" if all(map(knows, word.split())) else "unknown"
                yield kind, word, output, right


def shares(sentences, changes, knows):
    """Return the percentages of right words changed, and of the two kinds of typo fixed."""
    totals, hits = Counter(), Counter()
    for kind, word, output, right in outcomes(sentences, changes, knows):
        totals[kind] += 1
        hits[kind] += output != word if kind == "right" else _plain(output) == _plain(right)
    return [100 * hits[kind] / totals[kind] for kind in ("right", "unknown", "real")], totals


def _plain(word):
    return word.lower().replace("’", "'")
