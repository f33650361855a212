"""Gives analyzed text the parts of speech and features that Universal Dependencies names."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

from fstgrammar.files.conllu import TaggedWord, features_text, tagged_text
from fstgrammar.paradigms.results import SHAPE, Token
from fstgrammar.paradigms.tables.tags import part_of_speech, split_tags

# For each value: the tags that stand for it in UniMorph, in Wiktionary and in usual lexc grammars.
_FEATURES = {
    "Number": "Sing sg singular; Plur pl plural; Dual du",
    "Person": "1 1st; 2 2nd; 3 3rd",
    "Gender": "Masc masculine; Fem feminine; Neut neuter",
    "Case": (
        "Nom nominative; Acc accusative; Dat dative; Gen genitive; Ins instrumental instructive; "
        "Voc vocative; Loc locative; Abl ablative; Par prt partitive; Ess essive; Ine inessive; "
        "Ela elative; Ill illative; Ade adessive; All allative; Abe abessive; Tra translative; "
        "Com comitative; Erg ergative; Abs absolutive"
    ),
    "Tense": "Pres prs present; Past pst preterite; Fut future; Imp imperfect",
    "Mood": (
        "Ind indicative; Sub sbjv subjunctive; Imp imperative; Cnd cond conditional; Pot potential"
    ),
    "Aspect": "Perf pfv; Imp ipfv; Prog",
    "Voice": "Act active; Pass passive",
    "VerbForm": (
        "Inf nfin infinitive; Part v.ptcp ptcp participle; Conv v.cvb; Ger gerund; Vnoun v.msdr"
    ),
    "Polarity": "Pos positive; Neg negative",
    "Definite": "Def; Ind indf ndef",
}
_AMBIGUOUS = {"imp": "Mood", "ind": "Mood", "part": "", "abs": ""}
_BY_TAG = {
    name.casefold(): (feature, names[0])
    for feature, values in _FEATURES.items()
    for names in map(str.split, values.split(";"))
    for name in names
    if _AMBIGUOUS.get(name.casefold(), feature) == feature
}
_OWN_FEATURE = re.compile(r"[A-Z][A-Za-z0-9]*(\[[a-z0-9]+\])?=[A-Z0-9][A-Za-z0-9]*")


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
        columns = best.lemma, part_of_speech(best.tags) or "X", xpos, _features(best.tags)
    tied = sum(analysis.cost == token.analyses[0].cost for analysis in token.analyses)
    space_after = not text[token.end : token.end + 1].strip()
    return TaggedWord(token.word, *columns, space_after, [f"Tied={tied}"] * (tied > 1))


@lru_cache(maxsize=1 << 12)
def _features(tags: str) -> str:
    values: dict[str, set[str]] = {}
    for tag in split_tags(tags):
        if _OWN_FEATURE.fullmatch(tag):
            found = tag.partition("=")[::2]
        else:
            found = _BY_TAG.get(tag.rpartition("=")[2].casefold(), ("", ""))
        if found[0]:
            values.setdefault(found[0], set()).add(found[1])
    return features_text(values)
