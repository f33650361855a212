"""Weighs the rules for a word by its form, its features and its neighbours.

The grammar knows only tags. A log-linear model gives the ratio by which a word's context makes a
supertag more likely than its tag alone does, and the parser multiplies that in.
"""

from __future__ import annotations

from array import array
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fstgrammar._native.parsing import fit_supertags
from fstgrammar.files.conllu import Token
from fstgrammar.parsing.hybrid.dependencies.induction import Supertag

Floats = NDArray[np.float64]

_EPOCHS = 15


@dataclass(frozen=True)
class Supertagger:
    """A weight for each cue in a word's context and each trait of a supertag."""

    cues: dict[str, int]
    traits: dict[str, int]
    weights: NDArray[np.float32]
    """It has a last row of zeros, for unknown cues."""

    def scores(self, words: Sequence[Token]) -> Floats:
        """Return the score of each trait for each word."""
        rows: list[int] = []
        number, starts = self.cues.get, []
        for cues in cues_of(words):
            starts.append(len(rows))
            rows += [number(cue, -1) for cue in cues]
        return np.add.reduceat(self.weights[rows], starts).astype(np.float64)

    def columns(self, supertags: Iterable[Supertag]) -> NDArray[np.intp]:
        """Return the traits of each supertag, whose scores add up to its own."""
        return np.array([[self.traits[t] for t in traits_of(tag)] for tag in supertags], np.intp)


def traits_of(supertag: Supertag) -> list[str]:
    """Return what a supertag may share with others."""
    _, (relation, arrow), valency = supertag
    return [
        f"role {relation}{arrow}",
        f"head {arrow}",
        f"left {'L' in valency}",
        f"right {'R' in valency}",
    ]


def cues_of(words: Sequence[Token]) -> list[list[str]]:
    """Return what the model sees around each word. Heads and relations are no part of it."""
    tags = ["^", "^", "^", *(word.tag for word in words), "$", "$", "$"]
    forms = ["^", "^", "^", *(word.form.lower() for word in words), "$", "$", "$"]
    features = [[], *(word.features.split("|") for word in words), []]
    before, after = _landmarks(words), _landmarks(words[::-1])[::-1]
    result = []
    for n, word in enumerate(words):
        left3, left2, left, tag, right, right2, right3 = tags[n : n + 7]
        previous, form, following = forms[n + 2 : n + 5]
        cues = [
            f"t {tag}",
            f"w {tag} {form}",
            f"l {word.lemma}",
            f"s {tag} {form[-2:]}",
            f"f {tag} {word.features}",
            f"-1 {left}",
            f"+1 {right}",
            f"t-1 {tag} {left}",
            f"t+1 {tag} {right}",
            f"t-2 {tag} {left2}",
            f"t+2 {tag} {right2}",
            f"t-3 {tag} {left3}",
            f"t+3 {tag} {right3}",
            f"t-1+1 {tag} {left} {right}",
            f"t-1-2 {tag} {left} {left2}",
            f"t+1+2 {tag} {right} {right2}",
            f"w-1 {tag} {previous}",
            f"w+1 {tag} {following}",
            f"w-2 {tag} {forms[n + 1]}",
            f"wt-1 {form} {left}",
            f"wt+1 {form} {right}",
        ]
        for offset in (-1, 0, 1):
            cues += [f"f{offset} {tag} {feature}" for feature in features[n + 1 + offset]]
        cues += [f"< {tag} {mark}" for mark in before[n]]
        cues += [f"> {tag} {mark}" for mark in after[n]]
        result.append(cues)
    return result


def _landmarks(words: Sequence[Token]) -> list[list[str]]:
    """Describe what comes before each word from afar, where the tags are the universal ones."""
    result, verbs, verb, function, other, last = [], 0, "", "", "", ""
    for word in words:
        result.append([f"n {min(verbs, 2)}", f"v {verb}", f"c {function}", f"o {other}"])
        if word.tag in ("VERB", "AUX"):
            verb, verbs = f"{word.tag} {word.features}", verbs + (word.tag == "VERB")
        if word.tag in ("ADP", "CCONJ", "SCONJ", "PART", "PUNCT"):
            function = word.form.lower()
        elif word.tag in ("VERB", "AUX"):
            function = word.tag
        if word.tag not in ("ADJ", "ADV", "DET", "NUM"):
            other, last = f"{word.tag} {last}", word.tag
    return result


def train_supertagger(
    sentences: Iterable[Sequence[Token]], supertags: Iterable[Sequence[Supertag]]
) -> Supertagger:
    """Fit the weights, the same on each run. Only a cue and a trait seen together get one."""
    gold = [supertag for some in supertags for supertag in some]
    counts = dict(sorted(Counter(gold).items()))
    names = dict.fromkeys(trait for supertag in counts for trait in traits_of(supertag))
    cues: dict[str, int] = {}
    seen, sizes = array("i"), []
    for row in (row for words in sentences for row in cues_of(words)):
        seen.extend([cues.setdefault(cue, len(cues)) for cue in row])
        sizes.append(len(row))
    weights = np.zeros((len(cues) + 1, len(names)), np.float32)
    tagger = Supertagger(cues, {name: n for n, name in enumerate(names)}, weights)
    traits, numbers = tagger.columns(counts), {supertag: n for n, supertag in enumerate(counts)}
    right = np.array([numbers[supertag] for supertag in gold])
    for column in traits[right].T:
        weights[seen, np.repeat(column, sizes)] = 1
    support = np.nonzero(weights)
    # A word's rivals are the supertags with its tag, which sorting has put side by side.
    tags, ends = np.array([supertag.tag for supertag in counts]), np.cumsum(sizes)
    rivals = tags.searchsorted(tags)[right], tags.searchsorted(tags, "right")[right]
    fitted = fit_supertags(
        np.column_stack([ends - sizes, ends, *rivals, right]).astype(np.int32),
        np.array(seen, np.int32),
        support[0].searchsorted(np.arange(len(weights))).astype(np.int32),
        support[1].astype(np.int32),
        traits.astype(np.int32),
        np.log(list(counts.values())),
        len(names),
        _EPOCHS,
    )
    weights[support] = np.round(fitted, 2)
    return tagger
