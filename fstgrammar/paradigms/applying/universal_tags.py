"""Gives analyzed text the parts of speech and features that Universal Dependencies names."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

from fstgrammar.files.conllu import TaggedWord, features_text, tagged_text
from fstgrammar.paradigms.results import SHAPE, Token
from fstgrammar.paradigms.tables.features import features_of
from fstgrammar.paradigms.tables.tags import part_of_speech, split_tags

# Parts of speech in UniMorph, Apertium and Giella, whose tags may mean other things elsewhere.
_OTHER_PARTS = {
    tag: part
    for part, tags in {
        "PART": "part pcle particle",
        "CCONJ": "conj cnjcoo cc",
        "SCONJ": "cnjsub cnjadv cs",
        "ADP": "pr po post prep",
        "PROPN": "np",
        "PRON": "prn",
        "INTJ": "ij interj",
        "AUX": "vaux vbser vbhaver vbmod",
        "ADJ": "a",
        "PUNCT": "sent cm clb",
    }.items()
    for tag in tags.split()
}


def to_conllu(text: str, tokens: Sequence[Token], first_id: int = 1) -> str:
    """Return a text's sentences, with the first analysis of each token and no tree.

    XPOS has the tags as they are. `Tied` in MISC counts the analyses that cost as little.
    """
    starts = [index for index, token in enumerate(tokens) if token.starts_sentence]
    return "".join(
        tagged_text(number, [_tagged(text, token) for token in tokens[start:end]])
        for number, (start, end) in enumerate(pairwise([*starts, len(tokens)]), first_id)
    )


def _tagged(text: str, token: Token) -> TaggedWord:
    columns = "_", "X", "_", "_"
    if token.analyses and (best := token.analyses[0]).tier == SHAPE:
        columns = best.lemma, best.tags, "_", "_"
    elif token.analyses:
        xpos = "_".join(best.tags.split()) or "_"
        columns = best.lemma, _part(best.tags), xpos, _features(best.tags)
    tied = sum(analysis.cost == token.analyses[0].cost for analysis in token.analyses)
    space_after = not text[token.end : token.end + 1].strip()
    return TaggedWord(token.word, *columns, space_after, [f"Tied={tied}"] * (tied > 1))


@lru_cache(maxsize=1 << 12)
def _part(tags: str) -> str:
    first = next(iter(split_tags(tags)), "").casefold()
    return part_of_speech(tags) or _OTHER_PARTS.get(first, "X")


@lru_cache(maxsize=1 << 12)
def _features(tags: str) -> str:
    values: dict[str, set[str]] = {}
    for tag in split_tags(tags):
        for name, value in features_of(tag):
            values.setdefault(name, set()).add(value)
    return features_text(values)
