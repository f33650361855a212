"""Takes tags apart into terms of grammar, whether of UniMorph, Leipzig, lexc, Apertium or UD."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from fstgrammar.paradigms.tables.features import USUAL_ORDER, features_of, full_name
from fstgrammar.paradigms.tables.tags import split_tags, tag_class

_FUSED = [
    re.compile(
        r"(?P<person>[1-4])(?P<number>sg|du|pl|[sdp])(?P<rest>[mfn]|incl|excl)?", re.IGNORECASE
    ),
    re.compile(r"(?P<number>sg|du|pl)(?P<person>[1-4])(?P<rest>)", re.IGNORECASE),
]
_NUMBERS = {"s": "sg", "d": "du", "p": "pl"}
_ORDINALS = {"1": "1st", "2": "2nd", "3": "3rd", "4": "4th"}
# Tags of the Leipzig Glossing Rules and of Apertium that other notations lack.
_ALSO = {"m": "masc", "f": "fem", "nt": "neut"}
_PARTS = {
    "VERB": "verb",
    "NOUN": "noun",
    "ADJ": "adjective",
    "ADV": "adverb",
    "PRON": "pronoun",
    "PROPN": "proper noun",
    "DET": "determiner",
    "NUM": "numeral",
}
PART_OF_SPEECH = "Part"
_WHOLE = re.compile(r"(?i)v\.\w+|.*[=>(].*")
_POSSESSOR = re.compile(r"(?i)(?:poss|pss|px)\W?(?:[1-4]|sg|pl|du).*")
_LEIPZIG_POSSESSOR = re.compile(r"(?i)\b([1-4](?:sg|du|pl)?)\.(poss)\b|\b(poss)\.(?=[1-4])")


class Term(NamedTuple):
    """One thing that tags say."""

    feature: str
    """As in Universal Dependencies, such as `Case`; or "" if it is not known."""
    name: str
    """For a reader: `genitive`, or else the tag as it is written."""
    rank: int
    """Its place in the order that grammars usually have."""


@lru_cache(maxsize=1 << 14)
def terms_of(tags: str) -> tuple[Term, ...]:
    """Return the terms of a cell's tags, in their order. `1SG.PRS` has three."""
    found: list[Term] = []
    for tag in split_tags(tags):
        joined = _LEIPZIG_POSSESSOR.sub(lambda m: m[3] or m[2] + m[1], tag)
        parts = [tag] if _WHOLE.fullmatch(tag) else re.split(r"[.\s:-]+", joined)
        terms = [term for part in parts if part for term in _terms(part)]
        found += terms if any(term.feature for term in terms) else [_unknown(tag)]
    return tuple(found)


def gloss(tags: str) -> str:
    """Return tags in words, as far as they are known."""
    return " ".join(term.name for term in terms_of(tags))


def order_key(tags: str, declared: dict[str, int]) -> list[tuple[int, int, str]]:
    """Return what sorts cells: tags as their author declares them, and others as is usual."""
    key = []
    for tag in split_tags(tags):
        if tag in declared:
            key.append((0, declared[tag], ""))
        else:
            terms = sorted(terms_of(tag), key=lambda term: term.feature != "Number")
            key += [(1, term.rank, term.name) for term in terms]
    return key


def _terms(tag: str) -> list[Term]:
    for fused in filter(None, (pattern.fullmatch(tag) for pattern in _FUSED)):
        parts = fused["person"], _NUMBERS[fused["number"][0].lower()], fused["rest"]
        return [term for part in parts if part for term in _terms(part)]
    if _POSSESSOR.fullmatch(tag):
        return [Term("Possessor", tag, len(USUAL_ORDER))]
    key, _, value = tag.rpartition("=")
    features = features_of(_ALSO.get(tag.casefold(), tag))
    if len({feature for feature, _ in features}) == 1:
        feature, first = features[0]
        names = [_ORDINALS.get(v) or full_name(feature, v, value) for _, v in features]
        name = f"{key}={value}" if "[" in key or (first == "Yes" and key) else "/".join(names)
        return [Term(feature, name, USUAL_ORDER.get(features[0], len(USUAL_ORDER)))]
    if part := tag_class(value):
        return [Term(PART_OF_SPEECH, _PARTS.get(part, value), len(USUAL_ORDER))]
    return [_unknown(value or tag)._replace(feature=key.capitalize())]


def _unknown(tag: str) -> Term:
    return Term("", tag, len(USUAL_ORDER))
